//! The legacy `.vtk` format, versions 1 to 5.1.

use glam::DMat3;

use super::mesh::{self, Cells};
use super::{Attribute, on_image, other_dataset};
use crate::field::{Grid, SampleType, Samples};
use crate::formats::array::{Loader, binary, point, spacing_or_one};
use crate::formats::header::{Lines, ascii_samples, decode_text, invalid, numbers};
use crate::formats::input::{Block, Packing};
use crate::formats::{Contents, Input};
use crate::{Error, Progress, Result};

fn sample_type(name: &str) -> Result<SampleType> {
    use SampleType::*;
    Ok(match name.to_lowercase().trim_start_matches("vtktype") {
        "unsigned_char" | "uint8" => Uint8,
        "char" | "signed_char" | "int8" => Int8,
        "unsigned_short" | "uint16" => Uint16,
        "short" | "int16" => Int16,
        "unsigned_int" | "uint32" => Uint32,
        "int" | "int32" | "vtkidtype" => Int32,
        "unsigned_long" | "uint64" => Uint64,
        "long" | "int64" => Int64,
        "float" | "float32" => Float32,
        "double" | "float64" => Float64,
        _ => return Err(invalid("type of array", name)),
    })
}

/// Undoes the `%20` in names.
fn unescaped(name: &str) -> String {
    let mut pieces = name.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend(format!("%{piece}").bytes()),
        }
    }
    decode_text(&bytes)
}

/// A line's words.
struct Words(Vec<String>);

impl Words {
    fn get(&self, index: usize) -> Result<&str> {
        self.0
            .get(index)
            .map(String::as_str)
            .ok_or_else(|| invalid("line", &self.0.join(" ")))
    }

    fn count(&self, index: usize) -> Result<usize> {
        self.get(index)?
            .parse::<u32>()
            .map(|count| count as usize)
            .map_err(|_| invalid("line", &self.0.join(" ")))
    }

    fn numbers<T: std::str::FromStr>(&self) -> Result<Vec<T>> {
        self.get(3)
            .and_then(|_| numbers(&self.0[1..].join(" "), &self.0[0]))
    }
}

struct Parser {
    lines: Lines,
    is_binary: bool,
}

impl Parser {
    fn words(&mut self) -> Option<Words> {
        let line = self
            .lines
            .find(|line| !line.is_empty() && !line.starts_with('#'))?;
        Some(Words(line.split_whitespace().map(str::to_owned).collect()))
    }

    /// Takes the next line if it starts with this keyword.
    fn optional(&mut self, keyword: &str) -> Option<Words> {
        let rest = self.lines.rest();
        let next = rest.trim_ascii_start().get(..keyword.len())?;
        next.eq_ignore_ascii_case(keyword.as_bytes())
            .then(|| self.words())?
    }

    /// Steps over `count` numbers, and returns how to load them.
    fn data(&mut self, kind: SampleType, count: usize) -> Result<Loader> {
        let rest = self.lines.rest();
        if self.is_binary {
            let block = Block::new(
                rest,
                Packing::None,
                Some(0),
                count.saturating_mul(kind.size()),
            )?;
            self.lines.at += count * kind.size();
            return Ok(binary(vec![block], kind, true));
        }
        let mut ends = (1..=rest.len()).filter(|&end| {
            !rest[end - 1].is_ascii_whitespace()
                && rest.get(end).is_none_or(u8::is_ascii_whitespace)
        });
        let end = count.checked_sub(1).map_or(Some(0), |last| ends.nth(last));
        self.lines.at += end.ok_or_else(|| {
            Error::damaged(format!(
                "it ends before the {count} numbers that it promises"
            ))
        })?;
        Ok(Box::new(move |_| ascii_samples(&rest, kind, count)))
    }

    fn load(&mut self, kind: SampleType, count: usize) -> Result<Samples> {
        self.data(kind, count)?(&Progress::default())
    }

    fn cells(&mut self, words: &Words, kind: u8) -> Result<Cells> {
        let (count, size) = (words.count(1)?, words.count(2)?);
        if let Some(offsets) = self.optional("OFFSETS") {
            let offsets = self.load(sample_type(offsets.get(1)?)?, count)?.to_f64();
            let connectivity = self
                .optional("CONNECTIVITY")
                .ok_or_else(|| Error::damaged("its cells have no connectivity"))?;
            return mesh::split(
                &self.load(sample_type(connectivity.get(1)?)?, size)?,
                offsets.get(1..).unwrap_or_default(),
                |_| kind,
            );
        }
        let mut numbers = self
            .load(SampleType::Int32, size)?
            .to_f64()
            .into_iter()
            .map(|number| number as i64 as u32);
        let cell = |_| {
            numbers
                .next()
                .map(|len| (kind, numbers.by_ref().take(len as usize).collect()))
                .ok_or_else(|| Error::damaged("it has fewer cells than it promises"))
        };
        (0..count).map(cell).collect()
    }

    fn attribute(
        &mut self,
        name: &str,
        kind: SampleType,
        components: usize,
        tuples: usize,
        on_cells: bool,
    ) -> Result<Attribute> {
        let count = components.saturating_mul(tuples);
        let loader = self.data(kind, count)?;
        let load = move |needed| {
            if needed == count {
                Ok(loader)
            } else {
                Err(Error::damaged(format!(
                    "an array has {count} numbers where {needed} belong"
                )))
            }
        };
        Ok(Attribute {
            name: unescaped(name),
            kind,
            components,
            on_cells,
            load: Box::new(load),
        })
    }

    fn skip_metadata(&mut self) {
        if self.optional("METADATA").is_some() {
            self.lines.find(String::is_empty);
        }
    }

    fn skip_strings(&mut self, count: usize) {
        for _ in 0..count.min(self.lines.rest().len()) {
            if !self.is_binary {
                self.lines.next();
                continue;
            }
            // The top two bits say how many bytes the length takes.
            let rest = self.lines.rest();
            let Some(&first) = rest.first() else { return };
            let width = 8 >> (first >> 6);
            let len = rest
                .iter()
                .take(width)
                .skip(1)
                .fold(usize::from(first & 63), |len, &byte| {
                    len << 8 | usize::from(byte)
                });
            self.lines.at += width + len.min(rest.len());
        }
    }
}

pub(in crate::formats) fn read(input: &Input) -> Result<Contents> {
    let mut lines = Lines::new(input)?;
    let is_encoding = |line: &String| ["ASCII", "BINARY"].contains(&line.to_uppercase().as_str());
    let encoding = lines
        .by_ref()
        .take(8)
        .skip(2)
        .find(is_encoding)
        .ok_or_else(|| Error::damaged("it does not start like a VTK file"))?;
    let mut parser = Parser {
        lines,
        is_binary: encoding.eq_ignore_ascii_case("binary"),
    };
    let (mut dims, mut spacing, mut origin, mut points, mut cells) =
        (Vec::new(), Vec::new(), Vec::new(), None, Cells::new());
    let (mut attributes, mut section) = (Vec::new(), None);
    while let Some(words) = parser.words() {
        let (keyword, (tuples, on_cells)) =
            (words.get(0)?.to_uppercase(), section.unwrap_or((0, false)));
        let colour = if parser.is_binary {
            SampleType::Uint8
        } else {
            SampleType::Float32
        };
        match keyword.as_str() {
            "DATASET"
                if ["STRUCTURED_POINTS", "UNSTRUCTURED_GRID", "POLYDATA"]
                    .contains(&words.get(1)?.to_uppercase().as_str()) => {}
            "DATASET" => return Err(other_dataset(words.get(1)?)),
            "DIMENSIONS" => dims = words.numbers()?,
            "SPACING" | "ASPECT_RATIO" => spacing = words.numbers()?,
            "ORIGIN" => origin = words.numbers()?,
            "POINTS" => {
                points = Some(parser.load(sample_type(words.get(2)?)?, 3 * words.count(1)?)?)
            }
            "CELLS" | "POLYGONS" => cells.extend(parser.cells(&words, mesh::POLYGON)?),
            "TRIANGLE_STRIPS" => cells.extend(parser.cells(&words, mesh::STRIP)?),
            "VERTICES" | "LINES" => cells.extend(parser.cells(&words, mesh::VERTICES)?),
            "CELL_TYPES" => cells
                .iter_mut()
                .zip(parser.load(SampleType::Int32, words.count(1)?)?.to_f64())
                .for_each(|(cell, kind)| cell.0 = kind as u8),
            "POINT_DATA" | "CELL_DATA" => section = Some((words.count(1)?, keyword == "CELL_DATA")),
            "SCALARS" => {
                parser.optional("LOOKUP_TABLE");
                attributes.push(parser.attribute(
                    words.get(1)?,
                    sample_type(words.get(2)?)?,
                    words.count(3).unwrap_or(1),
                    tuples,
                    on_cells,
                )?);
            }
            "COLOR_SCALARS" => attributes.push(parser.attribute(
                words.get(1)?,
                colour,
                words.count(2)?,
                tuples,
                on_cells,
            )?),
            "VECTORS" | "TENSORS" | "TENSORS6" => {
                let components = [("VECTORS", 3), ("TENSORS6", 6)]
                    .iter()
                    .find(|(name, _)| *name == keyword)
                    .map_or(9, |found| found.1);
                attributes.push(parser.attribute(
                    words.get(1)?,
                    sample_type(words.get(2)?)?,
                    components,
                    tuples,
                    on_cells,
                )?);
            }
            "NORMALS" => drop(parser.data(sample_type(words.get(2)?)?, 3 * tuples)?),
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => {
                drop(parser.data(sample_type(words.get(2)?)?, tuples)?)
            }
            "TEXTURE_COORDINATES" => drop(parser.data(
                sample_type(words.get(3)?)?,
                words.count(2)?.saturating_mul(tuples),
            )?),
            "LOOKUP_TABLE" => drop(parser.data(colour, 4 * words.count(2)?)?),
            "FIELD" => {
                for _ in 0..words.count(2)? {
                    let words = parser
                        .words()
                        .ok_or_else(|| Error::damaged("it ends within a FIELD"))?;
                    if words.get(3).is_ok_and(|kind| kind.ends_with("string")) {
                        parser.skip_strings(words.count(1)?.saturating_mul(words.count(2)?));
                    } else if words.get(0)? != "NULL_ARRAY" {
                        let attribute = parser.attribute(
                            words.get(0)?,
                            sample_type(words.get(3)?)?,
                            words.count(1)?,
                            words.count(2)?,
                            on_cells,
                        )?;
                        attributes.extend(section.map(|_| attribute));
                    }
                    parser.skip_metadata();
                }
            }
            _ => return Err(invalid("line", &words.0.join(" "))),
        }
        parser.skip_metadata();
    }
    match (points, &dims[..]) {
        (Some(points), _) => mesh::on_mesh(&points, cells, attributes),
        (None, &[x, y, z]) => on_image(
            &Grid::placed(
                [x, y, z],
                DMat3::from_diagonal(spacing_or_one(&spacing)),
                point(&origin),
            )?,
            attributes,
        ),
        _ => Err(Error::damaged("it gives neither DIMENSIONS nor POINTS")),
    }
}
