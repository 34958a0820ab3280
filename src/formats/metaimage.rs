//! ITK's MetaImage, `.mha` and `.mhd`.

use glam::DMat3;

use super::array::{Loader, Parts, binary, grid_and_members, point, spacing_or_one};
use super::header::{Fields, Lines, ascii_samples, invalid, numbered_names, numbers};
use super::input::{Block, Packing};
use super::{Array, Contents, Input};
use crate::field::{ComponentOrder, Frame, Grid, SampleType};
use crate::{Error, Result};

fn sample_type(name: &str) -> Result<SampleType> {
    use SampleType::*;
    Ok(
        match name.trim_start_matches("met_").trim_end_matches("_array") {
            "char" => Int8,
            "uchar" => Uint8,
            "short" => Int16,
            "ushort" => Uint16,
            "int" | "long" => Int32,
            "uint" | "ulong" => Uint32,
            "long_long" => Int64,
            "ulong_long" => Uint64,
            "float" => Float32,
            "double" => Float64,
            _ => return Err(invalid("ElementType", name)),
        },
    )
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let (mut lines, mut fields) = (Lines::new(input)?, Fields::default());
    // The format ends its header at the data file; a detached one that was edited may go on.
    while !["local", "list"].contains(
        &fields
            .word("ElementDataFile")
            .split(' ')
            .next()
            .unwrap_or_default(),
    ) && let Some(line) = lines.next()
    {
        if let Some((name, value)) = line
            .split_once('=')
            .filter(|_| !line.starts_with(['#', '/']))
        {
            fields.insert(name, value)?;
        }
    }
    let kind = fields
        .required("ElementType")
        .and_then(|_| sample_type(&fields.word("ElementType")))?;
    let mut sizes: Vec<usize> = numbers(fields.required("DimSize")?, "DimSize")?;
    let axes = fields.number("NDims")?.unwrap_or(sizes.len());
    if !(1..=sizes.len()).contains(&axes) {
        return Err(invalid(
            "DimSize for its NDims",
            fields.required("DimSize")?,
        ));
    }
    sizes.truncate(axes);
    let ((dims, members), channels) = (
        grid_and_members(&sizes)?,
        fields.number("ElementNumberOfChannels")?.unwrap_or(1),
    );
    let len = Grid::checked_len(&[&sizes[..], &[channels]].concat())?;
    if members > 1 && channels > 1 {
        return Err(Error::new(
            "it has both several channels and a fourth axis",
            "Export one channel or time step",
        ));
    }
    let (mut directions, matrix) = (
        DMat3::IDENTITY,
        fields.per_axis("TransformMatrix|Orientation|Rotation", axes * axes)?,
    );
    matrix
        .chunks(axes)
        .take(axes.min(3))
        .enumerate()
        .for_each(|(axis, row)| *directions.col_mut(axis) = point(row));
    let spacing = fields.per_axis("ElementSpacing|ElementSize", axes.min(3))?;
    let steps =
        directions * DMat3::from_diagonal(spacing_or_one(&spacing[..spacing.len().min(axes)]));
    let (frame, unit) = if matrix.is_empty() || axes < 3 {
        (if axes < 3 { Frame::Image } else { Frame::Plain }, "")
    } else {
        (Frame::Patient, "mm")
    };
    let grid = Grid::placed(
        dims,
        steps,
        point(&fields.per_axis("Offset|Position|Origin", axes.min(3))?),
    )?
    .in_frame(frame, unit);

    let name = fields.required("ElementDataFile")?;
    let names = match fields.word("ElementDataFile").split(' ').next() {
        Some("local") => Vec::new(),
        Some("list") => lines.by_ref().filter(|line| !line.is_empty()).collect(),
        _ => numbered_names(name).unwrap_or_else(|| Ok(vec![name.to_owned()]))?,
    };
    let detached: Vec<Input> = names
        .iter()
        .map(|name| Input::beside(&input.path, name))
        .collect::<Result<_>>()?;
    let flag = |names: &str| {
        fields
            .word(names)
            .chars()
            .next()
            .map(|first| first == 't' || first == '1')
    };
    let packing = if flag("CompressedData") == Some(true) {
        Packing::Deflate
    } else {
        Packing::None
    };
    let of_file = |part: &Input| {
        (
            part.stored.clone(),
            if part.path.extension().is_some_and(|last| last == "gz") {
                part.packing
            } else {
                packing
            },
        )
    };
    let parts = if detached.is_empty() {
        vec![(lines.rest(), packing)]
    } else {
        detached.iter().map(of_file).collect()
    };
    if !len.is_multiple_of(parts.len()) {
        return Err(Error::damaged(format!(
            "its {len} samples cannot be shared equally by {} files",
            parts.len()
        )));
    }
    let (skip, each) = (
        usize::try_from(fields.number::<i64>("HeaderSize")?.unwrap_or(0)).ok(),
        len / parts.len() * kind.size(),
    );
    let stale = fields
        .number::<usize>("CompressedDataSize")?
        .filter(|&size| {
            packing != Packing::None
                && parts.len() == 1
                && size < parts[0].0.len().saturating_sub(2)
        });
    let notices = stale.map(|size| {
        format!(
            "CompressedDataSize is {size} but {} bytes follow. All were read; other programs may drop the last slices.",
            parts[0].0.len()
        )
    });
    let load: Loader = if flag("BinaryData") == Some(false) {
        Box::new(move |_| {
            ascii_samples(
                &parts
                    .iter()
                    .map(|(text, _)| &text[..])
                    .collect::<Vec<_>>()
                    .join(&b' '),
                kind,
                len,
            )
        })
    } else {
        // `CompressedDataSize` is often wrong, and the stream knows its own end.
        let block = |(bytes, packing): (crate::field::Bytes, _)| {
            Block::new(
                bytes.after(skip.unwrap_or(0)),
                packing,
                skip.map(|_| 0),
                each,
            )
        };
        binary(
            parts.into_iter().map(block).collect::<Result<_>>()?,
            kind,
            flag("BinaryDataByteOrderMSB|ElementByteOrderMSB") == Some(true),
        )
    };
    let mut array = Array {
        notices: notices.into_iter().collect(),
        ..Array::new(grid, members * channels, kind, load)
    };
    if channels > 1 {
        let parts = if kind == SampleType::Uint8 && channels <= 4 {
            Parts::Colour
        } else {
            Parts::Vector
        };
        array = array.with_parts(parts, 1).with_tensors(
            [ComponentOrder::Upper, ComponentOrder::Matrix]
                .into_iter()
                .find(|order| order.len() == channels),
            true,
        );
    }
    Ok(Contents {
        arrays: vec![array],
        files: detached.into_iter().map(|part| part.path).collect(),
        series: None,
    })
}
