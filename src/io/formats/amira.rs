//! The uniform lattices of AmiraMesh and Avizo files.

use glam::{DMat3, DVec3};

use super::array::{Shape, point, spacing_or_one};
use super::axes::Meaning;
use super::header::{Lines, ascii_samples, invalid, numbers};
use super::input::{Block, Packing, cut_short};
use super::loader::Loader;
use super::record::ByteOrder;
use super::{Array, Contents, Input};
use crate::field::{Bytes, Frame, Grid, SampleType, Samples, length_unit};
use crate::{Error, Result};

/// The most bytes that two bytes of run-length code stand for, and the flag for a literal run.
const LONGEST_RUN: u8 = 127;

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"# AmiraMesh") || head.starts_with(b"# Avizo")
}

#[derive(Default)]
struct Header {
    sizes: Vec<usize>,
    bounds: Vec<f64>,
    unit: String,
    /// Such as `Lattice { byte Data } @1(HxZip,22810)`.
    declaration: String,
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    let encoding = lines.next().unwrap_or_default();
    let header = Header::parse(&mut lines)?;
    let grid = header.grid()?;
    let words: Vec<&str> = header
        .declaration
        .split([' ', '\t', '{', '}', '(', ')', ',', '[', ']', '='])
        .filter(|word| !word.is_empty())
        .collect();
    let unusable = || invalid("declaration of a lattice's data", &header.declaration);
    let kind = words
        .get(1)
        .and_then(|name| sample_type(name))
        .ok_or_else(unusable)?;
    let components = words
        .get(2)
        .and_then(|count| count.parse().ok())
        .unwrap_or(1);
    let count = Grid::checked_len(&[grid.len(), components])?;
    let order = if encoding.contains("LITTLE-ENDIAN") {
        ByteOrder::Little
    } else {
        ByteOrder::Big
    };
    let data = lines.rest();
    let len = count * kind.size();
    let load = match words.iter().find(|word| word.starts_with("Hx")).copied() {
        None if encoding.contains("ASCII") => {
            Loader::whole(move |_| ascii_samples(&data, kind, count))
        }
        None => Loader::of_blocks(
            vec![Block::new(data, Packing::None, Some(0), len)?],
            kind,
            order,
        ),
        Some("HxZip") => Loader::of_blocks(
            vec![Block::new(data, Packing::Deflate, Some(0), len)?],
            kind,
            order,
        ),
        Some("HxByteRLE") => {
            Loader::whole(move |_| Ok(Samples::stored(unpacked(&data, len)?, kind, order)))
        }
        Some(_) => return Err(unusable()),
    };
    let parts = if kind == SampleType::Uint8 && components <= 4 {
        Meaning::Colour
    } else {
        Meaning::Vector
    };
    Ok(vec![Array::new(grid, 1, kind, load).interleaving(components, parts)].into())
}

impl Header {
    /// Reads up to the first data section. Nested parameters tell of the data's ancestors, and do not count.
    fn parse(lines: &mut Lines) -> Result<Self> {
        let mut header = Self::default();
        let mut depth = 0;
        let mut is_quoted = false;
        for line in lines {
            let (key, value) = line.split_once(char::is_whitespace).unwrap_or((&line, ""));
            let value = value.trim_matches([' ', ',', '"']);
            match (depth, key) {
                _ if is_quoted => {}
                (0, "@1") if !header.sizes.is_empty() => return Ok(header),
                (0, "@1") => {
                    return Err(Error::new(
                        "it holds no lattice, but a mesh or lines",
                        "Export the image data instead",
                    ));
                }
                (0, "define") if let Some(sizes) = value.strip_prefix("Lattice") => {
                    header.sizes = numbers(sizes, "lattice")?;
                }
                (0, _) if key.starts_with("Lattice") && line.contains("@1") => {
                    header.declaration.clone_from(&line);
                }
                (1, "BoundingBox") => header.bounds = numbers(value, "BoundingBox")?,
                (1, "CoordType") if value != "uniform" => {
                    return Err(Error::new(
                        format!("its coordinates are {value}"),
                        "Resample it to a uniform lattice",
                    ));
                }
                (2, "Coordinates") => header.unit = length_unit(value),
                _ => {}
            }
            let mut is_escaped = false;
            for letter in line.chars().take_while(|_| !line.starts_with('#')) {
                match letter {
                    '"' if !is_escaped => is_quoted = !is_quoted,
                    '{' if !is_quoted => depth += 1,
                    '}' if !is_quoted => depth -= 1,
                    _ => {}
                }
                is_escaped = letter == '\\' && !is_escaped;
            }
        }
        Err(Error::damaged("it is cut short within its header"))
    }

    /// The box leads from the first sample to the last.
    fn grid(&self) -> Result<Grid> {
        let dims = Shape::new(&self.sizes)?.dims;
        let lows: Vec<f64> = self.bounds.iter().copied().step_by(2).collect();
        let highs: Vec<f64> = self.bounds.iter().copied().skip(1).step_by(2).collect();
        let cells = DVec3::from(dims.map(|size| size as f64 - 1.0));
        let spacing = spacing_or_one(&((point(&highs) - point(&lows)) / cells).to_array());
        Ok(
            Grid::placed(dims, DMat3::from_diagonal(spacing), point(&lows))?
                .in_frame(Frame::Plain, &self.unit),
        )
    }
}

fn sample_type(name: &str) -> Option<SampleType> {
    Some(match name {
        "byte" => SampleType::Uint8,
        "sbyte" => SampleType::Int8,
        "short" => SampleType::Int16,
        "ushort" => SampleType::Uint16,
        "int" => SampleType::Int32,
        "uint" => SampleType::Uint32,
        "float" => SampleType::Float32,
        "double" => SampleType::Float64,
        _ => return None,
    })
}

/// A count up to 127 repeats the next byte. A higher one announces that many bytes, less 128.
fn unpacked(mut packed: &[u8], len: usize) -> Result<Bytes> {
    let mut bytes = Vec::new();
    while bytes.len() < len {
        packed = match *packed {
            [count @ ..=LONGEST_RUN, value, ref rest @ ..] => {
                bytes.resize(bytes.len() + usize::from(count), value);
                rest
            }
            [count, ref rest @ ..]
                if let Some((literal, rest)) =
                    rest.split_at_checked((count & LONGEST_RUN).into()) =>
            {
                bytes.extend_from_slice(literal);
                rest
            }
            _ => return Err(cut_short(bytes.len(), len)),
        };
    }
    bytes.truncate(len);
    Ok(Bytes::new(bytes))
}
