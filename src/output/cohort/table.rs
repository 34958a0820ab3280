//! The rows of all listed datasets, which are measured one at a time.

use std::fmt::{self, Display};
use std::hash::{Hash, Hasher};
use std::path::Path;

use serde::Serialize;
use serde::ser::SerializeMap;

use super::columns::{QUANTITIES, Quantity};
use super::outliers::Traits;
use super::row::{Row, rows_of};
use crate::base::text::{self, Choice};
use crate::field::millimetres_in;
use crate::geometry::object::Piece;
use crate::output::answers::Measure;
use crate::output::figure::CsvTable;
use crate::scene::{Data, Scene};
use crate::study::{Absent, Held, Job, Jobs, Outcome, Study};
use crate::{Error, Progress, Result};

const TEXT_COLUMNS: [&str; 11] = [
    "dataset",
    "path",
    "group",
    "object",
    "error",
    "threshold",
    "inside",
    "unit",
    "verdict",
    "note",
    "reason",
];

/// Each dataset has jobs of its own, so that its results are freed before the next is read.
#[derive(Clone)]
struct MeasureDataset {
    scene: Scene,
    /// All of the scene that counts, as text.
    key: String,
}

impl MeasureDataset {
    fn new(of: &Scene, dataset: &Path) -> Self {
        let mut scene = Scene::default();
        scene.sources.data = Data::new(vec![dataset.to_owned()], Default::default());
        scene.take_method(of.method_of(dataset));
        Self {
            key: format!("{:?} {:?}", scene.sources, scene.recipe),
            scene,
        }
    }
}

impl PartialEq for MeasureDataset {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key
    }
}

impl Eq for MeasureDataset {}

impl Hash for MeasureDataset {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key.hash(state);
    }
}

impl Job for MeasureDataset {
    type Output = Vec<Row>;
    const LABEL: &str = "Measuring the datasets";

    fn run(&self, progress: &Progress) -> Result<Vec<Row>> {
        let rows = rows_of(Study {
            scene: &self.scene,
            jobs: &Jobs::within(progress, None),
        });
        progress.check()?;
        Ok(rows)
    }
}

/// Keeps the datasets being measured while the table is out of view. The open one waits, since it may be edited.
pub(crate) fn keep_up(study: Study) {
    for dataset in &study.scene.comparison.datasets {
        let is_open = study.scene.sources.data.inputs.contains(dataset);
        if !is_open
            && study
                .jobs
                .ask(MeasureDataset::new(study.scene, dataset))
                .is_err()
        {
            return;
        }
    }
}

/// A row for each dataset and object. `Serialize` gives a list of rows, and `Display` CSV.
#[derive(Default)]
pub struct DatasetTable {
    pub(crate) rows: Vec<Row>,
    /// For each row, what its reader should know.
    pub(crate) notes: Vec<Vec<&'static str>>,
    /// How many datasets have their rows.
    pub(crate) finished: usize,
    /// Why the others have not.
    pub(crate) absent: Option<Absent>,
}

impl DatasetTable {
    pub(crate) const CORRECTED: &str = "corrected";
    pub(crate) const STANDS_OUT: &str = "stands out";
    const OTHER_UNIT: &str = "other unit";
    const OF_OUTLINE: &str = "porosity within its outline";

    /// The rows that are finished so far.
    pub(crate) fn so_far(study: Study) -> Self {
        let comparison = &study.scene.comparison;
        let mut table = Self::default();
        for dataset in &comparison.datasets {
            let rows: Held<Vec<Row>> =
                match study.jobs.ask(MeasureDataset::new(study.scene, dataset)) {
                    Ok(rows) => rows,
                    Err(absent) => {
                        table.absent = Some(absent);
                        break;
                    }
                };
            let is_corrected = study.scene.method_of(dataset) != comparison.method;
            for row in rows.iter() {
                table.rows.push(row.clone());
                table.notes.push(
                    is_corrected
                        .then_some(Self::CORRECTED)
                        .into_iter()
                        .collect(),
                );
            }
            table.finished += 1;
        }
        table.add_notes();
        table
    }

    pub(crate) fn of(study: Study) -> Outcome<Self> {
        if study.scene.comparison.datasets.is_empty() {
            return Err(Error::new(
                "no recipe has been applied to a list of datasets",
                "Click Apply to all",
            )
            .into());
        }
        let table = Self::so_far(study);
        table.absent.clone().map_or(Ok(table), Err)
    }

    pub(crate) fn of_rows(rows: Vec<Row>) -> Self {
        let mut table = Self {
            notes: vec![Vec::new(); rows.len()],
            rows,
            ..Self::default()
        };
        table.add_notes();
        table
    }

    /// Why each of the rows that failed did.
    pub fn errors(&self) -> Vec<Error> {
        self.rows
            .iter()
            .filter_map(|row| row.measure.as_ref().err().cloned())
            .collect()
    }

    /// The row whose unit the others are converted to: the first that has a known one.
    fn model(&self) -> Option<&Measure> {
        let measures = || self.rows.iter().filter_map(|row| row.measure.as_ref().ok());
        measures()
            .find(|one| millimetres_in(&one.unit).is_some())
            .or(measures().next())
    }

    fn is_convertible(&self, row: &Row) -> bool {
        let (Some(model), Ok(own)) = (self.model(), &row.measure) else {
            return true;
        };
        own.dimension == model.dimension
            && (own.unit == model.unit || millimetres_in(&own.unit).is_some())
    }

    /// In the table's unit, or in the row's own if that cannot be converted.
    pub(crate) fn value(&self, row: &Row, quantity: &Quantity) -> f64 {
        quantity.of(row, self.model().map_or("", |model| &model.unit))
    }

    /// The same, but NaN where it could not be compared with the other rows.
    pub(crate) fn comparable(&self, row: &Row, quantity: &Quantity) -> f64 {
        if quantity.has_unit() && !self.is_convertible(row) {
            f64::NAN
        } else {
            self.value(row, quantity)
        }
    }

    pub(crate) fn label(&self, quantity: &Quantity) -> String {
        text::with_unit(
            &quantity.label(),
            &self
                .model()
                .map_or(String::new(), |model| quantity.unit(model)),
        )
    }

    fn add_notes(&mut self) {
        let mut notes = Vec::new();
        let traits: Vec<_> = self.rows.iter().map(|row| self.traits(row)).collect();
        for (row, own) in self.rows.iter().zip(&traits) {
            let peers: Vec<Traits> = (self.rows.iter().zip(&traits))
                .filter(|(other, _)| other.object == row.object)
                .filter_map(|(_, traits)| *traits)
                .collect();
            notes.push(if !self.is_convertible(row) {
                Some(Self::OTHER_UNIT)
            } else if own.is_some_and(|own| own.stand_out_from(&peers)) {
                Some(Self::STANDS_OUT)
            } else {
                None
            });
        }
        for (known, note) in self.notes.iter_mut().zip(notes) {
            known.extend(note);
        }
        self.note_mixed_porosities();
    }

    /// A porosity within the specimen's outline cannot be compared with one of the whole region.
    fn note_mixed_porosities(&mut self) {
        let is_of_outline = |row: &Row| row.measure.as_ref().ok()?.is_porosity_of_outline;
        for (row, notes) in self.rows.iter().zip(&mut self.notes) {
            let is_unlike =
                |other: &Row| other.object == row.object && is_of_outline(other) == Some(false);
            if is_of_outline(row) == Some(true) && self.rows.iter().any(is_unlike) {
                notes.push(Self::OF_OUTLINE);
            }
        }
    }

    /// `None` for a row that cannot be compared with the others.
    fn traits(&self, row: &Row) -> Option<Traits> {
        let own = row.measure.as_ref().ok()?;
        let [_, sphericity] = Piece::roundness(own.volume, own.area, own.dimension);
        let volume = self.value(row, &Quantity::VOLUME);
        self.is_convertible(row)
            .then(|| Traits::new(volume, sphericity))
    }

    pub(crate) fn headings() -> Vec<&'static str> {
        TEXT_COLUMNS
            .into_iter()
            .chain(QUANTITIES.iter().map(|one| one.key))
            .collect()
    }

    /// A row's cells under the text columns, and then its numbers.
    pub(crate) fn cells(&self, index: usize) -> (Vec<String>, Vec<f64>) {
        let row = &self.rows[index];
        let of_measure =
            |text: &dyn Fn(&Measure) -> String| row.measure.as_ref().map(text).unwrap_or_default();
        let unit = |own: &Measure| {
            self.model()
                .filter(|_| millimetres_in(&own.unit).is_some())
                .unwrap_or(own)
                .unit
                .clone()
        };
        let texts = vec![
            row.dataset(),
            row.path.display().to_string(),
            row.group(),
            row.object.clone(),
            row.measure
                .as_ref()
                .err()
                .map(Error::to_string)
                .unwrap_or_default(),
            row.rule.to_owned(),
            of_measure(&|one| one.inside.keyword()),
            of_measure(&unit),
            of_measure(&|one| one.verdict.keyword()),
            self.notes[index].join(", "),
            of_measure(&|one| one.reason.clone()),
        ];
        (
            texts,
            QUANTITIES
                .iter()
                .map(|quantity| self.value(row, quantity))
                .collect(),
        )
    }
}

impl Display for DatasetTable {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut csv = CsvTable::new(',', &Self::headings());
        for index in 0..self.rows.len() {
            let (texts, numbers) = self.cells(index);
            csv.row(&texts, &numbers);
        }
        out.write_str(&csv.finish())
    }
}

struct NamedCells((Vec<String>, Vec<f64>));

impl Serialize for NamedCells {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        let (texts, numbers) = &self.0;
        let mut map = to.serialize_map(None)?;
        for (key, text) in TEXT_COLUMNS.into_iter().zip(texts) {
            map.serialize_entry(key, &Some(text).filter(|text| !text.is_empty()))?;
        }
        for (quantity, number) in QUANTITIES.iter().zip(numbers) {
            map.serialize_entry(quantity.key, number)?;
        }
        map.end()
    }
}

impl Serialize for DatasetTable {
    fn serialize<S: serde::Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        to.collect_seq((0..self.rows.len()).map(|index| NamedCells(self.cells(index))))
    }
}
