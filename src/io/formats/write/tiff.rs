//! Masks as TIFF stacks, with the spacing that ImageJ and Fiji read.

use std::io::Cursor;

use tiff::TiffResult;
use tiff::encoder::colortype::{ColorType, Gray8, Gray16, Gray32};
use tiff::encoder::{Rational, TiffEncoder, TiffValue};
use tiff::tags::{ResolutionUnit, Tag};

use super::Target;
use crate::base::footprint::Footprint;
use crate::field::{SampleType, Volume};
use crate::{Error, Result};

/// A TIFF's offsets have 32 bits, and its pages need some room too.
const MOST_BYTES: usize = 4_000_000_000;

pub(super) fn write(target: &Target, mask: &Volume) -> Result<()> {
    if mask.footprint() > MOST_BYTES {
        return Err(Error::new(
            "a TIFF stack holds at most 4 GB",
            "Write it as .nrrd",
        ));
    }
    let encoded = match mask.samples().kind() {
        SampleType::Uint8 => encode::<Gray8>(mask),
        SampleType::Uint16 => encode::<Gray16>(mask),
        _ => encode::<Gray32>(mask),
    };
    let cannot = |error| {
        Error::new(
            format!("it cannot be written as TIFF ({error})"),
            "Write it as .nrrd",
        )
    };
    target.write_bytes(encoded.map_err(cannot)?)
}

fn encode<C: ColorType<Inner: bytemuck::Pod>>(mask: &Volume) -> TiffResult<Vec<u8>>
where
    [C::Inner]: TiffValue,
{
    let grid = mask.grid();
    let [nx, ny, nz] = grid.dims();
    let [dx, dy, dz] = grid.spacing();
    let unit = match grid.unit.as_str() {
        "" => "pixel",
        "µm" => "micron",
        "Å" => "angstrom",
        other if other.chars().all(|letter| letter.is_ascii_alphabetic()) => other,
        _ => "unit",
    };
    // It has no count of images, which ImageJ would take as a promise that no tags lie between them.
    let description = format!("ImageJ=1.11a\nslices={nz}\nunit={unit}\nspacing={dz}\n");
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)?;
    for (z, plane) in mask
        .samples()
        .bytes()
        .chunks(mask.footprint() / nz)
        .enumerate()
    {
        let mut page = encoder.new_image::<C>(nx as u32, ny as u32)?;
        page.resolution_unit(ResolutionUnit::None);
        page.x_resolution(pixels_per_unit(dx));
        page.y_resolution(pixels_per_unit(dy));
        if z == 0 {
            page.encoder()
                .write_tag(Tag::ImageDescription, description.as_str())?;
        }
        page.write_data(&bytemuck::pod_collect_to_vec(plane))?;
    }
    Ok(file.into_inner())
}

fn pixels_per_unit(spacing: f64) -> Rational {
    let large = 1e9;
    let [pixels, length] = if spacing < 1.0 {
        [large, large * spacing]
    } else {
        [large / spacing, large]
    };
    Rational {
        n: (pixels.round() as u32).max(1),
        d: (length.round() as u32).max(1),
    }
}
