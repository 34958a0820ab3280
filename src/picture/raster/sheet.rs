//! The samples of a slice, placed in a picture.

use glam::{DVec2, DVec3, Vec2};

use super::canvas::{Canvas, Pen};
use super::facing::Facing;
use super::framing::Framing;
use crate::field::{Grid, Threshold, Volume, position_of};
use crate::geometry::surface::contours;

/// The step between samples is measured over this many, so that its rounding error does not add up.
const MEASURED_STEPS: f32 = 64.0;
const MOST_WIDENING: usize = 8;

/// Where a picture cuts through a grid.
pub(super) struct Cut<'a> {
    pub grid: &'a Grid,
    pub facing: Facing,
    pub framing: Framing,
    /// Any voxel in the slice.
    pub voxel: [usize; 3],
}

impl Cut<'_> {
    fn world_from_pixel(&self, pixel: Vec2) -> DVec3 {
        let point = self.framing.point(pixel);
        let voxel = self.facing.voxel(point, position_of(self.voxel));
        self.grid.world_from_voxel(voxel)
    }

    fn pixel_from_world(&self, world: DVec3) -> Vec2 {
        let voxel = self.grid.voxel_from_world(world);
        self.framing.pixel(self.facing.point(voxel))
    }

    /// Those of the picture, in space. The top left one comes first.
    pub(super) fn corners(&self) -> [DVec3; 4] {
        let size = Vec2::from(self.framing.size.map(|side| side as f32));
        [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|corner| self.world_from_pixel(corner * size))
    }

    /// The part of a volume that is in view, thinned to about the picture's resolution.
    fn part_in_view(&self, volume: &Volume) -> Volume {
        let grid = volume.grid();
        let [right, up, through] = self.facing.axes;
        let corners = self.corners().map(|corner| grid.voxel_from_world(corner));
        let top_left = corners[0];

        let mut region = grid.whole();
        let mut strides = [1; 3];
        for (axis, pixels) in [right, up].into_iter().zip(self.framing.size) {
            let count = grid.dims()[axis];
            let low = corners.into_iter().fold(top_left, DVec3::min)[axis];
            let high = corners.into_iter().fold(top_left, DVec3::max)[axis];
            let stride = ((high - low) / pixels as f64).max(1.0) as usize;
            // Starting at a multiple of the stride keeps the same samples while the picture is panned.
            let start = (low as usize).min(count - 1) / stride * stride;
            let end = (high as usize + 1 + stride).clamp(start + 1, count);
            region[axis] = start..end;
            strides[axis] = stride;
        }
        let layer = ((top_left[through] + 0.5) as usize).min(grid.dims()[through] - 1);
        region[through] = layer..layer + 1;
        volume.thinned(&region, strides)
    }
}

/// The four samples around a place.
pub(super) struct Cell {
    /// With the sheet's first axis running fastest.
    pub corners: [f64; 4],
    /// Where in the cell the place is, from 0 to 1.
    within: DVec2,
}

/// The samples of a slice that are in view. A place on a sheet is counted in samples.
pub(super) struct Sheet {
    values: Vec<f64>,
    dims: [usize; 2],
    /// The first sample's position, in pixels.
    first: Vec2,
    /// From one sample to the next, in pixels.
    step: Vec2,
    /// How far each row starts to the right of the last, in a skewed grid.
    shear: f32,
}

impl Sheet {
    /// `volume` is on the cut's grid, or on another along the same axes.
    pub(super) fn new(volume: &Volume, cut: &Cut) -> Self {
        let [right, up, _] = cut.facing.axes;
        let part = cut.part_in_view(volume);
        let dims = [right, up].map(|axis| part.grid().dims()[axis]);
        let mut values = part.to_f64();
        if up < right {
            values = transposed(&values, dims);
        }
        let pixel_of = |sample: DVec3| cut.pixel_from_world(part.grid().world_from_voxel(sample));
        let first = pixel_of(DVec3::ZERO);
        let [along_row, to_next_row] = [right, up].map(|axis| {
            (pixel_of(DVec3::AXES[axis] * f64::from(MEASURED_STEPS)) - first) / MEASURED_STEPS
        });
        Self {
            values,
            dims,
            first,
            step: Vec2::new(along_row.x, to_next_row.y),
            shear: to_next_row.x,
        }
    }

    /// Each sample becomes the greatest around it, so that a single one covers about `pixels`.
    pub(super) fn widened(self, pixels: f32) -> Self {
        let reaches = self.step.to_array().map(|step| {
            let reach = ((pixels / step.abs() - 1.0) / 2.0).round() as usize;
            reach.min(MOST_WIDENING)
        });
        self.dilated(reaches)
    }

    /// Each sample becomes the greatest within so many samples along each axis.
    pub(super) fn dilated(mut self, reaches: [usize; 2]) -> Self {
        let [width, height] = self.dims;
        for (reach, stride, count) in [(reaches[0], 1, width), (reaches[1], width, height)] {
            let narrow = self.values.clone();
            for (index, value) in self.values.iter_mut().enumerate() {
                let at = index / stride % count;
                for other in at.saturating_sub(reach)..(at + reach + 1).min(count) {
                    *value = value.max(narrow[index + other * stride - at * stride]);
                }
            }
        }
        self
    }

    /// The place of a position in the picture.
    pub(super) fn place(&self, position: Vec2) -> Vec2 {
        let place = (position - self.first) / self.step;
        place.with_x(place.x - place.y * self.shear / self.step.x)
    }

    /// The nearest sample, or NaN outside the sheet.
    pub(super) fn nearest(&self, place: Vec2) -> f64 {
        let [width, height] = self.dims;
        let [x, y] = (place + 0.5).to_array();
        if x >= 0.0 && y >= 0.0 && (x as usize) < width && (y as usize) < height {
            self.values[y as usize * width + x as usize]
        } else {
            f64::NAN
        }
    }

    /// Beyond the outermost samples, these are repeated.
    pub(super) fn cell(&self, place: Vec2) -> Cell {
        let [width, height] = self.dims;
        let x = (place.x as usize).min(width - 1);
        let y = (place.y as usize).min(height - 1);
        let first = y * width + x;
        let next_x = usize::from(x + 1 < width);
        let next_y = if y + 1 < height { width } else { 0 };
        let within = place - Vec2::new(x as f32, y as f32);
        Cell {
            corners: [0, next_x, next_y, next_x + next_y].map(|offset| self.values[first + offset]),
            within: within.max(Vec2::ZERO).as_dvec2(),
        }
    }

    /// Interpolates bilinearly. Beside a missing sample it takes the nearest, so that the hole is no
    /// larger than a voxel.
    pub(super) fn smooth(&self, place: Vec2) -> f64 {
        let Cell { corners, within } = self.cell(place);
        let near_row = corners[0] + (corners[1] - corners[0]) * within.x;
        let far_row = corners[2] + (corners[3] - corners[2]) * within.x;
        let value = near_row * (1.0 - within.y) + far_row * within.y;
        let nearest = self.nearest(place);
        if value.is_nan() || nearest.is_nan() {
            nearest
        } else {
            value
        }
    }

    pub(super) fn share_above(&self, level: f64) -> f64 {
        self.values.iter().filter(|&&value| value > level).count() as f64 / self.values.len() as f64
    }

    pub(super) fn has_contour(&self, threshold: Threshold) -> bool {
        let present = || self.values.iter().filter(|value| !value.is_nan());
        present().any(|&value| threshold.contains(value))
            && present().any(|&value| !threshold.contains(value))
    }

    /// `pen_at` is asked for the middle of each segment, in pixels.
    pub(super) fn draw_contours(
        &self,
        canvas: &mut Canvas,
        threshold: Threshold,
        pen_at: impl Fn(Vec2) -> Pen,
    ) {
        let position = |place: DVec2| {
            self.first + place.as_vec2() * self.step + Vec2::X * self.shear * place.y as f32
        };
        for line in contours(&self.values, self.dims[0], threshold) {
            for pair in line.windows(2) {
                let from = position(pair[0]);
                let to = position(pair[1]);
                canvas.line([from, to], pen_at(from.midpoint(to)));
            }
        }
    }
}

/// Turns values that are stored column by column into rows.
fn transposed(columns: &[f64], [width, height]: [usize; 2]) -> Vec<f64> {
    (0..columns.len())
        .map(|index| columns[index % width * height + index / width])
        .collect()
}

#[cfg(test)]
mod tests {
    use glam::DMat3;

    use super::*;
    use crate::field::testing::{assert_close, from_fn};
    use crate::scene::Zoom;

    const SIZE: [usize; 2] = [40, 40];

    fn middle_cut(grid: &Grid, facing: Facing, zoom: Zoom) -> Cut<'_> {
        Cut {
            grid,
            facing,
            framing: Framing::new(facing.bounds(grid), zoom, SIZE, 1.0),
            voxel: grid.middle(),
        }
    }

    fn whole_sheet(volume: &Volume) -> Sheet {
        let grid = volume.grid();
        Sheet::new(
            volume,
            &middle_cut(grid, Facing::all(grid)[0], Zoom::default()),
        )
    }

    #[test]
    fn a_linear_field_is_exact_in_every_view_of_a_turned_grid() {
        let steps = DMat3::from_cols(DVec3::Z * 2.0, DVec3::NEG_X, DVec3::Y * 1.5);
        let grid = Grid::placed([9, 12, 10], steps, DVec3::ZERO).unwrap();
        let slope = DVec3::new(1.0, 10.0, 100.0);
        let field = |voxel| slope.dot(grid.world_from_voxel(position_of(voxel)));
        let volume = Volume::generate(grid.clone(), field);
        let zoom = Zoom {
            factor: 3.0,
            centre: [0.4, 0.6],
        };
        for facing in Facing::all(&grid) {
            let cut = middle_cut(&grid, facing, zoom);
            let sheet = Sheet::new(&volume, &cut);
            let shown = |x: f32, y: f32| sheet.smooth(sheet.place(Vec2::new(x, y)));
            let expected = slope.dot(cut.world_from_pixel(Vec2::new(5.0, 31.0)));
            assert_close(shown(5.0, 31.0), expected, 1e-3);
            // The world's axes run right and up, however the samples are stored.
            assert!(shown(30.0, 20.0) > shown(10.0, 20.0));
            assert!(shown(20.0, 10.0) > shown(20.0, 30.0));
        }
    }

    #[test]
    fn a_large_slice_is_thinned_to_the_picture() {
        let sheet = whole_sheet(&from_fn([410, 410, 1], [1.0; 3], |[x, ..]| x));
        assert_eq!(sheet.dims, [41, 41]);
        let middle = sheet.place(Vec2::splat(20.0));
        assert_close(sheet.smooth(middle), 204.5, 1e-3);
    }

    #[test]
    fn a_missing_sample_leaves_a_hole_of_one_voxel() {
        let holed = |at| if at == [2.0, 1.0, 0.0] { f64::NAN } else { 1.0 };
        let sheet = whole_sheet(&from_fn([4, 4, 1], [1.0; 3], holed));
        assert!(sheet.smooth(Vec2::new(1.6, 1.4)).is_nan());
        assert_eq!(sheet.smooth(Vec2::new(1.4, 1.4)), 1.0);
        assert!(sheet.smooth(Vec2::new(-0.6, 3.0)).is_nan());
    }

    #[test]
    fn a_skewed_slice_shows_each_sample_at_its_place() {
        let steps = glam::DMat3::from_cols(DVec3::X, DVec3::new(0.5, 1.0, 0.0), DVec3::Z);
        let grid = &Grid::placed([9, 7, 1], steps, DVec3::ZERO).unwrap();
        let volume = Volume::generate(grid.clone(), |[x, y, _]| (x + 10 * y) as f32);
        let facing = Facing::all(grid)[0];
        let cut = Cut {
            grid,
            facing,
            framing: Framing::new(facing.bounds(grid), Zoom::default(), [120, 80], 1.0),
            voxel: [0; 3],
        };
        let sheet = Sheet::new(&volume, &cut);
        for [x, y] in [[0, 0], [8, 0], [0, 6], [8, 6]] {
            let pixel = cut.pixel_from_world(grid.world_from_voxel(position_of([x, y, 0])));
            assert_eq!(sheet.nearest(sheet.place(pixel)), (x + 10 * y) as f64);
        }
    }
}
