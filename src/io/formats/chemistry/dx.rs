//! OpenDX files with a regular grid, as APBS, VMD and their kin write them.

use glam::DVec3;

use super::{grid, leading, next_line, text_loader, with_z_fastest};
use crate::field::{ByteOrder, SampleType};
use crate::io::formats::header::{Lines, invalid, mentions};
use crate::io::formats::input::{Block, Packing};
use crate::io::formats::loader::Loader;
use crate::io::formats::{Contents, Input};
use crate::{Error, Result};

pub(in crate::io::formats) fn recognises(head: &[u8]) -> bool {
    mentions(head, "class gridpositions")
}

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    let mut dims = [0; 3];
    let mut origin = DVec3::ZERO;
    let mut steps = Vec::new();
    let declaration = loop {
        let line = next_line(&mut lines)?.to_lowercase().replace('"', "");
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            ["origin", ref rest @ ..] => origin = leading(&rest.join(" "), "origin")?.into(),
            ["delta", ref rest @ ..] => steps.push(DVec3::from(leading(&rest.join(" "), "delta")?)),
            [
                "object",
                _,
                "class",
                "gridpositions",
                "counts",
                ref rest @ ..,
            ] => dims = leading(&rest.join(" "), "counts")?.map(|count| count as usize),
            ["object", _, "class", "array", ..] => break words.join(" "),
            _ => {}
        }
    };
    let steps = steps.try_into().map_err(|_| {
        Error::new(
            "it does not give three delta lines",
            "Save it as a regular 3D grid",
        )
    })?;
    let grid = grid(dims, steps, origin)?;
    let word_after = |key: &str| {
        declaration
            .split(' ')
            .skip_while(|word| *word != key)
            .nth(1)
    };
    let is_scalar = word_after("shape").is_none_or(|shape| shape == "1");
    if !is_scalar
        || word_after("items") != Some(&grid.len().to_string())
        || word_after("data").is_some_and(|place| place != "follows")
    {
        return Err(invalid("array of one number for each point", &declaration));
    }
    if !declaration.contains("binary") && !declaration.contains("ieee") {
        let load = text_loader(vec![lines.rest()], grid.len())?;
        return Ok(vec![with_z_fastest(grid, 1, SampleType::Float64, load)].into());
    }
    let kind = match word_after("type") {
        Some("double") => SampleType::Float64,
        Some("float") | None => SampleType::Float32,
        Some(other) => return Err(invalid("type of binary numbers", other)),
    };
    let order = if declaration.contains("msb") {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    };
    let block = Block::new(
        lines.rest(),
        Packing::None,
        Some(0),
        grid.len() * kind.size(),
    )?;
    Ok(vec![with_z_fastest(
        grid,
        1,
        kind,
        Loader::of_blocks(vec![block], kind, order),
    )]
    .into())
}
