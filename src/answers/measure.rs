//! The size and the topology of the object.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::Table;
use crate::Result;
use crate::field::{Inside, Threshold};
use crate::study::Study;
use crate::text;

#[derive(Debug, Serialize)]
pub(crate) struct Measure {
    pub isovalue: f64,
    pub inside: Inside,
    /// The unit of length, empty if unknown.
    pub unit: String,
    /// In 2D these are the area and the length of the outline.
    pub volume: f64,
    pub area: f64,
    pub pieces: usize,
    pub cavities: usize,
    pub tunnels: usize,
    pub share: f64,
    pub porosity: f64,
    #[serde(skip)]
    threshold: Threshold,
    #[serde(skip)]
    dimension: usize,
}

impl Measure {
    pub(crate) fn of(study: Study) -> Result<Self> {
        let threshold = study.threshold()?;
        let measures = study.measures()?;
        let volume = study.volume()?;
        Ok(Self {
            isovalue: threshold.isovalue,
            inside: threshold.inside,
            unit: volume.grid().unit.clone(),
            volume: measures.volume,
            area: measures.area,
            pieces: measures.pieces.len(),
            cavities: measures.cavities,
            tunnels: measures.tunnels,
            share: measures.share,
            porosity: measures.porosity,
            threshold,
            dimension: volume.grid().dimension(),
        })
    }
}

impl Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [volume, area] = text::size_names(self.dimension);
        let mut facts = Table::default();
        facts.fact(
            "Isovalue",
            self.threshold.text(|value| text::rounded(value, 7)),
        );
        facts.fact(volume, text::size(self.volume, &self.unit, self.dimension));
        facts.fact(area, text::size(self.area, &self.unit, self.dimension - 1));
        facts.fact("Pieces", text::count(self.pieces));
        facts.fact("Cavities", text::count(self.cavities));
        if self.dimension == 3 {
            facts.fact("Tunnels", text::count(self.tunnels));
        }
        facts.fact("Share of the box", text::percent(self.share));
        facts.fact("Porosity", text::percent(self.porosity));
        facts.fmt(out)
    }
}
