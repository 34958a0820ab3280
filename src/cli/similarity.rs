//! `isoscope similarity`

use std::path::PathBuf;

use serde_json::json;

use super::input::Input;
use super::output::{Answer, aligned};
use crate::export::Export;
use crate::similarity::{MOST_LEVELS, Mapping, Pick, Ranking, Slider};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Similarity {
    /// How many representative isovalues to list
    #[arg(long, value_name = "K", default_value_t = 6, value_parser = clap::value_parser!(u32).range(1..))]
    top: u32,
    /// Write the map
    #[arg(short, long, value_name = "MAP.npy")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Similarity {
    pub(super) fn run(self) -> Result<()> {
        self.input.answer(&self.input.scene()?, |study| {
            if study.levels()?.count() > MOST_LEVELS && !self.input.is_scene_file() {
                return Err(Error::new("that is too many levels for a similarity map", format!("Ask for {MOST_LEVELS} or fewer")));
            }
            self.output.iter().try_for_each(|path| Export::Map.write(study, path))?;
            let map = study.exact_map()?;
            let [coverage, paper] = [Ranking::Coverage, Ranking::Paper].map(|ranking| map.ranked(ranking, self.top as usize));
            let isovalues = |picks: &[Pick]| picks.iter().map(|pick| pick.isovalue).collect::<Vec<_>>();
            let [even, by_paper] = [Mapping::Even, Mapping::Paper].map(|mapping| Slider::new(&map, mapping)).map(|slider| (0..=100).map(|step| slider.value(f64::from(step) / 100.0)).collect::<Vec<_>>());
            let json = json!({
                "isovalues": map.levels.isovalues(), "distribution": map.distribution(),
                "representatives": { "coverage": isovalues(&coverage), "paper": isovalues(&paper) }, "slider": { "even": even, "paper": by_paper },
            });
            let row = |(rank, (ours, theirs)): (usize, (&Pick, &Pick))| {
                let gain = format!("{:.3}{}", ours.gain, if ours.is_variant() { " (variant)" } else { "" });
                vec![(rank + 1).to_string(), map.levels.text(ours.isovalue), gain, map.levels.text(theirs.isovalue)]
            };
            let header = ["rank", "isovalue", "added coverage", "paper's ranking"].map(str::to_owned).to_vec();
            Ok(Some(Answer { json, table: aligned([header].into_iter().chain(coverage.iter().zip(&paper).enumerate().map(row))) }))
        })
    }
}
