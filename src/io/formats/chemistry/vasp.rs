//! VASP's volumetric files: CHGCAR, CHG, PARCHG, AECCAR, LOCPOT and ELFCAR.

use glam::{DMat3, DVec3};

use super::{grid, leading, next_line, next_vector, text_loader};
use crate::field::voxel::per_axis;
use crate::field::{Grid, SampleType};
use crate::io::formats::axes::{Axes, Axis, Meaning};
use crate::io::formats::header::{Lines, first_lines, numbers};
use crate::io::formats::{Array, Contents, Input};
use crate::{Error, Result};

/// A title, a scale and three cell vectors, and soon after the kind of the atoms' coordinates.
pub(in crate::io::formats) fn recognises(head: &[u8]) -> bool {
    let mut lines = first_lines(head);
    lines.truncate(9);
    let [_, scale, a, b, c, rest @ ..] = &lines[..] else {
        return false;
    };
    leading::<1>(scale, "").is_ok()
        && [a, b, c].iter().all(|edge| leading::<3>(edge, "").is_ok())
        && rest.iter().any(|line| names_coordinates(line))
}

fn names_coordinates(line: &str) -> bool {
    line.starts_with("direct") || line.starts_with("cart")
}

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    lines.next();
    let cell = cell(&mut lines)?;
    skip_atoms(&mut lines)?;
    let counts = next_line(&mut lines)?;
    let dims = leading(&counts, "size of a grid")?.map(|count| count as usize);
    // The grid is periodic, so its last step leads to the first sample of the next cell.
    let mut grid = grid(
        dims,
        per_axis(|axis| cell.col(axis) / dims[axis] as f64),
        DVec3::ZERO,
    )?;
    grid.is_periodic = true;
    // Each further grid repeats the line of sizes. Augmentation records may lie between them.
    let mut texts = vec![lines.rest()];
    let mut steps = 1;
    while let Some(line) = lines.next() {
        if line == counts {
            texts.push(lines.rest());
        }
        // A CHG file repeats the structure before each ionic step.
        steps += usize::from(names_coordinates(&line.to_lowercase()));
    }
    let grids = texts.len();
    let channels = grids / steps;
    if channels * steps != grids {
        return Err(Error::damaged("its last step is cut short"));
    }
    Grid::checked_len(&[grid.len(), grids])?;
    let load = text_loader(texts, grid.len())?;
    let mut axes = Axes::completed(&dims, &[]);
    axes.0.extend([
        Axis::new(channels, Meaning::Channel),
        Axis::new(steps, Meaning::Time),
    ]);
    let mut array = Array::with_axes(grid, axes, SampleType::Float64, load);
    if steps > 1 {
        array
            .notices
            .push("All steps are shown in the cell of the first.".to_owned());
    }
    let name = input
        .path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_uppercase();
    if name.contains("CHG") || name.contains("AECCAR") {
        array.notices.push(
            "The values are as VASP stores them: the density times the volume of the cell."
                .to_owned(),
        );
        if channels == 2 {
            array.channel_names = vec!["Total".to_owned(), "Spin".to_owned()];
        }
    }
    Ok(vec![array].into())
}

/// The scale is one factor, one for each coordinate, or the negative of the cell's volume.
fn cell(lines: &mut Lines) -> Result<DMat3> {
    let scale = next_line(lines)?;
    let mut cell = DMat3::ZERO;
    for axis in 0..3 {
        *cell.col_mut(axis) = next_vector(lines, "cell vector")?;
    }
    if let Ok(factors) = leading(&scale, "scale") {
        return Ok(DMat3::from_diagonal(factors.into()) * cell);
    }
    let [factor] = leading(&scale, "scale")?;
    Ok(cell
        * if factor < 0.0 {
            (-factor / cell.determinant().abs()).cbrt()
        } else {
            factor
        })
}

fn skip_atoms(lines: &mut Lines) -> Result<()> {
    let mut atoms = 0usize;
    // The names of the elements came with version 5. Both lists may take several lines.
    let mode = loop {
        let line = next_line(lines)?;
        match numbers::<u32>(&line, "") {
            Ok(counts) => atoms += counts.iter().map(|&count| count as usize).sum::<usize>(),
            Err(_) if atoms > 0 => break line,
            Err(_) => {}
        }
    };
    let is_selective = mode.starts_with(['s', 'S']);
    for _ in 0..atoms + usize::from(is_selective) {
        next_line(lines)?;
    }
    Ok(())
}
