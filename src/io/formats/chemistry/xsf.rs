//! The 3D data grids of XCrySDen's structure files.

use super::{grid, next_vector, text_loader};
use crate::field::SampleType;
use crate::io::formats::header::{Lines, mentions};
use crate::io::formats::{Array, Contents, Input};
use crate::{Error, Result};

pub(in crate::io::formats) fn recognises(head: &[u8]) -> bool {
    mentions(head, "begin_block_datagrid") || mentions(head, "primcoord")
}

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    let mut arrays = Vec::new();
    while let Some(line) = lines.next() {
        if let Some(name) = line
            .trim_start_matches("BEGIN_")
            .strip_prefix("DATAGRID_3D")
        {
            arrays.push(data_grid(&mut lines)?.named(name.trim_matches(['_', ' '])));
        }
    }
    if arrays.is_empty() {
        return Err(Error::new(
            "it holds no 3D data grid",
            "Export a density or an orbital along with the structure",
        ));
    }
    Ok(arrays.into())
}

/// The spanning vectors lead from the first sample to the last.
fn data_grid(lines: &mut Lines) -> Result<Array> {
    let counts = next_vector(lines, "size of a grid")?;
    let origin = next_vector(lines, "origin")?;
    let mut steps = [glam::DVec3::ZERO; 3];
    for (axis, step) in steps.iter_mut().enumerate() {
        *step = next_vector(lines, "spanning vector")? / (counts[axis] - 1.0).max(1.0);
    }
    let grid = grid(counts.to_array().map(|count| count as usize), steps, origin)?;
    let load = text_loader(vec![lines.rest()], grid.len())?;
    Ok(Array::new(grid, 1, SampleType::Float64, load))
}
