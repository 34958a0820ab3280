//! Masks as TIFF stacks, laid out as ImageJ does: all slices in one run of bytes.

use std::io::Cursor;

use tiff::TiffResult;
use tiff::encoder::{Rational, TiffEncoder};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, ResolutionUnit, Tag};

use super::Target;
use crate::base::footprint::Footprint;
use crate::field::{Frame, Grid, Volume};
use crate::io::formats::native::Native;
use crate::{Error, Result};

/// A TIFF's offsets have 32 bits, and its pages need some room too.
const MOST_BYTES: usize = 4_000_000_000;
/// The greatest number in a fraction that every reader takes.
const LARGEST_TERM: f64 = i32::MAX as f64;
/// No fraction holds a spacing under this.
const FINEST_SPACING: f64 = 1.0 / LARGEST_TERM;

pub(super) fn write(target: &Target, mask: &Volume, native: &Native) -> Result<Vec<String>> {
    if mask.footprint() > MOST_BYTES {
        return Err(Error::new(
            "a TIFF stack holds at most 4 GB",
            "Write it as .nrrd",
        ));
    }
    let mut grid = mask.grid().clone();
    if grid.finest_spacing() < FINEST_SPACING {
        grid = grid.converted_to("nm");
    }
    let bytes = mask.samples().bytes();
    let mut slices: Vec<&[u8]> = bytes.chunks(bytes.len() / grid.dims()[2]).collect();
    if native.is_numbered_backwards() {
        slices.reverse();
    }
    let cannot = |error| {
        Error::new(
            format!("it cannot be written as TIFF ({error})"),
            "Write it as .nrrd",
        )
    };
    target.write_bytes(encode(&grid, &slices).map_err(cannot)?)?;
    let mut notices = Vec::new();
    if grid.finest_spacing() < FINEST_SPACING {
        notices.push("TIFF cannot hold so fine a spacing. A .nrrd can.".to_owned());
    }
    if grid.frame == Frame::Patient || grid.is_sheared() {
        notices.push(
            "TIFF keeps no position and no orientation, so this mask lies on the scan in Fiji \
             only. A .nrrd does in 3D Slicer too."
                .to_owned(),
        );
    }
    Ok(notices)
}

fn description(grid: &Grid) -> String {
    let unit = match grid.unit.as_str() {
        "" => "pixel",
        "µm" => "micron",
        "Å" => "angstrom",
        other if other.chars().all(|letter| letter.is_ascii_alphabetic()) => other,
        _ => "unit",
    };
    let count = grid.dims()[2];
    let depth = grid.spacing()[2];
    format!("ImageJ=1.11a\nimages={count}\nslices={count}\nunit={unit}\nspacing={depth}\n")
}

fn encode(grid: &Grid, slices: &[&[u8]]) -> TiffResult<Vec<u8>> {
    let [nx, ny, _] = grid.dims();
    let [dx, dy, _] = grid.spacing();
    let slice_len = slices[0].len();
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    let mut starts = Vec::new();
    for number in 0..slices.len() {
        let mut page = encoder.image_directory()?;
        if number == 0 {
            for &slice in slices {
                starts.push(page.write_data(slice)? as u32);
            }
            page.write_tag(Tag::ImageDescription, description(grid).as_str())?;
        }
        page.write_tag(Tag::ImageWidth, nx as u32)?;
        page.write_tag(Tag::ImageLength, ny as u32)?;
        page.write_tag(Tag::BitsPerSample, (8 * slice_len / (nx * ny)) as u16)?;
        page.write_tag(Tag::Compression, CompressionMethod::None.to_u16())?;
        page.write_tag(
            Tag::PhotometricInterpretation,
            PhotometricInterpretation::BlackIsZero.to_u16(),
        )?;
        page.write_tag(Tag::StripOffsets, starts[number])?;
        page.write_tag(Tag::SamplesPerPixel, 1u16)?;
        page.write_tag(Tag::RowsPerStrip, ny as u32)?;
        page.write_tag(Tag::StripByteCounts, slice_len as u32)?;
        page.write_tag(Tag::XResolution, pixels_per_unit(dx))?;
        page.write_tag(Tag::YResolution, pixels_per_unit(dy))?;
        page.write_tag(Tag::ResolutionUnit, ResolutionUnit::None.to_u16())?;
        page.finish()?;
    }
    Ok(file.into_inner())
}

/// The lesser term is chosen whole, so that only the greater is rounded.
fn pixels_per_unit(spacing: f64) -> Rational {
    let ratio = spacing.max(spacing.recip());
    let lesser = (LARGEST_TERM / ratio).floor().max(1.0);
    let greater = (lesser * ratio).round().min(LARGEST_TERM);
    let [pixels, length] = if spacing < 1.0 {
        [greater, lesser]
    } else {
        [lesser, greater]
    };
    Rational {
        n: pixels as u32,
        d: length as u32,
    }
}
