//! ITK's MetaImage, `.mha` and `.mhd`.

use glam::DMat3;

use super::array::{Shape, point, spacing_or_one};
use super::axes::Meaning;
use super::header::{Fields, Lines, ascii_samples, invalid, numbered_names, numbers};
use super::input::{Block, Packing};
use super::loader::Loader;
use super::record::ByteOrder;
use super::{Array, Contents, Input};
use crate::field::{Bytes, ComponentOrder, Frame, Grid, SampleType};
use crate::{Error, Result};

/// A line ending after the compressed data is no sign of a wrong size.
const LINE_ENDING_LEN: usize = 2;

const NUMERIC_FIELDS: [&str; 5] = ["orientation", "rotation", "position", "origin", "offset"];

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    let fields = parse_header(&mut lines)?;
    fields.required("ElementType")?;
    let kind = sample_type(&fields.word("ElementType"))?;
    let sizes = sizes(&fields)?;
    let shape = Shape::new(&sizes)?;
    let channels = fields.number("ElementNumberOfChannels")?.unwrap_or(1);
    let len = Grid::checked_len(&[&sizes[..], &[channels]].concat())?;

    let grid = grid(&fields, shape.dims, sizes.len())?;

    let detached: Vec<Input> = data_file_names(&fields, &mut lines)?
        .iter()
        .map(|name| Input::beside(&input.path, name))
        .collect::<Result<_>>()?;
    let data = Data::new(&fields, lines.rest(), &detached, len)?;
    let notice = data.wrong_size_notice(&fields)?;
    let load = data.loader(&fields, kind)?;
    let mut array = Array::new(grid, shape.members, kind, load);
    array.notices.extend(notice);
    if channels > 1 {
        array = with_channels(array, channels);
    }
    Ok(
        Contents::from(vec![array])
            .with_files(detached.into_iter().map(|file| file.path).collect()),
    )
}

/// What the field `ElementDataFile` says.
#[derive(PartialEq)]
enum DataPlace {
    /// The samples follow the header.
    Local,
    /// The names of the data files follow the header.
    List,
    /// The field itself names the files.
    Named,
}

fn data_place(fields: &Fields) -> DataPlace {
    match fields.word("ElementDataFile").split(' ').next() {
        Some("local") => DataPlace::Local,
        Some("list") => DataPlace::List,
        _ => DataPlace::Named,
    }
}

fn parse_header(lines: &mut Lines) -> Result<Fields> {
    let mut fields = Fields::default();
    for line in lines {
        let is_comment = line.starts_with(['#', '/']);
        if !is_comment && let Some((name, value)) = line.split_once('=') {
            // Names are case-sensitive, and any other is the user's own. Hand-written headers slip
            // in case, so only words where numbers belong make a note.
            let is_note = name.trim().starts_with(char::is_lowercase)
                && NUMERIC_FIELDS.contains(&Fields::key(name).as_str())
                && super::header::numbers::<f64>(value, name).is_err();
            if !is_note {
                fields.insert(name, value)?;
            }
        }
        // The format ends its header at the data file, but a detached header that was edited may go on.
        if data_place(&fields) != DataPlace::Named {
            break;
        }
    }
    Ok(fields)
}

fn data_file_names(fields: &Fields, lines: &mut Lines) -> Result<Vec<String>> {
    let name = fields.required("ElementDataFile")?;
    match data_place(fields) {
        DataPlace::Local => Ok(Vec::new()),
        DataPlace::List => Ok(lines.filter(|line| !line.is_empty()).collect()),
        DataPlace::Named => numbered_names(name).unwrap_or_else(|| Ok(vec![name.to_owned()])),
    }
}

/// It is `None` if the field is absent or empty.
fn flag(fields: &Fields, names: &str) -> Option<bool> {
    let first = fields.word(names).chars().next()?;
    Some(matches!(first, 't' | '1'))
}

fn sample_type(name: &str) -> Result<SampleType> {
    use SampleType::*;
    let bare = name.trim_start_matches("met_").trim_end_matches("_array");
    Ok(match bare {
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
    })
}

fn sizes(fields: &Fields) -> Result<Vec<usize>> {
    let text = fields.required("DimSize")?;
    let mut sizes: Vec<usize> = numbers(text, "DimSize")?;
    let axes = fields.number("NDims")?.unwrap_or(sizes.len());
    if !(1..=sizes.len()).contains(&axes) {
        return Err(invalid("DimSize for its NDims", text));
    }
    sizes.truncate(axes);
    Ok(sizes)
}

fn grid(fields: &Fields, dims: [usize; 3], axes: usize) -> Result<Grid> {
    let spatial_axes = axes.min(3);
    let matrix = fields.per_axis("TransformMatrix|Orientation|Rotation", axes * axes)?;
    let mut directions = DMat3::IDENTITY;
    for (axis, row) in matrix.chunks(axes).take(spatial_axes).enumerate() {
        *directions.col_mut(axis) = point(row);
    }
    let mut spacing = fields.per_axis("ElementSpacing|ElementSize", spatial_axes)?;
    spacing.truncate(axes);
    let steps = directions * DMat3::from_diagonal(spacing_or_one(&spacing));
    let origin = point(&fields.per_axis("Offset|Position|Origin", spatial_axes)?);
    let grid = Grid::placed(dims, steps, origin)?;
    Ok(if axes < 3 {
        grid.in_frame(Frame::Image, "")
    } else if matrix.is_empty() {
        grid.in_frame(Frame::Plain, "")
    } else {
        grid.in_frame(Frame::Patient, "mm")
    })
}

/// The format does not say what channels mean, so their type and their number decide.
fn with_channels(array: Array, channels: usize) -> Array {
    let is_colour = array.kind == SampleType::Uint8 && channels <= 4;
    let parts = if is_colour {
        Meaning::Colour
    } else {
        Meaning::Vector
    };
    let order = [ComponentOrder::Upper, ComponentOrder::Matrix]
        .into_iter()
        .find(|order| order.len() == channels);
    array.interleaving(channels, parts).only_tensors(order)
}

/// The stored samples, in equal parts.
struct Data {
    parts: Vec<Part>,
    /// The number of samples in all parts together.
    len: usize,
    /// The packing that the header declares.
    packing: Packing,
    /// The bytes before the samples of each part. It is `None` if the samples lie at the very end.
    skip: Option<usize>,
}

struct Part {
    bytes: Bytes,
    packing: Packing,
}

impl Data {
    fn new(fields: &Fields, attached: Bytes, detached: &[Input], len: usize) -> Result<Self> {
        let is_compressed = flag(fields, "CompressedData") == Some(true);
        let packing = if is_compressed {
            Packing::Deflate
        } else {
            Packing::None
        };
        let mut parts = Vec::new();
        for file in detached {
            // A file may have been gzipped after its header was written.
            let is_named_gz = file.path.extension().is_some_and(|last| last == "gz");
            parts.push(Part {
                bytes: file.stored.clone(),
                packing: if is_named_gz { file.packing } else { packing },
            });
        }
        if parts.is_empty() {
            parts.push(Part {
                bytes: attached,
                packing,
            });
        }
        if !len.is_multiple_of(parts.len()) {
            return Err(Error::damaged(format!(
                "its {len} samples cannot be shared equally by {} files",
                parts.len()
            )));
        }
        let header_size: i64 = fields.number("HeaderSize")?.unwrap_or(0);
        let skip = usize::try_from(header_size).ok();
        Ok(Self {
            parts,
            len,
            packing,
            skip,
        })
    }

    /// `CompressedDataSize` is often wrong. Loading ignores it, because the stream knows its own end.
    fn wrong_size_notice(&self, fields: &Fields) -> Result<Option<String>> {
        let declared: Option<usize> = fields.number("CompressedDataSize")?;
        let (Some(declared), [part]) = (declared, &self.parts[..]) else {
            return Ok(None);
        };
        let found = part.bytes.len();
        if self.packing == Packing::None || declared >= found.saturating_sub(LINE_ENDING_LEN) {
            return Ok(None);
        }
        Ok(Some(format!(
            "CompressedDataSize is {declared} but {found} bytes follow. All were read; \
                 other programs may drop the last slices."
        )))
    }

    fn loader(self, fields: &Fields, kind: SampleType) -> Result<Loader> {
        if flag(fields, "BinaryData") == Some(false) {
            return Ok(Loader::whole(move |_| {
                let texts: Vec<&[u8]> = self.parts.iter().map(|part| &part.bytes[..]).collect();
                ascii_samples(&texts.join(&b' '), kind, self.len)
            }));
        }
        let bytes_per_part = self.len / self.parts.len() * kind.size();
        // The skipped bytes come before the compressed stream, whereas a block skips bytes within it.
        let skip_within = self.skip.map(|_| 0);
        let mut blocks = Vec::new();
        for part in &self.parts {
            let stream = part.bytes.after(self.skip.unwrap_or(0));
            blocks.push(Block::new(
                stream,
                part.packing,
                skip_within,
                bytes_per_part,
            )?);
        }
        let order = match flag(fields, "BinaryDataByteOrderMSB|ElementByteOrderMSB") {
            Some(true) => ByteOrder::Big,
            _ => ByteOrder::Little,
        };
        Ok(Loader::of_blocks(blocks, kind, order))
    }
}
