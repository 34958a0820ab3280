//! The segments of a 3D Slicer segmentation, which its header lists as notes such as `Segment0_Name:=liver`.

use std::collections::HashMap;

use crate::io::formats::array::{Array, Segment};
use crate::io::formats::axes::{Axis, Meaning};

/// Segments that overlap lie in layers of their own, which become channels.
pub(super) fn add_to(array: &mut Array, notes: &HashMap<String, String>) {
    for index in 0.. {
        let note = |key: &str| notes.get(&format!("Segment{index}_{key}"));
        let Some(name) = note("Name") else { break };
        // Early files have a layer for each segment, and say neither.
        array.segments.push(Segment {
            name: name.clone(),
            channel: note("Layer")
                .and_then(|text| text.parse().ok())
                .unwrap_or(index),
            label: note("LabelValue")
                .and_then(|text| text.parse().ok())
                .unwrap_or(1),
        });
    }
    let Some(view) = array
        .scalars
        .as_mut()
        .filter(|_| !array.segments.is_empty())
    else {
        return;
    };
    for axis in view
        .axes
        .0
        .iter_mut()
        .filter(|axis| axis.meaning.in_space().is_none())
    {
        *axis = Axis::new(axis.size, Meaning::Channel);
    }
    array.tensors = None;
    for channel in 0..view.axes.count(Meaning::Channel).min(array.segments.len()) {
        let within = array
            .segments
            .iter()
            .filter(|segment| segment.channel == channel);
        let names: Vec<&str> = within.map(|segment| segment.name.as_str()).collect();
        array.channel_names.push(match names[..] {
            [first, _, _, ..] => format!("{first} and {} more", names.len() - 1),
            _ => names.join(" and "),
        });
    }
}
