//! A CT angiogram of a head, modelled with signed distances.
//!
//! Positions are in millimetres: x sideways, y towards the face, z up.

mod anatomy;
mod shapes;
mod tissue;
mod vessels;

use glam::{DMat3, DVec3, Vec3, vec3};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64;

use crate::Result;
use crate::field::{Frame, Grid, Volume};
use vessels::Segment;

const EXTENT: Vec3 = vec3(180.0, 232.0, 232.0);
/// Turns the model's axes into the grid's, and back. The grid is LPS, so its y runs away from the face.
const FLIP: Vec3 = vec3(1.0, -1.0, 1.0);
/// How far each boundary is blurred to either side, in voxels.
const BLUR_VOXELS: f32 = 1.1;
/// Blood that carries contrast agent.
const BLOOD_HU: f32 = 480.0;
const NOISE_DEVIATION_HU: f32 = 7.0;
const LOWEST_HU: f32 = -1024.0;

/// Where the model is sampled, and how sharply.
struct Scanner {
    grid: Grid,
    dims: Vec3,
    /// The first voxel's position, along the grid's axes.
    corner: Vec3,
    step: f32,
    blur: f32,
}

impl Scanner {
    fn new(slices: usize) -> Result<Self> {
        let step = EXTENT.z / slices as f32;
        let dims = (EXTENT / step).round().max(Vec3::splat(2.0));
        let corner = (dims - 1.0) * step / -2.0;
        let grid = Grid::placed(
            dims.to_array().map(|n| n as usize),
            DMat3::IDENTITY * f64::from(step),
            DVec3::from(corner),
        )?;
        let blur = BLUR_VOXELS * step;
        Ok(Self {
            grid,
            dims,
            corner,
            step,
            blur,
        })
    }

    fn position(&self, voxel: [usize; 3]) -> Vec3 {
        let voxel = Vec3::from(voxel.map(|index| index as f32));
        (self.corner + voxel * self.step) * FLIP
    }

    /// How much of each voxel is blood, from 0 to 255.
    fn blood(&self) -> Vec<u8> {
        let mut blood = vec![0; self.grid.len()];
        for segment in vessels::segments() {
            self.fill_segment(&segment, &mut blood);
        }
        blood
    }

    /// Visits only the voxels in the segment's bounding box.
    fn fill_segment(&self, &Segment { from, to, radius }: &Segment, blood: &mut [u8]) {
        let [start, end] = [from, to].map(|point| (point * FLIP - self.corner) / self.step);
        let reach = (radius + self.blur) / self.step;
        let low = start.min(end) - reach;
        let high = (start.max(end) + reach + 1.0).min(self.dims);
        let span = |axis: usize| low[axis] as usize..high[axis] as usize;
        for z in span(2) {
            for y in span(1) {
                for x in span(0) {
                    let distance = shapes::capsule(self.position([x, y, z]), from, to, radius);
                    let share = 0.5 - distance / (1.5 * self.blur);
                    let index = self.grid.index([x, y, z]);
                    blood[index] = blood[index].max((255.0 * share) as u8);
                }
            }
        }
    }
}

/// The head, with `size` voxels from bottom to top.
pub(super) fn head(size: usize) -> Result<Volume> {
    let scanner = Scanner::new(size)?;
    let blood = scanner.blood();
    let grid = scanner.grid.clone().in_frame(Frame::Patient, "mm");
    let volume = Volume::from_runs(grid, |start, out: &mut [i16]| {
        let mut random = Pcg64::seed_from_u64(start as u64);
        for (out, index) in out.iter_mut().zip(start..) {
            let position = scanner.position(scanner.grid.voxel(index));
            let tissue = tissue::attenuation(position, scanner.blur);
            let with_blood = tissue + (BLOOD_HU - tissue) * f32::from(blood[index]) / 255.0;
            let noise = NOISE_DEVIATION_HU * random.sample::<f32, _>(StandardNormal);
            *out = (with_blood + noise).max(LOWEST_HU).round() as i16;
        }
    });
    Ok(volume.with_unit("HU"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_head_is_in_hounsfield_units() {
        let head = head(48).unwrap();
        let air = head.at(0);
        let brain = head.value([14, 28, 34]).unwrap();
        let bone = head.summary().max;
        assert!((-1100.0..-900.0).contains(&air));
        assert!((-30.0..400.0).contains(&brain));
        assert!(bone > 1000.0);
    }
}
