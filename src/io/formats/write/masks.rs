//! Masks that lie on their scans in other programs, or else say why they may not.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::arrays::{write_npy_header, write_nrrd_header};
use super::{Target, mrc, nifti, tiff, unwritable};
use crate::Result;
use crate::field::{Frame, Grid, SampleType, Volume};
use crate::io::formats::native::Native;

pub(crate) const MASK_FORMATS: &[&str] = &["nrrd", "nii.gz", "nii", "tif", "mrc", "npy", "tiff"];
/// These are a header and then the samples, so they can be written as the samples come.
const STREAMED_FORMATS: &[&str] = &["nrrd", "nii.gz", "nii", "mrc", "npy"];

/// Takes a mask's next bytes.
type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

/// Writes a volume of unsigned whole numbers. Returns what the user should know about the file.
pub(crate) fn mask(target: &Target, mask: &Volume, native: &Native) -> Result<Vec<String>> {
    let format = target.extension(MASK_FORMATS)?;
    if format.starts_with("tif") {
        return tiff::write(target, mask, native);
    }
    let needs_words = format == "mrc"
        && mask.samples().kind() == SampleType::Uint8
        && mask.summary().max > i8::MAX.into();
    let mask = if needs_words {
        &mask.mapped(|value| value as u16)
    } else {
        mask
    };
    let samples = mask.samples();
    mask_in_parts(target, mask.grid(), samples.kind(), native, |take| {
        take(samples.bytes())
    })
}

/// The same for a mask that is never held. `parts` hands all of its bytes, in order, to the function that it is given.
pub(crate) fn mask_in_parts(
    target: &Target,
    grid: &Grid,
    kind: SampleType,
    native: &Native,
    parts: impl FnOnce(Sink) -> Result<()>,
) -> Result<Vec<String>> {
    let format = target.extension(STREAMED_FORMATS)?;
    let mut notices = Vec::new();
    let header = match format {
        "nrrd" => nrrd_header(grid, kind, native, &mut notices)?,
        "npy" => npy_header(grid, kind, &mut notices)?,
        "mrc" => mrc::header(grid, kind, native, &mut notices)?,
        _ => nifti::header(grid, kind, native, &mut notices)?,
    };
    let mut fault = None;
    let contents = |out: &mut dyn Write| {
        out.write_all(&header)?;
        fault = parts(&mut |bytes| out.write_all(bytes).map_err(|error| unwritable(&error))).err();
        // A failure must keep the file from replacing an earlier one.
        match fault {
            Some(_) => Err(io::ErrorKind::Interrupted.into()),
            None => Ok(()),
        }
    };
    let written = if format == "nii.gz" {
        target.write(|out| {
            let mut packer = GzEncoder::new(out, Compression::fast());
            contents(&mut packer)?;
            packer.try_finish()
        })
    } else {
        target.write(contents)
    };
    fault.map_or(written, Err)?;
    Ok(notices)
}

fn nrrd_header(
    grid: &Grid,
    kind: SampleType,
    native: &Native,
    notices: &mut Vec<String>,
) -> Result<Vec<u8>> {
    let mut grid = grid.clone();
    if let Native::Nifti(forms) = native {
        // ITK turns NIfTI's lengths into millimetres, and takes NRRD's for millimetres.
        grid = grid.converted_to("mm");
        if forms.differ {
            notices.push(
                "The scan's two transforms differ, and ITK and 3D Slicer may take the other. \
                 A .nii mask keeps both."
                    .to_owned(),
            );
        }
    }
    let mut header = Vec::new();
    write_nrrd_header(&mut header, kind, &grid, "").map_err(|error| unwritable(&error))?;
    Ok(header)
}

fn npy_header(grid: &Grid, kind: SampleType, notices: &mut Vec<String>) -> Result<Vec<u8>> {
    if grid.frame == Frame::Patient {
        notices.push("NumPy keeps no spacing and no orientation. A .nrrd keeps both.".to_owned());
    }
    let [nx, ny, nz] = grid.dims();
    let mut header = Vec::new();
    write_npy_header(&mut header, kind, &[nz, ny, nx]).map_err(|error| unwritable(&error))?;
    Ok(header)
}
