//! The `.dat` headers of Voreen and Inviwo.

use glam::DMat3;

use super::array::{Parts, binary, grid_and_members, point, spacing_or_one};
use super::header::{Fields, Lines, invalid, length_unit, mentions, numbers};
use super::{Array, Contents, Input};
use crate::Result;
use crate::field::{Frame, Grid, SampleType};
use crate::text::Choice;

pub(super) fn recognises(head: &[u8]) -> bool {
    mentions(head, "objectfilename") || mentions(head, "rawfile")
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut fields = Fields::default();
    for line in Lines::new(input)?.filter(|line| !line.starts_with('#')) {
        if let Some((name, value)) = line.split_once(':') {
            fields.insert(name, value.split(" #").next().unwrap_or(value))?;
        }
    }
    let (dims, _) = grid_and_members(&numbers(
        fields.required("Resolution|Dimensions")?,
        "Resolution",
    )?)?;
    let format = fields.required("Format")?.to_lowercase();
    let (parts, channels, name) = match (
        format
            .strip_prefix("vec")
            .and_then(|rest| rest.split_at_checked(1)),
        fields.word("ObjectModel").as_str(),
    ) {
        (Some((count, name)), _) => (
            Parts::Vector,
            count.parse().map_err(|_| invalid("Format", &format))?,
            name,
        ),
        (None, model @ ("rgb" | "rgba" | "la")) => (Parts::Colour, model.len(), format.as_str()),
        (None, _) => (Parts::Members, 1, format.as_str()),
    };
    let older = [
        ("uchar", "uint8"),
        ("char", "int8"),
        ("ushort", "uint16"),
        ("ushort_12", "uint16"),
        ("short", "int16"),
        ("uint", "uint32"),
        ("int", "int32"),
        ("float", "float32"),
        ("double", "float64"),
    ];
    let name = older
        .iter()
        .find(|(old, _)| *old == name)
        .map_or(name, |(_, new)| new);
    let kind = *SampleType::ALL
        .iter()
        .find(|kind| kind.label() == name)
        .ok_or_else(|| invalid("Format", &format))?;
    let members = if channels == 1 {
        fields.number("Sequences")?.unwrap_or(1)
    } else {
        1
    };
    let len = Grid::checked_len(&[dims[0], dims[1], dims[2], channels, members])?;

    let mut steps = DMat3::from_diagonal(spacing_or_one(
        &fields.per_axis("SliceThickness|Spacing", 3)?,
    ));
    for (axis, size) in dims.into_iter().enumerate() {
        // Inviwo gives the edges of the whole volume.
        let edge = fields.per_axis(&format!("BasisVector{}", axis + 1), 3)?;
        if !edge.is_empty() {
            *steps.col_mut(axis) = point(&edge) / size as f64;
        }
    }
    let grid = Grid::placed(dims, steps, point(&fields.per_axis("Offset", 3)?))?;
    let (data, voreen) = (
        Input::beside(&input.path, fields.required("ObjectFileName|RawFile")?)?,
        fields.text("RawFile").is_none(),
    );
    let unit = fields.text("Unit").unwrap_or_default();
    let block = data.block(fields.number("ByteOffset")?.unwrap_or(0), len * kind.size())?;
    let load = binary(
        vec![block],
        kind,
        fields.word("ByteOrder").starts_with("big"),
    );
    let mut array = Array::new(
        grid.in_frame(Frame::Plain, &length_unit(if voreen { unit } else { "" })),
        members * channels,
        kind,
        load,
    );
    if channels > 1 {
        array = array.with_parts(parts, 1);
    }
    Ok(Contents {
        arrays: vec![array],
        files: vec![data.path],
        series: None,
    })
}
