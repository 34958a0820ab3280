//! The formats that can be read, and how a file is matched with one.

use super::chemistry::{cube, dx, vasp, xsf};
use super::input::Archive;
use super::mesh::plot3d;
use super::names::{DICOM, IMAGE, NETCDF, TABLE, TIFF};
use super::scanco::{aim, isq};
use super::{amira, czi, fits, foreign, lif, mgh, nd2};
use crate::Error;
use std::path::Path;

use super::array::Contents;
use super::guard::guarded;
use super::input::Input;
use super::raw::{self, RawLayout};
use super::{
    dat, dicom, hdf5, header, images, metaimage, mrc, netcdf, nifti, npy, nrrd, table, tiff, vtk,
};
use crate::Result;

const RAW: &str = "Raw";

struct Format {
    name: &'static str,
    extensions: &'static [&'static str],
    /// Whether a file that starts with these bytes is of this format.
    recognises: fn(&[u8]) -> bool,
    read: fn(&Input) -> Result<Contents>,
}

/// A file's content decides its format, and is tried in this order. Its name only decides whose
/// error message a damaged file gets.
const FORMATS: &[Format] = &[
    Format {
        name: "NRRD",
        extensions: &["nrrd", "nhdr"],
        recognises: nrrd::recognises,
        read: nrrd::read,
    },
    Format {
        name: DICOM,
        extensions: &["dcm", "dicom", "ima"],
        recognises: dicom::recognises,
        read: dicom::read,
    },
    Format {
        name: "NumPy",
        extensions: &["npy"],
        recognises: |head| head.starts_with(npy::MAGIC),
        read: npy::read,
    },
    Format {
        name: "NumPy archive",
        extensions: &["npz", "zip"],
        recognises: |head| head.starts_with(b"PK\x03\x04"),
        read: read_archive,
    },
    Format {
        name: NETCDF,
        extensions: &["nc", "cdf", "e", "exo", "ex2", "exii"],
        recognises: netcdf::recognises,
        read: netcdf::read,
    },
    Format {
        name: "HDF5",
        extensions: &["h5", "hdf5", "hdf", "he5", "ims", "nc4", "mnc"],
        recognises: hdf5::recognises,
        read: hdf5::read,
    },
    Format {
        name: TIFF,
        extensions: &["tif", "tiff", "btf", "lsm"],
        recognises: tiff::recognises,
        read: tiff::read,
    },
    Format {
        name: "Zeiss CZI",
        extensions: &["czi"],
        recognises: czi::recognises,
        read: czi::read,
    },
    Format {
        name: "Nikon ND2",
        extensions: &["nd2"],
        recognises: nd2::recognises,
        read: nd2::read,
    },
    Format {
        name: "Leica LIF",
        extensions: &["lif"],
        recognises: lif::recognises,
        read: lif::read,
    },
    Format {
        name: "Scanco ISQ",
        extensions: &["isq"],
        recognises: isq::recognises,
        read: isq::read,
    },
    Format {
        name: "Scanco AIM",
        extensions: &["aim"],
        recognises: aim::recognises,
        read: aim::read,
    },
    Format {
        name: IMAGE,
        extensions: &["png", "jpg", "jpeg", "bmp"],
        recognises: images::recognises,
        read: images::read,
    },
    Format {
        name: "NIfTI",
        extensions: &["nii", "hdr", "img"],
        recognises: nifti::recognises,
        read: nifti::read,
    },
    Format {
        name: "FITS",
        extensions: &["fits", "fit", "fts"],
        recognises: fits::recognises,
        read: fits::read,
    },
    Format {
        name: "AmiraMesh",
        extensions: &["am"],
        recognises: amira::recognises,
        read: amira::read,
    },
    Format {
        name: "MRC",
        extensions: &["mrc", "map", "ccp4", "rec", "mrcs"],
        recognises: mrc::recognises,
        read: mrc::read,
    },
    Format {
        name: "VTK",
        extensions: &["vtk"],
        recognises: |head| header::mentions(head, "# vtk datafile"),
        read: vtk::read_legacy,
    },
    Format {
        name: "ParaView series",
        extensions: &["pvd"],
        recognises: vtk::is_collection,
        read: read_collection,
    },
    Format {
        name: "VTK XML",
        extensions: &[
            "vti", "vtu", "vtp", "vtr", "vts", "pvti", "pvtu", "pvts", "vtm",
        ],
        recognises: |head| header::mentions(head, "<vtkfile"),
        read: vtk::read_xml,
    },
    Format {
        name: "MetaImage",
        extensions: &["mha", "mhd"],
        recognises: |head| header::mentions(head, "dimsize"),
        read: metaimage::read,
    },
    Format {
        name: "Voreen or Inviwo",
        extensions: &["dat"],
        recognises: dat::recognises,
        read: dat::read,
    },
    Format {
        name: "OpenDX",
        extensions: &["dx"],
        recognises: dx::recognises,
        read: dx::read,
    },
    Format {
        name: "XSF",
        extensions: &["xsf"],
        recognises: xsf::recognises,
        read: xsf::read,
    },
    Format {
        name: "VASP",
        extensions: &["vasp", "chgcar"],
        recognises: vasp::recognises,
        read: vasp::read,
    },
    Format {
        name: "Gaussian cube",
        extensions: &["cube", "cub"],
        recognises: cube::recognises,
        read: cube::read,
    },
    Format {
        name: "MGH",
        extensions: &["mgh", "mgz"],
        recognises: mgh::recognises,
        read: mgh::read,
    },
    Format {
        name: TABLE,
        extensions: &["csv", "tsv", "txt"],
        recognises: |_| false,
        read: table::read,
    },
];

/// The extensions that an open dialog offers.
pub(crate) fn extensions() -> Vec<&'static str> {
    FORMATS
        .iter()
        .flat_map(|format| format.extensions)
        .copied()
        .chain(["raw", "gz"])
        .collect()
}

fn with_extension(extension: &str) -> Option<&'static Format> {
    FORMATS
        .iter()
        .find(|format| format.extensions.contains(&extension))
}

fn format_of(input: &Input) -> Option<&'static Format> {
    let by_content = FORMATS
        .iter()
        .find(|format| (format.recognises)(&input.head));
    // A `.dat` without a header is raw data.
    if by_content.is_some() || input.extension() == "dat" {
        return by_content;
    }
    with_extension(&input.extension())
}

/// The name of a file's format, or `None` if it does not look like data.
pub(super) fn name_of(path: &Path) -> Option<&'static str> {
    let Ok(input) = Input::open(path) else {
        // An empty or unreadable slice must be reported, not skipped.
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        return with_extension(&extension).map(|format| format.name);
    };
    if let Some(format) = format_of(&input) {
        return Some(format.name);
    }
    if let Some([grid, _]) = plot3d::pair_of(path) {
        return (grid == path).then_some(plot3d::NAME);
    }
    let is_raw = input.extension() == "raw" || RawLayout::from_name(path).is_some();
    is_raw.then_some(RAW)
}

/// What was learnt from headers alone.
pub(super) struct Described {
    /// The name of the format.
    pub format: &'static str,
    pub contents: Contents,
}

/// Reads the header of one file. A given layout makes it raw data, whatever it looks like.
pub(super) fn describe_file(path: &Path, layout: Option<&RawLayout>) -> Result<Described> {
    // The file that stands for an OpenFOAM case is empty.
    if let Some(refusal) = foreign::refusal_of_empty(path) {
        return Err(refusal);
    }
    let mut described = guarded(|| describe_input(&Input::open(path)?, layout))
        .map_err(|error| error.in_file(path))?;
    described.contents.files.push(path.to_owned());
    Ok(described)
}

fn describe_input(input: &Input, layout: Option<&RawLayout>) -> Result<Described> {
    let is_named_raw = input.extension() == "raw" && RawLayout::from_name(&input.path).is_some();
    let is_raw = layout.is_some() || is_named_raw;
    match format_of(input) {
        None if !is_raw && let Some(pair) = plot3d::pair_of(&input.path) => Ok(Described {
            format: plot3d::NAME,
            contents: plot3d::read(pair)?,
        }),
        None if !is_raw && let Some(refusal) = foreign::refusal(input) => Err(refusal),
        Some(format) if !is_raw => {
            // Workbooks and CGNS meshes are kept in containers that are read here.
            let is_container =
                matches!(input.extension().as_str(), "cgns" | "xlsx" | "ods" | "3mf");
            if is_container && let Some(refusal) = foreign::refusal(input) {
                return Err(refusal);
            }
            let contents = (format.read)(input)?;
            Ok(Described {
                format: contents.format.unwrap_or(format.name),
                contents,
            })
        }
        _ => Ok(Described {
            format: RAW,
            contents: raw::read(input, layout)?,
        }),
    }
}

/// The first step stands for all in a list of files.
fn read_collection(input: &Input) -> Result<Contents> {
    let steps = vtk::collection_steps(input)?;
    let is_collection = |path: &Path| {
        Input::open(path)
            .is_ok_and(|step| vtk::is_collection(&step.head) || step.extension() == "pvd")
    };
    if steps.iter().any(|(_, path)| is_collection(path)) {
        return Err(crate::Error::new(
            "it lists another collection",
            "Open that one",
        ));
    }
    let arrays = describe_file(&steps[0].1, None)
        .map(|first| first.contents.arrays)
        .unwrap_or_default();
    let files = steps.iter().map(|(_, path)| path.clone()).collect();
    Ok(Contents {
        arrays,
        files,
        steps,
        ..Contents::default()
    })
}

/// A ZIP file holds NumPy arrays, or else DICOM images.
fn read_archive(input: &Input) -> Result<Contents> {
    let bytes = input.all()?;
    let archive = Archive::new(std::io::Cursor::new(bytes.clone())).map_err(npy::broken_archive)?;
    if let Some(arrays) = npy::read_archive(&bytes, archive.clone())? {
        return Ok(arrays);
    }
    dicom::read_archive(&input.path, &archive)?.ok_or_else(|| {
        Error::new(
            "the archive holds neither DICOM images nor a NumPy array with two or more axes",
            "Unpack it, and open what is inside",
        )
    })
}
