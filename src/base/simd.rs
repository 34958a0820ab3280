//! Run-time choice of the instruction set.
//!
//! Kernels use no fused multiply-add, and sum across a fixed number of lanes, so every instruction set gives the same bits.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, u32x16};

/// The widest instruction set of this processor, or a narrower one if `ISOSCOPE_SIMD` is `avx2` or `baseline`.
pub(crate) fn level() -> Level {
    static CHOSEN: LazyLock<Level> =
        LazyLock::new(|| match std::env::var("ISOSCOPE_SIMD").as_deref() {
            Ok("avx2") => at_most_avx2(),
            Ok("baseline") => Level::baseline(),
            _ => Level::new(),
        });
    #[cfg(test)]
    if let Some(level) = testing::FORCED.get() {
        return level;
    }
    *CHOSEN
}

fn at_most_avx2() -> Level {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = Level::new().as_avx2() {
        return fearless_simd::Simd::level(avx2);
    }
    Level::new()
}

/// Compiles an expression once per instruction set and runs the best. What it calls must be `#[inline(always)]`.
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!($crate::base::simd::level(), $simd => $body)
    };
    ($body:expr) => {
        fearless_simd::dispatch!($crate::base::simd::level(), _ => $body)
    };
}
pub(crate) use vectorised;

/// Adds one to `counts[key]` for every key. Increments of one counter would wait for each other, so the keys that
/// equal the first of each 64, as a scan's background does, are added in one go.
#[inline(always)]
pub(crate) fn tally<S: Simd>(simd: S, keys: &[u32], counts: &mut [u32]) {
    let (runs, rest) = keys.as_chunks::<64>();
    for run in runs {
        let usual = u32x16::splat(simd, run[0]);
        let mut same = 0;
        for part in 0..4 {
            let keys = u32x16::from_slice(simd, &run[16 * part..][..16]);
            same |= keys.simd_eq(usual).to_bitmask() << (16 * part);
        }
        counts[run[0] as usize] += same.count_ones();
        for place in ones(!same) {
            // The remainder spares a bounds check.
            counts[run[place % 64] as usize] += 1;
        }
    }
    for &key in rest {
        counts[key as usize] += 1;
    }
}

/// Starts fetching an item into the cache, if it exists and the processor has a way to.
#[inline(always)]
pub(crate) fn prefetch<T>(item: Option<&T>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(item) = item {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        #[allow(unsafe_code, reason = "a prefetch has no safe form")]
        // SAFETY: every x86-64 processor has this SSE instruction, and it changes no memory.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

/// The places of the bits that are set.
#[inline(always)]
pub(crate) fn ones(bits: u64) -> impl Iterator<Item = usize> {
    let rest = std::iter::successors(Some(bits), |bits| Some(bits & bits.wrapping_sub(1)));
    rest.take_while(|&bits| bits != 0)
        .map(|bits| bits.trailing_zeros() as usize)
}

#[cfg(test)]
pub(crate) mod testing {
    use super::*;

    thread_local!(pub(super) static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) });

    /// Asserts that `work` gives the same result in scalar code on one thread as in each instruction set on several.
    pub(crate) fn assert_same_everywhere<T: PartialEq + Send>(work: impl Fn() -> T + Sync) {
        let run = |level: Level, threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
            pool.start_handler(move |_| FORCED.set(Some(level)))
                .build()
                .unwrap()
                .install(&work)
        };
        let scalar = run(Level::fallback(), 1);
        for (level, threads) in [
            (Level::baseline(), 2),
            (at_most_avx2(), 3),
            (Level::new(), 5),
        ] {
            assert!(
                run(level, threads) == scalar,
                "{level:?} on {threads} threads differs from scalar code"
            );
        }
    }
}
