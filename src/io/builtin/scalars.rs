//! Scalar test functions from the literature.

use std::f64::consts::{E, PI, TAU};

use glam::{DMat3, DVec3};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::Result;
use crate::field::{Ensemble, Grid, Volume};

const ACKLEY_MEMBERS: u64 = 30;
const TANGLE_MEMBERS: u64 = 12;

/// A square from `-reach` to `reach`, with both ends sampled.
fn square(size: usize, reach: f64) -> Result<Grid> {
    let corner = DVec3::new(-reach, -reach, 0.0);
    Grid::placed([size, size, 1], steps(size, reach), corner)
}

/// A cube from `-reach` to `reach`, with both ends sampled.
fn cube(size: usize, reach: f64) -> Result<Grid> {
    Grid::placed([size; 3], steps(size, reach), DVec3::splat(-reach))
}

fn steps(size: usize, reach: f64) -> DMat3 {
    DMat3::IDENTITY * (2.0 * reach / (size - 1) as f64)
}

/// Samples a function of position.
fn sampled(grid: &Grid, value: impl Fn(DVec3) -> f64 + Sync) -> Volume {
    sampled_with_noise(grid, 0, |at, _| value(at))
}

/// Samples a function of position that draws random numbers.
fn sampled_with_noise(
    grid: &Grid,
    seed: u64,
    value: impl Fn(DVec3, &mut Pcg64) -> f64 + Sync,
) -> Volume {
    Volume::from_runs(grid.clone(), |start, out: &mut [f32]| {
        // Each run has a generator of its own, so the order in which threads take them does not matter.
        let mut random = Pcg64::seed_from_u64((seed << 32) | start as u64);
        for (out, index) in out.iter_mut().zip(start..) {
            let at = grid.world_from_voxel(grid.voxel(index).map(|i| i as f64).into());
            *out = value(at, &mut random) as f32;
        }
    })
}

/// Marschner and Lobb's test signal, with a frequency of 6 and an alpha of 0.25.
pub(crate) fn marschner_lobb(size: usize) -> Result<Volume> {
    Ok(sampled(&cube(size, 1.0)?, |at| {
        let radius = at.truncate().length();
        let ripple = (12.0 * PI * (PI * radius / 2.0).cos()).cos();
        (1.0 - (PI * at.z / 2.0).sin() + 0.25 * (1.0 + ripple)) / 2.5
    }))
}

/// Three minus the squared distance from the centre.
///
/// This is Scheidegger et al.'s figure 4, inverted so that the high values form a ball.
pub(crate) fn sphere(size: usize) -> Result<Volume> {
    Ok(sampled(&cube(size, 1.0)?, |at| 3.0 - at.length_squared()))
}

/// Two circles around a square, whose area is what a third circle would have (Bruckner and Möller, figure 1).
pub(super) fn nested_shapes(size: usize) -> Result<Volume> {
    // Each shape adds a third of 255, and its edge is about a pixel wide.
    let within =
        |distance: f64, radius: f64| 85.0 / (1.0 + ((distance - radius) * size as f64 / 2.0).exp());
    Ok(sampled(&square(size, 1.0)?, |at| {
        let outer_circle = within(at.length(), 0.86);
        let inner_circle = within(at.length(), 0.59);
        let square = within(at.abs().max_element(), 0.277);
        (outer_circle + inner_circle + square).round()
    }))
}

/// The negated Ackley function with uniform noise (Athawale et al., figure 2).
pub(super) fn ackley(size: usize) -> Result<Ensemble> {
    let grid = square(size, 1.5)?;
    let noisy = |at: DVec3, random: &mut Pcg64| {
        let peak = 20.0 * (-0.2 * (at.length_squared() / 2.0).sqrt()).exp();
        let ripples = (((TAU * at.x).cos() + (TAU * at.y).cos()) / 2.0).exp();
        peak + ripples - E - 20.0 + random.random_range(-0.2..0.2)
    };
    let members = (0..ACKLEY_MEMBERS).map(|member| sampled_with_noise(&grid, member, noisy));
    Ok(Ensemble::new(members.collect()))
}

/// The negated tangle function. Each member is shifted and offset as a whole, and has a little noise of its own.
pub(super) fn tangle(size: usize) -> Result<Ensemble> {
    let grid = cube(size, 2.7)?;
    let value = |at: DVec3| -(at * at * (at * at - 5.0)).element_sum() - 11.8;
    let mut random = Pcg64::seed_from_u64(1);
    let mut members = Vec::new();
    for member in 0..TANGLE_MEMBERS {
        let shift = DVec3::from_array(std::array::from_fn(|_| random.random_range(-0.03..0.03)));
        let offset: f64 = random.random_range(-0.5..0.5);
        members.push(sampled_with_noise(&grid, member, |at, noise| {
            value(at + shift).max(-10.0) + offset + noise.random_range(-0.3..0.3)
        }));
    }
    Ok(Ensemble::new(members))
}
