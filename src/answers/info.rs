//! The size, spacing and values of a dataset.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::Table;
use crate::field::{ComponentOrder, SampleType, Volume};
use crate::study::Study;
use crate::text::{self, Choice};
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
    pub members: usize,
    pub spacing: [f64; 3],
    pub min: f64,
    pub max: f64,
    pub mean: f64,
    pub missing: usize,
    /// The analysed range.
    pub range: [f64; 2],
    pub probes: Vec<Probe>,
    #[serde(skip)]
    pub size: String,
    #[serde(skip)]
    pub sample_type: SampleType,
    #[serde(skip)]
    pub length_unit: String,
    #[serde(skip)]
    pub value_unit: String,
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
        let contents = if tensors.is_some_and(|tensors| tensors.grid().is_none()) {
            let mesh = &study.plane()?.mesh;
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
        let volume = study.volume()?;
        let grid = volume.grid();
        let summary = volume.summary();
        let mut probes = Vec::new();
        for &voxel in probed {
            probes.push(probe(&volume, voxel)?);
        }
        Ok(Self {
            dims: grid.dims(),
            members: study.dataset()?.members(),
            spacing: grid.spacing(),
            min: summary.min,
            max: summary.max,
            mean: summary.mean,
            missing: summary.missing,
            // A constant volume has no levels.
            range: study
                .levels()
                .map_or(summary.range, |levels| levels.range()),
            probes,
            size: grid.size_text(),
            sample_type: volume.samples().kind(),
            length_unit: grid.unit.to_string(),
            value_unit: volume.unit().to_owned(),
        })
    }

    fn add_facts(&self, facts: &mut Table) {
        let spacing = text::product(self.spacing.map(number));
        let values = [self.min, self.max].map(number).join(" to ");
        facts.fact(
            "Size",
            format!("{} {}", self.size, self.sample_type.label()),
        );
        facts.fact("Members", self.members);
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

fn probe(volume: &Volume, voxel: [usize; 3]) -> Result<Probe> {
    let grid = volume.grid();
    if grid.clamped(voxel) != voxel {
        let cause = format!("voxel {voxel:?} is outside its size {}", grid.size_text());
        return Err(Error::new(cause, "Count from 0"));
    }
    Ok(Probe {
        voxel,
        value: volume.value(voxel),
    })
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
