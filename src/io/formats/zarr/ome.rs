//! An OME-Zarr image: a pyramid of arrays with named axes. <https://ngff.openmicroscopy.org>

use std::path::{Component, Path};

use serde_json::Value;

use super::node::Node;
use crate::field::{Frame, Grid, position_of};
use crate::io::formats::array::Array;
use crate::io::formats::axes::{Axes, Clock, Meaning};
use crate::io::formats::header::invalid;
use crate::io::formats::rulers::{Ruler, grid_of};
use crate::{Error, Result};

/// Before version 0.3 every image had these axes, the fastest first.
const EARLY_AXES: [&str; 5] = ["x", "y", "z", "c", "t"];

/// There is none if the group is no image.
pub(super) fn image(group: &Node) -> Option<Result<Array>> {
    let about = group.attributes.get("ome").unwrap_or(&group.attributes);
    let pyramid = about["multiscales"].get(0)?;
    Some(pyramid_of(group, pyramid).map(|mut array| {
        let channels = about["omero"]["channels"].as_array().into_iter().flatten();
        array.channel_names = channels
            .map(|channel| channel["label"].as_str().unwrap_or_default().to_owned())
            .collect();
        array
    }))
}

fn pyramid_of(group: &Node, pyramid: &Value) -> Result<Array> {
    let mut levels = pyramid["datasets"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|dataset| level(group, pyramid, dataset));
    let mut finest = levels
        .next()
        .ok_or_else(|| Error::damaged("its pyramid has no levels"))??;
    let has_scales = pyramid["datasets"][1]["coordinateTransformations"].is_array();
    // The image stays usable without the levels that are missing.
    for coarser in levels.map_while(Result::ok) {
        if let Some(mut view) = coarser.scalars.filter(|_| coarser.kind == finest.kind) {
            if let Some(whole) = finest.scalars.as_ref().filter(|_| !has_scales) {
                view.grid = spanning(&whole.grid, view.grid.dims());
            }
            finest.coarser.push((view, coarser.load));
        }
    }
    Ok(finest)
}

/// Before version 0.4 the levels have no scales, and each shows the whole image.
fn spanning(whole: &Grid, dims: [usize; 3]) -> Grid {
    let stride = position_of(whole.dims()) / position_of(dims);
    whole.resampled(dims, (stride - 1.0) / 2.0, stride)
}

fn level(group: &Node, pyramid: &Value, dataset: &Value) -> Result<Array> {
    let path = dataset["path"].as_str().unwrap_or_default();
    if !Path::new(path)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
    {
        return Err(invalid("path of a level", path));
    }
    let node = Node::open(&group.folder.join(path))?;
    let sizes = node
        .sizes()
        .ok_or_else(|| Error::damaged(format!("its level {path} is missing")))?;
    Grid::checked_len(&sizes)?;
    let described: Vec<Value> = match pyramid["axes"].as_array() {
        Some(axes) => axes.iter().rev().cloned().collect(),
        None => EARLY_AXES
            .iter()
            .take(sizes.len())
            .map(|&name| name.into())
            .collect(),
    };
    if described.len() != sizes.len() {
        return Err(Error::damaged(format!(
            "it names {} axes for an array of {}",
            described.len(),
            sizes.len()
        )));
    }
    let meanings: Vec<_> = described.iter().map(meaning_of).collect();
    let axes = Axes::completed(&sizes, &meanings);
    let mut rulers = [(); 3].map(|()| Ruler::unknown());
    let mut clock = Clock::default();
    for (index, axis) in axes.0.iter().enumerate() {
        let [first, step] = placed([dataset, pyramid], sizes.len() - 1 - index);
        let unit = described[index]["unit"].as_str().unwrap_or_default();
        if let Some(space) = axis.meaning.in_space() {
            rulers[space] = Ruler::new(first, step, unit);
        } else if axis.meaning == Meaning::Time {
            clock = Clock::even(axis.size, step, unit);
        }
    }
    let mut notices = Vec::new();
    let grid = grid_of(axes.dims(), rulers, Frame::Image, &mut notices)?;
    let (kind, load) = node.loader()?;
    Ok(Array {
        clock,
        notices,
        ..Array::with_axes(grid, axes, kind, load)
    })
}

fn meaning_of(axis: &Value) -> Option<Meaning> {
    let named = |value: &Value| Meaning::named(value.as_str()?);
    named(axis)
        .or_else(|| named(&axis["type"]))
        .or_else(|| named(&axis["name"]))
}

/// The first position and the step along an axis, counted from the slowest, after all transformations.
fn placed(owners: [&Value; 2], axis: usize) -> [f64; 2] {
    let mut first = 0.0;
    let mut step = 1.0;
    for change in owners
        .iter()
        .filter_map(|owner| owner["coordinateTransformations"].as_array())
        .flatten()
    {
        let scale = change["scale"][axis].as_f64().unwrap_or(1.0);
        first = first * scale + change["translation"][axis].as_f64().unwrap_or(0.0);
        step *= scale;
    }
    [first, step]
}
