//! The largest balls that fit into an object, from which its thickness follows.

use std::collections::HashMap;

use glam::Vec3;

use crate::field::Grid;
use crate::field::voxel::per_axis;

/// A ball is left out if a neighbour's reaches to within this many voxels of it, and so each is
/// drawn this much larger.
const SLACK: f32 = 0.5;
/// Of large balls whose centres lie within this share of their radius, only the largest is drawn.
/// That keeps the work linear in the voxels.
const CROWDED: f32 = 0.25;
/// A voxel's centre lies on average a little off the middle of a structure, in voxels.
const OFF_CENTRE: f32 = 0.1;
/// A surface is at most this many voxels nearer than the nearest voxel beyond it.
const MOST_NEARER: f32 = 0.85;
/// Along the axis nearest to its normal, a surface is at most this many times as far away.
const MOST_OBLIQUE: f32 = 1.75;

/// In voxels of the finest spacing.
#[derive(Clone, Copy)]
pub(super) struct Ball {
    centre: [usize; 3],
    radius: f32,
    diameter: f32,
    /// Whether a larger one might lie beyond the border.
    pub is_cut: bool,
}

/// An object, and how deep each voxel lies in it.
pub(super) struct Depths<'a> {
    pub grid: &'a Grid,
    /// The spacing, in voxels of the finest.
    pub steps: [f32; 3],
    /// The distances from the nearest voxel outside.
    pub radii: &'a [f32],
    /// It is positive inside, and its zero is the surface.
    pub clearance: &'a [f32],
}

impl Depths<'_> {
    /// The balls with their centres in one slice that no other ball nearly holds.
    pub(super) fn largest_balls(&self, z: usize) -> Vec<Ball> {
        let [nx, ny, _] = self.grid.dims();
        let mut balls: Vec<Ball> = Vec::new();
        let mut crowds: HashMap<_, usize> = HashMap::new();
        for y in 0..ny {
            for x in 0..nx {
                let Some(ball) = self.ball_at([x, y, z]) else {
                    continue;
                };
                let side = (CROWDED * ball.radius) as usize;
                let mut place = balls.len();
                if side > 1 {
                    place = *crowds
                        .entry(([x / side, y / side, side], ball.is_cut))
                        .or_insert(place);
                }
                match balls.get_mut(place) {
                    None => balls.push(ball),
                    Some(known) if ball.radius > known.radius => *known = ball,
                    Some(_) => {}
                }
            }
        }
        for ball in &mut balls {
            let widths = (0..3).filter_map(|axis| self.width(ball, axis));
            let diameter = widths.fold(2.0 * (ball.radius + OFF_CENTRE), f32::min);
            ball.diameter = diameter.max(2.0 * (ball.radius - MOST_NEARER));
        }
        balls
    }

    /// The depth rises at its steepest slope everywhere but near the object's middle.
    fn ball_at(&self, centre: [usize; 3]) -> Option<Ball> {
        let radius = self.radii[self.grid.index(centre)];
        if radius == 0.0 {
            return None;
        }
        let mut rise = 0.0;
        let mut rise_beyond_border = 0.0;
        for axis in 0..3 {
            let [before, after] = self
                .beside(centre, axis)
                .map(|index| self.radii[index] - radius);
            rise += (before.max(after).max(0.0) / self.steps[axis]).powi(2);
            if centre[axis] == 0 || centre[axis] + 1 == self.grid.dims()[axis] {
                rise_beyond_border += (before.min(after) / self.steps[axis]).powi(2);
            }
        }
        let steepest = (1.0 - SLACK / 2.0).powi(2);
        (rise <= steepest).then_some(Ball {
            centre,
            radius,
            diameter: 0.0,
            is_cut: rise_beyond_border > steepest / 2.0,
        })
    }

    /// The indices of a voxel's two neighbours. At the border, one is its own.
    fn beside(&self, voxel: [usize; 3], axis: usize) -> [usize; 2] {
        let index = self.grid.index(voxel);
        let stride = self.grid.strides()[axis];
        [
            index - stride * usize::from(voxel[axis] > 0),
            index + stride * usize::from(voxel[axis] + 1 < self.grid.dims()[axis]),
        ]
    }

    /// How far apart the two surfaces are that an axis through a ball meets. Distances between voxels
    /// are coarse, and this is exact for a plate.
    fn width(&self, ball: &Ball, axis: usize) -> Option<f32> {
        Some(self.distance_to_wall(ball, axis, -1)? + self.distance_to_wall(ball, axis, 1)?)
    }

    fn distance_to_wall(&self, ball: &Ball, axis: usize, direction: isize) -> Option<f32> {
        let voxel_at = |count: usize| {
            let mut voxel = ball.centre;
            voxel[axis] = voxel[axis].checked_add_signed(direction * count as isize)?;
            (voxel[axis] < self.grid.dims()[axis]).then_some(voxel)
        };
        let nearest = ball.radius / self.steps[axis];
        for count in (nearest as usize).max(1)..(MOST_OBLIQUE * nearest) as usize + 3 {
            let voxels = [voxel_at(count - 1)?, voxel_at(count)?];
            let [inner, outer] = voxels.map(|voxel| self.clearance[self.grid.index(voxel)]);
            if inner > 0.0 && outer <= 0.0 {
                let way = ((count - 1) as f32 + inner / (inner - outer)) * self.steps[axis];
                let normal = (self.slope(voxels[0]) + self.slope(voxels[1])).try_normalize()?;
                return Some(way * normal[axis].abs());
            }
        }
        None
    }

    fn slope(&self, voxel: [usize; 3]) -> Vec3 {
        Vec3::from(per_axis(|axis| {
            let [before, after] = self.beside(voxel, axis);
            let count = ((after - before) / self.grid.strides()[axis]).max(1);
            (self.clearance[after] - self.clearance[before]) / (count as f32 * self.steps[axis])
        }))
    }
}

impl Ball {
    pub(super) fn reach(&self) -> f32 {
        self.radius + SLACK
    }

    /// Draws its section with a slice that is `apart` from its centre.
    pub(super) fn draw(&self, slice: &mut [f32], width: usize, steps: [f32; 3], apart: f32) {
        let left = self.reach().powi(2) - apart * apart;
        if left < 0.0 {
            return;
        }
        let [x, y, _] = self.centre;
        let rows = (left.sqrt() / steps[1]) as usize;
        for row in y.saturating_sub(rows)..(y + rows + 1).min(slice.len() / width) {
            let half = ((left - (row.abs_diff(y) as f32 * steps[1]).powi(2))
                .max(0.0)
                .sqrt()
                / steps[0]) as usize;
            for diameter in
                &mut slice[row * width..][x.saturating_sub(half)..(x + half + 1).min(width)]
            {
                *diameter = if self.diameter > *diameter {
                    self.diameter
                } else {
                    *diameter
                };
            }
        }
    }
}
