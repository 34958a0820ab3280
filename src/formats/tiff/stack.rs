//! How pages make up channels, slices and time steps, as ImageJ and OME record it in the first page's description.

use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

use super::pages::{Reader, tag};
use crate::formats::array::spacing_or_one;
use crate::formats::header::length_unit;

/// The letters for channels, slices and time steps.
const AXIS_LETTERS: [char; 3] = ['C', 'Z', 'T'];
/// A value of the tag `ResolutionUnit`.
const CENTIMETRE: u64 = 3;
/// More pages than this along a single axis are taken as slices, whatever their label.
const MOST_LONE_CHANNELS: usize = 4;
/// A depth that is left out is believed to be 1 unless that is more than this many pixels.
const MOST_UNSTATED_DEPTH: f64 = 50.0;

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub count: usize,
    /// How many pages lie between one step along the axis and the next.
    pub stride: usize,
}

impl Axis {
    const SINGLE: Self = Self {
        count: 1,
        stride: 0,
    };
}

pub(super) struct Stack {
    pub channels: Axis,
    pub slices: Axis,
    pub times: Axis,
    pub spacing: [f64; 3],
    pub unit: String,
    /// Whether the slices were taken to be as far apart as the pixels.
    pub is_depth_assumed: bool,
}

impl Stack {
    pub(super) fn read(reader: &mut Reader, description: &str, pages: usize) -> Self {
        let metadata = if is_imagej(description) {
            Metadata::of_imagej(reader, description)
        } else if description.contains("<OME") {
            Metadata::of_ome(description)
        } else {
            Metadata::of_resolution(reader)
        };
        let [channels, slices, times] = metadata.axes(pages);
        Self {
            channels,
            slices,
            times,
            spacing: spacing_or_one(&metadata.spacing).abs().into(),
            unit: length_unit(metadata.unit),
            is_depth_assumed: metadata.is_depth_assumed && slices.count > 1,
        }
    }

    /// Counts time steps as further slices.
    pub(super) fn merge_times_into_slices(&mut self) {
        self.slices.count *= self.times.count;
        if self.times.count > 1 {
            self.slices.stride = self.channels.count;
        }
        self.times = Axis::SINGLE;
    }

    /// The positions of a channel's pages, one time step after another.
    pub(super) fn pages_of(&self, channel: usize) -> Vec<usize> {
        let mut pages = Vec::new();
        for time in 0..self.times.count {
            let first = channel * self.channels.stride + time * self.times.stride;
            pages.extend((0..self.slices.count).map(|slice| first + slice * self.slices.stride));
        }
        pages
    }
}

pub(super) fn is_imagej(description: &str) -> bool {
    description.starts_with("ImageJ")
}

/// What the file claims, before it is checked against the number of pages.
struct Metadata<'a> {
    /// The numbers of channels, slices and time steps.
    counts: [usize; 3],
    /// The letters of the axes, fastest first.
    order: &'a str,
    spacing: [f64; 3],
    unit: &'a str,
    is_depth_assumed: bool,
}

impl<'a> Metadata<'a> {
    fn of_imagej(reader: &mut Reader, description: &'a str) -> Self {
        let value = |key: &str| between(description, &format!("\n{key}="), '\n');
        let [x, y] = pixel_size(reader);
        // ImageJ leaves out a depth of 1, which is also what a stack has whose depth was never set.
        let is_depth_unset = value("spacing").is_none() && x * MOST_UNSTATED_DEPTH < 1.0;
        let depth = if is_depth_unset {
            x
        } else {
            number_or_one(value("spacing"))
        };
        Self {
            is_depth_assumed: is_depth_unset,
            counts: ["channels", "slices", "frames"].map(|key| number_or_one(value(key)) as usize),
            order: "CZT",
            spacing: [x, y, depth],
            unit: value("unit").unwrap_or_default(),
        }
    }

    fn of_ome(description: &'a str) -> Self {
        let attribute = |name: &str| between(description, &format!(" {name}=\""), '"');
        let number = |name: &str| number_or_one(attribute(name));
        // The order always starts with XY.
        let order = attribute("DimensionOrder").and_then(|order| order.get(2..));
        let unit = match attribute("PhysicalSizeX") {
            Some(_) => attribute("PhysicalSizeXUnit").unwrap_or("µm"),
            None => "",
        };
        Self {
            counts: ["SizeC", "SizeZ", "SizeT"].map(|name| number(name) as usize),
            order: order.unwrap_or("ZCT"),
            spacing: ["PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ"].map(number),
            unit,
            is_depth_assumed: false,
        }
    }

    fn of_resolution(reader: &mut Reader) -> Self {
        let [x, y] = pixel_size(reader);
        // Dots per inch are for printing, and only their ratio says something about the data.
        let mut metadata = Self {
            counts: [1; 3],
            order: "CZT",
            spacing: [1.0, y / x, 1.0],
            unit: "",
            is_depth_assumed: false,
        };
        if tag(reader, Tag::ResolutionUnit) == [CENTIMETRE] {
            metadata.spacing = [x, y, x].map(|centimetres| 10.0 * centimetres);
            metadata.unit = "mm";
        }
        metadata
    }

    /// The axes of channels, slices and time steps. Where the counts are not credible, every page is a slice.
    fn axes(&self, pages: usize) -> [Axis; 3] {
        let total = self.counts.into_iter().try_fold(1, usize::checked_mul);
        // A plain stack is often labelled as time steps or channels by mistake.
        let is_plain_stack = self.counts.contains(&pages) && pages > MOST_LONE_CHANNELS;
        if total != Some(pages) || is_plain_stack {
            let slices = Axis {
                count: pages,
                stride: 1,
            };
            return [Axis::SINGLE, slices, Axis::SINGLE];
        }
        let rank = |axis: usize| self.order.find(AXIS_LETTERS[axis]).unwrap_or(axis);
        [0, 1, 2].map(|axis| {
            let faster = (0..3).filter(|&other| rank(other) < rank(axis));
            Axis {
                count: self.counts[axis],
                stride: faster.map(|other| self.counts[other]).product(),
            }
        })
    }
}

fn pixel_size(reader: &mut Reader) -> [f64; 2] {
    [Tag::XResolution, Tag::YResolution].map(|name| match reader.find_tag(name) {
        Ok(Some(Value::Rational(pixels, length))) => f64::from(length) / f64::from(pixels),
        _ => 1.0,
    })
}

fn between<'a>(text: &'a str, start: &str, end: char) -> Option<&'a str> {
    let (_, rest) = text.split_once(start)?;
    rest.split(end).next()
}

fn number_or_one(text: Option<&str>) -> f64 {
    text.and_then(|text| text.trim().parse().ok())
        .unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn an_imagej_stack_whose_depth_was_never_set_has_cubic_voxels() {
        use tiff::encoder::{Rational, TiffEncoder, colortype::Gray8};
        let depth_with = |pixels_per_unit: u32| {
            let file = tempfile::Builder::new().suffix(".tif").tempfile().unwrap();
            let mut encoder = TiffEncoder::new(file.as_file()).unwrap();
            for _ in 0..2 {
                let mut page = encoder.new_image::<Gray8>(2, 2).unwrap();
                page.resolution(
                    tiff::tags::ResolutionUnit::None,
                    Rational {
                        n: pixels_per_unit,
                        d: 1,
                    },
                );
                page.encoder()
                    .write_tag(Tag::ImageDescription, "ImageJ=1.52\nslices=2\nunit=um\n")
                    .unwrap();
                page.write_data(&[0, 1, 2, 3]).unwrap();
            }
            crate::open(file.path()).unwrap().grid().spacing()[2]
        };
        assert_eq!([10, 100].map(depth_with), [1.0, 0.01]);
    }
}
