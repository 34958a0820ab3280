//! NIfTI-1, NIfTI-2 and their ancestor Analyze 7.5, in one file or two.

mod layout;

use super::axes::{Axis, Clock};
use super::native::{Native, NiftiForms};
use std::path::Path;
use std::sync::Arc;

use glam::{DMat3, DQuat, DVec3};

use super::array::{Shape, point, spacing_or_one};
use super::axes::Meaning;
use super::header::invalid;
use super::input::cut_short;
use super::loader::Loader;
use super::record::{ByteOrder, Record};
use super::{Array, Contents, Input};
use crate::field::{ComponentOrder, Frame, Grid, LPS_FROM_RAS, SampleType};
use crate::{Error, Result};
use layout::{Field, Layout, NIFTI_1, NIFTI_2, SIZEOF_HDR, datatype, intent, unit};

/// In a single file, these bytes after the header say whether extensions follow.
const EXTENSION_FLAG_LEN: usize = 4;

pub(super) fn recognises(head: &[u8]) -> bool {
    Header::find(head).is_some_and(|header| (1.0..8.0).contains(&header.one(header.layout.dim)))
}

/// The name of the other half of a pair of `.hdr` and `.img`.
fn twin(path: &Path, extension: &str) -> String {
    format!("{}.{extension}", super::display_name(path))
}

pub(super) fn is_header_of(header: &Path, data: &Path) -> bool {
    let Some(name) = header.file_name() else {
        return false;
    };
    let expected = twin(data, "hdr").to_lowercase();
    name.to_string_lossy().to_lowercase().starts_with(&expected)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let is_data_only = input.extension() == "img" && !recognises(&input.head);
    if !is_data_only {
        return describe(input);
    }
    let Ok(header) = Input::beside(&input.path, &twin(&input.path, "hdr")) else {
        return super::raw::read(input, None);
    };
    let mut contents = describe(&header)?;
    contents.files = vec![header.path];
    Ok(contents)
}

fn describe(input: &Input) -> Result<Contents> {
    let header = Header::find(&input.head)
        .ok_or_else(|| Error::damaged("it does not start like a NIfTI or Analyze header"))?;
    if input.head.len() < header.layout.len {
        return Err(cut_short(input.head.len(), header.layout.len));
    }
    let shape = header.shape()?;
    let voxel = header.voxel()?;

    let grid = header.grid(shape.dims)?;

    let data = if header.is_attached() {
        input.clone()
    } else {
        Input::beside(&input.path, &twin(&input.path, "img"))?
    };
    let count = shape.members * voxel.channels;
    let block = data.block(header.data_start(), grid.len() * count * voxel.kind.size())?;
    let load = Loader::of_blocks(vec![block], voxel.kind, header.record.order());
    let array = Array {
        native: header.native(&grid),
        ..Array::new(grid, shape.members, voxel.kind, load)
    };

    let mut array = match (header.intent(), shape.members) {
        (intent::SYMMETRIC_MATRIX, 3) => array.only_tensors(Some(ComponentOrder::Upper2d)),
        (intent::SYMMETRIC_MATRIX, _) => array.only_tensors(Some(ComponentOrder::Lower)),
        (intent::GENERAL_MATRIX, 4) => array.only_tensors(Some(ComponentOrder::Matrix2d)),
        (intent::GENERAL_MATRIX, _) => array.only_tensors(Some(ComponentOrder::Matrix)),
        // FSL writes tensors as six volumes, without an intent.
        (_, 6) if voxel.kind.letter() == 'f' && voxel.channels == 1 => {
            array.also_tensors(Some(ComponentOrder::Upper))
        }
        (intent::DISPLACEMENT | intent::VECTOR, _) => array.counting(Meaning::Vector),
        _ => header.with_time(array),
    };
    array = array.interleaving(voxel.channels, voxel.parts);
    header.calibrate(&mut array, voxel.parts);
    Ok(Contents::from(vec![array]).with_files(vec![data.path]))
}

/// What is stored for each voxel.
struct Voxel {
    kind: SampleType,
    channels: usize,
    parts: Meaning,
}

/// A header whose version and byte order are known.
struct Header<'a> {
    record: Record<'a>,
    layout: &'static Layout,
}

impl<'a> Header<'a> {
    fn find(bytes: &'a [u8]) -> Option<Self> {
        for order in [ByteOrder::Little, ByteOrder::Big] {
            for layout in [&NIFTI_1, &NIFTI_2] {
                let record = Record::new(bytes, order);
                let header = Self { record, layout };
                if header.one(SIZEOF_HDR) == layout.len as f64 {
                    return Some(header);
                }
            }
        }
        None
    }

    fn one(&self, field: Field) -> f64 {
        self.record.one(field.kind, field.offset)
    }

    fn many<const N: usize>(&self, field: Field) -> [f64; N] {
        self.record.many(field.kind, field.offset)
    }

    fn magic(&self) -> &[u8] {
        &self.record.bytes[self.layout.magic_offset..][..3]
    }

    fn is_analyze(&self) -> bool {
        !matches!(self.magic(), [b'n', b'+' | b'i', b'1' | b'2'])
    }

    fn is_attached(&self) -> bool {
        self.magic().starts_with(b"n+")
    }

    fn data_start(&self) -> usize {
        let given = self.one(self.layout.vox_offset) as usize;
        if self.is_attached() {
            given.max(self.layout.len + EXTENSION_FLAG_LEN)
        } else {
            given
        }
    }

    fn intent(&self) -> u32 {
        if self.is_analyze() {
            return intent::NONE;
        }
        self.one(self.layout.intent_code) as u32
    }

    fn shape(&self) -> Result<Shape> {
        let [axes, stored @ ..] = self.many::<8>(self.layout.dim);
        if !(1..=stored.len()).contains(&(axes as usize)) {
            return Err(invalid("number of axes", &axes.to_string()));
        }
        let mut sizes = Vec::new();
        for (axis, &size) in stored[..axes as usize].iter().enumerate() {
            // Analyze writers leave unused axes at 0.
            let is_unused = axis > 1 && size == 0.0;
            sizes.push(if is_unused { 1 } else { size as usize });
        }
        Shape::new(&sizes)
    }

    /// The fourth axis is time and the fifth counts channels, though a file without a unit of time may mean otherwise.
    fn with_time(&self, mut array: Array) -> Array {
        let [rank, _, _, _, fourth, ..] = self.many::<8>(self.layout.dim);
        if let Some(view) = &mut array.scalars
            && let Some(all) = view.axes.0.pop()
        {
            let steps = if rank >= 4.0 {
                (fourth as usize).max(1)
            } else {
                1
            };
            let time = Axis {
                is_guess: self.time_unit().is_none(),
                ..Axis::new(steps, Meaning::Time)
            };
            view.axes
                .0
                .extend([time, Axis::guessed(all.size / steps, Meaning::Channel)]);
            if let Some(unit) = self.time_unit() {
                array.clock = Clock::even(steps, self.many::<5>(self.layout.pixdim)[4], unit);
            }
        }
        array
    }

    fn time_unit(&self) -> Option<&'static str> {
        match self.one(self.layout.xyzt_units) as usize & unit::TIME_MASK {
            _ if self.is_analyze() => None,
            unit::SECOND => Some("s"),
            unit::MILLISECOND => Some("ms"),
            unit::MICROSECOND => Some("µs"),
            _ => None,
        }
    }

    fn voxel(&self) -> Result<Voxel> {
        use SampleType::*;
        let voxel = |kind, channels, parts| Voxel {
            kind,
            channels,
            parts,
        };
        let scalar = |kind| voxel(kind, 1, Meaning::Member);
        Ok(match self.one(self.layout.datatype) as u16 {
            datatype::UINT8 => scalar(Uint8),
            datatype::INT8 => scalar(Int8),
            datatype::UINT16 => scalar(Uint16),
            datatype::INT16 => scalar(Int16),
            datatype::UINT32 => scalar(Uint32),
            datatype::INT32 => scalar(Int32),
            datatype::UINT64 => scalar(Uint64),
            datatype::INT64 => scalar(Int64),
            datatype::FLOAT32 => scalar(Float32),
            datatype::FLOAT64 => scalar(Float64),
            datatype::RGB24 => voxel(Uint8, 3, Meaning::Colour),
            datatype::RGBA32 => voxel(Uint8, 4, Meaning::Colour),
            datatype::COMPLEX64 => voxel(Float32, 2, Meaning::Vector),
            datatype::COMPLEX128 => voxel(Float64, 2, Meaning::Vector),
            other => return Err(invalid("data type", &other.to_string())),
        })
    }

    fn calibrate(&self, array: &mut Array, parts: Meaning) {
        let slope = self.one(self.layout.scl_slope);
        let intercept = self.one(self.layout.scl_inter);
        // A slope of zero means that nothing is scaled.
        if !slope.is_normal() {
            return;
        }
        if self.is_analyze() {
            if slope != 1.0 {
                array.notices.push(format!(
                    "Values are as stored. SPM would scale them by {}, from a field that Analyze leaves unused.",
                    crate::base::text::rounded(slope, 6)
                ));
            }
        } else if parts != Meaning::Colour {
            array.calibration.slope = slope;
            array.calibration.intercept = if intercept.is_finite() {
                intercept
            } else {
                0.0
            };
        }
    }

    /// Places the grid by the affine form, else by the quaternion, else by the spacing alone.
    fn grid(&self, dims: [usize; 3]) -> Result<Grid> {
        if self.is_analyze() {
            return Ok(Grid::spaced(dims, self.spacing().into())?.in_frame(Frame::Plain, "mm"));
        }
        if self.one(self.layout.sform_code) > 0.0
            && let Ok(grid) = self.grid_by_affine(dims)
        {
            return Ok(grid);
        }
        if self.one(self.layout.qform_code) > 0.0
            && let Ok(grid) = self.grid_by_quaternion(dims)
        {
            return Ok(grid);
        }
        Ok(Grid::spaced(dims, self.spacing().into())?.in_frame(Frame::Plain, self.unit()))
    }

    fn native(&self, grid: &Grid) -> Native {
        if self.is_analyze() {
            return Native::Plain;
        }
        let codes =
            [self.layout.qform_code, self.layout.sform_code].map(|code| self.one(code) as i16);
        let by_quaternion = self.grid_by_quaternion(grid.dims());
        Native::Nifti(Arc::new(NiftiForms {
            grid: grid.clone(),
            codes,
            pixdim: self.many(self.layout.pixdim),
            quaternion: self.many(self.layout.quatern),
            offset: self.many(self.layout.qoffset),
            rows: self.many(self.layout.srow),
            unit_code: (self.one(self.layout.xyzt_units) as usize & unit::LENGTH_MASK) as u8,
            differ: codes[0] > 0 && by_quaternion.is_ok_and(|other| !other.coincides_with(grid)),
        }))
    }

    fn grid_by_affine(&self, dims: [usize; 3]) -> Result<Grid> {
        let rows = self.many::<12>(self.layout.srow);
        let column = |index: usize| DVec3::new(rows[index], rows[4 + index], rows[8 + index]);
        let steps = DMat3::from_cols(column(0), column(1), column(2));
        self.patient_grid(dims, steps, column(3))
    }

    fn grid_by_quaternion(&self, dims: [usize; 3]) -> Result<Grid> {
        let imaginary = point(&self.many::<3>(self.layout.quatern));
        let real = (1.0 - imaginary.length_squared()).max(0.0).sqrt();
        let rotation = DQuat::from_vec4(imaginary.extend(real)).normalize();
        let mut spacing = self.spacing();
        let is_left_handed = self.one(self.layout.pixdim) < 0.0;
        if is_left_handed {
            spacing.z = -spacing.z;
        }
        let steps = DMat3::from_quat(rotation) * DMat3::from_diagonal(spacing);
        let origin = point(&self.many::<3>(self.layout.qoffset));
        self.patient_grid(dims, steps, origin)
    }

    fn patient_grid(&self, dims: [usize; 3], steps_ras: DMat3, origin_ras: DVec3) -> Result<Grid> {
        let grid = Grid::placed(dims, LPS_FROM_RAS * steps_ras, LPS_FROM_RAS * origin_ras)?;
        Ok(grid.in_frame(Frame::Patient, self.unit()))
    }

    fn spacing(&self) -> DVec3 {
        let [_handedness, spacing @ ..] = self.many::<4>(self.layout.pixdim);
        spacing_or_one(&spacing).abs()
    }

    fn unit(&self) -> &'static str {
        match self.one(self.layout.xyzt_units) as usize & unit::LENGTH_MASK {
            unit::METRE => "m",
            unit::MICROMETRE => "µm",
            _ => "mm",
        }
    }
}
