//! The structure of VTK's XML files.

use super::image::{Lattice, on_lattice};
use super::pieces::{Extent, Piece, joined};
use crate::io::formats::xml::unescaped;
use glam::DMat3;
use quick_xml::events::{BytesStart, Event};
use std::sync::Arc;

use super::xml_data::{Compressor, Encoding, Stored};
use super::{Attribute, Location, mesh};
use crate::base::text::Choice;
use crate::field::{Bytes, Grid, SampleType, Samples};
use crate::io::formats::array::{point, spacing_or_one};
use crate::io::formats::header::{Fields, Lines, decode_text, invalid};
use crate::io::formats::record::ByteOrder;
use crate::io::formats::{Contents, Input};
use crate::{Error, Progress, Result};

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    let file = File::parse(input)?;
    let dataset = file.element("VTKFile")?.fields.required("type")?;
    let is_split = file
        .elements
        .iter()
        .filter(|element| element.name == "Piece")
        .count()
        > 1;
    match dataset {
        "PImageData" => read_parallel(input, &file),
        "ImageData" if is_split => file.joined_image(dataset, file.pieces()?),
        "ImageData" => on_lattice(
            &Lattice::Even(file.grid(dataset, file.extent()?)?),
            file.attributes()?,
        ),
        "RectilinearGrid" if is_split => Err(Error::new(
            "it is written in several pieces",
            "Save it again as one piece",
        )),
        "RectilinearGrid" => on_lattice(&file.rectilinear()?, file.attributes()?),
        _ => {
            let mut files = Vec::new();
            let pieces = file.mesh_pieces(&input.path, &mut files)?;
            Ok(mesh::on_mesh(pieces)?.with_files(files))
        }
    }
}

/// An image whose pieces are files of their own.
fn read_parallel(input: &Input, index: &File) -> Result<Contents> {
    let mut pieces = Vec::new();
    let mut files = Vec::new();
    for piece in index
        .elements
        .iter()
        .filter(|element| element.name == "Piece")
    {
        let source = Input::beside(&input.path, piece.fields.required("Source")?)?;
        pieces.extend(
            File::parse(&source)
                .and_then(|file| file.pieces())
                .map_err(|error| error.in_file(&source.path))?,
        );
        files.push(source.path);
    }
    Ok(index.joined_image("PImageData", pieces)?.with_files(files))
}

fn malformed(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!("its XML is damaged or cut short ({error})"))
}

#[derive(Clone)]
pub(super) struct Element {
    pub name: String,
    pub parent: String,
    pub fields: Fields,
    /// Where the text within it starts in the file.
    content_start: usize,
}

impl Element {
    fn new(tag: &BytesStart, parent: Option<&String>, content_start: usize) -> Result<Self> {
        let mut fields = Fields::default();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(malformed)?;
            let name = decode_text(attribute.key.as_ref());
            fields.insert(&name, &unescaped(&attribute.value))?;
        }
        Ok(Self {
            name: decode_text(tag.name().as_ref()),
            parent: parent.cloned().unwrap_or_default(),
            fields,
            content_start,
        })
    }
}

/// Lists all elements up to the appended data, which need not be XML.
pub(super) fn parse_elements(bytes: &[u8]) -> Result<Vec<Element>> {
    let mut reader = quick_xml::Reader::from_reader(bytes);
    let mut open_names = Vec::new();
    let mut found: Vec<Element> = Vec::new();
    while found.last().is_none_or(|last| last.name != "AppendedData") {
        match reader.read_event().map_err(malformed)? {
            Event::Start(tag) => {
                let content_start = reader.buffer_position() as usize;
                let element = Element::new(&tag, open_names.last(), content_start)?;
                open_names.push(element.name.clone());
                found.push(element);
            }
            Event::Empty(tag) => found.push(Element::new(&tag, open_names.last(), bytes.len())?),
            Event::End(_) => {
                open_names.pop();
            }
            Event::Eof if open_names.is_empty() => break,
            Event::Eof => return Err(malformed("an element is never closed")),
            _ => {}
        }
    }
    Ok(found)
}

pub(super) struct File {
    bytes: Bytes,
    pub elements: Vec<Element>,
}

impl File {
    pub(super) fn parse(input: &Input) -> Result<Self> {
        let bytes = Lines::new(input)?.rest();
        let elements = parse_elements(&bytes)?;
        Ok(Self { bytes, elements })
    }

    pub(super) fn extent(&self) -> Result<Extent> {
        Extent::of(&self.element("Piece")?.fields, "Extent")
    }

    /// Each piece as a file of its own.
    pub(super) fn split(&self) -> Vec<Self> {
        let shared = || {
            self.elements
                .iter()
                .filter(|element| matches!(element.name.as_str(), "VTKFile" | "AppendedData"))
        };
        let mut pieces = Vec::new();
        for own in self
            .elements
            .chunk_by(|_, next| next.name != "Piece")
            .skip(1)
        {
            pieces.push(Self {
                bytes: self.bytes.clone(),
                elements: own.iter().chain(shared()).cloned().collect(),
            });
        }
        pieces
    }

    fn pieces(&self) -> Result<Vec<Piece>> {
        self.split()
            .iter()
            .map(|file| {
                Ok(Piece {
                    extent: file.extent()?,
                    attributes: file.attributes()?,
                })
            })
            .collect()
    }

    fn joined_image(&self, dataset: &str, pieces: Vec<Piece>) -> Result<Contents> {
        let whole = Extent::of(&self.element(dataset)?.fields, "WholeExtent")?;
        on_lattice(
            &Lattice::Even(self.grid(dataset, whole)?),
            joined(whole, pieces)?,
        )
    }

    fn rectilinear(&self) -> Result<Lattice> {
        let dims = self.extent()?.dims;
        Grid::checked_len(&dims)?;
        let mut coordinates = Vec::new();
        for (array, count) in self.arrays("Coordinates").zip(dims) {
            coordinates.push(
                self.stored(array)?
                    .load(count, &Progress::default())?
                    .to_f64(),
            );
        }
        coordinates
            .try_into()
            .map(Lattice::Rectilinear)
            .map_err(|_| Error::damaged("it lacks the coordinates of an axis"))
    }

    pub(super) fn element(&self, name: &str) -> Result<&Element> {
        self.elements
            .iter()
            .find(|element| element.name == name)
            .ok_or_else(|| Error::damaged(format!("it has no {name} element")))
    }

    pub(super) fn arrays(&self, section: &str) -> impl Iterator<Item = &Element> {
        self.elements
            .iter()
            .filter(move |element| element.name == "DataArray" && element.parent == section)
    }

    /// How many points or cells a section has.
    pub(super) fn count(&self, section: &str) -> Result<usize> {
        let piece = &self.element("Piece")?.fields;
        let count: Option<u32> = piece.number(&format!("NumberOf{section}"))?;
        Ok(count.unwrap_or(0) as usize)
    }

    fn stored(&self, array: &Element) -> Result<Stored> {
        let root = &self.element("VTKFile")?.fields;
        let type_name = array.fields.word("type");
        let Some(&kind) = SampleType::ALL
            .iter()
            .find(|kind| kind.label() == type_name)
        else {
            return Err(invalid("type of array", &type_name));
        };
        let (bytes, encoding) = match array.fields.word("format").as_str() {
            "ascii" => (self.inline_data(array), Encoding::Ascii),
            "binary" => (self.inline_data(array), Encoding::Base64),
            "appended" => (self.appended_data(array)?, self.appended_encoding()?),
            other => return Err(invalid("format of array", other)),
        };
        let size_type = match root.word("header_type").as_str() {
            "uint64" => SampleType::Uint64,
            _ => SampleType::Uint32,
        };
        let order = match root.word("byte_order").as_str() {
            "bigendian" => ByteOrder::Big,
            _ => ByteOrder::Little,
        };
        let compressor = Compressor::named(&root.word("compressor"))?;
        Ok(Stored {
            bytes,
            encoding,
            kind,
            size_type,
            order,
            compressor,
        })
    }

    fn inline_data(&self, array: &Element) -> Bytes {
        let rest = self.bytes.after(array.content_start);
        let next_tag = rest.iter().position(|&byte| byte == b'<');
        rest.part(0..next_tag.unwrap_or(0))
    }

    /// An array's offset counts from the underscore that starts the appended data.
    fn appended_data(&self, array: &Element) -> Result<Bytes> {
        let rest = self
            .bytes
            .after(self.element("AppendedData")?.content_start);
        let Some(underscore) = rest.iter().position(|&byte| byte == b'_') else {
            return Err(malformed("no appended data"));
        };
        let offset = array.fields.number("offset")?.unwrap_or(0);
        Ok(rest.after(underscore + 1).after(offset))
    }

    fn appended_encoding(&self) -> Result<Encoding> {
        let appended = &self.element("AppendedData")?.fields;
        Ok(match appended.word("encoding").as_str() {
            "raw" => Encoding::Raw,
            _ => Encoding::Base64,
        })
    }

    /// An empty name stands for the section's first array.
    pub(super) fn load(&self, section: &str, name: &str, count: usize) -> Result<Samples> {
        let array = self
            .arrays(section)
            .find(|array| name.is_empty() || array.fields.word("Name") == name)
            .ok_or_else(|| Error::damaged(format!("its {section} have no {name} array")))?;
        self.stored(array)?.load(count, &Progress::default())
    }

    pub(super) fn attributes(&self) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        for (section, location) in [
            ("PointData", Location::Points),
            ("CellData", Location::Cells),
        ] {
            for array in self.numeric_arrays(section) {
                attributes.push(self.attribute(array, location)?);
            }
        }
        Ok(attributes)
    }

    /// The array that the section marks as active comes first.
    fn numeric_arrays(&self, section: &str) -> Vec<&Element> {
        let element = self.element(section).ok();
        let active = element.and_then(|element| element.fields.text("Scalars|Tensors"));
        let mut arrays: Vec<_> = self
            .arrays(section)
            .filter(|array| !matches!(array.fields.word("type").as_str(), "string" | "bit"))
            .collect();
        arrays.sort_by_key(|array| array.fields.text("Name") != active);
        arrays
    }

    fn attribute(&self, array: &Element, location: Location) -> Result<Attribute> {
        let stored = self.stored(array)?;
        Ok(Attribute {
            name: array.fields.text("Name").unwrap_or_default().to_owned(),
            kind: stored.kind,
            components: array.fields.number("NumberOfComponents")?.unwrap_or(1),
            location,
            make_loader: Arc::new(move |count| Ok(stored.clone().into_loader(count))),
        })
    }

    fn grid(&self, dataset: &str, extent: Extent) -> Result<Grid> {
        let image = &self.element(dataset)?.fields;
        let rows = image.per_axis("Direction", 9)?;
        let mut directions = if rows.is_empty() {
            DMat3::IDENTITY
        } else {
            DMat3::from_cols_slice(&rows).transpose()
        };
        // Some programs give a flat image no third direction.
        if extent.dims[2] == 1 && directions.z_axis == glam::DVec3::ZERO {
            directions.z_axis = directions.x_axis.cross(directions.y_axis);
        }
        let spacing = spacing_or_one(&image.per_axis("Spacing", 3)?);
        let steps = directions * DMat3::from_diagonal(spacing);
        // The origin is the place of index 0, where the extent need not start.
        let origin = point(&image.per_axis("Origin", 3)?);
        let first_index = point(&extent.first.map(|index| index as f64));
        Grid::placed(extent.dims, steps, origin + steps * first_index)
    }
}
