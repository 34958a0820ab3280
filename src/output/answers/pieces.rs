//! The table of an object's pieces.

use crate::base::text;
use crate::geometry::object::Piece;
use crate::output::figure::CsvTable;

type Cell = fn(&Piece) -> f64;

const DIAMETER: &str = "diameter";
const COLUMNS: [(&str, Cell); 13] = [
    ("voxels", |piece| piece.voxels as f64),
    ("volume", |piece| piece.volume),
    ("area", |piece| piece.area),
    ("centre_x", |piece| piece.centre.x),
    ("centre_y", |piece| piece.centre.y),
    ("centre_z", |piece| piece.centre.z),
    ("extent_i", |piece| piece.extent.x),
    ("extent_j", |piece| piece.extent.y),
    ("extent_k", |piece| piece.extent.z),
    ("mean", |piece| piece.mean),
    (DIAMETER, |piece| piece.diameter),
    ("sphericity", |piece| piece.sphericity),
    ("border", |piece| piece.is_cut.into()),
];
/// The number of a piece and that of its voxels come first, and are written in full.
const WHOLE_COLUMNS: usize = 2;

#[derive(Debug, Default)]
pub(crate) struct PieceTable {
    pub(super) columns: Vec<(&'static str, Vec<f64>)>,
}

impl PieceTable {
    pub(crate) fn of(pieces: &[Piece]) -> Self {
        let numbers = (1..=pieces.len()).map(|number| number as f64);
        let mut columns = vec![("piece", numbers.collect())];
        for (name, cell) in COLUMNS {
            columns.push((name, pieces.iter().map(cell).collect()));
        }
        if pieces.iter().any(|piece| piece.label.is_some()) {
            columns.push((
                "label",
                pieces.iter().filter_map(|piece| piece.label).collect(),
            ));
        }
        Self { columns }
    }

    /// One heading names the unit of length. Programs rely on those of the volume and the area as they are.
    pub(crate) fn csv(&self, unit: &str) -> String {
        // Spreadsheets misread letters beyond ASCII in a file that does not announce them.
        let unit = unit.replace('µ', "u").replace('Å', "A");
        let diameter = text::with_unit(DIAMETER, &unit);
        let mut headings = Vec::new();
        for &(name, _) in &self.columns {
            headings.push(if name == DIAMETER { &diameter } else { name });
        }
        let mut table = CsvTable::new(',', &headings);
        for row in 0..self.columns[0].1.len() {
            let numbers: Vec<f64> = self.columns.iter().map(|(_, values)| values[row]).collect();
            let [number, voxels] = [0, 1].map(|column| numbers[column].to_string());
            table.row(&[&number, &voxels], &numbers[WHOLE_COLUMNS..]);
        }
        table.finish()
    }
}
