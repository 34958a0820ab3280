//! The structure of `.vti`, `.vtu` and `.vtp` files.

use glam::DMat3;
use quick_xml::events::{BytesStart, Event};

use super::mesh::{self, Cells};
use super::xml_data::{Coding, Stored, Text};
use super::{Attribute, on_image, other_dataset};
use crate::field::{Bytes, Grid, SampleType, Samples};
use crate::formats::array::{point, spacing_or_one};
use crate::formats::header::{Fields, Lines, decode_text, invalid};
use crate::formats::{Contents, Input};
use crate::text::Choice;
use crate::{Error, Progress, Result};

struct Element {
    name: String,
    parent: String,
    fields: Fields,
    /// Where the text within it starts.
    inside: usize,
}

fn malformed(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!("its XML is damaged or cut short ({error})"))
}

fn element(tag: &BytesStart, parent: Option<&String>, inside: usize) -> Result<Element> {
    let mut fields = Fields::default();
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(malformed)?;
        let value = decode_text(&attribute.value);
        fields.insert(
            &decode_text(attribute.key.as_ref()),
            &quick_xml::escape::unescape(&value).unwrap_or(value.as_str().into()),
        )?;
    }
    Ok(Element {
        name: decode_text(tag.name().as_ref()),
        parent: parent.cloned().unwrap_or_default(),
        fields,
        inside,
    })
}

/// All elements up to the appended data, which need not be XML.
fn elements(bytes: &[u8]) -> Result<Vec<Element>> {
    let (mut reader, mut open, mut found) = (
        quick_xml::Reader::from_reader(bytes),
        Vec::new(),
        Vec::<Element>::new(),
    );
    while found.last().is_none_or(|last| last.name != "AppendedData") {
        match reader.read_event().map_err(malformed)? {
            Event::Start(tag) => {
                found.push(element(
                    &tag,
                    open.last(),
                    reader.buffer_position() as usize,
                )?);
                open.push(decode_text(tag.name().as_ref()));
            }
            Event::Empty(tag) => found.push(element(&tag, open.last(), bytes.len())?),
            Event::End(_) => drop(open.pop()),
            Event::Eof if open.is_empty() => break,
            Event::Eof => return Err(malformed("an element is never closed")),
            _ => {}
        }
    }
    Ok(found)
}

struct File {
    bytes: Bytes,
    elements: Vec<Element>,
}

impl File {
    fn named(&self, name: &str) -> Result<&Element> {
        self.elements
            .iter()
            .find(|element| element.name == name)
            .ok_or_else(|| Error::damaged(format!("it has no {name} element")))
    }

    fn arrays(&self, parent: &str) -> impl Iterator<Item = &Element> {
        self.elements
            .iter()
            .filter(move |element| element.name == "DataArray" && element.parent == parent)
    }

    fn stored(&self, array: &Element) -> Result<Stored> {
        let (root, name) = (&self.named("VTKFile")?.fields, array.fields.word("type"));
        let kind = *SampleType::ALL
            .iter()
            .find(|kind| kind.label() == name)
            .ok_or_else(|| invalid("type of array", &name))?;
        let inline = || {
            let rest = self.bytes.after(array.inside);
            rest.part(0..rest.iter().position(|&byte| byte == b'<').unwrap_or(0))
        };
        let (bytes, text) = match array.fields.word("format").as_str() {
            "ascii" => (inline(), Text::Ascii),
            "binary" => (inline(), Text::Base64),
            "appended" => {
                let appended = self.named("AppendedData")?;
                let rest = self.bytes.after(appended.inside);
                let start = rest
                    .iter()
                    .position(|&byte| byte == b'_')
                    .ok_or_else(|| malformed("no appended data"))?
                    + 1;
                (
                    rest.after(start)
                        .after(array.fields.number("offset")?.unwrap_or(0)),
                    if appended.fields.word("encoding") == "raw" {
                        Text::Raw
                    } else {
                        Text::Base64
                    },
                )
            }
            other => return Err(invalid("format of array", other)),
        };
        let header = if root.word("header_type") == "uint64" {
            SampleType::Uint64
        } else {
            SampleType::Uint32
        };
        Ok(Stored {
            bytes,
            text,
            kind,
            header,
            big_endian: root.word("byte_order") == "bigendian",
            coding: Coding::named(&root.word("compressor"))?,
        })
    }

    fn load(&self, parent: &str, name: &str, count: usize) -> Result<Samples> {
        let array = self
            .arrays(parent)
            .find(|array| name.is_empty() || array.fields.word("Name") == name);
        self.stored(
            array.ok_or_else(|| Error::damaged(format!("its {parent} have no {name} array")))?,
        )?
        .load(count, &Progress::default())
    }

    fn attributes(&self) -> Result<Vec<Attribute>> {
        let mut attributes = Vec::new();
        for section in ["PointData", "CellData"] {
            let active = self
                .named(section)
                .ok()
                .and_then(|element| element.fields.text("Scalars|Tensors"));
            let mut arrays: Vec<_> = self
                .arrays(section)
                .filter(|array| !["string", "bit"].contains(&array.fields.word("type").as_str()))
                .collect();
            arrays.sort_by_key(|array| array.fields.text("Name") != active);
            for array in arrays {
                let (stored, name) = (
                    self.stored(array)?,
                    array.fields.text("Name").unwrap_or_default().to_owned(),
                );
                let (kind, components) = (
                    stored.kind,
                    array.fields.number("NumberOfComponents")?.unwrap_or(1),
                );
                let load = Box::new(move |count| {
                    Ok(Box::new(move |progress: &_| stored.load(count, progress)) as _)
                });
                attributes.push(Attribute {
                    name,
                    kind,
                    components,
                    on_cells: section == "CellData",
                    load,
                });
            }
        }
        Ok(attributes)
    }

    fn cells(&self, section: &str, kind: Option<u8>) -> Result<Cells> {
        let count = self
            .named("Piece")?
            .fields
            .number::<u32>(&format!("NumberOf{section}"))?
            .unwrap_or(0) as usize;
        if count == 0 {
            return Ok(Cells::new());
        }
        let ends = self.load(section, "offsets", count)?.to_f64();
        let kinds = if kind.is_none() {
            self.load(section, "types", count)?.to_f64()
        } else {
            Vec::new()
        };
        let connectivity = self.load(section, "connectivity", ends[count - 1] as u32 as usize)?;
        mesh::split(&connectivity, &ends, |index| {
            kind.unwrap_or_else(|| kinds[index] as u8)
        })
    }

    fn grid(&self) -> Result<Grid> {
        let (image, piece) = (
            &self.named("ImageData")?.fields,
            &self.named("Piece")?.fields,
        );
        let &[x0, x1, y0, y1, z0, z1] = &piece.numbers::<i32>("Extent")?[..] else {
            return Err(invalid("Extent", piece.required("Extent")?));
        };
        let dims = [(x0, x1), (y0, y1), (z0, z1)]
            .map(|(first, last)| (i64::from(last) - i64::from(first) + 1).max(0) as usize);
        let rows = image.per_axis("Direction", 9)?;
        let directions = if rows.is_empty() {
            DMat3::IDENTITY
        } else {
            DMat3::from_cols_slice(&rows).transpose()
        };
        let steps =
            directions * DMat3::from_diagonal(spacing_or_one(&image.per_axis("Spacing", 3)?));
        Grid::placed(
            dims,
            steps,
            point(&image.per_axis("Origin", 3)?) + steps * point(&[x0, y0, z0].map(f64::from)),
        )
    }
}

pub(in crate::formats) fn read(input: &Input) -> Result<Contents> {
    let bytes = Lines::new(input)?.rest();
    let file = File {
        elements: elements(&bytes)?,
        bytes,
    };
    if file
        .elements
        .iter()
        .filter(|element| element.name == "Piece")
        .count()
        > 1
    {
        return Err(Error::new(
            "it is written in several pieces",
            "Save it again as one piece",
        ));
    }
    let cells = match file.named("VTKFile")?.fields.required("type")? {
        "ImageData" => return on_image(&file.grid()?, file.attributes()?),
        "UnstructuredGrid" => file.cells("Cells", None)?,
        "PolyData" => {
            let sections = [
                ("Verts", mesh::VERTICES),
                ("Lines", mesh::VERTICES),
                ("Polys", mesh::POLYGON),
                ("Strips", mesh::STRIP),
            ];
            sections
                .into_iter()
                .map(|(section, kind)| file.cells(section, Some(kind)))
                .collect::<Result<Vec<_>>>()?
                .concat()
        }
        other => return Err(other_dataset(other)),
    };
    let count = file
        .named("Piece")?
        .fields
        .number::<u32>("NumberOfPoints")?
        .unwrap_or(0) as usize;
    mesh::on_mesh(
        &file.load("Points", "", 3 * count)?,
        cells,
        file.attributes()?,
    )
}
