//! The options of the topology uncertainty.

use super::values::*;
use crate::analysis::papers::uncertainty::{Field, MOST_DRAWS, Model};
use crate::scene::{Scene, Single};

use serde::Deserialize;
use std::path::PathBuf;

#[derive(clap::Args, Debug, Default, Deserialize)]
#[serde(default)]
pub(crate) struct UncertaintyOptions {
    /// [default: gaussian]
    #[arg(long, value_parser = choice::<Model>())]
    model: Option<Model>,
    /// Take blocks of this side as the uncertain vertices; 4 if the input is one volume
    #[arg(long, value_name = "B")]
    hixel: Option<Given<Count<2, UNLIMITED>>>,
    /// Take the scan's own noise as the uncertainty of each sample
    #[arg(long, value_name = "auto|DEVIATION", conflicts_with_all = ["hixel", "deviation"])]
    noise: Option<Given<Deviation>>,
    /// A standard deviation for each sample; the input is then the mean
    #[arg(long, value_name = "FILE", conflicts_with = "hixel")]
    deviation: Option<PathBuf>,
    /// The probability that a case must exceed to be counted [default: 0]
    #[arg(long, value_name = "T")]
    threshold: Option<Given<Probability>>,
    /// Samples of the multivariate model [default: 500]
    #[arg(long, value_name = "N")]
    draws: Option<Given<Count<1, MOST_DRAWS>>>,
    /// Seeds those samples [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// What to write [default: entropy]
    #[arg(long, value_parser = choice::<Field>())]
    field: Option<Field>,
}

impl UncertaintyOptions {
    pub(super) fn conflict(&self) -> Option<&'static str> {
        let sources = [
            self.noise.is_some(),
            self.hixel.is_some(),
            self.deviation.is_some(),
        ];
        let count = sources.into_iter().filter(|&is_given| is_given).count();
        (count > 1).then_some("noise, hixels and a deviation volume exclude each other")
    }
    pub(crate) fn apply(&self, scene: &mut Scene) {
        let settings = &mut scene.view.uncertainty;
        if let Some(Given(Deviation(given))) = self.noise {
            settings.single = Single::Noise;
            settings.noise = given;
            settings.hixel = None;
            settings.deviation = None;
        }
        set(&mut settings.model, self.model);
        set(&mut settings.field, self.field);
        set(&mut settings.hixel, self.hixel.map(Given::get));
        set(&mut settings.deviation, self.deviation.clone());
        set(
            &mut settings.threshold,
            self.threshold.map(|given| given.0.0),
        );
        set(&mut settings.seed, self.seed);
        set(&mut settings.draws, self.draws.map(Given::get));
    }
}
