//! Zeiss CZI. Each scene is an array, whose planes are joined from tiles.

mod pixels;
mod segments;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::axes::{Axes, Axis, Clock, Meaning};
use super::input::check_plausible;
use super::loader::Loader;
use super::xml::Node;
use super::{Array, Contents, Input};
use crate::field::{Bytes, Frame, Grid};
use crate::{Error, Result};
use pixels::{Pixel, Plane};
use segments::{Header, Tile};

/// The dimensions that tell one array from another.
const SEPARATE: [(u8, &str); 6] = [
    (b'S', "scene"),
    (b'B', "block"),
    (b'V', "view"),
    (b'R', "rotation"),
    (b'I', "illumination"),
    (b'H', "phase"),
];
/// The dimensions that count an array's planes, the fastest first.
const STACKED: [(u8, Meaning); 3] = [
    (b'Z', Meaning::Z),
    (b'C', Meaning::Channel),
    (b'T', Meaning::Time),
];
const MICROMETRES_PER_METRE: f64 = 1e6;

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(segments::MAGIC.as_bytes())
}

/// What the tiles of one array have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    places: [i64; SEPARATE.len()],
    /// Channels may come from cameras of different depths.
    pixel_type: i32,
}

/// What holds for the whole file.
struct Czi {
    bytes: Bytes,
    metadata: Node,
    time_stamps: Vec<f64>,
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let header = Header::read(&bytes)?;
    let mut groups: BTreeMap<Group, Vec<Tile>> = BTreeMap::new();
    let mut has_finer = false;
    for tile in header.tiles(&bytes)? {
        has_finer |= tile.extents.iter().any(|one| one.stored_size > one.size);
        // The others are reduced copies.
        if tile.extents.iter().all(|one| one.stored_size == one.size) {
            let group = Group {
                places: SEPARATE.map(|(letter, _)| tile.along(letter).start),
                pixel_type: tile.pixel_type,
            };
            groups.entry(group).or_default().push(tile);
        }
    }
    if groups.is_empty() {
        return Err(Error::new(
            "it holds no picture at its full size",
            "Export it as OME-TIFF in ZEN",
        ));
    }
    let file = Czi {
        metadata: header.metadata(&bytes)?,
        time_stamps: header.time_stamps(&bytes).unwrap_or_default(),
        bytes,
    };
    let names = names_of(&Vec::from_iter(groups.keys().copied()));
    let mut arrays = Vec::new();
    for (tiles, name) in groups.into_values().zip(names) {
        arrays.push(file.array(tiles).map(|array| array.named(&name)));
    }
    if has_finer {
        arrays.push(Err(Error::new(
            "its super-resolved pictures have a finer grid of their own",
            "Export those as OME-TIFF in ZEN",
        )));
    }
    Contents::of_usable(arrays)
}

/// A name says only what differs between the groups.
fn names_of(groups: &[Group]) -> Vec<String> {
    let first = groups[0];
    let mut parts = vec![Vec::new(); groups.len()];
    for (index, (_, noun)) in SEPARATE.iter().enumerate() {
        if groups
            .iter()
            .any(|one| one.places[index] != first.places[index])
        {
            for (group, parts) in groups.iter().zip(&mut parts) {
                parts.push(format!("{noun} {}", group.places[index] + 1));
            }
        }
    }
    if groups.iter().any(|one| one.pixel_type != first.pixel_type) {
        for (group, parts) in groups.iter().zip(&mut parts) {
            parts.push(format!("pixel type {}", group.pixel_type));
        }
    }
    parts.iter().map(|parts| parts.join(" ")).collect()
}

impl Czi {
    fn array(&self, mut tiles: Vec<Tile>) -> Result<Array> {
        let pixel = Pixel::of_type(tiles[0].pixel_type)?;
        require_planes(&tiles)?;
        tiles.sort_by_key(|tile| tile.along(b'M').start);
        let [(left, width), (top, height)] = [b'X', b'Y'].map(|letter| bounds(&tiles, letter));
        let places = STACKED.map(|(letter, _)| places_along(&tiles, letter));
        let counts = places.each_ref().map(Vec::len);
        let plane_sizes = [pixel.colours, width, height];
        let len = Grid::checked_len(&[plane_sizes, counts].concat())?;
        check_plausible(len * pixel.kind.size(), self.bytes.len())?;

        let tile_sides = [b'X', b'Y'].map(|letter| tiles[0].along(letter).size);
        let mut planes: HashMap<usize, Vec<Tile>> = HashMap::new();
        for tile in tiles {
            let mut number = 0;
            for ((letter, _), places) in STACKED.iter().zip(&places).rev() {
                let start = tile.along(*letter).start;
                number = number * places.len() + places.partition_point(|&place| place < start);
            }
            planes.entry(number).or_default().push(tile);
        }
        let mut notices = Vec::new();
        if planes.len() < counts.iter().product() {
            notices.push("Some of its planes were never taken, and are shown as 0.".to_owned());
        }
        if planes.values().any(|tiles| tiles.len() > 1) {
            notices.push(
                "Its tiles lie where the stage put them, without blending. Any gaps are 0."
                    .to_owned(),
            );
        }

        let mut axes = Axes::completed(&[width, height], &[]);
        axes.0.insert(0, Axis::new(pixel.colours, Meaning::Colour));
        for ((_, meaning), count) in STACKED.into_iter().zip(counts) {
            axes.0.push(Axis::new(count, meaning));
        }
        let [depths, channels, steps] = places;
        let grid = self.grid(axes.dims(), &depths, &mut notices)?;
        let bytes = self.bytes.clone();
        let load = Loader::stacked(
            &plane_sizes,
            &counts,
            pixel.kind,
            move |number, spans, progress| {
                let plane = Plane {
                    file: &bytes,
                    tiles: planes.get(&number).map_or(&[], Vec::as_slice),
                    corner: [left, top],
                    pixel,
                };
                plane.read(&spans[1..], progress)
            },
        );
        let load = load.with_tile(&[pixel.colours, tile_sides[0], tile_sides[1]]);
        Ok(Array {
            clock: self.clock(&steps),
            channel_names: self.channel_names(&channels),
            notices,
            ..Array::with_axes(grid, axes, pixel.kind, load)
        })
    }

    /// In micrometres.
    fn spacing(&self, axis: &str) -> Option<f64> {
        let items = self.metadata.descendant(&["Scaling", "Items"])?;
        let distance = items
            .children("Distance")
            .find(|distance| distance.attribute("Id") == Some(axis))?;
        let metres: f64 = distance.descendant(&["Value"])?.text()?.parse().ok()?;
        (metres > 0.0).then_some(metres * MICROMETRES_PER_METRE)
    }

    fn grid(&self, dims: [usize; 3], depths: &[i64], notices: &mut Vec<String>) -> Result<Grid> {
        let across = self.spacing("X");
        let dx = across.unwrap_or(1.0);
        let mut dz = self.spacing("Z").unwrap_or(dx);
        if dims[2] > 1 && across.is_some() && self.spacing("Z").is_none() {
            notices.push(super::stack::DEPTH_NOTICE.to_owned());
        }
        if let [first, second, ..] = depths {
            let step = second - first;
            if depths.windows(2).any(|pair| pair[1] - pair[0] != step) {
                return Err(Error::damaged("some slices of its stack are missing"));
            }
            dz *= step as f64;
        }
        let grid = Grid::spaced(dims, [dx, self.spacing("Y").unwrap_or(dx), dz])?;
        Ok(grid.in_frame(Frame::Image, if across.is_some() { "µm" } else { "" }))
    }

    fn dimension(&self, path: &[&str]) -> Option<&Node> {
        self.metadata
            .descendant(&["Information", "Image", "Dimensions"])?
            .descendant(path)
    }

    fn channel_names(&self, channels: &[i64]) -> Vec<String> {
        let name = |&index: &i64| {
            let listed = self.dimension(&["Channels"])?;
            let channel = listed.children("Channel").nth(index.try_into().ok()?)?;
            Some(channel.attribute("Name")?.to_owned())
        };
        let names = channels.iter().map(name);
        names.map(Option::unwrap_or_default).collect()
    }

    fn clock(&self, steps: &[i64]) -> Clock {
        let stamp = |&step: &i64| self.time_stamps.get(usize::try_from(step).ok()?).copied();
        if let Some(stamps) = steps.iter().map(stamp).collect::<Option<Vec<f64>>>() {
            return Clock::since_first(&stamps, "s");
        }
        let increment = self.dimension(&["T", "Positions", "Interval", "Increment"]);
        let seconds = increment.and_then(|node| node.text()?.parse().ok());
        Clock::even(steps.len(), seconds.unwrap_or(0.0), "s")
    }
}

fn require_planes(tiles: &[Tile]) -> Result<()> {
    let extents = tiles.iter().flat_map(|tile| &tile.extents);
    let mut others = extents.filter(|extent| !b"XYM".contains(&extent.letter));
    if others.any(|extent| extent.size > 1) {
        return Err(Error::new(
            "its tiles are not planes, as in a line scan",
            "Export it as OME-TIFF in ZEN",
        ));
    }
    Ok(())
}

/// The first coordinate that any tile covers, and the distance to the end of the last.
fn bounds(tiles: &[Tile], letter: u8) -> (i64, usize) {
    let mut start = i64::MAX;
    let mut end = i64::MIN;
    for tile in tiles {
        let extent = tile.along(letter);
        start = start.min(extent.start);
        end = end.max(extent.start + extent.size as i64);
    }
    (start, (end - start) as usize)
}

fn places_along(tiles: &[Tile], letter: u8) -> Vec<i64> {
    let places: BTreeSet<i64> = tiles.iter().map(|tile| tile.along(letter).start).collect();
    places.into_iter().collect()
}
