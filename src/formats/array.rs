//! What every reader produces: arrays that are described but not loaded yet.

use std::path::PathBuf;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::input::{Block, reserved};
use crate::field::{
    Bytes, Calibration, ComponentOrder, Ensemble, Grid, RUN, SampleType, Samples, TensorDomain,
    TensorField, Volume,
};
use crate::{Error, Progress, Result, text};

/// The weights of red, green and blue in Rec. 709.
pub(super) const LUMINANCE: [f64; 3] = [0.2126, 0.7152, 0.0722];

pub(super) type Loader = Box<dyn FnOnce(&Progress) -> Result<Samples> + Send>;

#[derive(Default)]
pub(super) struct Contents {
    /// The first is opened unless another is chosen.
    pub arrays: Vec<Array>,
    pub files: Vec<PathBuf>,
    /// A folder that holds the rest of the series that this file belongs to.
    pub series: Option<PathBuf>,
}

impl From<Vec<Array>> for Contents {
    fn from(arrays: Vec<Array>) -> Self {
        Self {
            arrays,
            ..Self::default()
        }
    }
}

/// What several numbers at one sample stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Parts {
    Members,
    /// Grey or red, green and blue; then perhaps opacity.
    Colour,
    Vector,
}

#[derive(Clone)]
pub(super) struct ScalarView {
    pub grid: Grid,
    /// Numbers per sample.
    pub count: usize,
    /// How far apart a sample's numbers lie: 1 if they are interleaved, the grid's length if not.
    pub apart: usize,
    pub parts: Parts,
}

#[derive(Clone)]
pub(super) struct TensorView {
    pub domain: TensorDomain,
    pub order: ComponentOrder,
    pub interleaved: bool,
    pub grid_from_components: DMat3,
}

/// Where a format does not say whether an array holds scalars or tensors, it has both views.
pub(super) struct Array {
    pub name: String,
    pub kind: SampleType,
    pub scalars: Option<ScalarView>,
    pub tensors: Option<TensorView>,
    pub calibration: Calibration,
    pub notices: Vec<String>,
    pub load: Loader,
}

impl Array {
    /// `members` volumes, one after another.
    pub(super) fn new(grid: Grid, members: usize, kind: SampleType, load: Loader) -> Self {
        let scalars = ScalarView {
            apart: grid.len(),
            grid,
            count: members,
            parts: Parts::Members,
        };
        Self {
            scalars: Some(scalars),
            ..Self::without_view(kind, load)
        }
    }

    pub(super) fn without_view(kind: SampleType, load: Loader) -> Self {
        Self {
            name: String::new(),
            kind,
            scalars: None,
            tensors: None,
            calibration: Calibration::default(),
            notices: Vec::new(),
            load,
        }
    }

    pub(super) fn named(self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..self
        }
    }

    pub(super) fn with_parts(mut self, parts: Parts, apart: usize) -> Self {
        self.scalars = self.scalars.map(|view| ScalarView {
            parts,
            apart,
            ..view
        });
        self
    }

    /// Also reads each sample's numbers as a tensor, or if `only`, as nothing else.
    pub(super) fn with_tensors(mut self, order: Option<ComponentOrder>, only: bool) -> Self {
        if let Some((view, order)) = self.scalars.as_ref().zip(order)
            && view.count == order.len()
            && [1, view.grid.len()].contains(&view.apart)
        {
            self.tensors = Some(TensorView::new(
                TensorDomain::Grid(view.grid.clone()),
                order,
                view.apart == 1,
            ));
            self.scalars.take_if(|_| only);
        }
        self
    }

    /// Such as `256 × 256 × 128  u8`.
    pub(super) fn summary(&self) -> String {
        match (
            &self.scalars,
            self.tensors.as_ref().map(|view| &view.domain),
        ) {
            (Some(view), _) if view.parts == Parts::Members && view.count > 1 => {
                format!("{}, {} members", view.grid.size_text(), view.count)
            }
            (Some(view), _) => format!("{}  {}", view.grid.size_text(), self.kind.short_name()),
            (None, Some(TensorDomain::Grid(grid))) => format!("{}  tensors", grid.size_text()),
            (None, Some(TensorDomain::Mesh { triangles, .. })) => {
                format!("{} triangles", text::count(triangles.len()))
            }
            (None, None) => String::new(),
        }
    }
}

impl TensorView {
    pub(super) fn new(domain: TensorDomain, order: ComponentOrder, interleaved: bool) -> Self {
        Self {
            domain,
            order,
            interleaved,
            grid_from_components: DMat3::IDENTITY,
        }
    }

    pub(super) fn filled(self, samples: Samples, calibration: Calibration) -> Result<TensorField> {
        let Self {
            domain,
            order,
            interleaved,
            grid_from_components,
        } = self;
        let points = match &domain {
            TensorDomain::Grid(grid) => grid.len(),
            TensorDomain::Mesh { points, .. } => points.len(),
        };
        check_len(&samples, points * order.len())?;
        Ok(TensorField {
            domain,
            samples,
            calibration,
            order,
            interleaved,
            grid_from_components,
        })
    }
}

fn check_len(samples: &Samples, expected: usize) -> Result<()> {
    if samples.len() == expected {
        Ok(())
    } else {
        Err(Error::damaged(format!(
            "it has {} numbers where {expected} belong",
            samples.len()
        )))
    }
}

impl ScalarView {
    pub(super) fn filled(
        self,
        samples: &Samples,
        calibration: &Calibration,
        notices: &mut Vec<String>,
    ) -> Result<Ensemble> {
        let Self {
            grid,
            count,
            apart,
            parts,
        } = self;
        let ([nx, ny, nz], len) = (grid.dims(), grid.len());
        check_len(samples, len * count)?;
        let offset = |index: usize| index / apart * apart * count + index % apart;
        let offsets = || {
            [
                (0..nx).map(offset).collect(),
                (0..ny * nz).map(|row| offset(row * nx)).collect(),
                (0..count).map(|part| part * apart).collect(),
            ]
        };
        let planar = if count == 1 || apart == len {
            samples.clone()
        } else {
            samples.gather(&offsets())
        };
        let volume = |part: usize| {
            Volume::from_samples(
                grid.clone(),
                planar.part(part * len..(part + 1) * len),
                calibration.clone(),
            )
        };
        let mut volumes: Vec<Volume> = (0..count).map(volume).collect::<Result<_>>()?;
        let combined = |volumes: &[Volume], term: fn(usize, f64) -> f64, finish: fn(f64) -> f64| {
            Volume::from_runs(grid.clone(), |start, out: &mut [f32]| {
                let (mut sums, values) = ([0.0; RUN], &mut [0.0; RUN][..out.len()]);
                for (part, volume) in volumes.iter().enumerate() {
                    volume.read(start, values);
                    sums.iter_mut()
                        .zip(&*values)
                        .for_each(|(sum, &value)| *sum += term(part, value));
                }
                out.iter_mut()
                    .zip(sums)
                    .for_each(|(out, sum)| *out = finish(sum) as f32);
            })
        };
        match parts {
            Parts::Colour
                if count < 3
                    || volumes[1..3].iter().all(|other| {
                        other.samples().bytes()[..] == volumes[0].samples().bytes()[..]
                    }) =>
            {
                volumes.truncate(1)
            }
            Parts::Colour => {
                notices.push("Colour was turned to luminance (Rec. 709).".to_owned());
                volumes = vec![combined(
                    &volumes[..3],
                    |part, value| LUMINANCE[part] * value,
                    |sum| sum,
                )];
            }
            Parts::Vector if count > 1 => {
                notices.push(format!(
                    "Vectors of {count} components are shown as their length."
                ));
                volumes = vec![
                    combined(&volumes, |_, value| value * value, f64::sqrt)
                        .with_unit(&calibration.unit),
                ];
            }
            Parts::Members | Parts::Vector => {}
        }
        Ok(Ensemble::new(volumes))
    }
}

/// Loads binary numbers from one block or several in a row.
pub(super) fn binary(blocks: Vec<Block>, kind: SampleType, big_endian: bool) -> Loader {
    Box::new(move |progress| {
        let mut parts: Vec<Bytes> = blocks
            .par_iter()
            .map(|block| block.read(progress))
            .collect::<Result<_>>()?;
        let bytes = if parts.len() == 1 {
            parts.remove(0)
        } else {
            joined(&parts)?
        };
        Ok(Samples::new(bytes, kind, big_endian))
    })
}

pub(super) fn joined(parts: &[impl AsRef<[u8]>]) -> Result<Bytes> {
    let mut all = reserved(parts.iter().map(|part| part.as_ref().len()).sum())?;
    parts
        .iter()
        .for_each(|part| all.extend_from_slice(part.as_ref()));
    Ok(Bytes::new(all))
}

/// Splits sizes, fastest first, into those of a grid and the number of members that further axes count.
pub(super) fn grid_and_members(sizes: &[usize]) -> Result<([usize; 3], usize)> {
    let len = Grid::checked_len(sizes)?;
    let dims = [0, 1, 2].map(|axis| sizes.get(axis).copied().unwrap_or(1));
    Ok((dims, len / dims.iter().product::<usize>()))
}

/// A step per axis; 1 where a header gives none, zero or NaN.
pub(super) fn spacing_or_one(spacing: &[f64]) -> DVec3 {
    [0, 1, 2]
        .map(|axis| {
            spacing
                .get(axis)
                .copied()
                .filter(|step| step.is_normal())
                .unwrap_or(1.0)
        })
        .into()
}

/// Up to three coordinates; 0 for those that are absent or NaN.
pub(super) fn point(coordinates: &[f64]) -> DVec3 {
    [0, 1, 2]
        .map(|axis| {
            coordinates
                .get(axis)
                .copied()
                .filter(|value| value.is_finite())
                .unwrap_or(0.0)
        })
        .into()
}
