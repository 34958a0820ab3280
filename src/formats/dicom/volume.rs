//! Stacks the frames of a DICOM series into a volume.

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::image::{Directions, Image, PixelSpacing, Plane, Rescale};
use super::pixels;
use crate::field::{ByteOrder, Frame, Grid, Samples};
use crate::formats::array::Array;
use crate::formats::axes::Meaning;
use crate::formats::guard::guarded;
use crate::formats::loader::Loader;
use crate::formats::loader::joined;
use crate::{Progress, Result, text};

/// Slices that are closer than this lie at the same position.
const SAME_HEIGHT_MM: f64 = 1e-3;
/// Gaps between slices may differ by this share of their mean without a warning.
const GAP_TOLERANCE: f64 = 0.02;
/// A smaller tilt is taken for rounding in the positions.
const LEAST_TILT_DEGREES: f64 = 0.5;

const DEFAULT_DIRECTIONS: Directions = Directions {
    along_row: DVec3::X,
    down_column: DVec3::Y,
};
const DEFAULT_SPACING: PixelSpacing = PixelSpacing {
    between_rows: 1.0,
    between_columns: 1.0,
};

/// One frame of one of the series' images.
#[derive(Clone, Copy)]
struct Slice {
    /// The index of the image.
    image: usize,
    /// The number that the image gives itself.
    number: i64,
    frame: usize,
    plane: Plane,
}

impl Slice {
    fn position(&self) -> DVec3 {
        self.plane.position.unwrap_or_default()
    }
}

/// The order and the places of the slices.
struct Stack {
    /// All slices of the first member, then all of the second, and so on.
    slices: Vec<Slice>,
    members: usize,
    /// The way from one slice to the next.
    step: DVec3,
    notices: Vec<String>,
}

/// Describes images that stack with each other as one array.
pub(super) fn assemble(images: Vec<Image>) -> Result<Array> {
    let first = &images[0];
    let size = first.size;
    let kind = first.kind;
    let unit = first.unit;

    let mut stack = Stack::new(&images);
    let is_colour = size.channels > 1;
    if is_colour {
        // A sample's numbers are either colours or members, so only the first member is kept.
        stack.slices.truncate(stack.depth());
        stack.members = 1;
    }
    Grid::checked_len(&[size.columns, size.rows, size.channels, stack.slices.len()])?;
    let grid = stack.grid(first)?;

    let shared = shared_rescale(&stack.slices);
    let has_echoes = images.iter().any(|image| image.echo != first.echo);
    let repeats = if has_echoes {
        Meaning::Channel
    } else {
        Meaning::Time
    };
    let load = Loader::whole(move |progress| load(&images, &stack.slices, progress));
    let mut array = Array::new(grid, stack.members, kind, load).counting(repeats);
    array.notices = stack.notices;
    array.calibration.unit = unit.to_owned();
    if let Some(rescale) = shared {
        array.calibration.slope = rescale.slope;
        array.calibration.intercept = rescale.intercept;
    }
    if is_colour {
        array = array.interleaving(size.channels, Meaning::Colour);
    }
    Ok(array)
}

impl Stack {
    fn new(images: &[Image]) -> Self {
        let directions = images[0].directions.unwrap_or(DEFAULT_DIRECTIONS);
        let normal = directions.normal().normalize_or(DVec3::Z);
        let mut stack = Self {
            slices: numbered_slices(images),
            members: 1,
            step: normal * images[0].thickness,
            notices: Vec::new(),
        };
        if stack
            .slices
            .iter()
            .all(|slice| slice.plane.position.is_some())
        {
            stack.arrange_along(normal);
        } else if stack.slices.len() > 1 {
            let notice = "The images have no positions, so they are stacked in their stored order.";
            stack.notices.push(notice.to_owned());
        }
        stack
    }

    fn depth(&self) -> usize {
        self.slices.len() / self.members
    }

    /// Orders the slices by position. Repeats of every position are time steps or echoes, and
    /// become members.
    fn arrange_along(&mut self, normal: DVec3) {
        let levels = levels(&self.slices, normal);
        if levels.len() < 2 {
            return;
        }
        self.members = levels.iter().map(Vec::len).min().unwrap_or(1);
        let left_out = self.slices.len() - self.members * levels.len();
        if left_out > 0 {
            self.notices.push(format!(
                "{left_out} images that repeat a position were left out."
            ));
        }
        self.slices = (0..self.members)
            .flat_map(|member| levels.iter().map(move |level| level[member]))
            .collect();
        let positions: Vec<DVec3> = levels.iter().map(|level| level[0].position()).collect();
        self.step = slice_step(&positions, normal, &mut self.notices);
    }

    fn grid(&self, first: &Image) -> Result<Grid> {
        let directions = first.directions.unwrap_or(DEFAULT_DIRECTIONS);
        let spacing = first.spacing.unwrap_or(DEFAULT_SPACING);
        let axes = DMat3::from_cols(
            directions.along_row * spacing.between_columns,
            directions.down_column * spacing.between_rows,
            self.step,
        );
        let dims = [first.size.columns, first.size.rows, self.depth()];
        let origin = self.slices[0].position();
        let frame = if first.directions.is_some() {
            Frame::Patient
        } else {
            Frame::Image
        };
        let unit = if first.spacing.is_some() { "mm" } else { "" };
        Ok(Grid::placed(dims, axes, origin)?.in_frame(frame, unit))
    }
}

/// Every frame, in the order of the images' numbers.
fn numbered_slices(images: &[Image]) -> Vec<Slice> {
    let mut slices = Vec::new();
    for (index, image) in images.iter().enumerate() {
        for (frame, &plane) in image.planes.iter().enumerate() {
            slices.push(Slice {
                image: index,
                number: image.number,
                frame,
                plane,
            });
        }
    }
    slices.sort_by_key(|slice| slice.number);
    slices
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
        level.sort_by_key(|slice| (slice.number, slice.image, slice.frame));
    }
    levels
}

/// The mean step between the positions, with notices if it is uneven or tilted.
fn slice_step(positions: &[DVec3], normal: DVec3, notices: &mut Vec<String>) -> DVec3 {
    let last = positions.len() - 1;
    let step = (positions[last] - positions[0]) / last as f64;
    let mean_gap = step.dot(normal);
    let gaps = positions
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).dot(normal));
    let least = gaps.clone().fold(f64::MAX, f64::min);
    let most = gaps.fold(0.0, f64::max);
    if most - least > GAP_TOLERANCE * mean_gap {
        notices.push(format!(
            "The slices are unevenly spaced, {} to {} mm, and are shown at their mean spacing. \
             Some may be missing.",
            text::number(least),
            text::number(most)
        ));
    }
    let tilt = step.angle_between(normal).to_degrees();
    if tilt < LEAST_TILT_DEGREES {
        return normal * mean_gap;
    }
    notices.push(format!("The slices are tilted by {tilt:.1}°."));
    step
}

fn shared_rescale(slices: &[Slice]) -> Option<Rescale> {
    let first = slices[0].plane.rescale;
    let is_shared = slices.iter().all(|slice| slice.plane.rescale == first);
    is_shared.then_some(first)
}

/// Numbers stay as they are stored if one calibration serves all slices. Else they are rescaled.
fn load(images: &[Image], slices: &[Slice], progress: &Progress) -> Result<Samples> {
    let kind = images[0].kind;
    let slice_len = images[0].size.samples();
    let slice_bytes = slice_len * kind.size();
    let decoded: Vec<Vec<u8>> = images
        .par_iter()
        .map(|image| decode(image, progress))
        .collect::<Result<_>>()?;
    let parts: Vec<&[u8]> = slices
        .iter()
        .map(|slice| &decoded[slice.image][slice.frame * slice_bytes..][..slice_bytes])
        .collect();
    let samples = Samples::stored(joined(&parts)?, kind, ByteOrder::NATIVE);
    if shared_rescale(slices).is_some() {
        return Ok(samples);
    }
    let value = |index: usize| {
        let rescale = slices[index / slice_len].plane.rescale;
        (samples.get(index) * rescale.slope + rescale.intercept) as f32
    };
    let values: Vec<f32> = (0..samples.len()).into_par_iter().map(value).collect();
    Ok(values.into())
}

fn decode(image: &Image, progress: &Progress) -> Result<Vec<u8>> {
    let bytes = guarded(|| pixels::decode(image)).map_err(|error| error.in_file(&image.path))?;
    progress.advance(bytes.len())?;
    Ok(bytes)
}
