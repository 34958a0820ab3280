//! A time-lapse of cells that grow and divide while their dye bleaches.

use glam::{DVec3, dvec3};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use crate::Result;
use crate::field::{Frame, Grid, Volume};

/// The width of the field of view, in microns. It is half as deep.
const WIDTH: f64 = 64.0;
const FIRST_RADIUS: f64 = 8.5;
const NUCLEUS_SHARE: f64 = 0.45;
const BLUR: f64 = 0.45;
const BACKGROUND: f64 = 100.0;
const FIRST_BRIGHTNESS: f64 = 900.0;
/// The share of the dye that is left after each step.
const UNBLEACHED: f64 = 0.955;
/// Each cell grows by this factor in volume at each step.
const GROWTH: f64 = 1.035;

/// A cell splits along a direction, between two steps.
struct Division {
    from: f64,
    to: f64,
    way: DVec3,
}

const DIVISIONS: [Division; 2] = [
    Division {
        from: 5.0,
        to: 9.0,
        way: dvec3(13.0, 2.0, 0.0),
    },
    Division {
        from: 14.0,
        to: 18.0,
        way: dvec3(-2.0, 12.0, 1.5),
    },
];

pub(crate) struct Cells {
    pub grid: Grid,
}

impl Cells {
    pub(crate) const STEPS: usize = 24;
    pub(crate) const MINUTES_APART: f64 = 5.0;
    pub(crate) const CHANNELS: [&str; 2] = ["Cytoplasm", "Nuclei"];

    pub(super) fn new(size: usize) -> Result<Self> {
        let grid = Grid::new([size, size, (size / 2).max(2)], [WIDTH / size as f64; 3])?;
        Ok(Self {
            grid: grid.in_frame(Frame::Plain, "µm"),
        })
    }

    pub(crate) fn frame(&self, step: usize, channel: usize) -> Volume {
        let time = step as f64;
        let mut centres = vec![dvec3(WIDTH / 2.0, WIDTH / 2.0, WIDTH / 4.0)];
        let mut volume = GROWTH.powf(time);
        for Division { from, to, way } in DIVISIONS {
            let done = ((time - from) / (to - from)).clamp(0.0, 1.0);
            centres = centres
                .iter()
                .flat_map(|centre| [centre - done * way, centre + done * way])
                .collect();
            // Two balls that lie on each other are one, so each shrinks as they part.
            volume /= 1.0 + (2.0 * done).min(1.0);
        }
        let radius = FIRST_RADIUS * 1.3 * volume.cbrt() * [1.0, NUCLEUS_SHARE][channel];
        let brightness = FIRST_BRIGHTNESS * UNBLEACHED.powf(time);
        Volume::from_runs(self.grid.clone(), |start, out: &mut [u16]| {
            let mut random =
                Pcg64::seed_from_u64((((step * 2 + channel) as u64) << 32) | start as u64);
            for (out, index) in out.iter_mut().zip(start..) {
                let at = self
                    .grid
                    .world_from_voxel(crate::field::position_of(self.grid.voxel(index)));
                let nearest = centres
                    .iter()
                    .map(|centre| centre.distance(at))
                    .fold(f64::MAX, f64::min);
                let photons = BACKGROUND + brightness / (1.0 + ((nearest - radius) / BLUR).exp());
                *out = (photons + photons.sqrt() * random.sample::<f64, _>(StandardNormal)) as u16;
            }
        })
    }
}
