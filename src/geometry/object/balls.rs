//! The largest balls that fit into an object, from which its thickness follows.

use std::collections::HashMap;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec3;

use crate::base::simd::{ones, vectorised};
use crate::field::Grid;

const LANES: usize = 8;

/// A ball is left out if a neighbour's reaches to within this many voxels of it, and so each is
/// drawn this much larger.
const SLACK: f32 = 0.5;
/// The depth rises at a slope of 1 everywhere but near the object's middle, where the balls are.
const MOST_SQUARED_RISE: f32 = (1.0 - SLACK / 2.0) * (1.0 - SLACK / 2.0);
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
    /// The balls with their centres in one slice that no other ball nearly holds, the largest first.
    pub(super) fn largest_balls(&self, z: usize) -> Vec<Ball> {
        let [nx, ny, _] = self.grid.dims();
        let mut balls: Vec<Ball> = Vec::new();
        let mut crowds: HashMap<_, usize> = HashMap::new();
        let mut rises = vec![0.0; nx.next_multiple_of(LANES)];
        let mut centres = Vec::new();
        for y in 0..ny {
            vectorised!(simd => self.centres_in_row(simd, [0, y, z], &mut rises, &mut centres));
            for &x in &centres {
                let ball = self.ball_at([x, y, z]);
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
        balls.sort_unstable_by(|a, b| b.radius.total_cmp(&a.radius));
        balls
    }

    /// Lists the x of each ball in the row that starts at `first`. `rises` is scratch space of whole vectors.
    #[inline(always)]
    fn centres_in_row<S: Simd>(
        &self,
        simd: S,
        first: [usize; 3],
        rises: &mut [f32],
        centres: &mut Vec<usize>,
    ) {
        let nx = self.grid.dims()[0];
        let row_from = |start: usize| &self.radii[start..start + nx];
        let start = self.grid.index(first);
        let radii = row_from(start);
        let step = self.steps[0];
        rises[0] = squared_rise(radii[0], radii[0], radii[1.min(nx - 1)], step);
        rises[nx - 1] = squared_rise(
            radii[nx.saturating_sub(2)],
            radii[nx - 1],
            radii[nx - 1],
            step,
        );
        for (rise, three) in rises[1..].iter_mut().zip(radii.windows(3)) {
            *rise = squared_rise(three[0], three[1], three[2], step);
        }
        for axis in [1, 2] {
            let [before, after] = self.beside(first, start, axis).map(row_from);
            for (x, rise) in rises[..nx].iter_mut().enumerate() {
                *rise += squared_rise(before[x], radii[x], after[x], self.steps[axis]);
            }
        }
        rises[nx..].fill(f32::INFINITY);
        for (rise, &radius) in rises.iter_mut().zip(radii) {
            *rise += if radius == 0.0 { f32::INFINITY } else { 0.0 };
        }
        centres.clear();
        for (vector, rises) in rises.chunks_exact(LANES).enumerate() {
            let is_centre = f32x8::from_slice(simd, rises).simd_le(MOST_SQUARED_RISE);
            centres.extend(ones(is_centre.to_bitmask()).map(|lane| vector * LANES + lane));
        }
    }

    fn ball_at(&self, centre: [usize; 3]) -> Ball {
        let index = self.grid.index(centre);
        let radius = self.radii[index];
        let mut rise_beyond_border = 0.0;
        for axis in 0..3 {
            if centre[axis] == 0 || centre[axis] + 1 == self.grid.dims()[axis] {
                let [before, after] = self.beside(centre, index, axis);
                let fall = self.radii[before].min(self.radii[after]) - radius;
                rise_beyond_border += (fall / self.steps[axis]).powi(2);
            }
        }
        Ball {
            centre,
            radius,
            diameter: 0.0,
            is_cut: rise_beyond_border > MOST_SQUARED_RISE / 2.0,
        }
    }

    /// The indices of a voxel's two neighbours. At the border, one is its own.
    #[inline(always)]
    fn beside(&self, voxel: [usize; 3], index: usize, axis: usize) -> [usize; 2] {
        let stride = self.grid.strides()[axis];
        [
            if voxel[axis] > 0 {
                index - stride
            } else {
                index
            },
            if voxel[axis] + 1 < self.grid.dims()[axis] {
                index + stride
            } else {
                index
            },
        ]
    }

    /// How far apart the two surfaces are that an axis through a ball meets. Distances between voxels
    /// are coarse, and this is exact for a plate.
    fn width(&self, ball: &Ball, axis: usize) -> Option<f32> {
        // The slopes cost more than the search, and often there is only one wall.
        let before = self.wall(ball, axis, -1)?;
        let after = self.wall(ball, axis, 1)?;
        Some(self.distance_to(&before, axis)? + self.distance_to(&after, axis)?)
    }

    #[inline(always)]
    fn wall(&self, ball: &Ball, axis: usize, direction: isize) -> Option<Wall> {
        let centre = ball.centre[axis];
        let room = if direction < 0 {
            centre
        } else {
            self.grid.dims()[axis] - 1 - centre
        };
        let stride = direction * self.grid.strides()[axis] as isize;
        let start = self.grid.index(ball.centre);
        let clearance_at =
            |count: usize| self.clearance[start.wrapping_add_signed(stride * count as isize)];
        let nearest = ball.radius / self.steps[axis];
        let farthest = room.min((MOST_OBLIQUE * nearest) as u32 as usize + 2);
        for count in (nearest as u32 as usize).max(1)..farthest + 1 {
            let outer = clearance_at(count);
            if outer <= 0.0
                && let inner = clearance_at(count - 1)
                && inner > 0.0
            {
                let mut wall = Wall {
                    inner: ball.centre,
                    outer: ball.centre,
                    way: ((count - 1) as f32 + inner / (inner - outer)) * self.steps[axis],
                };
                wall.outer[axis] = centre.wrapping_add_signed(direction * count as isize);
                wall.inner[axis] = wall.outer[axis].wrapping_add_signed(-direction);
                return Some(wall);
            }
        }
        None
    }

    #[inline(always)]
    fn distance_to(&self, wall: &Wall, axis: usize) -> Option<f32> {
        let normal = (self.slope(wall.inner) + self.slope(wall.outer)).try_normalize()?;
        Some(wall.way * normal[axis].abs())
    }

    #[inline(always)]
    fn slope(&self, voxel: [usize; 3]) -> Vec3 {
        let index = self.grid.index(voxel);
        let mut rises = Vec3::ZERO;
        for axis in 0..3 {
            let [before, after] = self.beside(voxel, index, axis);
            let share = if before == index || after == index {
                1.0
            } else {
                0.5
            };
            rises[axis] = (self.clearance[after] - self.clearance[before]) * share;
        }
        rises / Vec3::from(self.steps)
    }
}

/// How steeply the depth rises to the deeper of two neighbours, squared.
#[inline(always)]
fn squared_rise(before: f32, here: f32, after: f32, step: f32) -> f32 {
    ((before.max(after) - here).max(0.0) / step).powi(2)
}

/// Where an axis through a ball leaves the object.
struct Wall {
    /// The voxels on either side.
    inner: [usize; 3],
    outer: [usize; 3],
    /// From the ball's centre.
    way: f32,
}

/// A slice on which each voxel keeps the greatest diameter that is drawn. Its rows are whole vectors.
pub(super) struct Sections {
    diameters: Vec<[f32; LANES]>,
    vectors_per_row: usize,
    height: usize,
}

impl Sections {
    pub(super) fn new(width: usize, height: usize) -> Self {
        let vectors_per_row = width.div_ceil(LANES);
        Self {
            diameters: vec![[0.0; LANES]; vectors_per_row * height],
            vectors_per_row,
            height,
        }
    }

    pub(super) fn copy_to(&self, slice: &mut [f32]) {
        let width = slice.len() / self.height;
        for (out, row) in slice
            .chunks_mut(width)
            .zip(self.diameters.chunks(self.vectors_per_row))
        {
            out.copy_from_slice(&row.as_flattened()[..width]);
        }
    }

    /// Draws a ball whose centre is `apart` from the slice.
    #[inline(always)]
    pub(super) fn draw<S: Simd>(&mut self, simd: S, ball: &Ball, steps: [f32; 3], apart: f32) {
        let squared_radius = (ball.reach().powi(2) - apart * apart).max(0.0);
        let [x, y, _] = ball.centre;
        let columns = (squared_radius.sqrt() / steps[0]) as u32 as usize;
        let rows = (squared_radius.sqrt() / steps[1]) as u32 as usize;
        let first_vector = x.saturating_sub(columns) / LANES;
        let vectors = first_vector..self.vectors_per_row.min((x + columns) / LANES + 1);
        let first_row = y.saturating_sub(rows);
        let diameter = f32x8::splat(simd, ball.diameter);
        let lanes = f32x8::from_fn(simd, |lane| lane as f32);
        for vector in vectors {
            let along = (lanes + ((vector * LANES) as i32 - x as i32) as f32) * steps[0];
            let room = -(along * along) + squared_radius;
            let mut across = f32x8::splat(simd, (first_row as i32 - y as i32) as f32);
            for row in first_row..self.height.min(y + rows + 1) {
                let is_inside = (across * across * (steps[1] * steps[1])).simd_le(room);
                let stored = &mut self.diameters[row * self.vectors_per_row + vector];
                let known = f32x8::from_slice(simd, stored);
                // Choosing between the new and the known value would become a masked store, which is slow on AMD.
                let drawn = is_inside.select(diameter, f32x8::splat(simd, 0.0));
                known.max(drawn).store_slice(stored);
                across += 1.0;
            }
        }
    }
}

impl Ball {
    pub(super) fn reach(&self) -> f32 {
        self.radius + SLACK
    }
}
