//! What can be taken away from a study. The window and the command line write the same files with these.

mod command;
mod report;
mod transfer;

use std::path::Path;

pub(crate) use command::command_line;
use glam::DVec3;
pub(crate) use report::report;

use crate::figure::colour::BLUE;
use crate::figure::{self, Axis, Figure, Series, Style};
use crate::formats::write::{self, Target};
use crate::study::{Plot, Study};
use crate::surface::{Mesh, contours};
use crate::text::{self, Choice};
use crate::{Error, Result};

/// The longest side of any picture: 8K and a little more.
pub(crate) const LONGEST_SIDE: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Export {
    /// The size is in pixels at 96 to the inch.
    Figure(Plot, [usize; 2]),
    /// The isosurface, capped at the border if the flag is set; in 2D the contours.
    Mesh(bool),
    Volume,
    Field,
    Map,
    TransferFunction,
    DegeneratePoints,
    Scene,
}

impl Export {
    /// The usual one first.
    pub(crate) fn extensions(self, study: Study) -> &'static [&'static str] {
        match self {
            Self::Figure(..) => &["svg", "pdf", "png", "csv"],
            Self::Mesh(_) if is_flat(study) => &["svg", "csv"],
            Self::Mesh(_) => &["stl", "ply", "obj"],
            Self::Volume | Self::Field => &["nrrd", "npy"],
            Self::Map => &["npy"],
            Self::TransferFunction => &["json", "vp"],
            Self::DegeneratePoints => &["csv"],
            Self::Scene => &[crate::scene::EXTENSION],
        }
    }

    /// The subcommand and its options.
    pub(crate) fn words(self) -> Vec<String> {
        let words = match self {
            Self::Figure(plot, [width, height]) => {
                &format!("figure --plot {} --size {width}x{height}", plot.keyword())
            }
            Self::Mesh(true) => "mesh",
            Self::Mesh(false) => "mesh --open",
            Self::Volume | Self::TransferFunction | Self::Scene => "convert",
            Self::Field => "uncertainty",
            Self::Map => "similarity",
            Self::DegeneratePoints => "anisotropy",
        };
        words.split(' ').map(str::to_owned).collect()
    }

    /// `study` must be a blocking one.
    pub(crate) fn write(self, study: Study, path: &Path) -> Result<()> {
        let target = target(study, path)?;
        let extension = target.extension(self.extensions(study))?;
        match self {
            Self::Figure(plot, size) => {
                write_figure(&study.figure(plot)?, size, &target, extension)
            }
            Self::Mesh(_) if is_flat(study) => write_contours(study, &target, extension),
            Self::Mesh(capped) => {
                // Unlike the study's, this volume comes without a pass for its range.
                let (volume, isovalue) = (
                    study
                        .dataset()?
                        .volume(study.scene.member, study.scene.invariant)?,
                    study.isovalue()?,
                );
                let mesh = Mesh::new(&volume, isovalue, capped, &study.jobs.progress)?;
                if mesh.triangles.is_empty() {
                    Err(no_surface(study, isovalue))
                } else {
                    write::mesh(&target, &mesh)
                }
            }
            Self::Volume => write::volume(&target, &*study.volume()?),
            Self::Field => write::volume(&target, &*study.field(study.scene.uncertainty.field)?),
            Self::Map => study.exact_map().map_err(Error::from).and_then(|map| {
                write::npy(&target, &map.values().to_vec().into(), &[map.len(); 2])
            }),
            Self::TransferFunction => target.write_bytes(transfer::text(study, extension)?),
            Self::DegeneratePoints => {
                let topology = study.topology()?;
                let rows = topology
                    .monotone
                    .degenerate
                    .iter()
                    .zip(&topology.robustness)
                    .map(|(point, robustness)| {
                        let at = topology.monotone.points[point.node];
                        (
                            vec![if point.wedge { "wedge" } else { "trisector" }],
                            vec![at.x, at.y, robustness.unwrap_or(f64::NAN)],
                        )
                    });
                target.write_bytes(figure::csv_table(
                    ',',
                    &["Kind", "x", "y", "Robustness"],
                    rows,
                ))
            }
            Self::Scene => target.write_bytes(study.scene.to_text(path)?),
        }
    }
}

/// A path that is none of the files the study reads.
pub(crate) fn target(study: Study, path: &Path) -> Result<Target> {
    let mut inputs = study.dataset()?.files.clone();
    inputs.extend(study.scene.uncertainty.deviation.clone());
    Target::new(path, &inputs)
}

fn is_flat(study: Study) -> bool {
    let dimension = |dataset: &crate::formats::Dataset| {
        let of_tensors = dataset
            .tensors
            .as_ref()
            .filter(|_| study.scene.invariant.is_some() || dataset.scalars.is_none());
        of_tensors
            .map_or(
                dataset.scalars.as_ref().map(|scalars| scalars.grid()),
                |tensors| tensors.grid(),
            )
            .map(|grid| grid.dimension())
    };
    study
        .dataset()
        .is_ok_and(|dataset| dimension(&dataset) == Some(2))
}

fn no_surface(study: Study, isovalue: f64) -> Error {
    let range = study
        .volume()
        .map(|volume| {
            [volume.summary().min, volume.summary().max]
                .map(text::number)
                .join(" and ")
        })
        .unwrap_or_default();
    Error::new(
        format!("there is no surface at {}", text::rounded(isovalue, 7)),
        format!("Choose an isovalue between {range}"),
    )
}

fn write_figure(figure: &Figure, size: [usize; 2], target: &Target, extension: &str) -> Result<()> {
    let size = size.map(|side| side as f64);
    match extension {
        "svg" => target.write_bytes(figure.svg(size)),
        "pdf" => target.write_bytes(figure.pdf(size)?),
        // 288 to the inch, for print.
        "png" => target.write_bytes(figure::png(
            &figure.picture(size, (LONGEST_SIDE as f64 / size[0].max(size[1])).min(3.0))?,
        )),
        _ => target.write_bytes(figure.csv(',')),
    }
}

fn write_contours(study: Study, target: &Target, extension: &str) -> Result<()> {
    let (volume, isovalue) = (study.volume()?, study.isovalue()?);
    let grid = volume.grid().squeezed()?;
    let lines = contours(&volume.to_f64(), grid.dims()[0], isovalue);
    if lines.is_empty() {
        return Err(no_surface(study, isovalue));
    }
    let world = |sample: &glam::DVec2| grid.world_from_voxel(sample.extend(0.0));
    if extension == "csv" {
        let rows = (0..).zip(&lines).flat_map(|(index, line)| {
            line.iter()
                .map(world)
                .map(move |at| (Vec::new(), vec![f64::from(index), at.x, at.y, at.z]))
        });
        return target.write_bytes(figure::csv_table(',', &["Contour", "x", "y", "z"], rows));
    }
    let normal = grid
        .steps()
        .x_axis
        .cross(grid.steps().y_axis)
        .abs()
        .max_position();
    let (shown, far) = (
        [[1, 2], [0, 2], [0, 1]][normal],
        DVec3::from(grid.dims().map(|n| (n - 1) as f64)),
    );
    let corners = [DVec3::ZERO, far * DVec3::X, far * DVec3::Y, far]
        .map(|corner| grid.world_from_voxel(corner));
    let range = |axis: usize| {
        corners
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], corner| {
                [low.min(corner[axis]), high.max(corner[axis])]
            })
    };
    let [x, mut y] = shown.map(|axis| {
        Axis::new(
            text::with_unit(["x", "y", "z"][axis], &grid.unit),
            range(axis),
        )
    });
    let height = 560.0 * (y.range[1] - y.range[0]) / (x.range[1] - x.range[0]);
    if grid.frame != crate::field::Frame::Plain && shown[1] == 1 {
        y.range.reverse();
    }
    let points = lines
        .iter()
        .flat_map(|line| {
            line.iter()
                .map(world)
                .map(|at| shown.map(|axis| at[axis]))
                .chain([[f64::NAN; 2]])
        })
        .collect();
    let series = Series {
        name: format!("Contour at {}", text::rounded(isovalue, 6)),
        ink: BLUE,
        style: Style::Line,
        points,
    };
    write_figure(
        &Figure::new(&study.dataset()?.name, x, y, vec![series]),
        [640, height.clamp(40.0, 4000.0) as usize + 95],
        target,
        extension,
    )
}
