//! `isoscope info`

use serde_json::json;

use super::input::{Input, list};
use super::output::{Answer, facts};
use crate::study::Study;
use crate::text::{self, Choice};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Info {
    /// Also print the value at this voxel
    #[arg(long, value_name = "I,J,K", value_parser = |text: &str| list::<usize, 3>(text, Some(0)))]
    probe: Vec<[usize; 3]>,
    #[command(flatten)]
    input: Input,
}

impl Info {
    pub(super) fn run(self) -> Result<()> {
        self.input
            .answer(&self.input.scene()?, |study| self.describe(study).map(Some))
    }

    fn describe(&self, study: Study) -> Result<Answer> {
        let dataset = study.dataset()?;
        let variables: Vec<&str> = dataset
            .variables
            .iter()
            .map(String::as_str)
            .filter(|name| !name.is_empty())
            .collect();
        let mut rows = vec![("Format", dataset.format.to_owned())];
        rows.extend((!variables.is_empty()).then(|| {
            (
                "Variable",
                format!("{} (of {})", dataset.variable, variables.join(", ")),
            )
        }));
        rows.extend(
            dataset
                .tensors
                .as_ref()
                .map(|tensors| ("As tensors", tensors.order.label().to_owned())),
        );
        if dataset
            .tensors
            .as_ref()
            .is_some_and(|tensors| tensors.grid().is_none())
        {
            let mesh = &study.plane()?.mesh;
            rows.extend([
                ("Points", text::count(mesh.points.len())),
                ("Triangles", text::count(mesh.triangles.len())),
            ]);
            return Ok(Answer {
                json: json!({ "points": mesh.points.len(), "triangles": mesh.triangles.len(), "variables": variables }),
                table: facts(rows),
            });
        }
        let volume = study.volume()?;
        let (grid, summary) = (volume.grid(), volume.summary());
        if let Some(outside) = self
            .probe
            .iter()
            .find(|voxel| voxel.iter().zip(grid.dims()).any(|(&index, n)| index >= n))
        {
            return Err(Error::new(
                format!("voxel {outside:?} is outside its size {}", grid.size_text()),
                "Count from 0",
            ));
        }
        let (range, probes): (_, Vec<_>) = (
            study
                .levels()
                .map_or(summary.range, |levels| levels.range()),
            self.probe
                .iter()
                .map(|&voxel| volume.value(voxel))
                .collect(),
        );
        let number = |value: f64| text::rounded(value, 7);
        rows.extend([
            (
                "Size",
                format!("{} {}", grid.size_text(), volume.samples().kind().label()),
            ),
            ("Members", dataset.members().to_string()),
            (
                "Spacing",
                format!(
                    "{} {}",
                    text::product(grid.spacing().map(number)),
                    grid.unit
                ),
            ),
            (
                "Values",
                format!(
                    "{} to {} {}",
                    number(summary.min),
                    number(summary.max),
                    volume.unit()
                ),
            ),
            ("Mean", number(summary.mean)),
            ("Missing", text::count(summary.missing)),
            ("Analysed range", range.map(number).join(" to ")),
        ]);
        rows.extend(self.probe.iter().zip(&probes).map(|(voxel, value)| {
            (
                "Probe",
                format!("{voxel:?} {}", value.map_or("missing".to_owned(), number)),
            )
        }));
        let json = json!({
            "dims": grid.dims(), "members": dataset.members(), "spacing": grid.spacing(), "min": summary.min, "max": summary.max,
            "mean": summary.mean, "missing": summary.missing, "range": range, "probes": probes, "variables": variables,
        });
        Ok(Answer {
            json,
            table: facts(rows),
        })
    }
}
