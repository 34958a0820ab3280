//! Gaussian cube files.

use glam::DVec3;

use super::{grid, leading, next_line, text_loader, with_z_fastest};
use crate::Result;
use crate::field::{Grid, SampleType};
use crate::io::formats::header::{Lines, first_lines, invalid, numbers};
use crate::io::formats::{Contents, Input};

const ANGSTROMS_PER_BOHR: f64 = 0.529_177_210_9;
const COMMENT_LINES: usize = 2;

/// After the comments come five or more lines that each hold a whole number and at least three more.
pub(in crate::io::formats) fn recognises(head: &[u8]) -> bool {
    let fits = |line: &&str| {
        let is_counted = line
            .split_whitespace()
            .next()
            .is_some_and(|count| count.parse::<i32>().is_ok());
        is_counted && line.contains('.') && leading::<4>(line, "").is_ok()
    };
    let all = first_lines(head);
    let lines: Vec<&str> = all
        .iter()
        .skip(COMMENT_LINES)
        .take(4)
        .map(String::as_str)
        .collect();
    let has_word_count = lines
        .iter()
        .skip(1)
        .all(|line| line.split_whitespace().count() == 4);
    let has_names = all
        .iter()
        .take(COMMENT_LINES)
        .any(|line| line.contains("xx"));
    lines.len() == 4 && lines.iter().all(fits) && has_word_count && !has_names
}

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    lines.nth(COMMENT_LINES - 1);
    let first = next_line(&mut lines)?;
    let [atoms, origin @ ..] = leading::<4>(&first, "count of atoms and origin")?;
    let mut channels = leading::<5>(&first, "")
        .map_or(1, |[.., per_point]| per_point as usize)
        .max(1);
    let mut dims = [0; 3];
    let mut steps = [DVec3::ZERO; 3];
    let mut scale = ANGSTROMS_PER_BOHR;
    for axis in 0..3 {
        let [count, step @ ..] = leading::<4>(&next_line(&mut lines)?, "axis")?;
        // A negative first count says that lengths are in ångströms.
        if axis == 0 && count < 0.0 {
            scale = 1.0;
        }
        dims[axis] = count.abs() as usize;
        steps[axis] = DVec3::from(step) * scale;
    }
    for _ in 0..atoms.abs() as usize {
        next_line(&mut lines)?;
    }
    let mut channel_names = Vec::new();
    if atoms < 0.0 {
        channel_names = orbital_names(&mut lines)?;
        channels = channel_names.len();
    }
    let grid = grid(dims, steps, DVec3::from(origin) * scale)?;
    let load = text_loader(
        vec![lines.rest()],
        Grid::checked_len(&[grid.len(), channels])?,
    )?;
    let mut array = with_z_fastest(grid, channels, SampleType::Float64, load);
    array.channel_names = channel_names;
    Ok(vec![array].into())
}

/// A negative count of atoms announces the number of orbitals and a number for each, over one or more lines.
fn orbital_names(lines: &mut Lines) -> Result<Vec<String>> {
    let mut listed: Vec<u32> = Vec::new();
    while listed
        .first()
        .is_none_or(|&count| listed.len() <= count as usize)
    {
        listed.extend(numbers::<u32>(&next_line(lines)?, "list of orbitals")?);
    }
    if listed[0] == 0 || listed.len() != listed[0] as usize + 1 {
        return Err(invalid("number of orbitals", &listed[0].to_string()));
    }
    Ok(listed[1..]
        .iter()
        .map(|number| format!("Orbital {number}"))
        .collect())
}
