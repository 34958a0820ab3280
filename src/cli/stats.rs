//! `isoscope stats`

use clap::builder::PossibleValuesParser;
use serde_json::json;

use super::input::Input;
use super::output::{Answer, excerpt};
use crate::Result;
use crate::scene::Curve;
use crate::text::Choice;

const HOMOGENEOUS: &str = "homogeneous_fraction";
/// The JSON key of each [`Curve`], and the other names that `--only` takes.
const NAMES: [&str; 14] = [
    "histogram",
    "interval_volume",
    "interval_volume_area",
    "area",
    "weighted_area",
    "gradient_histogram",
    "active_cells",
    "weighted_cells",
    "triangles",
    "weighted_triangles",
    "enclosed_volume",
    HOMOGENEOUS,
    "levels",
    "isovalues",
];

#[derive(clap::Args)]
pub(super) struct Stats {
    /// Compute these alone
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = PossibleValuesParser::new(NAMES))]
    only: Vec<String>,
    /// Also count the cells between opposite faces
    #[arg(long)]
    periodic: bool,
    #[command(flatten)]
    input: Input,
}

impl Stats {
    pub(super) fn run(self) -> Result<()> {
        let mut scene = self.input.scene()?;
        scene.statistics.periodic |= self.periodic;
        let wanted = |name: &str| self.only.is_empty() || self.only.iter().any(|only| only == name);
        self.input.answer(&scene, |study| {
            let (levels, mut table) = (study.levels()?, String::new());
            let mut columns = vec![
                ("levels", levels.values()),
                ("isovalues", levels.isovalues()),
            ];
            for (name, &curve) in NAMES
                .into_iter()
                .zip(Curve::ALL)
                .filter(|(name, _)| wanted(name))
            {
                columns.push((name, study.curve(curve, false)?));
            }
            let mut json: serde_json::Value = columns
                .iter()
                .map(|(name, values)| (*name, json!(values)))
                .collect();
            for len in [levels.count(), levels.count() - 1] {
                let alike: Vec<_> = columns
                    .iter()
                    .filter(|(_, values)| values.len() == len)
                    .map(|(name, values)| (*name, &values[..]))
                    .collect();
                table.extend((alike.len() > 1).then(|| excerpt(&alike) + "\n"));
            }
            if wanted(HOMOGENEOUS) {
                let counts = study.counts(false)?;
                json[HOMOGENEOUS] = json!(counts.homogeneous_fraction);
                table += &(crate::statistics::recommendation(&counts) + "\n");
            }
            Ok(Some(Answer { json, table }))
        })
    }
}
