//! The representative isovalues and slider mappings that follow from the similarity map.

use std::fmt::{self, Display};

use serde::{Serialize, Serializer};

use super::table::Table;
use crate::Result;
use crate::analysis::papers::similarity::{Mapping, Pick, Ranking, SimilarityMap, Slider};
use crate::field::Levels;
use crate::study::Study;

/// A slider's mapping is listed at every hundredth of its track.
const SLIDER_STEPS: u32 = 100;

/// What follows from the similarity map.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Similarity {
    /// The isovalues between the levels.
    pub isovalues: Vec<f64>,
    /// Each isovalue's mean similarity to all.
    pub distribution: Vec<f64>,
    /// The isovalues that stand for the others.
    pub representatives: Representatives,
    /// The isovalues at even steps of the remapped sliders.
    pub slider: Sliders,
    #[serde(skip)]
    levels: Levels,
}

/// The two rankings of isovalues.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Representatives {
    /// Ranked by how much each adds to those before it.
    #[serde(serialize_with = "as_isovalues")]
    pub coverage: Vec<Pick>,
    /// As Bruckner and Möller define it.
    #[serde(serialize_with = "as_isovalues")]
    pub paper: Vec<Pick>,
}

/// The two remappings of a slider.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Sliders {
    /// Equal steps change the surface equally.
    pub even: Vec<f64>,
    /// As Bruckner and Möller define it.
    pub paper: Vec<f64>,
}

fn as_isovalues<S: Serializer>(picks: &[Pick], out: S) -> std::result::Result<S::Ok, S::Error> {
    out.collect_seq(picks.iter().map(|pick| pick.isovalue))
}

impl Similarity {
    /// `top` is how many representatives each ranking lists.
    pub(crate) fn of(study: Study, top: usize) -> Result<Self> {
        let map = study.similarity().exact_map()?;
        Ok(Self {
            isovalues: map.levels.isovalues(),
            distribution: map.distribution(),
            representatives: Representatives {
                coverage: map.ranked(Ranking::Coverage, top),
                paper: map.ranked(Ranking::Paper, top),
            },
            slider: Sliders {
                even: along_track(&map, Mapping::Even),
                paper: along_track(&map, Mapping::Paper),
            },
            levels: map.levels,
        })
    }
}

fn along_track(map: &SimilarityMap, mapping: Mapping) -> Vec<f64> {
    let slider = Slider::new(map, mapping);
    (0..=SLIDER_STEPS)
        .map(|step| slider.value(f64::from(step) / f64::from(SLIDER_STEPS)))
        .collect()
}

impl Display for Similarity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Representatives { coverage, paper } = &self.representatives;
        let mut table = Table::default();
        table.row(["rank", "isovalue", "added coverage", "paper's ranking"]);
        for (index, (ours, theirs)) in coverage.iter().zip(paper).enumerate() {
            let remark = if ours.is_variant() { " (variant)" } else { "" };
            table.row([
                (index + 1).to_string(),
                self.levels.text(ours.isovalue),
                format!("{:.3}{remark}", ours.gain),
                self.levels.text(theirs.isovalue),
            ]);
        }
        table.fmt(out)
    }
}
