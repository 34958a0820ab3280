//! The legacy `.vtk` format, versions 1 to 5.1.

use super::image::{Lattice, on_lattice};
use crate::io::formats::loader::Loader;
use crate::io::formats::mesh::{Cells, kind};
use glam::DMat3;
use std::sync::Arc;

use super::legacy_parser::{Parser, Words, unescaped};
use super::{Attribute, Location, mesh, other_dataset};
use crate::field::{Grid, SampleType, Samples};
use crate::io::formats::array::{point, spacing_or_one};
use crate::io::formats::{Contents, Input};
use crate::{Error, Result};

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    let mut parser = Parser::new(input)?;
    let mut dataset = Dataset::default();
    while let Some(words) = parser.words() {
        dataset.read_statement(&mut parser, &words)?;
        parser.skip_metadata();
    }
    dataset.into_contents()
}

/// The part of the file after `POINT_DATA` or `CELL_DATA`.
#[derive(Clone, Copy)]
struct Section {
    location: Location,
    tuples: usize,
}

/// What the file says about an array before its numbers.
struct Declaration<'a> {
    name: &'a str,
    kind: SampleType,
    components: usize,
    tuples: usize,
}

/// What has been read so far. An image has dimensions, and a mesh has points and cells.
#[derive(Default)]
struct Dataset {
    dims: Vec<usize>,
    spacing: Vec<f64>,
    origin: Vec<f64>,
    coordinates: [Vec<f64>; 3],
    points: Option<Samples>,
    cells: Cells,
    section: Option<Section>,
    attributes: Vec<Attribute>,
}

impl Dataset {
    /// Reads a line that starts with a keyword, and the numbers that belong to it.
    fn read_statement(&mut self, parser: &mut Parser, words: &Words) -> Result<()> {
        let keyword = words.get(0)?.to_uppercase();
        match keyword.as_str() {
            "DATASET" => check_dataset_type(words.get(1)?)?,
            "DIMENSIONS" => self.dims = words.per_axis()?,
            "SPACING" | "ASPECT_RATIO" => self.spacing = words.per_axis()?,
            "ORIGIN" => self.origin = words.per_axis()?,
            "X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES" => {
                let axis = usize::from(keyword.as_bytes()[0] - b'X');
                self.coordinates[axis] = parser
                    .load(words.sample_type(2)?, words.count(1)?)?
                    .to_f64();
            }
            "POINTS" => {
                let kind = words.sample_type(2)?;
                self.points = Some(parser.load(kind, 3 * words.count(1)?)?);
            }
            "CELLS" | "POLYGONS" => self.add_cells(read_cells(parser, words, kind::POLYGON)?),
            "TRIANGLE_STRIPS" => self.add_cells(read_cells(parser, words, kind::TRIANGLE_STRIP)?),
            "VERTICES" | "LINES" => self.add_cells(read_cells(parser, words, kind::POLY_VERTEX)?),
            "CELL_TYPES" => {
                let kinds = parser.load(SampleType::Int32, words.count(1)?)?;
                if kinds.len() != self.cells.len() {
                    return Err(Error::damaged("its cells and their types differ in number"));
                }
                self.cells.kinds = kinds.to_f64().into_iter().map(|kind| kind as u8).collect();
            }
            "POINT_DATA" => self.start_section(Location::Points, words.count(1)?),
            "CELL_DATA" => self.start_section(Location::Cells, words.count(1)?),
            "FIELD" => self.read_field(parser, words.count(2)?)?,
            _ => self.read_array(parser, &keyword, words)?,
        }
        Ok(())
    }

    fn add_cells(&mut self, cells: Cells) {
        self.cells.append(&cells, |point| point);
    }

    fn start_section(&mut self, location: Location, tuples: usize) {
        self.section = Some(Section { location, tuples });
    }

    /// Keeps an array that may hold a field, and steps over any other.
    fn read_array(&mut self, parser: &mut Parser, keyword: &str, words: &Words) -> Result<()> {
        let tuples = self.section.map_or(0, |section| section.tuples);
        let (kind, components) = match keyword {
            "SCALARS" => {
                parser.optional("LOOKUP_TABLE");
                (words.sample_type(2)?, words.count(3).unwrap_or(1))
            }
            "COLOR_SCALARS" => (parser.colour_type(), words.count(2)?),
            "VECTORS" => (words.sample_type(2)?, 3),
            "TENSORS6" => (words.sample_type(2)?, 6),
            "TENSORS" => (words.sample_type(2)?, 9),
            _ => return skip_array(parser, keyword, words, tuples),
        };
        let name = words.get(1)?;
        let mut attribute = self.attribute(
            parser,
            &Declaration {
                name,
                kind,
                components,
                tuples,
            },
        )?;
        if keyword == "COLOR_SCALARS" && kind != SampleType::Uint8 {
            attribute = as_bytes(attribute);
        }
        self.attributes.push(attribute);
        Ok(())
    }

    /// Each array of a field starts with a line of its name, components, tuples and type.
    fn read_field(&mut self, parser: &mut Parser, arrays: usize) -> Result<()> {
        for _ in 0..arrays {
            let words = parser
                .words()
                .ok_or_else(|| Error::damaged("it ends within a FIELD"))?;
            if words.get(3).is_ok_and(|kind| kind.ends_with("string")) {
                parser.skip_strings(words.count(1)?.saturating_mul(words.count(2)?));
            } else if words.get(0)? != "NULL_ARRAY" {
                let declaration = Declaration {
                    name: words.get(0)?,
                    kind: words.sample_type(3)?,
                    components: words.count(1)?,
                    tuples: words.count(2)?,
                };
                let attribute = self.attribute(parser, &declaration)?;
                // A field before the first section describes the dataset as a whole.
                if self.section.is_some() {
                    self.attributes.push(attribute);
                }
            }
            parser.skip_metadata();
        }
        Ok(())
    }

    fn attribute(&self, parser: &mut Parser, declaration: &Declaration) -> Result<Attribute> {
        let count = declaration.components.saturating_mul(declaration.tuples);
        let load = parser.defer(declaration.kind, count)?;
        let make_loader = move |needed| {
            if needed != count {
                return Err(Error::damaged(format!(
                    "an array has {count} numbers where {needed} belong"
                )));
            }
            Ok(load.clone())
        };
        Ok(Attribute {
            name: unescaped(declaration.name),
            kind: declaration.kind,
            components: declaration.components,
            location: self
                .section
                .map_or(Location::Points, |section| section.location),
            make_loader: Arc::new(make_loader),
        })
    }

    fn into_contents(self) -> Result<Contents> {
        if let Some(points) = self.points {
            let cells = match self.dims.try_into() {
                Ok(dims) => Cells::of_lattice(dims, points.len() / 3)?,
                Err(_) => self.cells,
            };
            return mesh::on_mesh(vec![mesh::Piece::new(&points, cells, self.attributes)?]);
        }
        let Ok(dims) = self.dims.try_into() else {
            return Err(Error::damaged("it gives neither DIMENSIONS nor POINTS"));
        };
        if self.coordinates.iter().any(|along| !along.is_empty()) {
            if self.coordinates.each_ref().map(Vec::len) != dims {
                return Err(Error::damaged(
                    "its coordinates do not match its DIMENSIONS",
                ));
            }
            return on_lattice(&Lattice::Rectilinear(self.coordinates), self.attributes);
        }
        let steps = DMat3::from_diagonal(spacing_or_one(&self.spacing));
        let grid = Grid::placed(dims, steps, point(&self.origin))?;
        on_lattice(&Lattice::Even(grid), self.attributes)
    }
}

/// Colours in text run from 0 to 1, and stand for bytes.
fn as_bytes(attribute: Attribute) -> Attribute {
    let make_fractions = attribute.make_loader;
    let make_loader = move |count| {
        let fractions = make_fractions(count)?;
        Ok(Loader::whole(move |progress| {
            let bytes: Vec<u8> = fractions
                .all(progress)?
                .to_f64()
                .iter()
                .map(|share| (share * 255.0).round() as u8)
                .collect();
            Ok(bytes.into())
        }))
    };
    Attribute {
        kind: SampleType::Uint8,
        make_loader: Arc::new(make_loader),
        ..attribute
    }
}

fn check_dataset_type(name: &str) -> Result<()> {
    match name.to_uppercase().as_str() {
        "STRUCTURED_POINTS" | "RECTILINEAR_GRID" | "STRUCTURED_GRID" | "UNSTRUCTURED_GRID"
        | "POLYDATA" => Ok(()),
        _ => Err(other_dataset(name)),
    }
}

fn skip_array(parser: &mut Parser, keyword: &str, words: &Words, tuples: usize) -> Result<()> {
    match keyword {
        "NORMALS" => parser.skip(words.sample_type(2)?, 3 * tuples),
        "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => parser.skip(words.sample_type(2)?, tuples),
        "TEXTURE_COORDINATES" => parser.skip(
            words.sample_type(3)?,
            words.count(2)?.saturating_mul(tuples),
        ),
        "LOOKUP_TABLE" => parser.skip(parser.colour_type(), 4 * words.count(2)?),
        _ => Err(words.unusable()),
    }
}

fn read_cells(parser: &mut Parser, words: &Words, kind: u8) -> Result<Cells> {
    let count = words.count(1)?;
    let list_len = words.count(2)?;
    // Version 5 lists where the cells start, and then their points.
    if let Some(offsets_line) = parser.optional("OFFSETS") {
        let offsets = parser.load(offsets_line.sample_type(1)?, count)?.to_f64();
        let Some(connectivity_line) = parser.optional("CONNECTIVITY") else {
            return Err(Error::damaged("its cells have no connectivity"));
        };
        let connectivity = parser.load(connectivity_line.sample_type(1)?, list_len)?;
        let ends = offsets.get(1..).unwrap_or_default();
        return Cells::split(&connectivity, ends, vec![kind; ends.len()]);
    }
    // Earlier versions put the number of each cell's points before them.
    let list = parser.load(SampleType::Int32, list_len)?.to_f64();
    let mut numbers = list.into_iter().map(|number| number as i64 as u32);
    let mut cells = Cells::default();
    for _ in 0..count {
        let Some(len) = numbers.next() else {
            return Err(Error::damaged("it has fewer cells than it promises"));
        };
        cells.push(kind, numbers.by_ref().take(len as usize));
    }
    Ok(cells)
}
