//! Growth exponents and average areas.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::{Column, Table};
use crate::Result;
use crate::analysis::papers::statistics::AverageArea;
use crate::base::text;
use crate::study::Study;

#[derive(Debug, Serialize)]
pub(crate) struct Complexity {
    pub isovalues: Vec<f64>,
    pub cell_exponent: Vec<f64>,
    pub triangle_exponent: Vec<f64>,
    pub average_area: AverageArea,
}

impl Complexity {
    pub(crate) fn of(study: Study) -> Result<Self> {
        study.require_all("fitting the growth")?;
        let growth = study.statistics().growth()?;
        Ok(Self {
            isovalues: study.levels()?.isovalues(),
            cell_exponent: growth.exponents(&growth.active_cells),
            triangle_exponent: growth.exponents(&growth.triangles),
            average_area: *study.statistics().average_area()?,
        })
    }
}

impl Display for Complexity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let exponents = Table::excerpt(&[
            Column::new("isovalue", &self.isovalues),
            Column::new("cell exponent", &self.cell_exponent),
            Column::new("triangle exponent", &self.triangle_exponent),
        ]);
        let mut averages = Table::default();
        for (name, area) in self.average_area.named() {
            averages.fact(name, text::number(area));
        }
        write!(out, "{exponents}\nAverage area\n{averages}")
    }
}
