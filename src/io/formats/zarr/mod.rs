//! Zarr 2 and 3 stores on the file system, plain or as OME-Zarr up to 0.5.

mod node;
mod ome;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::array::{Array, Contents};
use super::axes::{Axes, Axis, Clock, Meaning};
use super::coordinates::{Dimension, MOST_COORDINATES, Placement};
use super::paths::Folder;
use crate::field::Grid;
use crate::{Progress, Result};
use node::Node;

/// Groups are searched this deep, and until so many arrays have been found.
const DEEPEST: usize = 5;
const MOST_ARRAYS: usize = 1000;
const METADATA_FILES: [&str; 3] = ["zarr.json", ".zarray", ".zgroup"];

pub(super) fn is_store(folder: &Path) -> bool {
    METADATA_FILES
        .iter()
        .any(|name| folder.join(name).is_file())
}

/// The store that a file describes, since a file dialog cannot always choose a folder.
pub(super) fn store_of(file: &Path) -> Option<&Path> {
    let is_metadata = METADATA_FILES
        .iter()
        .chain(&[".zattrs"])
        .any(|name| file.ends_with(name));
    let folder = file.parent().filter(|_| is_metadata)?;
    Some(if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    })
}

pub(super) fn read(folder: &Path) -> Result<Contents> {
    let mut found = Found::default();
    found.add(folder, "", DEEPEST);
    // An image comes before its labels, and a field before its coordinates, which are as large.
    let is_second = |array: &Array| {
        array.name.contains("labels/") || found.auxiliaries.contains(&folder.join(&array.name))
    };
    found.arrays.sort_by_key(|array| {
        array
            .as_ref()
            .map(|array| (is_second(array), Reverse(array.len())))
            .ok()
    });
    Contents::of_usable(found.arrays)
}

#[derive(Default)]
struct Found {
    arrays: Vec<Result<Array>>,
    auxiliaries: Vec<PathBuf>,
}

impl Found {
    fn add(&mut self, folder: &Path, name: &str, further: usize) {
        let node = match Node::open(folder) {
            Ok(node) => node,
            Err(error) => return self.arrays.push(Err(error)),
        };
        if let Some(shape) = node.sizes() {
            self.auxiliaries.extend(node.auxiliaries());
            if shape.len() >= 2 {
                self.arrays
                    .push(plain_array(&node, &shape).map(|array| array.named(name)));
            }
            return;
        }
        let image = ome::image(&node);
        let is_image = image.is_some();
        self.arrays
            .extend(image.map(|image| image.map(|array| array.named(name))));
        for child in Folder::read(folder).unwrap_or_default().subfolders {
            let is_wanted = !is_image || child.ends_with("labels");
            if further > 0 && self.arrays.len() < MOST_ARRAYS && is_wanted && is_store(&child) {
                let own = child.file_name().unwrap_or_default().to_string_lossy();
                self.add(
                    &child,
                    format!("{name}/{own}").trim_start_matches('/'),
                    further - 1,
                );
            }
        }
    }
}

/// As in NetCDF, the array beside it that has a dimension's name holds that one's coordinates.
fn dimensions_of(node: &Node, sizes: &[usize]) -> Vec<Dimension> {
    let mut dimensions = Vec::new();
    for (name, &size) in node.axis_names().into_iter().zip(sizes) {
        let mut dimension = Dimension::new(name, size);
        if let Some(coordinates) = node.sibling(name)
            && coordinates.sizes() == Some(vec![size])
            && size < MOST_COORDINATES
            && let Ok((kind, load)) = coordinates.loader()
            && let Ok(samples) = load.all(&Progress::default())
        {
            let mut values = samples.to_f64();
            coordinates.calibration(kind).apply(&mut values);
            dimension.place(values, kind, |attribute| coordinates.text(attribute));
        }
        dimensions.push(dimension);
    }
    dimensions
}

fn plain_array(node: &Node, sizes: &[usize]) -> Result<Array> {
    let (kind, load) = node.loader()?;
    let dimensions = dimensions_of(node, sizes);
    let has_coordinates = dimensions.iter().any(Dimension::is_placed);
    let Placement {
        grid,
        axes,
        clock,
        notices,
    } = if has_coordinates && dimensions.len() == sizes.len() {
        Placement::of(&dimensions)?
    } else {
        placed_by_names(node, sizes)?
    };
    Ok(Array {
        calibration: node.calibration(kind),
        clock,
        notices,
        ..Array::with_axes(grid, axes, kind, load)
    })
}

fn placed_by_names(node: &Node, sizes: &[usize]) -> Result<Placement> {
    let meanings: Vec<_> = node
        .axis_names()
        .iter()
        .map(|name| Meaning::named(name))
        .collect();
    let mut axes = Axes::of_array(sizes, &meanings);
    // Five nameless axes are nearly always those of OME: t, c, z, y, x.
    if let ([.., channel, time], [], 5) = (&mut axes.0[..], &meanings[..], sizes.len())
        && sizes[0] > 1
    {
        *channel = Axis::guessed(channel.size, Meaning::Channel);
        *time = Axis::guessed(time.size, Meaning::Time);
    }
    Ok(Placement {
        grid: Grid::spaced(axes.dims(), [1.0; 3])?,
        axes,
        clock: Clock::default(),
        notices: Vec::new(),
    })
}
