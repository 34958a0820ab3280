//! Nikon ND2, versions 2 and 3. Each position of the stage is an array.

mod chunks;
mod frames;
mod loops;
mod variant;

use std::sync::Arc;

use super::axes::{Axes, Axis, Clock, Meaning};
use super::cursor::Cursor;
use super::loader::{Loader, Span, offsets};
use super::{Array, Contents, Input};
use crate::field::{Frame, Grid};
use crate::{Error, Result};
use chunks::Chunks;
use frames::Frames;
use loops::{Counted, Loop, loops_of};
use variant::Variant;

const MILLISECONDS_PER_SECOND: f64 = 1e3;

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(chunks::MAGIC)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    if !recognises(&input.head) {
        return Err(Error::new(
            "it is damaged, or an ND2 file of version 1, which cannot be read",
            "Convert it to OME-TIFF with Fiji or bfconvert",
        ));
    }
    let chunks = Chunks::read(input.all()?)?;
    let attributes = chunks.metadata("ImageAttributes", "")?;
    let experiment = chunks.metadata("ImageMetadata", "")?;
    let picture = chunks.metadata("ImageMetadataSeq", "|0")?;
    let calibration = chunks.metadata("ImageCalibration", "|0")?;
    let milliseconds = chunks.get("CustomData|AcqTimesCache")?;
    let planes = planes_of(&picture);

    let frames = Arc::new(Frames::new(chunks, &attributes, &planes)?);

    let mut notices = Vec::new();
    let loops = loops_of(&experiment, frames.count, &mut notices)?;
    let mut meanings = vec![Some(Meaning::X), Some(Meaning::Y)];
    meanings.extend([Meaning::Colour, Meaning::Channel].map(Some));
    let mut axes = Axes::completed(&frames.sizes(), &meanings);
    axes.0.extend(loops.iter().map(|one| one.axis()));
    let grid = grid(axes.dims(), [&calibration, &picture], &loops, &mut notices)?;
    let names = planes.iter().map(|plane| plane.text("sDescription"));
    let channel_names: Vec<String> = names.map(str::to_owned).collect();

    let positions = count_of(&loops, Counted::Positions);
    let mut arrays = Vec::new();
    for position in 0..positions {
        let numbers = frame_numbers(&loops, position);
        let clock = milliseconds
            .as_ref()
            .and_then(|stamps| clock(stamps, &axes, &numbers));
        let load = loader(&frames, &axes, numbers);
        let mut array = Array {
            clock: clock.unwrap_or_default(),
            channel_names: channel_names.clone(),
            notices: notices.clone(),
            ..Array::with_axes(grid.clone(), axes.clone(), frames.kind(), load)
        };
        if positions > 1 {
            array.name = format!("position {}", position + 1);
        }
        arrays.push(array);
    }
    Ok(arrays.into())
}

/// One for each channel.
fn planes_of(picture: &Variant) -> Vec<&Variant> {
    let all = picture.get("sPicturePlanes");
    let newer = all.get("sPlaneNew").items();
    if newer.is_empty() {
        all.get("sPlane").items()
    } else {
        newer
    }
}

fn count_of(loops: &[Loop], counted: Counted) -> usize {
    let matching = loops.iter().filter(|one| one.counted == counted);
    matching.map(|one| one.count).product()
}

/// The frames that were taken at one position, in order.
fn frame_numbers(loops: &[Loop], mut position: usize) -> Vec<usize> {
    let mut spans = Vec::new();
    for one in loops {
        if one.counted == Counted::Positions {
            spans.push(Span::one(position % one.count));
            position /= one.count;
        } else {
            spans.push(Span::all(one.count));
        }
    }
    let counts: Vec<usize> = loops.iter().map(|one| one.count).collect();
    offsets(&counts, &spans)
}

fn loader(frames: &Arc<Frames>, axes: &Axes, numbers: Vec<usize>) -> Loader {
    let sizes = axes.sizes();
    let (plane, counts) = sizes.split_at(2);
    let frames = frames.clone();
    Loader::stacked(plane, counts, frames.kind(), move |number, spans, _| {
        let components = frames.components();
        frames.read(numbers[number / components], number % components, spans)
    })
}

/// The first of the `sources` that is calibrated gives the size of a pixel.
fn grid(
    dims: [usize; 3],
    sources: [&Variant; 2],
    loops: &[Loop],
    notices: &mut Vec<String>,
) -> Result<Grid> {
    let positive = |source: &Variant, name: &str| source.number(name).filter(|&size| size > 0.0);
    let pixel = sources.into_iter().find_map(|source| {
        let is_denied = ["bValid", "bCalibrated"].map(|flag| source.number(flag) == Some(0.0));
        let width = positive(source, "dCalibration").filter(|_| !is_denied.contains(&true))?;
        Some([width, width * positive(source, "dAspect").unwrap_or(1.0)])
    });
    let Some([dx, dy]) = pixel else {
        return Ok(Grid::spaced(dims, [1.0; 3])?.in_frame(Frame::Image, ""));
    };
    let step = loops.iter().find_map(|one| match one.counted {
        Counted::Depth(step) if step.is_normal() => Some(step),
        _ => None,
    });
    if step.is_none() && dims[2] > 1 {
        notices.push(super::stack::DEPTH_NOTICE.to_owned());
    }
    Ok(Grid::spaced(dims, [dx, dy, step.unwrap_or(dx)])?.in_frame(Frame::Image, "µm"))
}

/// Each step is timed by its first frame.
fn clock(milliseconds: &[u8], axes: &Axes, numbers: &[usize]) -> Option<Clock> {
    let of_loops = &axes.0[Frames::RANK..];
    let is_time = |axis: &&Axis| axis.meaning == Meaning::Time;
    let inner = of_loops.iter().take_while(|axis| !is_time(axis));
    let stride = inner.map(|axis| axis.size).product();
    let mut seconds = Vec::new();
    for number in numbers
        .iter()
        .step_by(stride)
        .take(axes.count(Meaning::Time))
    {
        let stamp = Cursor::new(milliseconds, 8 * number).float64().ok()?;
        seconds.push(stamp / MILLISECONDS_PER_SECOND);
    }
    Some(Clock::since_first(&seconds, "s"))
}
