//! Sizes each dispatch by how long the last ones took. A system resets a GPU that is busy for two seconds.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const TARGET_SECONDS: f32 = 0.05;
/// Nothing is known before the first dispatch, which has this many rays.
const FIRST_RAYS: f32 = 16_384.0;
/// An empty tile says little about the next one, so the size grows slowly.
const MOST_GROWTH: f32 = 1.5;
/// A software renderer shares squares of 64 pixels among its threads, and needs two to use two.
const FEWEST_PIXELS: usize = 2 * 64 * 64;
const MOST_RAYS: f32 = 524_288.0;

/// The rays that one dispatch may cast, as the bits of an `f32`.
pub(super) struct Pacing(AtomicU32);

impl Default for Pacing {
    fn default() -> Self {
        Self(AtomicU32::new(FIRST_RAYS.to_bits()))
    }
}

impl Pacing {
    fn rays(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }

    pub(super) fn pixels(&self, rays_per_pixel: u8) -> usize {
        (self.rays() as usize / usize::from(rays_per_pixel.max(1))).max(FEWEST_PIXELS)
    }

    pub(super) fn record(&self, rays: usize, took: Duration) {
        let affordable = rays as f32 * TARGET_SECONDS / took.as_secs_f32();
        let next = if took.as_secs_f32() > TARGET_SECONDS {
            affordable
        } else {
            affordable.clamp(self.rays(), MOST_GROWTH * self.rays())
        };
        self.0.store(next.clamp(1.0, MOST_RAYS).to_bits(), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_grow_slowly_and_shrink_at_once() {
        let pacing = Pacing::default();
        pacing.record(16_384, Duration::from_micros(10));
        assert_eq!(pacing.pixels(1), 24_576);
        pacing.record(24_576, Duration::from_millis(100));
        assert_eq!(pacing.pixels(1), 12_288);
    }
}
