//! Datasets that are generated rather than read.

mod head;
mod tensors;

use glam::{DMat3, DVec3};
use rand::{Rng, SeedableRng};

use crate::field::{Ensemble, Grid, TensorField, Volume};
use crate::text::{Choice, choices};
use crate::{Error, Result};

choices! {
    pub(crate) enum Builtin {
        Head = "Head phantom",
        MarschnerLobb = "Marschner–Lobb",
        Sphere = "Sphere",
        NestedShapes = "Nested shapes",
        Ackley = "Ackley ensemble",
        Tangle = "Tangle ensemble",
        RandomTensors = "Random tensors",
        TwoPointLoad = "Two-point load",
    }
}

pub(crate) enum Generated {
    Scalars(Ensemble),
    Tensors(Box<TensorField>),
}

impl Builtin {
    const PREFIX: &str = "builtin:";

    /// The input that names it.
    pub(crate) fn input(self) -> std::path::PathBuf {
        format!("{}{}", Self::PREFIX, self.keyword()).into()
    }

    /// Reads `builtin:NAME[:SIZE]`; `None` for any other input.
    pub(crate) fn parse(input: &std::path::Path) -> Option<Result<(Self, usize)>> {
        let rest = input.to_str()?.strip_prefix(Self::PREFIX)?;
        let (name, size) = rest
            .split_once(':')
            .map_or((rest, None), |(name, size)| (name, Some(size)));
        let Some(&builtin) = Self::ALL
            .iter()
            .find(|builtin| builtin.keyword().eq_ignore_ascii_case(name))
        else {
            let names: Vec<_> = Self::ALL.iter().map(|builtin| builtin.keyword()).collect();
            return Some(Err(Error::new(
                "there is no such built-in dataset",
                format!("Choose from {}", names.join(", ")),
            )));
        };
        let [usual, largest] = builtin.sizes();
        Some(match size.map_or(Ok(usual), str::parse) {
            Ok(size) if (2..=largest).contains(&size) => Ok((builtin, size)),
            _ => Err(Error::new(
                "that size is not possible",
                format!("Give a whole number from 2 to {largest}"),
            )),
        })
    }

    /// The usual and the largest number of samples along a side.
    fn sizes(self) -> [usize; 2] {
        match self {
            Self::Head => [192, 1024],
            Self::MarschnerLobb | Self::Sphere => [128, 1024],
            Self::NestedShapes => [256, 8192],
            Self::Ackley => [96, 2048],
            Self::Tangle => [64, 384],
            Self::RandomTensors => [5, 2048],
            Self::TwoPointLoad => [48, 256],
        }
    }

    /// `seed` draws the random tensors' directions.
    pub(crate) fn generate(self, size: usize, seed: u64) -> Result<Generated> {
        let single = |volume| Generated::Scalars(Ensemble::new(vec![volume]));
        Ok(match self {
            Self::Head => single(head::head(size)?),
            Self::MarschnerLobb => single(marschner_lobb(size)?),
            Self::Sphere => single(sphere(size)?),
            Self::NestedShapes => single(nested_shapes(size)?),
            Self::Ackley => Generated::Scalars(ackley(size)?),
            Self::Tangle => Generated::Scalars(tangle(size)?),
            Self::RandomTensors => Generated::Tensors(tensors::random(size, seed)?.into()),
            Self::TwoPointLoad => Generated::Tensors(tensors::two_point_load(size)?.into()),
        })
    }
}

/// A square or cube from `-reach` to `reach`, with both ends sampled.
fn centred(size: usize, dimension: usize, reach: f64) -> Result<Grid> {
    let (depth, low) = if dimension == 3 {
        (size, -reach)
    } else {
        (1, 0.0)
    };
    Grid::placed(
        [size, size, depth],
        DMat3::IDENTITY * (2.0 * reach / (size - 1) as f64),
        DVec3::new(-reach, -reach, low),
    )
}

/// Samples a function of position, which may draw random numbers.
fn sampled(
    grid: &Grid,
    seed: u64,
    value: impl Fn(DVec3, &mut rand_pcg::Pcg64) -> f64 + Sync,
) -> Volume {
    Volume::from_runs(grid.clone(), |start, out: &mut [f32]| {
        let mut random = rand_pcg::Pcg64::seed_from_u64(seed << 32 | start as u64);
        for (out, index) in out.iter_mut().zip(start..) {
            *out = value(
                grid.world_from_voxel(grid.voxel(index).map(|i| i as f64).into()),
                &mut random,
            ) as f32;
        }
    })
}

/// Marschner and Lobb's test signal, with a frequency of 6 and an alpha of 0.25.
pub(crate) fn marschner_lobb(size: usize) -> Result<Volume> {
    use std::f64::consts::PI;
    let ripple = |radius: f64| (12.0 * PI * (PI * radius / 2.0).cos()).cos();
    Ok(sampled(&centred(size, 3, 1.0)?, 0, |at, _| {
        (1.0 - (PI * at.z / 2.0).sin() + 0.25 * (1.0 + ripple(at.truncate().length()))) / 2.5
    }))
}

/// Three less the squared distance from the centre: Scheidegger et al.'s figure 4, turned so that a ball is inside.
pub(crate) fn sphere(size: usize) -> Result<Volume> {
    Ok(sampled(&centred(size, 3, 1.0)?, 0, |at, _| {
        3.0 - at.length_squared()
    }))
}

/// Two circles around a square of the area that a third would have (Bruckner and Möller, figure 1).
fn nested_shapes(size: usize) -> Result<Volume> {
    let within =
        |distance: f64, radius: f64| 85.0 / (1.0 + ((distance - radius) * size as f64 / 2.0).exp());
    let value = |at: DVec3| {
        within(at.length(), 0.86)
            + within(at.length(), 0.59)
            + within(at.abs().max_element(), 0.277)
    };
    Ok(sampled(&centred(size, 2, 1.0)?, 0, |at, _| {
        value(at).round()
    }))
}

/// The negated Ackley function with uniform noise (Athawale et al., figure 2).
fn ackley(size: usize) -> Result<Ensemble> {
    use std::f64::consts::{E, TAU};
    let value = |at: DVec3| {
        20.0 * (-0.2 * (at.length_squared() / 2.0).sqrt()).exp()
            + (((TAU * at.x).cos() + (TAU * at.y).cos()) / 2.0).exp()
            - E
            - 20.0
    };
    let grid = centred(size, 2, 1.5)?;
    Ok(Ensemble::new(
        (0..30)
            .map(|member| {
                sampled(&grid, member, |at, random| {
                    value(at) + random.random_range(-0.2..0.2)
                })
            })
            .collect(),
    ))
}

/// The negated tangle function. Each member is shifted and offset as a whole, and has a little noise of its own.
fn tangle(size: usize) -> Result<Ensemble> {
    let (grid, mut random) = (centred(size, 3, 2.7)?, rand_pcg::Pcg64::seed_from_u64(1));
    let value = |at: DVec3| -(at * at * (at * at - 5.0)).element_sum() - 11.8;
    let member = |member| {
        let (shift, offset) = (
            DVec3::from([(); 3].map(|()| random.random_range(-0.03..0.03))),
            random.random_range(-0.5..0.5),
        );
        sampled(&grid, member, |at, random| {
            value(at + shift).max(-10.0) + offset + random.random_range(-0.3..0.3)
        })
    };
    Ok(Ensemble::new((0..12).map(member).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_sizes_are_checked() {
        let parse = |input: &str| Builtin::parse(input.as_ref());
        assert_eq!(
            parse("builtin:marschner-lobb:41"),
            Some(Ok((Builtin::MarschnerLobb, 41)))
        );
        assert!(parse("head.nrrd").is_none());
        assert!(
            [
                "builtin:hat",
                "builtin:head:1",
                "builtin:head:99999",
                "builtin:head:x"
            ]
            .iter()
            .all(|input| parse(input).unwrap().is_err())
        );
    }

    #[test]
    fn the_head_is_in_hounsfield_units() {
        let head = head::head(48).unwrap();
        assert!((-1100.0..-900.0).contains(&head.at(0)) && head.summary().max > 1000.0);
        assert!((-30.0..400.0).contains(&head.value([14, 28, 34]).unwrap()));
    }
}
