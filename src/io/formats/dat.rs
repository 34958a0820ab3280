//! The `.dat` headers of Voreen and Inviwo.

use glam::DMat3;

use super::array::{Shape, point, spacing_or_one};
use super::axes::Meaning;
use super::header::{Fields, Lines, invalid, mentions, numbers};
use super::loader::Loader;
use super::record::ByteOrder;
use super::{Array, Contents, Input};
use crate::Result;
use crate::base::text::Choice;
use crate::field::{Frame, Grid, SampleType, length_unit};

/// A CZI file starts with ZISRAWFILE.
pub(super) fn recognises(head: &[u8]) -> bool {
    !head.starts_with(b"ZISRAW") && (mentions(head, "objectfilename") || mentions(head, "rawfile"))
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let fields = parse_header(input)?;
    let sizes = numbers(fields.required("Resolution|Dimensions")?, "Resolution")?;
    let dims = Shape::new(&sizes)?.dims;
    let Voxel {
        kind,
        mut channels,
        parts,
    } = Voxel::parse(&fields)?;
    let data = Input::beside(&input.path, fields.required("ObjectFileName|RawFile")?)?;
    // OpenQVis calls scalar volumes RGBA too, so the length of the data decides.
    if parts == Meaning::Colour && data.all()?.len() == dims.iter().product::<usize>() * kind.size()
    {
        channels = 1;
    }
    let members = if channels == 1 {
        fields.number("Sequences")?.unwrap_or(1)
    } else {
        1
    };
    let len = Grid::checked_len(&[dims[0], dims[1], dims[2], channels, members])?;
    let grid = grid(&fields, dims)?;
    let skip = fields.number("ByteOffset")?.unwrap_or(0);
    let block = data.block(skip, len * kind.size())?;
    let load = Loader::of_blocks(vec![block], kind, byte_order(&fields));
    let array = Array::new(grid, members, kind, load).interleaving(channels, parts);
    Ok(Contents::from(vec![array]).with_files(vec![data.path]))
}

fn parse_header(input: &Input) -> Result<Fields> {
    let mut fields = Fields::default();
    for line in Lines::new(input)?.filter(|line| !line.starts_with('#')) {
        if let Some((name, value)) = line.split_once(':') {
            let without_comment = value.split(" #").next().unwrap_or(value);
            fields.insert(name, without_comment)?;
        }
    }
    Ok(fields)
}

/// What is stored for each voxel.
struct Voxel {
    kind: SampleType,
    channels: usize,
    parts: Meaning,
}

impl Voxel {
    /// Inviwo counts channels in the format, as in `Vec3UINT8`. Voreen names them in the object model, as in `RGB`.
    fn parse(fields: &Fields) -> Result<Self> {
        let format = fields.required("Format")?.to_lowercase();
        let unusable = || invalid("Format", &format);
        let vector = format
            .strip_prefix("vec")
            .and_then(|rest| rest.split_at_checked(1));
        if let Some((count, name)) = vector {
            return Ok(Self {
                kind: sample_type(name).ok_or_else(unusable)?,
                channels: count.parse().map_err(|_| unusable())?,
                parts: Meaning::Vector,
            });
        }
        let model = fields.word("ObjectModel");
        let is_colour = matches!(model.as_str(), "rgb" | "rgba" | "la");
        Ok(Self {
            kind: sample_type(&format).ok_or_else(unusable)?,
            channels: if is_colour { model.len() } else { 1 },
            parts: if is_colour {
                Meaning::Colour
            } else {
                Meaning::Member
            },
        })
    }
}

fn sample_type(name: &str) -> Option<SampleType> {
    match name {
        "uchar" => Some(SampleType::Uint8),
        "char" => Some(SampleType::Int8),
        "ushort" | "ushort_12" => Some(SampleType::Uint16),
        "short" => Some(SampleType::Int16),
        "uint" => Some(SampleType::Uint32),
        "int" => Some(SampleType::Int32),
        "float" => Some(SampleType::Float32),
        "double" => Some(SampleType::Float64),
        _ => SampleType::ALL
            .iter()
            .copied()
            .find(|kind| kind.label() == name),
    }
}

fn byte_order(fields: &Fields) -> ByteOrder {
    if fields.word("ByteOrder").starts_with("big") {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    }
}

fn grid(fields: &Fields, dims: [usize; 3]) -> Result<Grid> {
    let spacing = spacing_or_one(&fields.per_axis("SliceThickness|Spacing", 3)?);
    let mut steps = DMat3::from_diagonal(spacing);
    for (axis, size) in dims.into_iter().enumerate() {
        // Inviwo gives the edges of the whole volume.
        let edge = fields.per_axis(&format!("BasisVector{}", axis + 1), 3)?;
        if !edge.is_empty() {
            *steps.col_mut(axis) = point(&edge) / size as f64;
        }
    }
    let origin = point(&fields.per_axis("Offset", 3)?);
    // Only in Voreen is `Unit` a unit of length.
    let is_voreen = fields.text("RawFile").is_none();
    let unit = match fields.text("Unit") {
        Some(unit) if is_voreen => length_unit(unit),
        _ => String::new(),
    };
    Ok(Grid::placed(dims, steps, origin)?.in_frame(Frame::Plain, &unit))
}
