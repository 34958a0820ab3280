//! Small files of every format.
//!
//! Each volume holds the numbers 0 to 23 on a grid of 4 × 3 × 2 with a spacing of 1, 2, 3. Each mesh
//! is one triangle with the tensor xx = 1.5, xy = 3, yy = 2 at its first point.

use std::io::Write;
use std::path::Path;

use base64::Engine;

use super::dicom;

/// Detached headers find their numbers, as bytes, in a file of this name.
pub(super) const DATA_FILE: &str = "data.bin";

const POINTS: &str = "0 0 0 1 0 0 0 1 0";
const TENSORS: &str = "1.5 2 9 3 0 0 0 0 0 0 0 0";

#[derive(Clone)]
pub(super) struct Sample {
    pub name: &'static str,
    pub bytes: Vec<u8>,
}

fn sample(name: &'static str, bytes: impl Into<Vec<u8>>) -> Sample {
    Sample {
        name,
        bytes: bytes.into(),
    }
}

/// Volumes in the formats that we parse ourselves.
pub(super) fn volumes() -> Vec<Sample> {
    [of_open_formats(), of_scanners()].concat()
}

fn of_scanners() -> Vec<Sample> {
    vec![
        sample("tiles.czi", super::microscopes::czi(0)),
        sample("zstd.czi", super::microscopes::czi(6)),
        sample("plain.nd2", super::microscopes::nd2(2)),
        sample("deflated.nd2", super::microscopes::nd2(0)),
        sample("stack.lif", super::microscopes::lif()),
        sample("bone.isq", super::scanco::isq()),
        sample("bone.aim", super::scanco::counting_aim(4)),
        sample("long.aim", super::scanco::counting_aim(8)),
    ]
}

fn of_open_formats() -> Vec<Sample> {
    let little: Vec<u8> = (0..24i16).flat_map(i16::to_le_bytes).collect();
    let big: Vec<u8> = (0..24i16).flat_map(i16::to_be_bytes).collect();
    let words: Vec<String> = (0..24).map(|value| value.to_string()).collect();
    let text = words.join(" ");
    let hex: String = little.iter().map(|byte| format!("{byte:02x}")).collect();
    let voreen = format!(
        "ObjectFileName: {DATA_FILE}\nResolution: 4 3 2\nSliceThickness: 1 2 3\nFormat: UCHAR\n"
    );
    let detached_nrrd = format!(
        "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 4 3 2\nspacings: 1 2 3\nencoding: raw\n\
         data file: {DATA_FILE}\n"
    );
    vec![
        sample("raw.nrrd", nrrd("raw", &little)),
        sample("gzip.nrrd", nrrd("gzip", &gzipped(&little))),
        sample("text.nrrd", nrrd("ascii", text.as_bytes())),
        sample("hex.nrrd", nrrd("hex", hex.as_bytes())),
        sample("big.mha", metaimage(&big)),
        sample("binary.vtk", legacy_vtk("BINARY", &big)),
        sample("text.vtk", legacy_vtk("ASCII", text.as_bytes())),
        sample("text.vti", vti("", "ascii", &text)),
        sample("base64.vti", base64_vti(&little)),
        sample("lz4.vti", lz4_vti(&little)),
        sample("one.nii", nifti(&little)),
        sample("map.mrc", mrc(&little)),
        sample("voreen.dat", voreen),
        sample("apart.nhdr", detached_nrrd),
        sample("runs.am", amira()),
        sample("plain.fits", fits(&big)),
        sample("head.mgh", mgh(&big)),
        sample("even.vtr", rectilinear(&text)),
        sample("pieces.vti", pieces()),
        sample(
            "CHGCAR",
            format!("title\n2\n2 0 0\n0 3 0\n0 0 3\nC\n1\nDirect\n0 0 0\n\n4 3 2\n{text}\n"),
        ),
        sample(
            "LOCPOT",
            format!(
                "title\r2\r2 0 0\r0 3 0\r0 0 3\rC\r1\rDirect\r0 0 0\r\r4 3 2\r{}\r",
                text.replace('\n', "\r")
            ),
        ),
        sample(
            "grid.xsf",
            format!(
                "BEGIN_BLOCK_DATAGRID_3D\nBEGIN_DATAGRID_3D_a\n4 3 2\n0 0 0\n3 0 0\n0 4 0\n0 0 3\n{text}\n"
            ),
        ),
        sample(
            "orbital.cube",
            format!(
                "a\nb\n-1 0.0 0 0\n-4 1.0 0 0\n3 0 2.0 0\n2 0 0 3.0\n6 6.0 0 0 0\n1 21\n{}\n",
                z_fastest()
            ),
        ),
        sample(
            "potential.dx",
            format!(
                "# note\nobject 1 class gridpositions counts 4 3 2\norigin 0 0 0\ndelta 1 \
                     0 0\ndelta 0 2 0\ndelta 0 0 3\nobject 3 class array type double rank 0 \
                     items 24 data follows\n{}\n",
                z_fastest()
            ),
        ),
    ]
}

fn z_fastest() -> String {
    (0..24)
        .map(|index| format!("{} ", index / 6 + index / 2 % 3 * 4 + index % 2 * 12))
        .collect()
}

fn amira() -> Vec<u8> {
    let header = "# AmiraMesh BINARY 2.0\ndefine Lattice 4 3 2\nParameters {\nOld {\nBoundingBox 0 9 0 \
         9 0 9\n}\nBoundingBox 0 3 0 4 0 3,\n}\nLattice { byte Data } @1(HxByteRLE,26)\n@1\n";
    header
        .bytes()
        .chain([1, 0, 128 + 23])
        .chain(1..24)
        .collect()
}

fn fits(big: &[u8]) -> Vec<u8> {
    let cards = [
        "SIMPLE  = T",
        "BITPIX  = 16",
        "NAXIS   = 4",
        "NAXIS1  = 4",
        "NAXIS2  = 3",
        "NAXIS3  = 1",
        "NAXIS4  = 2",
        "CDELT2  = 2 / step",
        "CDELT4  = 3D0",
        "END",
    ];
    let header: String = cards.iter().map(|card| format!("{card:80}")).collect();
    [format!("{header:2880}").as_bytes(), big].concat()
}

fn mgh(big: &[u8]) -> Vec<u8> {
    let mut bytes: Vec<u8> = [1i32, 4, 3, 2, 1, 4, 0]
        .into_iter()
        .flat_map(i32::to_be_bytes)
        .chain([0, 1])
        .collect();
    bytes.extend(
        [1f32, 2., 3., 1., 0., 0., 0., 1., 0., 0., 0., 1.]
            .into_iter()
            .flat_map(f32::to_be_bytes),
    );
    bytes.resize(284, 0);
    [&bytes, big].concat()
}

fn text_array(numbers: &str) -> String {
    format!(r#"<DataArray type="Float64" Name="a" format="ascii">{numbers}</DataArray>"#)
}

fn rectilinear(text: &str) -> String {
    let coordinates = ["0 1 2 3", "0 2 4", "0 3"].map(text_array).concat();
    let values = text_array(text);
    format!(
        r#"<VTKFile type="RectilinearGrid"><RectilinearGrid><Piece Extent="0 3 0 2 0 1">
        <PointData>{values}</PointData><Coordinates>{coordinates}</Coordinates>
        </Piece></RectilinearGrid></VTKFile>"#
    )
}

fn pieces() -> String {
    let piece = |z: i32| {
        let values = text_array(
            &(12 * z..12 * z + 12)
                .map(|value| format!("{value} "))
                .collect::<String>(),
        );
        format!(r#"<Piece Extent="-2 1 0 2 {z} {z}"><PointData>{values}</PointData></Piece>"#)
    };
    format!(
        r#"<VTKFile type="ImageData"><ImageData WholeExtent="-2 1 0 2 0 1" Spacing="1 2 3">{}{}</ImageData></VTKFile>"#,
        piece(1),
        piece(0)
    )
}

/// Volumes in the formats that other crates parse. tifffile, h5py, SciPy and netCDF4 wrote the fixtures.
pub(super) fn foreign_volumes() -> Vec<Sample> {
    vec![
        fixture("imagej.tif"),
        fixture("ome-deflate.tif"),
        fixture("chunked.h5"),
        fixture("packed-3.nc"),
        fixture("packed-4.nc"),
        fixture("slices-1.mnc"),
        fixture("slices-2.mnc"),
        sample("implicit.dcm", dicom::implicit_volume()),
        sample("explicit.dcm", dicom::explicit_volume()),
    ]
}

pub(super) fn meshes() -> Vec<Sample> {
    let legacy_vtk = format!(
        "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n{POINTS}\n\
         POLYGONS 1 4\n3 0 1 2\nPOINT_DATA 3\nFIELD f 1\ns 4 3 float\n{TENSORS}\n"
    );
    let plain = "x,y,sxx,syy,sxy\n0,0,1.5,2,3\n1,0,0,0,0\n0,1,0,0,0\n";
    let german = "Lastfall 3\r\rY [mm];X [mm];S12;S22;S11\r\
                  0;0;3;2;1,5\r0;1.000,0;0;0;0\r1;0;0;0;0\r;;;;\r";
    vec![
        sample("mesh.vtu", vtu()),
        sample("mesh.vtk", legacy_vtk),
        sample("plain.csv", plain),
        sample("german.csv", german),
    ]
}

/// Solids with one scalar on their points. VTK and SciPy wrote the fixtures.
pub(super) fn simulations() -> Vec<Sample> {
    let legacy = "# vtk DataFile Version 3.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n\
                  0 0 0 1 0 0 0 1 0 0 0 1\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\n\
                  POINT_DATA 4\nSCALARS s float\nLOOKUP_TABLE default\n0 1 2 3\n";
    let [grid, solution] = super::meshes::plot3d(4);
    vec![
        fixture("hexahedra.vtu"),
        fixture("cube.exo"),
        sample("tetrahedron.vtk", legacy),
        sample("flow.xyz", grid),
        sample("flow.q", solution),
    ]
}

/// NumPy files have no spacing, so this one differs from the volumes.
pub(super) fn numpy_array() -> Sample {
    let header = b"\x93NUMPY\x01\0\x3a\0{'descr': '<u1', 'fortran_order': True, 'shape': (2,2,3),}";
    sample("a.npy", [&header[..], &[1; 12]].concat())
}

pub(super) fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn fixture(name: &'static str) -> Sample {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    sample(name, std::fs::read(folder.join(name)).unwrap())
}

fn nrrd(encoding: &str, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "NRRD0004\ntype: short\ndimension: 3\nsizes: 4 3 2\n\
         space directions: (1,0,0) (0,2,0) (0,0,3)\nendian: little\nencoding: {encoding}\n\n"
    );
    [header.as_bytes(), data].concat()
}

fn metaimage(data: &[u8]) -> Vec<u8> {
    let header = "NDims = 3\nDimSize = 4 3 2\nElementSpacing = 1 2 3\nElementType = MET_SHORT\n\
                  ElementByteOrderMSB = True\nElementDataFile = LOCAL\n";
    [header.as_bytes(), data].concat()
}

fn legacy_vtk(encoding: &str, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "# vtk DataFile Version 3.0\nx\n{encoding}\nDATASET STRUCTURED_POINTS\nDIMENSIONS 4 3 2\n\
         SPACING 1 2 3\nPOINT_DATA 24\nSCALARS v short\nLOOKUP_TABLE default\n"
    );
    [header.as_bytes(), data].concat()
}

fn vti(file_attributes: &str, format: &str, data: &str) -> String {
    format!(
        "<VTKFile type=\"ImageData\"{file_attributes}><ImageData Spacing=\"1 2 3\">\
         <Piece Extent=\"0 3 0 2 0 1\"><PointData>\
         <DataArray type=\"Int16\" format=\"{format}\">{data}</DataArray>\
         </PointData></Piece></ImageData></VTKFile>"
    )
}

fn base64_vti(data: &[u8]) -> String {
    let header = ints(&[data.len() as i32]);
    vti("", "binary", &(base64(&header) + &base64(data)))
}

fn lz4_vti(data: &[u8]) -> String {
    let packed = lz4_flex::block::compress(data);
    // There is one block and no partial one.
    let header = ints(&[1, data.len() as i32, 0, packed.len() as i32]);
    let compressor = " compressor=\"vtkLZ4DataCompressor\"";
    vti(compressor, "binary", &(base64(&header) + &base64(&packed)))
}

fn vtu() -> String {
    let points = vtu_array("p", 3, POINTS);
    let connectivity = vtu_array("connectivity", 1, "0 1 2");
    let offsets = vtu_array("offsets", 1, "3");
    let types = vtu_array("types", 1, "5");
    let tensors = vtu_array("s", 4, TENSORS);
    format!(
        "<VTKFile type=\"UnstructuredGrid\"><Piece NumberOfPoints=\"3\" NumberOfCells=\"1\">\
         <Points>{points}</Points><Cells>{connectivity}{offsets}{types}</Cells>\
         <PointData>{tensors}</PointData></Piece></VTKFile>"
    )
}

fn vtu_array(name: &str, components: usize, text: &str) -> String {
    format!(
        "<DataArray type=\"Float64\" Name=\"{name}\" NumberOfComponents=\"{components}\" \
         format=\"ascii\">{text}</DataArray>"
    )
}

fn nifti(data: &[u8]) -> Vec<u8> {
    let mut header = vec![0; 352];
    put(&mut header, 0, &ints(&[348])); // sizeof_hdr
    put(&mut header, 40, &shorts(&[3, 4, 3, 2])); // dim
    put(&mut header, 70, &shorts(&[4])); // datatype
    put(&mut header, 76, &floats(&[1.0, 1.0, 2.0, 3.0])); // pixdim
    put(&mut header, 344, b"n+1");
    [&header, data].concat()
}

fn mrc(data: &[u8]) -> Vec<u8> {
    let mut header = vec![0; 1024];
    put(&mut header, 0, &ints(&[4, 3, 2, 1])); // NX, NY, NZ, MODE
    put(&mut header, 28, &ints(&[4, 3, 2])); // MX, MY, MZ
    put(&mut header, 40, &floats(&[4.0, 6.0, 6.0])); // CELLA
    put(&mut header, 208, b"MAP ");
    [&header, data].concat()
}

fn put(header: &mut [u8], at: usize, field: &[u8]) {
    header[at..][..field.len()].copy_from_slice(field);
}

fn base64(bytes: &[u8]) -> String {
    base64::prelude::BASE64_STANDARD.encode(bytes)
}

fn shorts(values: &[i16]) -> Vec<u8> {
    values.iter().copied().flat_map(i16::to_le_bytes).collect()
}

fn ints(values: &[i32]) -> Vec<u8> {
    values.iter().copied().flat_map(i32::to_le_bytes).collect()
}

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().copied().flat_map(f32::to_le_bytes).collect()
}
