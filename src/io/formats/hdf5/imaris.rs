//! Imaris 5.5 files: a padded HDF5 dataset for each resolution, time step and channel.

use super::file::{File, broken, number_type, texts};
use crate::field::voxel::per_axis;
use crate::field::{Frame, Grid};
use crate::io::formats::array::Array;
use crate::io::formats::axes::{Axes, Axis, Clock, Meaning};
use crate::io::formats::loader::Loader;
use crate::io::formats::rulers::{Ruler, grid_of};
use crate::{Error, Result};

const MOST_LEVELS: usize = 32;
const LETTERS: [char; 3] = ['X', 'Y', 'Z'];

/// A damaged file must be known too, or its thumbnail would pass for the scan.
pub(super) fn recognises(file: &File) -> bool {
    let root = file.structure.root_group();
    root.is_ok_and(|root| root.attribute("ImarisDataSet").is_ok())
        || file.structure.group(&channel_path(0, 0, 0)).is_ok()
}

fn channel_path(level: usize, time: usize, channel: usize) -> String {
    format!("DataSet/ResolutionLevel {level}/TimePoint {time}/Channel {channel}")
}

fn text(file: &File, group: &str, name: &str) -> String {
    texts(
        file.structure
            .group(group)
            .and_then(|group| group.attribute(name)),
    )
    .concat()
}

fn number(file: &File, group: &str, name: &str) -> Option<f64> {
    text(file, group, name)
        .trim()
        .replace(',', ".")
        .parse()
        .ok()
}

pub(super) fn read(file: &File) -> Result<Array> {
    let count = |group: &str, noun: &str| -> Result<usize> {
        let (names, _) = file
            .structure
            .group(group)
            .and_then(|group| group.member_names())
            .map_err(broken)?;
        Ok(names.iter().filter(|name| name.starts_with(noun)).count())
    };
    let steps = count("DataSet/ResolutionLevel 0", "TimePoint")?;
    let channels = count("DataSet/ResolutionLevel 0/TimePoint 0", "Channel")?;
    let mut array = level(file, 0, [channels, steps])?;
    for coarser in (1..MOST_LEVELS).map_while(|index| level(file, index, [channels, steps]).ok()) {
        if let Some(view) = coarser.scalars.filter(|_| coarser.kind == array.kind) {
            array.coarser.push((view, coarser.load));
        }
    }
    array.channel_names = (0..channels)
        .map(|channel| text(file, &format!("DataSetInfo/Channel {channel}"), "Name"))
        .collect();
    let stamps: Option<Vec<f64>> = (1..=steps)
        .map(|step| {
            seconds(&text(
                file,
                "DataSetInfo/TimeInfo",
                &format!("TimePoint{step}"),
            ))
        })
        .collect();
    if let Some(stamps) = stamps {
        array.clock = Clock::since_first(&stamps, "s");
    }
    Ok(array)
}

fn level(file: &File, level: usize, [channels, steps]: [usize; 2]) -> Result<Array> {
    let group = channel_path(level, 0, 0);
    let first = file
        .structure
        .dataset(&format!("{group}/Data"))
        .map_err(broken)?;
    let (kind, _) =
        number_type(first.dtype()).ok_or_else(|| broken("its numbers are not plain"))?;
    let &[nz, ny, nx] = first.shape() else {
        return Err(Error::damaged("its data does not have three axes"));
    };
    let padded = [nx, ny, nz].map(|size| size as usize);
    let dims = per_axis(|axis| {
        number(file, &group, &format!("ImageSize{}", LETTERS[axis]))
            .map_or(padded[axis], |size| padded[axis].min(size as usize))
    });
    Grid::checked_len(&[dims[0], dims[1], dims[2], channels, steps])?;
    let mut notices = Vec::new();
    let grid = grid_of(
        dims,
        per_axis(|axis| ruler(file, axis, dims[axis])),
        Frame::Plain,
        &mut notices,
    )?;
    let mut axes = Axes::completed(&dims, &[]);
    axes.0.extend([
        Axis::new(channels, Meaning::Channel),
        Axis::new(steps, Meaning::Time),
    ]);
    let file = file.clone();
    let load = Loader::stacked(
        &dims,
        &[channels, steps],
        kind,
        move |number, spans, progress| {
            let path = channel_path(level, number / channels, number % channels);
            let dataset = file
                .structure
                .dataset(&format!("{path}/Data"))
                .map_err(broken)?;
            if dataset.shape() != [nz, ny, nx]
                || number_type(dataset.dtype()).is_none_or(|(own, _)| own != kind)
            {
                return Err(Error::damaged(format!("{path} is unlike the first")));
            }
            file.loader(&dataset, &padded)?
                .read(&padded, spans, progress)
        },
    );
    let chunk = first.chunks().unwrap_or_default();
    let sides: Vec<usize> = chunk
        .iter()
        .take(3)
        .rev()
        .map(|&side| side as usize)
        .collect();
    Ok(Array {
        notices,
        ..Array::with_axes(grid, axes, kind, load.with_tile(&sides))
    })
}

/// The extent runs between the outer faces of the voxels.
fn ruler(file: &File, axis: usize, size: usize) -> Ruler {
    let end = |name: &str| number(file, "DataSetInfo/Image", &format!("{name}{axis}"));
    let (Some(low), Some(high)) = (end("ExtMin"), end("ExtMax")) else {
        return Ruler::unknown();
    };
    let step = (high - low) / size as f64;
    let unit = text(file, "DataSetInfo/Image", "Unit");
    Ruler::new(
        low + step / 2.0,
        step,
        if unit.is_empty() { "µm" } else { &unit },
    )
}

/// The seconds from a fixed day to a stamp like `2002-01-31 10:00:00.000`.
fn seconds(stamp: &str) -> Option<f64> {
    let fields: Option<Vec<f64>> = stamp
        .split(['-', ' ', ':'])
        .map(|field| field.parse().ok())
        .collect();
    Some(Clock::seconds_at(fields?.try_into().ok()?))
}
