//! Recordings of data that is generated, or that a program hands over.

use crate::io::formats::npy;
use std::path::Path;

use glam::DVec3;

use super::{Content, Extent, Recording};
use crate::Result;
use crate::field::{Bytes, Ensemble, Grid, SampleType, TensorDomain, Volume};
use crate::io::builtin::{Cells, Generated};
use crate::io::formats::array::Array;
use crate::io::formats::axes::{Axes, Axis, Clock, Meaning};
use crate::io::formats::dataset::Dataset;
use crate::io::formats::format::Described;
use crate::io::formats::loader::{Loader, select};
use crate::io::formats::options::ReadOptions;
use crate::io::formats::resolution::Cut;

const FORMAT: &str = "Built in";

impl Recording {
    pub(crate) fn generated(
        path: &Path,
        generated: Generated,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut about = Dataset::empty(path, FORMAT);
        let extent = match generated {
            Generated::Cells(cells) => {
                let described = Described {
                    format: FORMAT,
                    contents: vec![array_of(cells)].into(),
                };
                return Self::of_array(path, described, options);
            }
            Generated::Scalars(scalars) => {
                let scalars = about.scalars.insert(regridded(scalars, options)?);
                Extent {
                    members: scalars.members().len(),
                    ..Extent::plain(Some(scalars.grid()))
                }
            }
            Generated::Tensors(mut tensors) => {
                respace(&mut tensors.domain, options)?;
                let mut extent = Extent::plain(tensors.grid());
                extent.resolutions.truncate(1);
                about.tensors = Some(*tensors);
                extent
            }
        };
        Ok(Self {
            about,
            extent,
            named_channel: None,
            content: Content::Generated,
        })
    }

    /// Of an array in memory, in C order. It gets the origin and the directions of `place`.
    pub(crate) fn of_bytes(
        path: &Path,
        bytes: Bytes,
        type_name: &str,
        shape: &[usize],
        place: &Grid,
        options: &ReadOptions,
    ) -> Result<Self> {
        let (kind, order) = npy::numpy_type(type_name)?;
        let len = Grid::checked_len(shape)? * kind.size();
        if bytes.len() != len {
            return Err(crate::Error::new(
                format!("it has {} bytes where its shape needs {len}", bytes.len()),
                "Correct the shape or the type",
            ));
        }
        let mut array =
            npy::by_shape(shape, [1.0; 3], kind, Loader::Mapped { bytes, kind, order })?;
        let placed = |grid: &Grid| place.resampled(grid.dims(), DVec3::ZERO, DVec3::ONE);
        if let Some(scalars) = &mut array.scalars {
            scalars.grid = placed(&scalars.grid);
        }
        if let Some(tensors) = &mut array.tensors
            && let TensorDomain::Grid(grid) = &mut tensors.domain
        {
            *grid = placed(grid);
            // The components refer to x, y and z, however the indices run.
            tensors.grid_from_components = place.directions().transpose();
        }
        Self::of_array(
            path,
            Described {
                format: "Array",
                contents: vec![array].into(),
            },
            options,
        )
    }

    pub(super) fn read_generated(&self, cut: &Cut) -> Dataset {
        let mut dataset = self.about.clone();
        if let Some(scalars) = &mut dataset.scalars {
            let level = &self.extent.resolutions[cut.resolution];
            let region = level.spans(&cut.region).map(|span| span.range);
            if cut.resolution > 0 || region != scalars.grid().whole() {
                *scalars = Ensemble::new(
                    scalars
                        .members()
                        .iter()
                        .map(|member| member.thinned(&region, level.strides))
                        .collect(),
                );
            }
        }
        dataset
    }
}

pub(super) fn respace(domain: &mut TensorDomain, options: &ReadOptions) -> Result<()> {
    if let TensorDomain::Grid(grid) = domain {
        if let Some(spacing) = options.spacing {
            *grid = grid.with_spacing(spacing)?;
        }
        *grid = options.restated(grid.clone());
    }
    Ok(())
}

fn array_of(cells: Cells) -> Array {
    let grid = cells.grid.clone();
    let dims = grid.dims();
    let channels = Cells::CHANNELS.len();
    let mut axes = Axes::completed(&dims, &[]);
    axes.0.extend([
        Axis::new(channels, Meaning::Channel),
        Axis::new(Cells::STEPS, Meaning::Time),
    ]);
    let load = Loader::stacked(
        &dims,
        &[channels, Cells::STEPS],
        SampleType::Uint16,
        move |number, spans, _| {
            select(
                cells.frame(number / channels, number % channels).samples(),
                &dims,
                spans,
            )
        },
    );
    let mut array = Array::with_axes(grid, axes, SampleType::Uint16, load);
    array.clock = Clock::even(Cells::STEPS, Cells::MINUTES_APART, "min");
    array.channel_names = Cells::CHANNELS.map(str::to_owned).into();
    array
}

/// Gives the scalars the chosen spacing, and makes members of a lone volume's slices if asked to.
fn regridded(scalars: Ensemble, options: &ReadOptions) -> Result<Ensemble> {
    if let Some(derived) = options.derive {
        let derive = |member: &Volume| {
            Ok(derived
                .on_grid(std::slice::from_ref(member))?
                .unwrap_or_else(|| member.clone()))
        };
        let spaced = regridded(
            scalars,
            &ReadOptions {
                derive: None,
                ..options.clone()
            },
        )?;
        return Ok(Ensemble::new(
            spaced.members().iter().map(derive).collect::<Result<_>>()?,
        ));
    }
    if options.spacing.is_none()
        && !options.ensemble
        && options.restated(scalars.grid().clone()) == *scalars.grid()
    {
        return Ok(scalars);
    }
    let spaced = match options.spacing {
        Some(spacing) => scalars.grid().with_spacing(spacing)?,
        None => scalars.grid().clone(),
    };
    let [nx, ny, nz] = spaced.dims();
    let slices_are_members = options.ensemble && scalars.members().len() == 1;
    let layers = if slices_are_members { nz } else { 1 };
    let grid = options.restated(spaced.resampled([nx, ny, nz / layers], DVec3::ZERO, DVec3::ONE));
    let len = grid.len();
    let mut members = Vec::new();
    for volume in scalars.members() {
        for layer in 0..layers {
            let samples = volume.samples().part(layer * len..(layer + 1) * len);
            members.push(Volume::from_samples(
                grid.clone(),
                samples,
                volume.calibration().clone(),
            )?);
        }
    }
    Ok(Ensemble::new(members))
}
