//! `isoscope uncertainty`

use std::path::PathBuf;

use serde_json::json;

use super::input::{Input, finite};
use super::output::{Answer, facts};
use crate::export::Export;
use crate::uncertainty::{BoxPlot, Field, MOST_DRAWS, Model};
use crate::{Result, text};

#[derive(clap::Args)]
pub(super) struct Uncertainty {
    /// [default: gaussian]
    #[arg(long)]
    model: Option<Model>,
    /// Take blocks of this side as the uncertain vertices; 4 if the input is one volume
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u16).range(2..))]
    hixel: Option<u16>,
    /// A standard deviation for each sample; the input is then the mean
    #[arg(long, value_name = "FILE", conflicts_with = "hixel")]
    deviation: Option<PathBuf>,
    /// The probability that a case must exceed to be counted [default: 0]
    #[arg(long, value_name = "T", value_parser = |text: &str| finite(text).ok().filter(|t| (0.0..=1.0).contains(t)).ok_or("expected 0 to 1"))]
    threshold: Option<f64>,
    /// Samples of the multivariate model [default: 500]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_DRAWS as i64))]
    draws: Option<u32>,
    /// Seeds those samples [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// What to write [default: entropy]
    #[arg(long)]
    field: Option<Field>,
    /// Write one value per cell
    #[arg(short, long, value_name = "FIELD.{npy,nrrd}")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Uncertainty {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.scene()?;
        let chosen = &mut scene.uncertainty;
        (chosen.model, chosen.field) = (
            self.model.unwrap_or(chosen.model),
            self.field.unwrap_or(chosen.field),
        );
        (chosen.hixel, chosen.deviation) = (
            self.hixel.map(usize::from).or(chosen.hixel),
            self.deviation.clone().or(chosen.deviation.take()),
        );
        (chosen.threshold, chosen.seed) = (
            self.threshold.unwrap_or(chosen.threshold),
            self.seed.unwrap_or(chosen.seed),
        );
        chosen.draws = self.draws.map_or(chosen.draws, |draws| draws as usize);
        self.input.answer(&scene, |study| {
            let (entropy, isovalue) = (study.field(Field::Entropy)?, study.isovalue()?);
            let (found, written) = rayon::join(
                || BoxPlot::new(&entropy),
                || self.output.iter().try_for_each(|path| Export::Field.write(study, path)),
            );
            written?;
            let table = facts([
                ("Isovalue", text::rounded(isovalue, 7)),
                ("Uncertain cells", format!("{} of {}", text::count(found.cells), text::count(entropy.grid().len()))),
                (
                    "Entropy quartiles",
                    if found.cells > 0 {
                        found.quartiles.map(text::number).join(", ") + " bits"
                    } else {
                        "none".to_owned()
                    },
                ),
            ]);
            Ok(Some(Answer {
                json: json!({ "uncertain_cells": found.cells, "entropy_quartiles": found.quartiles }),
                table,
            }))
        })
    }
}
