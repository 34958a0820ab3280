//! Places a stack of DICOM slices in space, and loads its numbers.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::image::Image;
use super::pixels;
use super::sorting::{Slice, Stack};
use crate::base::text;
use crate::field::{ByteOrder, Bytes, Calibration, Frame, Grid, SampleType, Samples};
use crate::io::formats::array::Array;
use crate::io::formats::axes::{Axes, Clock, Meaning};
use crate::io::formats::guard::guarded;
use crate::io::formats::loader::{Loader, Span, joined, offsets, select};
use crate::io::formats::native::Native;
use crate::io::formats::uneven::{Blend, even_places};
use crate::{Progress, Result};

/// A smaller tilt is taken for rounding in the positions.
const LEAST_TILT_DEGREES: f64 = 0.5;
const MEANINGS: [Meaning; 6] = [
    Meaning::Colour,
    Meaning::X,
    Meaning::Y,
    Meaning::Z,
    Meaning::Time,
    Meaning::Channel,
];

pub(super) fn assemble(mut stack: Stack) -> Result<Array> {
    let first = stack.first().clone();
    let size = first.image.size();
    let mut notices = std::mem::take(&mut stack.notices);
    let uneven = uneven_places(&stack, &mut notices);
    let is_computed = uneven.is_some() || !shares_calibration(&stack);
    let places = uneven.unwrap_or_else(|| (0..stack.levels.len()).map(Blend::at).collect());
    let times = stack.volumes() / stack.channels;
    let sizes = vec![
        size.channels,
        size.columns,
        size.rows,
        places.len(),
        times,
        stack.channels,
    ];
    Grid::checked_len(&sizes)?;
    let grid = grid(&stack, places.len(), &mut notices)?;
    let axes = Axes::completed(&sizes, &MEANINGS.map(Some));
    let clock = clock(&stack.levels[0][..times]);
    let channel_names = stack.levels[0]
        .iter()
        .step_by(times)
        .map(channel_name)
        .collect();
    let kind = if is_computed {
        SampleType::Float32
    } else {
        first.image.kind
    };
    let tile_depth = first.image.planes.len().min(places.len());
    let native = numbering(&stack);
    let uptake_factor = uptake_factor(&stack);
    let reader = Reader {
        stack,
        places,
        is_computed,
    };
    let load = Loader::Boxes {
        tile: [&sizes[..3], &[tile_depth, 1, 1]].concat(),
        sizes,
        read: Arc::new(move |spans, progress| reader.read(spans, progress)),
    };
    let rescale = first.plane().rescale;
    let calibration = if is_computed {
        Calibration {
            unit: first.image.calibration.unit.clone(),
            ..Calibration::default()
        }
    } else {
        Calibration {
            slope: rescale.slope,
            intercept: rescale.intercept,
            ..first.image.calibration.clone()
        }
    };
    Ok(Array {
        calibration,
        clock,
        channel_names,
        notices,
        native,
        uptake_factor,
        ..Array::with_axes(grid, axes, kind, load)
    })
}

fn clock(steps: &[Slice]) -> Clock {
    let times = steps.iter().map(|slice| slice.plane().moment.trigger_time);
    Clock {
        times: times.collect(),
        unit: "ms".to_owned(),
    }
}

fn uptake_factor(stack: &Stack) -> Option<Result<f64>> {
    let slices = stack.levels.iter().flatten();
    let all = slices.filter_map(|slice| slice.image.uptake.as_ref());
    let first = all.min_by_key(|uptake| uptake.taken.map_or(i64::MAX, |seconds| seconds as i64))?;
    Some(first.factor.clone())
}

fn numbering(stack: &Stack) -> Native {
    let number = |level: usize| stack.levels[level][0].plane().moment.instance;
    if number(0) > number(stack.levels.len() - 1) {
        Native::NumberedBackwards
    } else {
        Native::Plain
    }
}

fn channel_name(slice: &Slice) -> String {
    let contrast = &slice.plane().contrast;
    let kind = contrast.kind.split('\\').nth(2).unwrap_or_default();
    if contrast.echo_time > 0.0 {
        format!("TE {} ms {kind}", text::number(contrast.echo_time))
            .trim()
            .to_owned()
    } else {
        kind.to_owned()
    }
}

fn shares_calibration(stack: &Stack) -> bool {
    let first = stack.first();
    stack.levels.iter().flatten().all(|slice| {
        slice.plane().rescale == first.plane().rescale
            && slice.image.table.is_none()
            && slice.image.calibration == first.image.calibration
    })
}

fn uneven_places(stack: &Stack, notices: &mut Vec<String>) -> Option<Vec<Blend>> {
    stack.first().plane().position?;
    let normal = stack.first().plane().normal();
    let heights: Vec<f64> = stack
        .levels
        .iter()
        .map(|level| level[0].position().dot(normal))
        .collect();
    let places = even_places(&heights)?;
    let gaps = heights.windows(2).map(|pair| pair[1] - pair[0]);
    notices.push(format!(
        "The slices are unevenly spaced, {} to {} mm. Each keeps its place: the {} were resampled to {}.",
        text::number(gaps.clone().fold(f64::MAX, f64::min)),
        text::number(gaps.fold(0.0, f64::max)),
        heights.len(),
        places.len()
    ));
    Some(places)
}

fn grid(stack: &Stack, depth: usize, notices: &mut Vec<String>) -> Result<Grid> {
    let first = stack.first();
    let plane = first.plane();
    let [along_row, down_column] = plane.pixel_steps();
    let step = if plane.position.is_some() && depth > 1 {
        whole_way(stack, notices) / (depth - 1) as f64
    } else {
        plane.normal() * plane.thickness
    };
    let size = first.image.size();
    let frame = if plane.directions.is_some() {
        Frame::Patient
    } else {
        Frame::Image
    };
    let unit = if plane.spacing.is_some() { "mm" } else { "" };
    let grid = Grid::placed(
        [size.columns, size.rows, depth],
        DMat3::from_cols(along_row, down_column, step),
        first.position(),
    )?;
    Ok(grid.in_frame(frame, unit))
}

/// From the first slice to the last, with notices if it is tilted or if slices lie beside it.
fn whole_way(stack: &Stack, notices: &mut Vec<String>) -> DVec3 {
    let first = stack.first();
    let normal = first.plane().normal();
    let way = stack.levels[stack.levels.len() - 1][0].position() - first.position();
    let aside = |slice: &Slice| {
        let offset = slice.position() - first.position();
        offset.distance(way * offset.dot(normal) / way.dot(normal))
    };
    let farthest = stack.levels.iter().flatten().map(aside).fold(0.0, f64::max);
    if farthest > first.plane().pixel_steps()[0].length() / 2.0 {
        notices.push(format!(
            "Some slices were taken up to {} mm to the side of the others, and are shown in \
             line with them.",
            text::number(farthest)
        ));
    }
    let tilt = way.angle_between(normal).to_degrees();
    if tilt < LEAST_TILT_DEGREES {
        return normal * way.dot(normal);
    }
    notices.push(format!("The slices are tilted by {tilt:.1}°."));
    way
}

struct Reader {
    stack: Stack,
    /// Where each slice of the grid lies among the levels.
    places: Vec<Blend>,
    /// Numbers stay as they are stored if one calibration serves all slices and none is resampled.
    is_computed: bool,
}

/// The pixels of the images that a box needs, by the images' addresses.
type Decoded = HashMap<usize, Samples>;

fn address(image: &Arc<Image>) -> usize {
    Arc::as_ptr(image).addr()
}

impl Reader {
    fn read(&self, spans: &[Span], progress: &Progress) -> Result<Samples> {
        let (within, among) = spans.split_at(3);
        let depth = self.places.len();
        let wanted = offsets(
            &[
                depth,
                self.stack.volumes() / self.stack.channels,
                self.stack.channels,
            ],
            among,
        );
        let mut images = Vec::new();
        for number in &wanted {
            images.extend(self.sources(*number).map(|slice| &slice.image));
        }
        images.sort_by_key(|image| address(image));
        images.dedup_by_key(|image| address(image));
        // In the order of their names, so that the same fault is named every time.
        images.sort_by_key(|image| &image.origin.path);
        let outcomes: Vec<Result<_>> = images
            .par_iter()
            .map(|image| Ok((address(image), decode(image, progress)?)))
            .collect();
        let decoded: Decoded = outcomes.into_iter().collect::<Result<_>>()?;
        let parts: Vec<Samples> = wanted
            .par_iter()
            .map(|&number| self.slice(number, within, &decoded))
            .collect::<Result<_>>()?;
        let bytes: Vec<&Bytes> = parts.iter().map(Samples::bytes).collect();
        Ok(Samples::little_endian(joined(&bytes)?, parts[0].kind()))
    }

    /// The one or two slices that a slice of the grid is made of. Its number counts through all volumes.
    fn sources(&self, number: usize) -> impl Iterator<Item = &Slice> {
        let place = self.places[number % self.places.len()];
        let volume = number / self.places.len();
        let count = if place.share > 0.0 { 2 } else { 1 };
        self.stack.levels[place.index..][..count]
            .iter()
            .map(move |level| &level[volume])
    }

    fn slice(&self, number: usize, within: &[Span], decoded: &Decoded) -> Result<Samples> {
        let mut values = Vec::new();
        for slice in self.sources(number) {
            let size = slice.image.size();
            let start = slice.frame * size.samples();
            let frame = decoded[&address(&slice.image)].part(start..start + size.samples());
            let stored = select(&frame, &[size.channels, size.columns, size.rows], within)?;
            if !self.is_computed {
                return Ok(stored);
            }
            values.push(calibrated(slice, &stored));
        }
        let blend = Blend {
            index: 0,
            ..self.places[number % self.places.len()]
        };
        let blended: Vec<f32> = (0..values[0].len())
            .map(|pixel| blend.of(|source| values[source][pixel]) as f32)
            .collect();
        Ok(blended.into())
    }
}

fn calibrated(slice: &Slice, stored: &Samples) -> Vec<f64> {
    let rescale = slice.plane().rescale;
    let mut values = stored.to_f64();
    slice.image.calibration.apply(&mut values);
    for value in values.iter_mut().filter(|value| !value.is_nan()) {
        *value = match &slice.image.table {
            Some(table) => table.value_of(*value),
            None => *value * rescale.slope + rescale.intercept,
        };
    }
    values
}

fn decode(image: &Image, progress: &Progress) -> Result<Samples> {
    let mut bytes =
        guarded(|| pixels::decode(image)).map_err(|error| error.in_file(&image.origin.path))?;
    if let Some(mosaic) = image.mosaic {
        bytes = mosaic.unpacked(
            &bytes,
            image.stored_size.rows,
            image.kind.size() * image.stored_size.channels,
        );
    }
    progress.advance(bytes.len())?;
    Ok(Samples::stored(
        Bytes::new(bytes),
        image.kind,
        ByteOrder::NATIVE,
    ))
}
