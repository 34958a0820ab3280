//! PNG, JPEG and BMP pictures, and folders of numbered pictures as slices.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::PathBuf;

use glam::DVec3;
use image::{ImageDecoder, ImageReader};
use rayon::prelude::*;

use super::array::{Parts, joined};
use super::input::{Block, Packing};
use super::{Array, Contents, Input, display_name, guarded, read_file};
use crate::field::{Bytes, Frame, Grid, SampleType, Samples};
use crate::{Error, Progress, Result};

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"\x89PNG") || head.starts_with(b"\xff\xd8\xff")
}

fn broken(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!("the picture cannot be decoded ({error})"))
}

fn decoder(bytes: Bytes) -> Result<impl ImageDecoder> {
    let mut reader = ImageReader::new(Cursor::new(bytes))
        .with_guessed_format()
        .map_err(broken)?;
    reader.no_limits();
    reader.into_decoder().map_err(broken)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let header = decoder(bytes.clone())?;
    let ((width, height), channels) = (header.dimensions(), header.color_type().channel_count());
    let kind = if header.color_type().bytes_per_pixel() == channels {
        SampleType::Uint8
    } else {
        SampleType::Uint16
    };
    let grid =
        Grid::new([width as usize, height as usize, 1], [1.0; 3])?.in_frame(Frame::Image, "");
    Block::new(bytes.clone(), Packing::Deflate, Some(0), grid.len() / 8)?;
    let load = Box::new(move |_: &_| {
        let picture = image::DynamicImage::from_decoder(decoder(bytes)?).map_err(broken)?;
        Ok(Samples::new(
            Bytes::new(picture.into_bytes()),
            kind,
            cfg!(target_endian = "big"),
        ))
    });
    Ok(vec![Array::new(grid, channels.into(), kind, load).with_parts(Parts::Colour, 1)].into())
}

/// The largest set of pictures whose names differ in their numbers only; `None` if those are volumes themselves.
pub(super) fn read_stack(pictures: Vec<PathBuf>) -> Result<Option<Contents>> {
    let pattern = |path: &PathBuf| {
        path.file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
            .replace(|c: char| c.is_ascii_digit(), "")
    };
    let mut counts = HashMap::new();
    pictures
        .iter()
        .for_each(|path| *counts.entry(pattern(path)).or_insert(0) += 1);
    let Some((usual, _)) = counts
        .into_iter()
        .filter(|(_, count)| *count > 1)
        .max_by(|a, b| (a.1, &a.0).cmp(&(b.1, &b.0)))
    else {
        return Ok(None);
    };
    let (files, others): (Vec<_>, Vec<_>) = pictures
        .into_iter()
        .partition(|path| pattern(path) == usual);
    let first_array = |path: &PathBuf| {
        read_file(path, None)?
            .1
            .arrays
            .into_iter()
            .next()
            .ok_or_else(|| Error::damaged("it holds no picture").in_file(path))
    };
    let slices: Vec<Array> = files.par_iter().map(first_array).collect::<Result<_>>()?;
    let Some(view) = slices[0]
        .scalars
        .clone()
        .filter(|view| view.grid.dims()[2] == 1)
    else {
        return Ok(None);
    };
    let form = |slice: &Array| {
        (
            slice.kind,
            slice
                .scalars
                .as_ref()
                .map(|view| (view.grid.dims(), view.count, view.apart)),
        )
    };
    if let Some(odd) = slices
        .iter()
        .position(|slice| form(slice) != form(&slices[0]))
    {
        let cause = format!(
            "it is {} but {} is {}, or their colours differ",
            slices[odd].summary(),
            files[0].display(),
            slices[0].summary()
        );
        return Err(Error::new(
            cause,
            "Take it out of the folder, or export all slices alike",
        )
        .in_file(&files[odd]));
    }
    let ([nx, ny, _], [sx, sy, _], kind) = (view.grid.dims(), view.grid.spacing(), slices[0].kind);
    Grid::checked_len(&[nx, ny, files.len(), view.count])?;
    let grid = view
        .grid
        .resampled([nx, ny, files.len()], DVec3::ZERO, DVec3::ONE)
        .with_spacing([sx, sy, sx])?;
    let mut notices = slices[0].notices.clone();
    notices.push(
        "Pictures do not say how far apart they lie, so voxels are taken to be as deep as they are wide.".to_owned(),
    );
    notices.extend(others.first().map(|other| {
        format!(
            "{} pictures with other names, such as {}, were left out.",
            others.len(),
            display_name(other)
        )
    }));
    notices.extend(first_gap(&files));
    let names = files.clone();
    let load = Box::new(move |progress: &Progress| {
        let load = |(slice, name): (Array, &PathBuf)| {
            progress
                .check()
                .and_then(|()| guarded(|| (slice.load)(progress)))
                .map_err(|error| error.in_file(name))
        };
        let planes: Vec<Samples> = slices
            .into_par_iter()
            .zip(&names)
            .map(load)
            .collect::<Result<_>>()?;
        Ok(Samples::new(
            joined(&planes.iter().map(Samples::bytes).collect::<Vec<_>>())?,
            kind,
            false,
        ))
    });
    let array = Array {
        notices,
        ..Array::new(grid, view.count, kind, load).with_parts(view.parts, view.apart)
    };
    Ok(Some(Contents {
        arrays: vec![array],
        files,
        series: None,
    }))
}

/// Warns where the last number in the names skips.
fn first_gap(files: &[PathBuf]) -> Option<String> {
    let number = |path: &PathBuf| {
        display_name(path)
            .rsplit(|c: char| !c.is_ascii_digit())
            .find(|digits| !digits.is_empty())?
            .parse::<i64>()
            .ok()
    };
    let numbers: Vec<i64> = files.iter().map(number).collect::<Option<_>>()?;
    let usual = numbers.windows(2).map(|pair| pair[1] - pair[0]).min()?;
    let gap = numbers.windows(2).find(|pair| pair[1] - pair[0] != usual)?;
    Some(format!(
        "The numbering jumps from {} to {}, so slices may be missing.",
        gap[0], gap[1]
    ))
}
