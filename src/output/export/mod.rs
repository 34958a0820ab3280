//! What can be taken away from a study. The window and the command line write the same files.

mod command;
mod contours;
mod figures;
mod pieces;
mod report;
mod section;
mod steps;
mod surfaces;
mod transfer;

use crate::output::answers::Written;
use crate::output::cohort::DatasetTable;
use crate::scene::{Defaults, Within};
use std::path::Path;

pub(crate) use command::command_line;
pub(crate) use figures::{
    COLUMN_WIDTHS, LONGEST_SIDE, PIXELS_PER_MILLIMETRE, page_of_width, print_scale,
};
pub(crate) use pieces::Marking;
pub(crate) use report::{Reported, report};
pub(crate) use steps::{STEP_MARK, for_each_step, has_step_mark, path_of_step};
pub(crate) use surfaces::{finish, surfaces, triangles};

use crate::Result;
use crate::base::text::Choice;
use crate::geometry::surface::Border;
use crate::io::formats::write::{self, Target};
use crate::output::figure::CsvTable;
use crate::output::plots::{self, Plot};
use crate::study::Study;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Export {
    /// The size is in pixels at 96 to the inch.
    Figure {
        plot: Plot,
        size: [usize; 2],
    },
    /// The isosurface, or in 2D the contours.
    Mesh {
        border: Border,
    },
    Mask(Marking),
    /// The table of the pieces.
    Pieces,
    /// The table of the listed datasets.
    Datasets,
    /// The table of the object over time.
    Series,
    Volume,
    Field,
    Map,
    TransferFunction,
    DegeneratePoints,
    Scene,
}

impl Export {
    /// The mesh that most people want.
    pub(crate) const CLOSED_MESH: Self = Self::Mesh {
        border: Border::Capped,
    };

    /// A plot at its usual size.
    pub(crate) fn figure(plot: Plot) -> Self {
        Self::Figure {
            plot,
            size: plot.usual_size(),
        }
    }

    /// The usual one comes first.
    pub(crate) fn extensions(self, study: Study) -> &'static [&'static str] {
        match self {
            Self::Figure { .. } => &["svg", "pdf", "png", "csv"],
            Self::Mesh { .. } if is_flat(study) => &["svg", "csv"],
            Self::Mesh { .. } => write::MESH_FORMATS,
            Self::Mask(_) => write::MASK_FORMATS,
            Self::Volume | Self::Field => &["nrrd", "npy"],
            Self::Map => &["npy"],
            Self::TransferFunction => &["json", "vp"],
            Self::DegeneratePoints | Self::Pieces | Self::Series | Self::Datasets => &["csv"],
            Self::Scene => &[crate::scene::EXTENSION],
        }
    }

    /// What the subcommand that writes it starts from.
    pub(crate) fn defaults(self) -> Defaults {
        match self {
            Self::Figure { .. } | Self::Map => Defaults::PerLevel,
            _ => Defaults::Commands,
        }
    }

    /// The subcommand and its options.
    pub(crate) fn words(self) -> Vec<String> {
        let words = match self {
            Self::Figure { plot, size } => {
                let [width, height] = size;
                &format!("figure --plot {} --size {width}x{height}", plot.keyword())
            }
            Self::Mesh { border } => match border {
                Border::Capped => "mesh",
                Border::Open => "mesh --open",
            },
            Self::Volume | Self::TransferFunction | Self::Scene => "convert",
            Self::Mask(Marking::Ones) => "mask",
            Self::Mask(Marking::Numbered) => "mask --numbered",
            Self::Mask(Marking::Objects) => "mask --objects",
            Self::Pieces => "measure",
            Self::Datasets => "table",
            Self::Series => "series",
            Self::Field => "uncertainty",
            Self::Map => "similarity",
            Self::DegeneratePoints => "anisotropy",
        };
        words.split(' ').map(str::to_owned).collect()
    }

    /// `study` must be a blocking one. A file of the object says what it holds.
    /// A path with a [`STEP_MARK`] gets a file for each time step.
    pub(crate) fn write(self, study: Study, path: &Path) -> Result<Option<Written>> {
        if !has_step_mark(path) {
            return self.write_one(study, path);
        }
        let mut first = None;
        for_each_step(study, |step| {
            let written = self.write_one(step, &path_of_step(step, path))?;
            first = first.take().or(written);
            Ok(())
        })?;
        if let Some(first) = &mut first {
            first.notices.push(format!(
                "That is the first of {} steps.",
                study.step_count()
            ));
        }
        Ok(first)
    }

    fn write_one(self, study: Study, path: &Path) -> Result<Option<Written>> {
        if matches!(self, Self::Series | Self::Volume | Self::Field)
            || (matches!(self, Self::Mesh { .. }) && is_flat(study))
        {
            study.require_all("writing this")?;
        }
        let target = target(study, path)?;
        let extension = target.extension(self.extensions(study))?;
        match self {
            Self::Mesh { .. } if is_flat(study) => {
                return contours::write(study, &target, extension).map(Some);
            }
            Self::Mesh { border } => {
                return surfaces::write(study, border, &target, extension).map(Some);
            }
            Self::Mask(marking) => return pieces::write_mask(study, marking, &target).map(Some),
            Self::Series => target.write_bytes(crate::output::answers::Series::of(study)?.csv())?,
            Self::Datasets => target.write_bytes(DatasetTable::of(study)?.to_string())?,
            Self::Pieces => target.write_bytes(pieces::table(study)?)?,
            Self::Figure { plot, size } => {
                figures::write(&plots::printed(study, plot)?, size, &target, extension)?;
            }
            Self::Volume => write::volume(&target, &*study.volume()?)?,
            Self::Field => write::volume(
                &target,
                &*study
                    .uncertainty()
                    .field(study.scene.view.uncertainty.field)?,
            )?,
            Self::Map => {
                let map = study.similarity().exact_map()?;
                write::npy(&target, &map.values().to_vec().into(), &[map.len(); 2])?;
            }
            Self::TransferFunction => target.write_bytes(transfer::text(study, extension)?)?,
            Self::DegeneratePoints => target.write_bytes(degenerate_points(study)?)?,
            Self::Scene => target.write_bytes(study.scene.to_text(path)?)?,
        }
        Ok(None)
    }
}

/// A path that is none of the files that the study reads.
pub(crate) fn target(study: Study, path: &Path) -> Result<Target> {
    let mut inputs = study.scene.comparison.datasets.clone();
    // Of many datasets, the first may be one that does not open.
    match study.recording() {
        Ok(recording) => inputs.extend(recording.about.files.clone()),
        Err(absent) if inputs.is_empty() => return Err(absent.into()),
        Err(_) => {}
    }
    inputs.extend(
        study
            .scene
            .comparison
            .other
            .iter()
            .flat_map(|other| other.data.inputs.clone()),
    );
    inputs.extend(study.scene.view.uncertainty.deviation.clone());
    inputs.extend(study.scene.view.colours.file.clone());
    if let Some(Within::Mask(mask)) = &study.scene.recipe.preparation.within {
        inputs.push(mask.clone());
    }
    Target::new(path, &inputs)
}

fn is_flat(study: Study) -> bool {
    matches!(study.grid(), Ok(Some(grid)) if grid.dimension() == 2)
}

fn degenerate_points(study: Study) -> Result<String> {
    let topology = study.tensors().topology()?;
    let monotone = &topology.monotone;
    let mut table = CsvTable::new(',', &["Kind", "x", "y", "Robustness"]);
    for (point, robustness) in monotone.degenerate.iter().zip(&topology.robustness) {
        let kind = if point.wedge { "wedge" } else { "trisector" };
        let at = monotone.points[point.node];
        table.row(&[kind], &[at.x, at.y, robustness.unwrap_or(f64::NAN)]);
    }
    Ok(table.finish())
}

#[cfg(test)]
mod tests;
