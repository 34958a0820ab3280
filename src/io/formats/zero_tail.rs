//! Tells an uncompressed file that was never filled to its end, as a broken download leaves it.
//!
//! It has no checksum, and many scans end in zeros. But padding starts with a slice, and a background of
//! zeros lies around the object too. Only damage makes busy values stop for good within a slice.

use std::collections::HashSet;

use super::array::Array;
use super::axes::Meaning;
use super::loader::Loader;
use crate::{Error, Result};

/// A download stops at a page at the finest, so a shorter tail tells nothing.
const SHORTEST_TAIL: usize = 4096;
/// A slice may end in this many bytes that happen to be zero.
const CHANCE_ZEROS: usize = 64;
/// Values are busy if under one in this many is zero, and their last bytes take so many values.
const SAMPLES_PER_ZERO: usize = 100;
const LAST_BYTES: usize = 512;
const FEWEST_VALUES: usize = 6;

pub(super) fn require_filled(array: &Array) -> Result<()> {
    let (Loader::Mapped { bytes, kind, .. }, Some(view)) = (&array.load, &array.scalars) else {
        return Ok(());
    };
    // The slices of an image are its rows.
    let last = if view.grid.dimension() == 3 {
        Meaning::Y
    } else {
        Meaning::X
    };
    let Some(rank) = view.axes.0.iter().position(|axis| axis.meaning == last) else {
        return Ok(());
    };
    let slice_len = view.axes.sizes()[..=rank].iter().product::<usize>() * kind.size();
    match sudden_end(bytes, slice_len, kind.size()) {
        Some(end) => Err(Error::damaged(format!(
            "its values stop within a slice, and its last {} are zeros, as after a broken download",
            crate::base::text::percent(1.0 - end as f64 / bytes.len() as f64)
        ))),
        None => Ok(()),
    }
}

/// The number of bytes before the zeros, if they start as no scan's would.
fn sudden_end(bytes: &[u8], slice_len: usize, sample_size: usize) -> Option<usize> {
    let is_zero = |bytes: &[u8]| bytes.iter().all(|&byte| byte == 0);
    let slices: Vec<&[u8]> = bytes.chunks_exact(slice_len).collect();
    if !is_zero(slices.last()?) {
        return None;
    }
    // Bisection reads little of a large file. The whole tail is read only if it is suspect.
    let cut = slices
        .partition_point(|slice| !is_zero(slice))
        .checked_sub(1)?;
    let filled = slices[cut].iter().rposition(|&byte| byte != 0)? + 1;
    let end = cut * slice_len + filled;
    let before = &bytes[(end - filled % sample_size).checked_sub(slice_len)?..end];
    let zeros = before
        .chunks_exact(sample_size)
        .filter(|sample| is_zero(sample))
        .count();
    let values: HashSet<u8> = before.iter().rev().take(LAST_BYTES).copied().collect();
    let is_busy =
        zeros * SAMPLES_PER_ZERO < slice_len / sample_size && values.len() >= FEWEST_VALUES;
    let is_sudden = is_busy && filled + CHANCE_ZEROS < slice_len;
    (is_sudden && bytes.len() - end >= SHORTEST_TAIL && is_zero(&bytes[end..])).then_some(end)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SLICE: usize = 2000;

    fn end_of(value: impl Fn(usize) -> bool) -> Option<usize> {
        let byte = |at: usize| u8::from(value(at)) * (1 + (at * 7 % 23) as u8);
        sudden_end(&(0..10 * SLICE).map(byte).collect::<Vec<u8>>(), SLICE, 2)
    }

    #[test]
    fn busy_values_that_stop_within_a_slice_are_damage_and_padding_is_not() {
        assert_eq!(end_of(|at| at < 8765), Some(8765));
        assert_eq!(end_of(|at| at < 4 * SLICE), None);
        assert_eq!(end_of(|at| at < 8765 && at % 100 < 80), None);
        assert_eq!(end_of(|at| !(8765..18_000).contains(&at)), None);
    }
}
