//! NIfTI-1, NIfTI-2 and their ancestor Analyze 7.5, in one file or two.

use std::path::Path;

use glam::{DMat3, DQuat, DVec3};

use super::array::{Parts, binary, grid_and_members, point, spacing_or_one};
use super::header::invalid;
use super::input::cut_short;
use super::record::Record;
use super::{Array, Contents, Input};
use crate::field::SampleType::{self, *};
use crate::field::{ComponentOrder, Frame, Grid};
use crate::{Error, Result};

/// Where a version keeps its fields.
struct Layout {
    size: usize,
    /// The types of sizes, of real numbers and of codes.
    types: [SampleType; 3],
    datatype: usize,
    dim: usize,
    pixdim: usize,
    vox_offset: (SampleType, usize),
    scale: usize,
    forms: usize,
    quaternion: usize,
    units: (SampleType, usize),
    intent: usize,
    magic: usize,
}

const ONE: Layout = Layout {
    size: 348,
    types: [Int16, Float32, Int16],
    datatype: 70,
    dim: 40,
    pixdim: 76,
    vox_offset: (Float32, 108),
    scale: 112,
    forms: 252,
    quaternion: 256,
    units: (Uint8, 123),
    intent: 68,
    magic: 344,
};
const TWO: Layout = Layout {
    size: 540,
    types: [Int64, Float64, Int32],
    datatype: 12,
    dim: 16,
    pixdim: 104,
    vox_offset: (Int64, 168),
    scale: 176,
    forms: 344,
    quaternion: 352,
    units: (Int32, 500),
    intent: 504,
    magic: 4,
};

fn version(bytes: &[u8]) -> Option<(Record<'_>, &'static Layout)> {
    let mut guesses = [false, true]
        .into_iter()
        .flat_map(|big_endian| [&ONE, &TWO].map(|layout| (Record { bytes, big_endian }, layout)));
    guesses.find(|(header, layout)| header.one(Int32, 0) == layout.size as f64)
}

pub(super) fn recognises(head: &[u8]) -> bool {
    version(head).is_some_and(|(header, layout)| {
        (1.0..8.0).contains(&header.one(layout.types[0], layout.dim))
    })
}

/// The name of the other half of a pair.
fn twin(path: &Path, extension: &str) -> String {
    format!("{}.{extension}", super::display_name(path))
}

pub(super) fn is_header_of(header: &Path, data: &Path) -> bool {
    header.file_name().is_some_and(|name| {
        name.to_string_lossy()
            .to_lowercase()
            .starts_with(&twin(data, "hdr").to_lowercase())
    })
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    if input.extension() == "img" && !recognises(&input.head) {
        let Ok(header) = Input::beside(&input.path, &twin(&input.path, "hdr")) else {
            return super::raw::read(input, None);
        };
        return describe(&header).map(|contents| Contents {
            files: vec![header.path],
            ..contents
        });
    }
    describe(input)
}

fn describe(input: &Input) -> Result<Contents> {
    let (header, layout) = version(&input.head)
        .ok_or_else(|| Error::damaged("it does not start like a NIfTI or Analyze header"))?;
    if input.head.len() < layout.size {
        return Err(cut_short(input.head.len(), layout.size));
    }
    let ([whole, real, code], magic) = (layout.types, &input.head[layout.magic..][..3]);
    let (is_nifti, attached) = (
        matches!(magic, [b'n', b'+' | b'i', b'1' | b'2']),
        magic.starts_with(b"n+"),
    );
    let dim: [f64; 8] = header.many(whole, layout.dim);
    let used = dim
        .get(1..=dim[0] as usize)
        .filter(|used| !used.is_empty())
        .ok_or_else(|| invalid("number of axes", &dim[0].to_string()))?;
    // Analyze writers leave unused axes at 0.
    let sizes: Vec<usize> = used
        .iter()
        .enumerate()
        .map(|(axis, &size)| {
            if axis > 1 && size == 0.0 {
                1
            } else {
                size as usize
            }
        })
        .collect();
    let (dims, layers) = grid_and_members(&sizes)?;
    let datatype = header.one(Int16, layout.datatype) as u16;
    let (kind, channels, parts) = match datatype {
        128 | 2304 => (Uint8, if datatype == 128 { 3 } else { 4 }, Parts::Colour),
        32 | 1792 => (
            if datatype == 32 { Float32 } else { Float64 },
            2,
            Parts::Vector,
        ),
        _ => {
            let known = [
                (2, Uint8),
                (4, Int16),
                (8, Int32),
                (16, Float32),
                (64, Float64),
                (256, Int8),
                (512, Uint16),
                (768, Uint32),
                (1024, Int64),
                (1280, Uint64),
            ];
            (
                known
                    .iter()
                    .find(|(code, _)| *code == datatype)
                    .ok_or_else(|| invalid("data type", &datatype.to_string()))?
                    .1,
                1,
                Parts::Members,
            )
        }
    };
    if channels > 1 && layers > 1 {
        return Err(Error::new(
            "it has both several channels and a fourth axis",
            "Export one channel or time step",
        ));
    }
    let grid = if is_nifti {
        oriented(header, layout, dims)?
    } else {
        Grid::new(
            dims,
            spacing_or_one(&header.many::<4>(real, layout.pixdim)[1..])
                .abs()
                .into(),
        )?
        .in_frame(Frame::Plain, "mm")
    };
    let data = if attached {
        input.clone()
    } else {
        Input::beside(&input.path, &twin(&input.path, "img"))?
    };
    let offset = (header.one(layout.vox_offset.0, layout.vox_offset.1) as usize).max(if attached {
        layout.size + 4
    } else {
        0
    });
    let block = data.block(offset, grid.len() * layers * channels * kind.size())?;
    let apart = if channels > 1 { 1 } else { grid.len() };
    let array = Array::new(
        grid,
        layers * channels,
        kind,
        binary(vec![block], kind, header.big_endian),
    );
    let mut array = match (
        if is_nifti {
            header.one(code, layout.intent) as u32
        } else {
            0
        },
        layers,
    ) {
        (1005, _) => array.with_tensors(
            Some(if layers == 3 {
                ComponentOrder::Upper2d
            } else {
                ComponentOrder::Lower
            }),
            true,
        ),
        (1004, _) => array.with_tensors(
            Some(if layers == 4 {
                ComponentOrder::Matrix2d
            } else {
                ComponentOrder::Matrix
            }),
            true,
        ),
        // FSL writes six volumes and says nothing.
        (_, 6) if kind.letter() == 'f' => array.with_tensors(Some(ComponentOrder::Upper), false),
        (1006 | 1007, _) => array.with_parts(Parts::Vector, apart),
        _ => array.with_parts(parts, apart),
    };
    // A slope of zero means that nothing is scaled.
    let [slope, intercept] = header.many(real, layout.scale);
    if is_nifti && slope.is_normal() && parts != Parts::Colour {
        (array.calibration.slope, array.calibration.intercept) = (
            slope,
            if intercept.is_finite() {
                intercept
            } else {
                0.0
            },
        );
    } else if !is_nifti && slope.is_normal() && slope != 1.0 {
        array.notices.push(format!(
            "Values are as stored. SPM would scale them by {}, from a field that Analyze leaves unused.",
            crate::text::rounded(slope, 6)
        ));
    }
    Ok(Contents {
        arrays: vec![array],
        files: vec![data.path],
        series: None,
    })
}

/// The grid by the affine form, else by the quaternion, else by the spacing alone.
fn oriented(header: Record, layout: &Layout, dims: [usize; 3]) -> Result<Grid> {
    let ([_, real, code], lps_from_ras) = (
        layout.types,
        DMat3::from_diagonal(DVec3::new(-1.0, -1.0, 1.0)),
    );
    let (pixdim, [has_quaternion, has_affine]) = (
        header.many::<4>(real, layout.pixdim),
        header.many(code, layout.forms).map(|code| code > 0.0),
    );
    let (numbers, spacing) = (
        header.many::<18>(real, layout.quaternion),
        spacing_or_one(&pixdim[1..]).abs(),
    );
    let unit = ["mm", "m", "mm", "µm"][header.one(layout.units.0, layout.units.1) as usize % 4];
    let patient = |steps: DMat3, origin: DVec3| {
        Grid::placed(dims, lps_from_ras * steps, lps_from_ras * origin)
            .ok()
            .map(|grid| grid.in_frame(Frame::Patient, unit))
    };
    let column = |index: usize| DVec3::from([0, 1, 2].map(|row| numbers[6 + 4 * row + index]));
    let by_quaternion = || {
        let axis = point(&numbers[..3]);
        let turn = DQuat::from_xyzw(
            axis.x,
            axis.y,
            axis.z,
            (1.0 - axis.length_squared()).max(0.0).sqrt(),
        )
        .normalize();
        patient(
            DMat3::from_quat(turn)
                * DMat3::from_diagonal(spacing.with_z(if pixdim[0] < 0.0 {
                    -spacing.z
                } else {
                    spacing.z
                })),
            point(&numbers[3..6]),
        )
    };
    let by_affine = has_affine
        .then(|| patient(DMat3::from_cols(column(0), column(1), column(2)), column(3)))
        .flatten();
    by_affine
        .or_else(|| has_quaternion.then(by_quaternion).flatten())
        .map_or_else(
            || Ok(Grid::new(dims, spacing.into())?.in_frame(Frame::Plain, unit)),
            Ok,
        )
}
