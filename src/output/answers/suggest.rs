//! The suggested isovalues, beside the classical thresholds.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::Table;
use crate::Result;
use crate::analysis::suggest::{Classical, Kind};
use crate::base::text::{self, Choice};
use crate::field::{Inside, Levels};
use crate::geometry::object::Step;
use crate::scene::Scaling;
use crate::study::Study;

/// How many suggestions are listed unless a number is given. A label map lists all of its labels.
const USUAL_COUNT: usize = 6;

/// The isovalues worth looking at.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Suggest {
    /// What the volume's values mean.
    pub kind: Kind,
    /// How the levels are spaced.
    pub scale: Scaling,
    /// The best comes first.
    pub suggestions: Vec<Suggested>,
    /// The usual thresholds, for comparison.
    pub classical: Classical,
    #[serde(skip)]
    levels: Levels,
}

/// A structure, and the isovalue that shows it.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Suggested {
    /// The isovalue.
    pub isovalue: f64,
    /// The side of it that the object is on.
    pub inside: Inside,
    /// The isovalues over which it stays this structure.
    pub range: [f64; 2],
    /// The object's share of the data's volume.
    pub share: f64,
    /// A name, where the data justifies one.
    pub name: Option<String>,
    /// Why it is suggested.
    pub reason: String,
    /// What is done to the scan and to the pieces, in order.
    pub steps: Vec<String>,
}

impl Suggest {
    pub(crate) fn of(study: Study, top: Option<usize>) -> Result<Self> {
        let found = study.advice().suggestions()?;
        let usual = if found.kind == Kind::Labels {
            usize::MAX
        } else {
            USUAL_COUNT
        };
        let mut suggestions = Vec::new();
        for one in found.all.iter().take(top.unwrap_or(usual)) {
            suggestions.push(Suggested {
                isovalue: one.threshold.isovalue,
                inside: one.threshold.inside,
                range: one.range,
                share: one.share,
                name: one.name.clone(),
                reason: one.reason.clone(),
                steps: one.steps.iter().map(Step::words).collect(),
            });
        }
        Ok(Self {
            kind: found.kind,
            scale: Scaling::of(study.scale()?),
            suggestions,
            classical: study.advice().classical()?,
            levels: study.levels()?,
        })
    }
}

impl Display for Suggest {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut table = Table::default();
        table.row([
            "rank",
            "isovalue",
            "inside",
            "same structure",
            "share",
            "name",
            "steps",
            "reason",
        ]);
        for (index, one) in self.suggestions.iter().enumerate() {
            table.row([
                (index + 1).to_string(),
                text::rounded(one.isovalue, 12),
                one.inside.keyword(),
                one.range.map(|end| self.levels.text(end)).join(" to "),
                text::percent(one.share),
                one.name.clone().unwrap_or_default(),
                one.steps.join(", "),
                one.reason.clone(),
            ]);
        }
        if !self.suggestions.is_empty() {
            writeln!(out, "{table}")?;
        }
        let classical = self
            .classical
            .named()
            .map(|(name, value)| format!("{name} {}", self.levels.text(value)));
        writeln!(out, "For comparison: {}.", classical.join(", "))
    }
}
