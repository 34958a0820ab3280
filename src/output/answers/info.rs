//! The size, spacing and values of a dataset.

use super::streamed::{levels_of, stand_in};
use crate::analysis::blocks::Stream;
use crate::field::Grid;
use std::fmt::{self, Display};

use serde::Serialize;

use super::table::Table;
use crate::base::text::{self, Choice};
use crate::field::{ComponentOrder, SampleType, Volume};
use crate::study::Study;
use crate::{Error, Result};

#[derive(Debug, Serialize)]
pub(crate) struct Info {
    #[serde(skip)]
    pub format: &'static str,
    #[serde(flatten)]
    pub contents: Contents,
    /// The variable that was read, and all that the file names.
    #[serde(skip)]
    pub variable: String,
    pub variables: Vec<String>,
    /// The order of the components, if the data can be read as tensors.
    #[serde(skip)]
    pub tensor_order: Option<ComponentOrder>,
}

#[derive(Debug, Serialize)]
#[serde(untagged)]
pub(crate) enum Contents {
    Volume(Box<VolumeInfo>),
    Mesh { points: usize, triangles: usize },
}

#[derive(Debug, Serialize)]
pub(crate) struct VolumeInfo {
    pub dims: [usize; 3],
    /// The members, or else the size of any other fourth axis, which `--member` then counts.
    pub members: usize,
    #[serde(skip)]
    pub own_members: usize,
    pub times: usize,
    pub channels: usize,
    /// The size of each level that `--resolution` can choose.
    pub resolutions: Vec<[usize; 3]>,
    pub spacing: [f64; 3],
    pub min: f64,
    pub max: f64,
    pub mean: f64,
    pub missing: usize,
    /// The analysed range.
    pub range: [f64; 2],
    pub probes: Vec<Probe>,
    #[serde(flatten)]
    pub mesh: Option<MeshInfo>,
    #[serde(skip)]
    pub size: String,
    #[serde(skip)]
    pub sample_type: SampleType,
    #[serde(skip)]
    pub length_unit: String,
    #[serde(skip)]
    pub value_unit: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct MeshInfo {
    points: usize,
    cells: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    triangles: Option<usize>,
}

/// The value at a voxel that was asked for.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub(crate) struct Probe {
    #[serde(skip)]
    pub voxel: [usize; 3],
    pub value: Option<f64>,
}

impl Info {
    pub(crate) fn of(study: Study, probed: &[[usize; 3]]) -> Result<Self> {
        let dataset = study.dataset()?;
        let tensors = dataset.tensors.as_ref();
        let contents = if dataset.scalars.is_none()
            && tensors.is_some_and(|tensors| tensors.grid().is_none())
        {
            let mesh = &study.tensors().plane()?.mesh;
            Contents::Mesh {
                points: mesh.points.len(),
                triangles: mesh.triangles.len(),
            }
        } else {
            Contents::Volume(Box::new(VolumeInfo::of(study, probed)?))
        };
        let mut variables = dataset.variables.clone();
        variables.retain(|name| !name.is_empty());
        Ok(Self {
            format: dataset.format,
            contents,
            variable: dataset.variable.clone(),
            variables,
            tensor_order: tensors.map(|tensors| tensors.order),
        })
    }
}

impl VolumeInfo {
    fn of(study: Study, probed: &[[usize; 3]]) -> Result<Self> {
        let stream = study.stream()?;
        let volume = match &stream {
            Some(stream) => stand_in(study, stream)?,
            None => Volume::clone(&*study.volume()?),
        };
        let grid = &stream
            .as_ref()
            .map_or_else(|| volume.grid().clone(), Stream::grid);
        let summary = volume.summary();
        let mut probes = Vec::new();
        for &voxel in probed {
            require_within(grid, voxel)?;
            let value = match &stream {
                Some(stream) => stream.read(&voxel.map(|at| at..at + 1))?.value([0; 3]),
                None => volume.value(voxel),
            };
            probes.push(Probe { voxel, value });
        }
        let extent = &study.recording()?.extent;
        let own_members = study.dataset()?.members();
        // A channel that is chosen as the variable leaves no others for `--member` to count.
        let free_channels = if study.recording()?.named_channel.is_some() {
            1
        } else {
            extent.channels.len()
        };
        Ok(Self {
            dims: grid.dims(),
            members: [own_members, extent.steps(), free_channels]
                .into_iter()
                .find(|&count| count > 1)
                .unwrap_or(1),
            own_members,
            times: extent.steps(),
            channels: extent.channels.len(),
            resolutions: extent
                .resolutions
                .iter()
                .map(|level| level.grid.dims())
                .collect(),
            spacing: grid.spacing(),
            min: summary.min,
            max: summary.max,
            mean: summary.mean,
            missing: summary.missing,
            // A constant volume has no levels.
            range: levels_of(study, &volume).map_or(summary.range, |levels| levels.range()),
            probes,
            mesh: volume.cells().map(|field| MeshInfo {
                points: field.mesh.given_points(),
                cells: field.mesh.cells,
                triangles: field.mesh.flat_axis.map(|_| field.mesh.simplices.len()),
            }),
            size: grid.size_text(),
            sample_type: volume.samples().kind(),
            length_unit: grid.unit.to_string(),
            value_unit: volume.unit().to_owned(),
        })
    }

    fn add_facts(&self, facts: &mut Table) {
        let spacing = text::product(self.spacing.map(number));
        let values = [self.min, self.max].map(number).join(" to ");
        if let Some(mesh) = &self.mesh {
            facts.fact(
                "Mesh",
                format!(
                    "{}, {}",
                    text::counted(mesh.points, "point"),
                    text::counted(mesh.cells, "cell")
                ),
            );
        }
        facts.fact(
            "Size",
            format!("{} {}", self.size, self.sample_type.label()),
        );
        for (name, count) in [
            ("Members", self.own_members),
            ("Time steps", self.times),
            ("Channels", self.channels),
        ] {
            if count > 1 {
                facts.fact(name, count);
            }
        }
        facts.fact("Spacing", format!("{spacing} {}", self.length_unit));
        facts.fact("Values", format!("{values} {}", self.value_unit));
        facts.fact("Mean", number(self.mean));
        facts.fact("Missing", text::count(self.missing));
        facts.fact("Analysed range", self.range.map(number).join(" to "));
        for probe in &self.probes {
            let value = probe.value.map_or("missing".to_owned(), number);
            facts.fact("Probe", format!("{:?} {value}", probe.voxel));
        }
    }
}

fn require_within(grid: &Grid, voxel: [usize; 3]) -> Result<()> {
    if grid.clamped(voxel) != voxel {
        return Err(Error::new(
            format!("voxel {voxel:?} is outside its size {}", grid.size_text()),
            "Count from 0",
        ));
    }
    Ok(())
}

fn number(value: f64) -> String {
    text::rounded(value, 7)
}

impl Display for Info {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut facts = Table::default();
        facts.fact("Format", self.format);
        if !self.variables.is_empty() {
            let all = self.variables.join(", ");
            facts.fact("Variable", format!("{} (of {all})", self.variable));
        }
        if let Some(order) = self.tensor_order {
            facts.fact("As tensors", order.label());
        }
        match &self.contents {
            Contents::Volume(volume) => volume.add_facts(&mut facts),
            Contents::Mesh { points, triangles } => {
                facts.fact("Points", text::count(*points));
                facts.fact("Triangles", text::count(*triangles));
            }
        }
        facts.fmt(out)
    }
}
