//! Datasets that are generated rather than read.

mod cells;
mod head;
mod scalars;
mod tensors;

use std::path::{Path, PathBuf};

pub(crate) use cells::Cells;
pub(crate) use scalars::{marschner_lobb, sphere};

use crate::base::text::{Choice, choices};
use crate::field::{Ensemble, TensorField};
use crate::{Error, Result};

choices! {
    pub(crate) enum Builtin {
        Head = "Head phantom", Cells = "Dividing cells",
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
    /// Its steps are generated when they are read.
    Cells(Cells),
}

/// Numbers of samples along a side.
struct Sizes {
    usual: usize,
    largest: usize,
}

impl Builtin {
    const PREFIX: &str = "builtin:";

    /// The input that names it.
    pub(crate) fn input(self) -> PathBuf {
        format!("{}{}", Self::PREFIX, self.keyword()).into()
    }

    /// Reads `builtin:NAME[:SIZE]` as a dataset and its size. Any other input gives `None`.
    pub(crate) fn parse(input: &Path) -> Option<Result<(Self, usize)>> {
        let rest = input.to_str()?.strip_prefix(Self::PREFIX)?;
        let mut parts = rest.splitn(2, ':');
        let name = parts.next()?;
        let size = parts.next();
        Some(Self::named(name).and_then(|builtin| Ok((builtin, builtin.checked_size(size)?))))
    }

    fn named(name: &str) -> Result<Self> {
        let has_name = |builtin: &Self| builtin.keyword().eq_ignore_ascii_case(name);
        Self::ALL.iter().copied().find(has_name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|builtin| builtin.keyword()).collect();
            Error::new(
                "there is no such built-in dataset",
                format!("Choose from {}", names.join(", ")),
            )
        })
    }

    fn checked_size(self, text: Option<&str>) -> Result<usize> {
        let Sizes { usual, largest } = self.sizes();
        match text.map_or(Ok(usual), str::parse) {
            Ok(size) if (2..=largest).contains(&size) => Ok(size),
            _ => Err(Error::new(
                "that size is not possible",
                format!("Give a whole number from 2 to {largest}"),
            )),
        }
    }

    fn sizes(self) -> Sizes {
        let (usual, largest) = match self {
            Self::Head => (192, 1024),
            Self::Cells => (96, 512),
            Self::MarschnerLobb | Self::Sphere => (128, 1024),
            Self::NestedShapes => (256, 8192),
            Self::Ackley => (96, 2048),
            Self::Tangle => (64, 384),
            Self::RandomTensors => (5, 2048),
            Self::TwoPointLoad => (48, 256),
        };
        Sizes { usual, largest }
    }

    /// `seed` draws the random tensors' directions.
    pub(crate) fn generate(self, size: usize, seed: u64) -> Result<Generated> {
        let single = |volume| Generated::Scalars(Ensemble::new(vec![volume]));
        Ok(match self {
            Self::Head => single(head::head(size)?),
            Self::Cells => Generated::Cells(Cells::new(size)?),
            Self::MarschnerLobb => single(marschner_lobb(size)?),
            Self::Sphere => single(sphere(size)?),
            Self::NestedShapes => single(scalars::nested_shapes(size)?),
            Self::Ackley => Generated::Scalars(scalars::ackley(size)?),
            Self::Tangle => Generated::Scalars(scalars::tangle(size)?),
            Self::RandomTensors => Generated::Tensors(tensors::random(size, seed)?.into()),
            Self::TwoPointLoad => Generated::Tensors(tensors::two_point_load(size)?.into()),
        })
    }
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
        for rest in ["hat", "head:1", "head:99999", "head:x"] {
            let input = format!("builtin:{rest}");
            assert!(parse(&input).unwrap().is_err(), "{input}");
        }
    }
}
