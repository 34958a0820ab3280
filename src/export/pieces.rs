//! Writes the object as a mask, and its pieces as a table.

use super::surfaces::no_surface;
use crate::Result;
use crate::answers::Written;
use crate::figure::CsvTable;
use crate::formats::write::{self, Target};
use crate::study::Study;

const COLUMNS: [&str; 11] = [
    "piece", "voxels", "volume", "area", "centre_x", "centre_y", "centre_z", "extent_i",
    "extent_j", "extent_k", "mean",
];

/// What a mask's voxels hold inside the object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marking {
    Ones,
    /// The number of their piece, from 1 for the largest.
    Numbered,
}

pub(super) fn write_mask(study: Study, marking: Marking, target: &Target) -> Result<Written> {
    let object = study.object()?;
    if object.sizes.is_empty() {
        return Err(no_surface(study, study.threshold()?));
    }
    let (scan, region) = study.scan()?;
    let first = region.map(|kept| kept.start);
    let mask = match marking {
        Marking::Ones => object.mask(&scan, first),
        Marking::Numbered => object.numbered(&scan, first),
    };
    write::mask(target, &mask)?;
    Ok(Written {
        isovalue: study.isovalue()?,
        triangles: None,
        pieces: object.sizes.len(),
        unit: scan.unit,
        notices: Vec::new(),
    })
}

pub(super) fn table(study: Study) -> Result<String> {
    let mut table = CsvTable::new(',', &COLUMNS);
    for (rank, piece) in study.measures()?.pieces.iter().enumerate() {
        let mut numbers = vec![piece.volume, piece.area];
        numbers.extend(piece.centre.to_array());
        numbers.extend(piece.extent.to_array());
        numbers.push(piece.mean);
        table.row(
            &[&(rank + 1).to_string(), &piece.voxels.to_string()],
            &numbers,
        );
    }
    Ok(table.finish())
}
