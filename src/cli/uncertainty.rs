//! `isoscope uncertainty`

use crate::scene::Single;
use std::path::PathBuf;

use super::input::Input;
use super::options::set;
use super::parse::{self, Deviation, choice};
use crate::Result;
use crate::analysis::papers::uncertainty::{Field, MOST_DRAWS, Model};
use crate::output::answers;
use crate::output::export::Export;
use crate::study::Study;

#[derive(clap::Args)]
pub(super) struct UncertaintyOptions {
    /// [default: gaussian]
    #[arg(long, value_parser = choice::<Model>())]
    model: Option<Model>,
    /// Take blocks of this side as the uncertain vertices; 4 if the input is one volume
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u16).range(2..))]
    hixel: Option<u16>,
    /// Take the scan's own noise as the uncertainty of each sample
    #[arg(long, value_name = "auto|DEVIATION", conflicts_with_all = ["hixel", "deviation"], value_parser = parse::noise)]
    noise: Option<Deviation>,
    /// A standard deviation for each sample; the input is then the mean
    #[arg(long, value_name = "FILE", conflicts_with = "hixel")]
    deviation: Option<PathBuf>,
    /// The probability that a case must exceed to be counted [default: 0]
    #[arg(long, value_name = "T", value_parser = parse::probability)]
    threshold: Option<f64>,
    /// Samples of the multivariate model [default: 500]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=MOST_DRAWS as i64))]
    draws: Option<u32>,
    /// Seeds those samples [default: 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// What to write [default: entropy]
    #[arg(long, value_parser = choice::<Field>())]
    field: Option<Field>,
}

impl UncertaintyOptions {
    pub(super) fn apply(&self, scene: &mut crate::scene::Scene) {
        let settings = &mut scene.view.uncertainty;
        if let Some(Deviation(given)) = self.noise {
            settings.single = Single::Noise;
            settings.noise = given;
            settings.hixel = None;
            settings.deviation = None;
        }
        set(&mut settings.model, self.model);
        set(&mut settings.field, self.field);
        set(&mut settings.hixel, self.hixel.map(usize::from));
        set(&mut settings.deviation, self.deviation.clone());
        set(&mut settings.threshold, self.threshold);
        set(&mut settings.seed, self.seed);
        set(&mut settings.draws, self.draws.map(|draws| draws as usize));
    }
}

#[derive(clap::Args)]
pub(super) struct Uncertainty {
    #[command(flatten)]
    options: UncertaintyOptions,
    /// Write one value per cell
    #[arg(short, long, value_name = "FIELD.{npy,nrrd}")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Uncertainty {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.scene()?;
        // Unless a step is chosen, a fourth axis of any meaning counts the members.
        if self.input.options.time.is_none()
            && self.options.noise.is_none()
            && !self.input.is_scene_file()
        {
            scene
                .sources
                .data
                .reading
                .axis
                .get_or_insert(crate::io::formats::AxisUse::DepthOrMembers);
        }
        self.options.apply(&mut scene);
        self.input.answer(&scene, |study| {
            // The answer and the file both start from the entropy, and then need not wait for
            // each other.
            study.uncertainty().field(Field::Entropy)?;
            let (answer, written) = rayon::join(
                || answers::Uncertainty::of(study),
                || self.write_field(study),
            );
            written?;
            answer
        })
    }

    fn write_field(&self, study: Study) -> Result<()> {
        match &self.output {
            Some(path) => Export::Field.write(study, path).map(drop),
            None => Ok(()),
        }
    }
}
