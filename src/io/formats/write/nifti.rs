//! The header of a mask as NIfTI-1.

use std::sync::Arc;

use glam::{DMat3, DQuat, DVec3};

use super::header::Header;
use crate::field::{Grid, LPS_FROM_RAS, SampleType};
use crate::io::formats::native::{Native, NiftiForms};
use crate::{Error, Result};

const HEADER_LEN: usize = 348;
/// Four zeros after the header say that it has no extensions.
const DATA_START: usize = HEADER_LEN + 4;
/// The code of a transform into the scanner's coordinates.
const SCANNER: i16 = 1;

/// Where the header's fields start.
mod at {
    pub(super) const DIM: usize = 40;
    pub(super) const DATATYPE: usize = 70;
    pub(super) const PIXDIM: usize = 76;
    pub(super) const VOX_OFFSET: usize = 108;
    pub(super) const XYZT_UNITS: usize = 123;
    pub(super) const QFORM_CODE: usize = 252;
    pub(super) const QUATERN_B: usize = 256;
    pub(super) const QOFFSET_X: usize = 268;
    pub(super) const SROW_X: usize = 280;
    pub(super) const MAGIC: usize = 344;
}

/// The affine transform holds any grid. The quaternion holds it without its shear.
fn forms_of(grid: &Grid) -> NiftiForms {
    let steps = LPS_FROM_RAS * grid.steps();
    let origin = LPS_FROM_RAS * grid.world_from_voxel(DVec3::ZERO);
    let rows = [0, 1, 2].map(|row| steps.row(row).extend(origin[row]).to_array());
    let across = steps.x_axis.normalize();
    let down = steps.y_axis.reject_from(across).normalize();
    let quaternion = DQuat::from_mat3(&DMat3::from_cols(across, down, across.cross(down)));
    let [dx, dy, dz] = grid.spacing();
    NiftiForms {
        grid: grid.clone(),
        codes: [SCANNER; 2],
        pixdim: [steps.determinant().signum(), dx, dy, dz],
        quaternion: (quaternion.xyz() * quaternion.w.signum()).into(),
        offset: origin.into(),
        rows: bytemuck::cast(rows),
        unit_code: match grid.unit.as_str() {
            "m" => 1,
            "mm" => 2,
            "µm" => 3,
            _ => 0,
        },
        differ: grid.is_sheared(),
    }
}

/// Why a mask with these forms may miss a scan of another format.
fn caveat(forms: &NiftiForms, native: &Native) -> Option<String> {
    let unit = &forms.grid.unit;
    let cause = if forms.differ {
        "ITK and 3D Slicer ignore the tilt or shear of a NIfTI file".to_owned()
    } else if forms.unit_code == 0 && !unit.is_empty() {
        format!("NIfTI cannot name the unit {unit}")
    } else if matches!(native, Native::Nrrd) && forms.unit_code != 0 && unit != "mm" {
        format!("ITK and 3D Slicer convert this mask from {unit}, but not the scan")
    } else {
        return None;
    };
    Some(format!("{cause}. A .nrrd mask lies on the scan."))
}

pub(super) fn header(
    grid: &Grid,
    kind: SampleType,
    native: &Native,
    notices: &mut Vec<String>,
) -> Result<Vec<u8>> {
    if grid.dims().iter().any(|&side| side > i16::MAX as usize) {
        return Err(Error::new(
            "NIfTI holds at most 32767 samples along an axis",
            "Write it as .nrrd",
        ));
    }
    let datatype = match kind {
        SampleType::Uint8 => 2,
        SampleType::Uint16 => 512,
        _ => 768,
    };
    let forms = match native {
        // ITK refuses a sheared transform that comes without a quaternion.
        Native::Nifti(own) if own.grid == *grid && (own.codes[0] > 0 || !grid.is_sheared()) => own,
        _ => {
            let made = forms_of(grid);
            notices.extend(caveat(&made, native));
            &Arc::new(made)
        }
    };
    let [nx, ny, nz] = grid.dims().map(|side| side as i16);
    let mut header = Header(vec![0; DATA_START]);
    header.put(0, &(HEADER_LEN as i32).to_le_bytes());
    header.put_shorts(at::DIM, [3, nx, ny, nz, 1, 1, 1, 1]);
    header.put_shorts(at::DATATYPE, [datatype, 8 * kind.size() as i16]);
    // The slope of 1 follows the offset.
    header.put_floats(at::VOX_OFFSET, [DATA_START as f64, 1.0]);
    header.put(at::XYZT_UNITS, &[forms.unit_code]);
    header.put(at::MAGIC, b"n+1\0");
    header.put_floats(at::PIXDIM, forms.pixdim);
    header.put_shorts(at::QFORM_CODE, forms.codes);
    header.put_floats(at::QUATERN_B, forms.quaternion);
    header.put_floats(at::QOFFSET_X, forms.offset);
    header.put_floats(at::SROW_X, forms.rows);
    Ok(header.0)
}
