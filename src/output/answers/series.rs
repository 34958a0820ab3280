//! The object's size and pieces at every time step.

use std::fmt::{self, Display};

use serde::Serialize;

use super::table::Table;
use crate::Result;
use crate::analysis::series::{MOST_MAPPED_STEPS, Row};
use crate::base::text;
use crate::output::figure::CsvTable;
use crate::study::Study;

/// A step that could not be read has no numbers but its time.
#[derive(Debug, Serialize)]
pub(crate) struct Series {
    pub times: Vec<f64>,
    pub time_unit: String,
    pub isovalues: Vec<f64>,
    /// The unit of length, empty if unknown.
    pub unit: String,
    pub volume: Vec<f64>,
    pub area: Vec<f64>,
    pub pieces: Vec<Option<usize>>,
    pub similarity: Vec<Vec<f32>>,
    #[serde(skip)]
    pub notices: Vec<String>,
}

const COLUMNS: [&str; 6] = ["step", "time", "isovalue", "volume", "area", "pieces"];

impl Series {
    pub(crate) fn of(study: Study) -> Result<Self> {
        let series = study.chosen().series()?;
        let clock = study.recording()?.extent.clock.clone();
        let column = |part: fn(&Row) -> f64| series.rows.iter().map(part).collect();
        let mut notices: Vec<String> = series.faults.iter().map(ToString::to_string).collect();
        if series.similarity.is_empty() {
            notices.push(format!(
                "A series of over {MOST_MAPPED_STEPS} steps gets no similarity map."
            ));
        }
        Ok(Self {
            similarity: series
                .similarity
                .chunks(clock.times.len())
                .map(<[f32]>::to_vec)
                .collect(),
            times: clock.times,
            time_unit: clock.unit,
            isovalues: column(|row| row.isovalue),
            unit: study.scan()?.0.unit,
            volume: column(|row| row.volume),
            area: column(|row| row.area),
            pieces: series
                .rows
                .iter()
                .map(|row| row.pieces.is_finite().then_some(row.pieces as usize))
                .collect(),
            notices,
        })
    }

    fn numbers(&self, step: usize) -> [f64; 5] {
        [
            self.times[step],
            self.isovalues[step],
            self.volume[step],
            self.area[step],
            self.pieces[step].map_or(f64::NAN, |count| count as f64),
        ]
    }

    pub(crate) fn csv(&self) -> String {
        let mut table = CsvTable::new(',', &COLUMNS);
        for step in 0..self.times.len() {
            table.row(&[&step.to_string()], &self.numbers(step));
        }
        table.finish()
    }
}

impl Display for Series {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut table = Table::default();
        table.row(COLUMNS);
        for step in 0..self.times.len() {
            let cells = self.numbers(step).map(|number| {
                if number.is_nan() {
                    "-".to_owned()
                } else {
                    text::rounded(number, 6)
                }
            });
            table.row(std::iter::once(step.to_string()).chain(cells));
        }
        table.fmt(out)
    }
}
