//! A suggestion for each label of a mask or label map.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Place;
use super::suggestion::Suggestion;
use crate::base::text;
use crate::field::{Inside, Threshold, Volume, is_label_map};
use crate::{Progress, Result};

/// A value other than 0 is the background only if it has this share of the voxels.
const BACKGROUND_SHARE: f64 = 0.25;

/// Where one label is.
#[derive(Clone, Copy)]
struct Extent {
    voxels: usize,
    bounds: [[usize; 2]; 3],
    /// The length and the middle of its longest run along x, which lies well inside it.
    longest_run: usize,
    centre: [usize; 3],
}

impl Extent {
    fn of_run([x, y, z]: [usize; 3], length: usize) -> Self {
        Self {
            voxels: length,
            bounds: [[x, x + length - 1], [y, y], [z, z]],
            longest_run: length,
            centre: [x + length / 2, y, z],
        }
    }

    fn join(&mut self, other: Self) {
        self.voxels += other.voxels;
        for ([first, last], [other_first, other_last]) in self.bounds.iter_mut().zip(other.bounds) {
            *first = other_first.min(*first);
            *last = other_last.max(*last);
        }
        if other.longest_run > self.longest_run {
            self.longest_run = other.longest_run;
            self.centre = other.centre;
        }
    }
}

type Extents = BTreeMap<i64, Extent>;

/// The labels within a range, the largest first, or `None` if the volume is no label map. The
/// background is 0, or where there is no 0 a value that is far commoner than the others.
pub(super) fn suggestions(
    volume: &Volume,
    range: Option<[f64; 2]>,
    progress: &Progress,
) -> Result<Option<Vec<Suggestion>>> {
    if !is_label_map(volume) {
        return Ok(None);
    }
    let mut extents = extents(volume, progress)?;
    let total: usize = extents.values().map(|extent| extent.voxels).sum();
    let commonest = extents.iter().max_by_key(|(_, extent)| extent.voxels);
    // Labels that tile the volume have no background.
    let common =
        commonest.filter(|(_, extent)| extent.voxels as f64 >= BACKGROUND_SHARE * total as f64);
    let background = common.map_or(0, |(&label, _)| label);
    if extents.remove(&0).is_none() {
        extents.remove(&background);
    }
    let is_mask = extents.len() == 1;
    let mut all = Vec::new();
    for (number, extent) in extents {
        let label = number as f64;
        if range.is_some_and(|[low, high]| label < low || label > high) {
            continue;
        }
        let summary = volume.summary();
        all.push(Suggestion {
            threshold: Threshold::new(label, Inside::Equal),
            range: [label; 2],
            steps: Vec::new(),
            share: extent.voxels as f64 / total as f64,
            name: Some(match volume.calibration().label_names.get(&number) {
                Some(name) => name.clone(),
                None if is_mask => "Mask".to_owned(),
                None => format!("Label {number}"),
            }),
            reason: format!(
                "The {} voxels that have this number",
                text::count(extent.voxels)
            ),
            place: Place::of_box(
                extent.bounds,
                extent.centre,
                // The label is a light grey, so that it stands out from higher numbers and lower ones.
                [
                    summary.min,
                    summary
                        .max
                        .min(label + (label - summary.min) / 2.0)
                        .max(summary.min + 1.0),
                ],
            ),
        });
    }
    all.sort_by(|a, b| b.share.total_cmp(&a.share));
    Ok(Some(all))
}

fn extents(volume: &Volume, progress: &Progress) -> Result<Extents> {
    let [nx, ny, nz] = volume.grid().dims();
    progress.begin(nz);
    let of_plane = |z: usize| {
        let mut extents = Extents::new();
        let mut row = vec![0.0; nx];
        for y in 0..ny {
            volume.read((z * ny + y) * nx, &mut row);
            let mut x = 0;
            for run in row.chunk_by(|a, b| a == b) {
                if !run[0].is_nan() {
                    add(
                        &mut extents,
                        run[0] as i64,
                        Extent::of_run([x, y, z], run.len()),
                    );
                }
                x += run.len();
            }
        }
        progress.advance(1)?;
        Ok(extents)
    };
    let planes: Vec<Extents> = (0..nz)
        .into_par_iter()
        .map(of_plane)
        .collect::<Result<_>>()?;
    let mut all = Extents::new();
    for (label, extent) in planes.into_iter().flatten() {
        add(&mut all, label, extent);
    }
    Ok(all)
}

fn add(extents: &mut Extents, label: i64, extent: Extent) {
    extents
        .entry(label)
        .and_modify(|known| known.join(extent))
        .or_insert(extent);
}
