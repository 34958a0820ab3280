//! How a volume's values become the numbers from 0 to 1 that the shaders see.

use crate::base::key::bitwise;
use crate::field::{Levels, RUN, Scale, Volume};

const SPAN_SERVED: f64 = 16.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    /// The values that become 0 and 1.
    pub range: [f64; 2],
    pub scale: Scale,
    /// What stands in for a missing value. It must be outside the object.
    pub missing_as: f64,
    /// Whether values far outside the range are kept. Otherwise padding would pull surfaces towards it.
    pub keeps_extremes: bool,
}

bitwise!(Scaling {
    range,
    scale,
    missing_as,
    keeps_extremes
});

impl Scaling {
    pub(crate) fn linear(range: [f64; 2]) -> Self {
        Self {
            range,
            scale: Scale::Linear,
            missing_as: f64::NEG_INFINITY,
            keeps_extremes: false,
        }
    }

    pub(crate) fn of_levels(levels: Levels) -> Self {
        Self {
            scale: levels.scale(),
            ..Self::linear(levels.range())
        }
    }

    /// For the surfaces of a field over many decades. Half floats keep their precision near zero, so
    /// the values themselves can be interpolated. One scaling serves a wide span of isovalues.
    pub(crate) fn around_zero(farthest_isovalue: f64) -> Self {
        let reach = SPAN_SERVED.powf(
            farthest_isovalue
                .max(f64::MIN_POSITIVE)
                .log(SPAN_SERVED)
                .ceil(),
        );
        Self {
            keeps_extremes: true,
            ..Self::linear([-reach, reach])
        }
    }

    fn ends(self) -> [f64; 2] {
        self.range.map(|end| self.scale.forward(end))
    }

    pub(super) fn scaled(self, value: f64) -> f32 {
        let [low, high] = self.ends();
        ((self.scale.forward(value) - low) / (high - low)) as f32
    }

    /// The inverse of [`Scaling::scaled`].
    pub(super) fn value(self, scaled: f64) -> f64 {
        let [low, high] = self.ends();
        self.scale.inverse(low + (high - low) * scaled)
    }

    /// Reads scaled values less one half, from sample `start` on. Missing ones are NaN.
    pub(super) fn read_centred(self, volume: &Volume, start: usize, out: &mut [f32]) {
        let [low, high] = self.ends();
        let middle = low.midpoint(high);
        if self.scale == Scale::Linear {
            return volume.read_relative(start, middle, high - low, out);
        }
        let mut buffer = [0.0; RUN];
        for (run, out) in out.chunks_mut(RUN).enumerate() {
            let places = &mut buffer[..out.len()];
            volume.read(start + run * RUN, places);
            self.scale.apply(places);
            for (out, place) in out.iter_mut().zip(places) {
                *out = ((*place - middle) / (high - low)) as f32;
            }
        }
    }
}
