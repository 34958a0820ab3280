//! Well-known formats that cannot be read, and how to convert them.

use super::input::Input;
use crate::Error;

const BIO_FORMATS: &str = "Convert it to OME-TIFF with Fiji or bfconvert";
const PARAVIEW: &str = "Open it in ParaView, apply Resample To Image, and save a .vti";
const SAVE_AS_VTU: &str = "Open it in ParaView, and save it as .vtu";
const NOT_A_VOLUME: &str = "Open the scan that it was made from";
const UNPACK: &str = "Unpack it, and open what is inside";

struct Foreign {
    name: &'static str,
    /// How its files start. It is empty if only the extension tells.
    magic: &'static [u8],
    extensions: &'static [&'static str],
    cure: &'static str,
}

const fn foreign(
    name: &'static str,
    magic: &'static [u8],
    extensions: &'static [&'static str],
    cure: &'static str,
) -> Foreign {
    Foreign {
        name,
        magic,
        extensions,
        cure,
    }
}

#[rustfmt::skip]
const FOREIGN: &[Foreign] = &[
    foreign("a Leica LOF or XLEF file", b"", &["lof", "xlef"], "Save it as .lif in LAS X"),
    foreign("an Olympus file", b"OLYMPUSRAW", &["oib", "oif", "oir", "vsi"], BIO_FORMATS),
    foreign("a Gatan DigitalMicrograph file", b"", &["dm3", "dm4"], BIO_FORMATS),
    foreign("a Zeiss Xradia file", b"", &["txm", "txrm"], "Export it as a TIFF stack"),
    foreign("a GRIB file", b"GRIB", &["grib", "grb", "grib2", "grb2"], "Convert it with cdo -f nc copy IN OUT.nc"),
    foreign("an HDF4 file", b"\x0e\x03\x13\x01", &["h4", "hdf4"], "Convert it with h4toh5"),
    foreign("an OpenFOAM case", b"", &["foam", "openfoam"], "Run foamToVTK, and open what it writes"),
    foreign("a CGNS mesh", b"", &["cgns"], SAVE_AS_VTU),
    foreign("an EnSight case", b"", &["case"], SAVE_AS_VTU),
    foreign("an XDMF file", b"", &["xdmf", "xmf"], SAVE_AS_VTU),
    foreign("a Gmsh mesh", b"$MeshFormat", &["msh"], "Convert it with meshio convert IN OUT.vtu"),
    foreign("a Tecplot file", b"#!TDV", &["plt", "szplt"], SAVE_AS_VTU),
    foreign("an OpenVDB file", b" BDV", &["vdb"], PARAVIEW),
    foreign("an MTZ file of reflections", b"MTZ ", &["mtz"], "Make a map of it with gemmi sf2map"),
    foreign("an old MATLAB file", b"MATLAB 5.0", &[], "Save it again with -v7.3"),
    foreign("a Philips PAR file", b"", &["par"], "Convert it to NIfTI with dcm2niix"),
    foreign("an AFNI dataset", b"", &["brik", "head"], "Convert it with 3dAFNItoNIFTI"),
    foreign("a surface", b"glTF", &["stl", "obj", "ply", "gltf", "glb", "3mf"], NOT_A_VOLUME),
    foreign("a list of atoms", b"", &["pdb", "cif", "mol2"], "Open the map or the cube file that goes with it"),
    foreign("a workbook", b"", &["xls", "xlsx", "ods"], "Save the sheet as CSV"),
    foreign("an archive", b"7z\xbc\xaf", &["7z", "rar", "tar", "tgz", "xz", "bz2", "zst"], UNPACK),
];

/// The refusal that names the file's format, if it is one of these.
pub(super) fn refusal(input: &Input) -> Option<Error> {
    let extension = input.extension();
    let by_magic = FOREIGN
        .iter()
        .find(|format| !format.magic.is_empty() && input.head.starts_with(format.magic));
    let format = by_magic.or_else(|| {
        FOREIGN
            .iter()
            .find(|format| format.extensions.contains(&extension.as_str()))
    })?;
    Some(format.refusal())
}

/// The same for an empty file, which only its extension tells about.
pub(super) fn refusal_of_empty(path: &std::path::Path) -> Option<Error> {
    let extension = path.extension()?.to_str()?.to_lowercase();
    let format = FOREIGN
        .iter()
        .find(|format| format.extensions.contains(&extension.as_str()))?;
    (path.metadata().ok()?.len() == 0).then(|| format.refusal().in_file(path))
}

impl Foreign {
    fn refusal(&self) -> Error {
        Error::new(
            format!("it is {}, which cannot be read", self.name),
            self.cure,
        )
    }
}
