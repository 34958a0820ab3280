//! How many cells have an uncertain topology at the isovalue, and how uncertain they are.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::Table;
use crate::Result;
use crate::analysis::papers::uncertainty::{BoxPlot, Field};
use crate::base::text;
use crate::study::Study;

/// How uncertain a surface's topology is.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Uncertainty {
    #[serde(skip)]
    pub(crate) isovalue: f64,
    #[serde(skip)]
    pub(crate) cells: usize,
    /// The cells that may have more than one topology.
    pub uncertain_cells: usize,
    /// In bits. They are NaN if no cell is uncertain.
    pub entropy_quartiles: [f64; 3],
}

impl Uncertainty {
    pub(crate) fn of(study: Study) -> Result<Self> {
        study.require_all("the uncertainty")?;
        let entropy = study.uncertainty().field(Field::Entropy)?;
        let uncertain = BoxPlot::new(&entropy);
        Ok(Self {
            isovalue: study.chosen().isovalue()?,
            cells: entropy.grid().len(),
            uncertain_cells: uncertain.cells,
            entropy_quartiles: uncertain.quartiles,
        })
    }
}

impl Display for Uncertainty {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let counts = [self.uncertain_cells, self.cells].map(text::count);
        let quartiles = if self.uncertain_cells > 0 {
            self.entropy_quartiles.map(text::number).join(", ") + " bits"
        } else {
            "none".to_owned()
        };
        let mut facts = Table::default();
        facts.fact("Isovalue", text::rounded(self.isovalue, 7));
        facts.fact("Uncertain cells", counts.join(" of "));
        facts.fact("Entropy quartiles", quartiles);
        facts.fmt(out)
    }
}
