//! Sorts frames into volumes by their attributes. File names and order never count.

use std::cmp::{Ordering, Reverse};
use std::collections::HashSet;
use std::sync::Arc;

use glam::DVec3;

use super::image::Image;
use super::planes::Plane;
use crate::io::formats::uneven::even_places;

/// Slices that are closer than this lie at the same position.
const SAME_HEIGHT_MM: f64 = 0.01;

/// One frame of an image.
#[derive(Clone)]
pub(super) struct Slice {
    pub image: Arc<Image>,
    pub frame: usize,
}

impl Slice {
    pub(super) fn plane(&self) -> &Plane {
        &self.image.planes[self.frame]
    }

    pub(super) fn position(&self) -> DVec3 {
        self.plane().position.unwrap_or_default()
    }

    fn stacks_with(&self, other: &Self) -> bool {
        self.image.series == other.image.series
            && self.image.size() == other.image.size()
            && self.image.kind == other.image.kind
            && self.plane().position.is_some() == other.plane().position.is_some()
            && self.plane().fits(other.plane())
    }

    fn acquisition_order(&self, other: &Self) -> Ordering {
        let ours = (&self.plane().contrast, &self.plane().moment, self.frame);
        let theirs = (&other.plane().contrast, &other.plane().moment, other.frame);
        ours.partial_cmp(&theirs).unwrap_or(Ordering::Equal)
    }
}

/// The slices of one recording.
pub(super) struct Stack {
    /// For each position, the lowest first: all time steps of the first channel, then of the second.
    pub levels: Vec<Vec<Slice>>,
    pub channels: usize,
    pub notices: Vec<String>,
}

impl Stack {
    pub(super) fn first(&self) -> &Slice {
        &self.levels[0][0]
    }

    pub(super) fn volumes(&self) -> usize {
        self.levels[0].len()
    }
}

/// The deepest comes first. A copy of a file is no further slice.
pub(super) fn stacks(images: Vec<Image>) -> Vec<Stack> {
    let mut slices = Vec::new();
    let mut seen = HashSet::new();
    for image in images {
        if image
            .identity()
            .is_none_or(|identity| seen.insert(identity))
        {
            let image = Arc::new(image);
            slices.extend((0..image.planes.len()).map(|frame| Slice {
                image: image.clone(),
                frame,
            }));
        }
    }
    let mut stacks: Vec<Stack> = grouped(slices, Slice::stacks_with)
        .into_iter()
        .flat_map(separated)
        .collect();
    stacks.sort_by_key(|stack| Reverse((stack.levels.len(), stack.volumes())));
    stacks
}

type Alike = fn(&Slice, &Slice) -> bool;

fn grouped(slices: Vec<Slice>, are_alike: Alike) -> Vec<Vec<Slice>> {
    let mut groups: Vec<Vec<Slice>> = Vec::new();
    for slice in slices {
        match groups.iter_mut().find(|group| are_alike(&group[0], &slice)) {
            Some(group) => group.push(slice),
            None => groups.push(vec![slice]),
        }
    }
    groups
}

/// Parallel slices make one stack, unless they are several acquisitions of different positions.
fn separated(mut slices: Vec<Slice>) -> Vec<Stack> {
    if slices[0].plane().position.is_none() {
        return vec![unplaced(slices)];
    }
    slices.sort_by(Slice::acquisition_order);
    let normal = slices[0].plane().normal();
    let levels = levels(&slices, normal);
    let heights: Vec<f64> = levels
        .iter()
        .map(|level| level[0].position().dot(normal))
        .collect();
    let is_even = even_places(&heights).is_none();
    let has_equal_levels = levels.iter().all(|level| level.len() == levels[0].len());
    let lacks_last_step = levels.iter().all(|level| level.len() > 1)
        && slices
            .iter()
            .all(|slice| slice.plane().contrast == slices[0].plane().contrast);
    if !(is_even && (has_equal_levels || lacks_last_step)) {
        let same_contrast: Alike = |a, b| a.plane().contrast == b.plane().contrast;
        let distinctions: [Alike; 4] = [
            |a, b| a.plane().stack == b.plane().stack,
            same_contrast,
            |a, b| a.plane().moment.temporal_position == b.plane().moment.temporal_position,
            |a, b| a.plane().moment.pass == b.plane().moment.pass,
        ];
        for are_alike in distinctions {
            let groups = grouped(slices.clone(), are_alike);
            let repeats_levels = has_equal_levels && groups.len() <= levels[0].len();
            if !repeats_levels && overlap(&groups, normal) {
                return groups.into_iter().flat_map(separated).collect();
            }
        }
    }
    vec![placed(levels)]
}

/// Whether two of the groups cover mostly the same heights. Parts that follow each other do not.
fn overlap(groups: &[Vec<Slice>], normal: DVec3) -> bool {
    let span = |group: &Vec<Slice>| {
        let heights = group.iter().map(|slice| slice.position().dot(normal));
        [
            heights.clone().fold(f64::MAX, f64::min),
            heights.fold(f64::MIN, f64::max),
        ]
    };
    let mut spans: Vec<[f64; 2]> = groups.iter().map(span).collect();
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    spans.windows(2).any(|pair| {
        let lengths = [pair[0][1] - pair[0][0], pair[1][1] - pair[1][0]];
        let shared = pair[0][1].min(pair[1][1]) - pair[1][0];
        lengths[0].max(lengths[1]) > 0.0 && shared >= lengths[0].min(lengths[1]) / 2.0
    })
}

/// Groups the slices by their height along the normal, the lowest first.
fn levels(slices: &[Slice], normal: DVec3) -> Vec<Vec<Slice>> {
    let height = |slice: &Slice| slice.position().dot(normal);
    let mut sorted = slices.to_vec();
    sorted.sort_by(|a, b| height(a).total_cmp(&height(b)));
    let mut levels: Vec<Vec<Slice>> = sorted
        .chunk_by(|a, b| height(b) - height(a) < SAME_HEIGHT_MM)
        .map(<[Slice]>::to_vec)
        .collect();
    for level in &mut levels {
        level.sort_by(Slice::acquisition_order);
    }
    levels
}

fn unplaced(mut slices: Vec<Slice>) -> Stack {
    slices.sort_by_key(|slice| slice.plane().moment.instance as i64);
    let mut notices = Vec::new();
    if slices.len() > 1 {
        notices.push(
            "The images have no positions, so they are stacked in their stored order.".to_owned(),
        );
    }
    Stack {
        levels: slices.into_iter().map(|slice| vec![slice]).collect(),
        channels: 1,
        notices,
    }
}

/// Repeats of every position are channels where their contrast differs, and otherwise time steps.
fn placed(mut levels: Vec<Vec<Slice>>) -> Stack {
    let mut notices = Vec::new();
    let volumes = levels.iter().map(Vec::len).min().unwrap_or(1);
    let left_out: usize = levels.iter().map(|level| level.len() - volumes).sum();
    if left_out > 0 {
        notices.push(format!(
            "{left_out} images that repeat a position were left out."
        ));
    }
    let is_tied = |level: &Vec<Slice>| {
        level
            .windows(2)
            .any(|pair| pair[0].acquisition_order(&pair[1]).is_eq())
    };
    if levels.len() > 1 && levels.iter().any(is_tied) {
        notices.push(
            "Nothing tells the images of one position apart, so they are taken in the order \
             of their files."
                .to_owned(),
        );
    }
    for level in &mut levels {
        level.truncate(volumes);
    }
    let runs: Vec<usize> = levels[0]
        .chunk_by(|a, b| a.plane().contrast == b.plane().contrast)
        .map(<[Slice]>::len)
        .collect();
    let channels = if runs.iter().all(|&run| run == runs[0]) {
        runs.len()
    } else {
        volumes
    };
    Stack {
        levels,
        channels,
        notices,
    }
}
