//! Leica LIF: a tree of images in XML, and a block of memory for each. Every image is an array, and
//! so is every tile of a mosaic.

use std::collections::HashMap;

use super::axes::{Axes, Axis, Clock, Meaning};
use super::cursor::Cursor;
use super::header::invalid;
use super::input::cut_short;
use super::loader::Loader;
use super::strided::Strided;
use super::xml::Node;
use super::{Array, Contents, Input};
use crate::field::{Bytes, Frame, Grid, SampleType, millimetres_in};
use crate::{Error, Result};

const MAGIC: &[u8] = b"\x70\0\0\0";
/// It stands before each length within a block.
const MARK: u8 = 0x2a;
const ROOT_START: &[u8] = b"<\0L\0M\0S\0D\0a\0t\0a\0";
const XML_START: usize = 13;
const MOST_TILES: usize = 1 << 16;
const MICROMETRES_PER_MILLIMETRE: f64 = 1e3;
const TILES_NOTICE: &str =
    "The tiles of this mosaic are not joined. Each is a variable of its own.";

/// The codes of the dimensions.
mod id {
    pub(super) const X: usize = 1;
    pub(super) const Y: usize = 2;
    pub(super) const Z: usize = 3;
    pub(super) const TIME: usize = 4;
    pub(super) const EMISSION: usize = 5;
    pub(super) const EXCITATION: usize = 9;
    pub(super) const MOSAIC: usize = 10;
}

pub(super) fn recognises(head: &[u8]) -> bool {
    let xml = head.get(XML_START..).unwrap_or_default();
    head.starts_with(MAGIC) && xml.starts_with(ROOT_START)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let mut cursor = Cursor::new(&bytes, 0);
    block_start(&mut cursor)?;
    let root = Node::parse(&marked_text(&mut cursor)?)
        .ok_or_else(|| Error::damaged("its XML is damaged"))?;
    let version = root.attribute("Version").unwrap_or_default();
    let mut memory = HashMap::new();
    // The images before any damage stay usable, and the others say that they are missing.
    while let Ok((name, len)) = memory_header(&mut cursor, version) {
        memory.insert(name, bytes.after(cursor.at).part(0..len));
        cursor.at = cursor.at.saturating_add(len);
    }
    let mut arrays = Vec::new();
    for project in root.children("Element") {
        add_images(project, "", &memory, &mut arrays);
    }
    Contents::of_usable(arrays)
}

fn block_start(cursor: &mut Cursor) -> Result<()> {
    if cursor.take(MAGIC.len())? != MAGIC {
        return Err(Error::damaged("it does not start like a LIF file"));
    }
    cursor.skip(4)
}

fn pass_mark(cursor: &mut Cursor) -> Result<()> {
    if cursor.byte()? != MARK {
        return Err(Error::damaged("one of its blocks is damaged"));
    }
    Ok(())
}

fn marked_text(cursor: &mut Cursor) -> Result<String> {
    pass_mark(cursor)?;
    let units = cursor.size32()?;
    cursor.wide_text(units)
}

/// The name and the length of a block of memory.
fn memory_header(cursor: &mut Cursor, version: &str) -> Result<(String, usize)> {
    block_start(cursor)?;
    pass_mark(cursor)?;
    let len = if version == "1" {
        cursor.size32()?
    } else {
        cursor.size64()?
    };
    Ok((marked_text(cursor)?, len))
}

fn add_images(
    element: &Node,
    path: &str,
    memory: &HashMap<String, Bytes>,
    arrays: &mut Vec<Result<Array>>,
) {
    let block = element.descendant(&["Memory"]);
    if let Some(description) = element.descendant(&["Data", "Image", "ImageDescription"])
        && let Some(block) = block.filter(|block| block.attribute("Size") != Some("0"))
    {
        let bytes = memory.get(block.attribute("MemoryBlockID").unwrap_or_default());
        let bytes = bytes.ok_or_else(|| Error::damaged("its pixels are missing"));
        match bytes.and_then(|bytes| Image::new(description)?.arrays(path, bytes)) {
            Ok(found) => arrays.extend(found.into_iter().map(Ok)),
            Err(error) => arrays.push(Err(error.within(path))),
        }
    }
    for list in element.children("Children") {
        for child in list.children("Element") {
            let name = child.attribute("Name").unwrap_or_default();
            let path = format!("{path}/{name}");
            add_images(child, path.trim_start_matches('/'), memory, arrays);
        }
    }
}

fn whole(node: &Node, name: &str) -> Result<usize> {
    let text = node.attribute(name).unwrap_or("0");
    text.trim().parse().map_err(|_| invalid(name, text))
}

struct Dimension {
    id: usize,
    size: usize,
    /// In bytes.
    stride: usize,
    /// The distance between two samples, if the file gives one.
    step: Option<f64>,
    unit: String,
}

impl Dimension {
    /// Its length runs from the first sample to the last.
    fn new(node: &Node) -> Result<Self> {
        let size = whole(node, "NumberOfElements")?;
        let length = node.attribute("Length").unwrap_or_default();
        let length: f64 = length.replace(',', ".").parse().unwrap_or(0.0);
        Ok(Self {
            id: whole(node, "DimID")?,
            size,
            stride: whole(node, "BytesInc")?,
            step: Some(length.abs() / (size as f64 - 1.0)).filter(|step| step.is_normal()),
            unit: node.attribute("Unit").unwrap_or_default().to_owned(),
        })
    }

    fn axis(&self) -> Axis {
        let meaning = match self.id {
            id::X => Meaning::X,
            id::Y => Meaning::Y,
            id::Z => Meaning::Z,
            id::TIME => Meaning::Time,
            id::EMISSION | id::EXCITATION => Meaning::Channel,
            _ => return Axis::guessed(self.size, Meaning::Time),
        };
        Axis::new(self.size, meaning)
    }

    fn micrometres(&self) -> Option<f64> {
        Some(self.step? * millimetres_in(&self.unit)? * MICROMETRES_PER_MILLIMETRE)
    }
}

struct Channel {
    name: String,
    /// 0 for grey, and 1 to 3 for red, green and blue.
    colour: usize,
    /// In bytes.
    start: usize,
    kind: SampleType,
}

impl Channel {
    fn new(node: &Node) -> Result<Self> {
        let bits = whole(node, "Resolution")?;
        let letter = if whole(node, "DataType")? == 1 {
            'f'
        } else {
            'u'
        };
        let dye = node.children("ChannelProperty").find_map(|property| {
            let text = |name: &str| property.descendant(&[name])?.text();
            text("Value").filter(|_| text("Key") == Some("DyeName"))
        });
        Ok(Self {
            name: dye.or(node.attribute("LUTName")).unwrap_or("").to_owned(),
            colour: whole(node, "ChannelTag")?,
            start: whole(node, "BytesInc")?,
            kind: SampleType::from_letter(letter, bits.div_ceil(8))
                .ok_or_else(|| invalid("number of bits", &bits.to_string()))?,
        })
    }
}

struct Image {
    /// The first two span a plane. The mosaic is not among them.
    dimensions: Vec<Dimension>,
    mosaic: Option<Dimension>,
    channels: Vec<Channel>,
}

impl Image {
    fn new(description: &Node) -> Result<Self> {
        let listed = |list: &'static str, item: &'static str| {
            let lists = description.children(list);
            lists.flat_map(move |list| list.children(item))
        };
        let mut dimensions: Vec<Dimension> = listed("Dimensions", "DimensionDescription")
            .map(Dimension::new)
            .collect::<Result<_>>()?;
        dimensions.sort_by_key(|dimension| dimension.id);
        let mosaic = dimensions.iter().position(|one| one.id == id::MOSAIC);
        let mosaic = mosaic.map(|index| dimensions.remove(index));
        let mut channels: Vec<Channel> = listed("Channels", "ChannelDescription")
            .map(Channel::new)
            .collect::<Result<_>>()?;
        let is_repeated = dimensions.windows(2).any(|pair| pair[0].id == pair[1].id);
        if dimensions.len() < 2 || channels.is_empty() || is_repeated {
            return Err(Error::damaged("it has no two axes, or no channel"));
        }
        if channels.iter().any(|one| one.kind != channels[0].kind) {
            return Err(Error::new(
                "its channels have different numbers of bits",
                "Export it as TIFF in LAS X",
            ));
        }
        channels.sort_by_key(|channel| channel.colour);
        Ok(Self {
            dimensions,
            mosaic,
            channels,
        })
    }

    fn axes(&self) -> Axes {
        let colours = self.channels.iter().map(|channel| channel.colour);
        let meaning = if colours.eq(1..=3) {
            Meaning::Colour
        } else {
            Meaning::Channel
        };
        let mut axes: Vec<Axis> = self.dimensions.iter().map(Dimension::axis).collect();
        axes.push(Axis::new(self.channels.len(), meaning));
        Axes(axes)
    }

    fn dimension(&self, id: usize) -> Option<&Dimension> {
        self.dimensions.iter().find(|one| one.id == id)
    }

    fn arrays(&self, name: &str, bytes: &Bytes) -> Result<Vec<Array>> {
        let axes = self.axes();
        let kind = self.channels[0].kind;
        let tiles = self.mosaic.as_ref().map_or(1, |mosaic| mosaic.size);
        let len = Grid::checked_len(&[axes.sizes(), vec![tiles, kind.size()]].concat())?;
        if len > bytes.len() || tiles > MOST_TILES {
            return Err(cut_short(bytes.len(), len));
        }
        let [dx, dy, dz] = [id::X, id::Y, id::Z].map(|id| self.dimension(id)?.micrometres());
        let mut notices = Vec::new();
        if dx.is_some() && dz.is_none() && axes.count(Meaning::Z) > 1 {
            notices.push(super::stack::DEPTH_NOTICE.to_owned());
        }
        let spacing = dx.map_or([1.0; 3], |dx| [dx, dy.unwrap_or(dx), dz.unwrap_or(dx)]);
        let unit = if dx.is_some() { "µm" } else { "" };
        let grid = Grid::spaced(axes.dims(), spacing)?.in_frame(Frame::Image, unit);
        let clock = self.dimension(id::TIME).map(|time| {
            let interval = time.step.unwrap_or(0.0);
            Clock::even(time.size, interval, &time.unit)
        });
        let mut channel_names = Vec::new();
        if axes.count(Meaning::Channel) == self.channels.len() {
            channel_names.extend(self.channels.iter().map(|channel| channel.name.clone()));
        }
        let mut arrays = Vec::new();
        for tile in 0..tiles {
            let stride = self.mosaic.as_ref().map_or(0, |mosaic| mosaic.stride);
            let load = self.loader(bytes.after(tile.saturating_mul(stride)), &axes);
            let mut array = Array {
                clock: clock.clone().unwrap_or_default(),
                channel_names: channel_names.clone(),
                notices: notices.clone(),
                ..Array::with_axes(grid.clone(), axes.clone(), kind, load).named(name)
            };
            if tiles > 1 {
                array.name = format!("{name} tile {}", tile + 1);
                array.notices.push(TILES_NOTICE.to_owned());
            }
            arrays.push(array);
        }
        Ok(arrays)
    }

    fn loader(&self, bytes: Bytes, axes: &Axes) -> Loader {
        let layout = Strided {
            kind: self.channels[0].kind,
            pixel_stride: self.dimensions[0].stride,
            row_stride: self.dimensions[1].stride,
        };
        let sizes = axes.sizes();
        let counts = sizes[2..].to_vec();
        let strides: Vec<usize> = self.dimensions[2..].iter().map(|one| one.stride).collect();
        let channel_starts: Vec<usize> = self.channels.iter().map(|one| one.start).collect();
        Loader::stacked(
            &sizes[..2],
            &sizes[2..],
            layout.kind,
            move |mut number, spans, _| {
                let mut start = 0usize;
                for (count, stride) in counts.iter().zip(&strides) {
                    start = start.saturating_add(stride.saturating_mul(number % count));
                    number /= count;
                }
                layout.read(&bytes.after(start).after(channel_starts[number]), spans)
            },
        )
    }
}
