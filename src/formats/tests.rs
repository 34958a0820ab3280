use std::io::Write;
use std::path::PathBuf;

use base64::Engine;
use proptest::prelude::*;

use super::*;
use crate::field::testing::{cases, noise};
use crate::field::{Frame, SampleType};

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn patched(len: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut header = vec![0; len];
    fields
        .iter()
        .for_each(|(at, bytes)| header[*at..][..bytes.len()].copy_from_slice(bytes));
    header
}

/// The numbers 0 to 23 on a grid of 4 × 3 × 2 with a spacing of 1, 2, 3, in each format that we parse ourselves.
fn volumes() -> Vec<(&'static str, Vec<u8>)> {
    let (little, big): (Vec<_>, Vec<_>) = (
        (0..24i16).flat_map(i16::to_le_bytes).collect(),
        (0..24i16).flat_map(i16::to_be_bytes).collect(),
    );
    let text = (0..24)
        .map(|value| value.to_string())
        .collect::<Vec<_>>()
        .join(" ");
    let with = |header: &str, data: &[u8]| [header.as_bytes(), data].concat();
    let nrrd = |encoding: &str| {
        format!(
            "NRRD0004\ntype: short\ndimension: 3\nsizes: 4 3 2\nspace directions: (1,0,0) (0,2,0) (0,0,3)\nendian: little\nencoding: {encoding}\n\n"
        )
    };
    let vtk = |encoding: &str| {
        format!(
            "# vtk DataFile Version 3.0\nx\n{encoding}\nDATASET STRUCTURED_POINTS\nDIMENSIONS 4 3 2\nSPACING 1 2 3\nPOINT_DATA 24\nSCALARS v short\nLOOKUP_TABLE default\n"
        )
    };
    let vti = |array: String| {
        format!(
            "<VTKFile type=\"ImageData\"><ImageData Spacing=\"1 2 3\"><Piece Extent=\"0 3 0 2 0 1\"><PointData><DataArray type=\"Int16\" {array}</DataArray></PointData></Piece></ImageData></VTKFile>"
        )
    };
    let base64 = |bytes: &[u8]| base64::prelude::BASE64_STANDARD.encode(bytes);
    let (shorts, ints, floats) = (
        |v: &[i16]| v.iter().flat_map(|v| v.to_le_bytes()).collect::<Vec<_>>(),
        |v: &[i32]| v.iter().flat_map(|v| v.to_le_bytes()).collect::<Vec<_>>(),
        |v: &[f32]| v.iter().flat_map(|v| v.to_le_bytes()).collect::<Vec<_>>(),
    );
    let nifti = patched(
        352,
        &[
            (0, &ints(&[348])),
            (40, &shorts(&[3, 4, 3, 2])),
            (70, &shorts(&[4])),
            (76, &floats(&[1.0, 1.0, 2.0, 3.0])),
            (344, b"n+1"),
        ],
    );
    let mrc = patched(
        1024,
        &[
            (0, &ints(&[4, 3, 2, 1, 0, 0, 0, 4, 3, 2])),
            (40, &floats(&[4.0, 6.0, 6.0])),
            (208, b"MAP "),
        ],
    );
    let lz4 = lz4_flex::block::compress(&little);
    let packed = format!(
        "format=\"binary\">{}{}",
        base64(&ints(&[1, 48, 0, lz4.len() as i32])),
        base64(&lz4)
    );
    vec![
        ("raw.nrrd", with(&nrrd("raw"), &little)),
        ("gzip.nrrd", with(&nrrd("gzip"), &gzipped(&little))),
        ("text.nrrd", with(&nrrd("ascii"), text.as_bytes())),
        (
            "hex.nrrd",
            with(&nrrd("hex"), little.iter().map(|byte| format!("{byte:02x}")).collect::<String>().as_bytes()),
        ),
        (
            "big.mha",
            with(
                "NDims = 3\nDimSize = 4 3 2\nElementSpacing = 1 2 3\nElementType = MET_SHORT\nElementByteOrderMSB = True\nElementDataFile = LOCAL\n",
                &big,
            ),
        ),
        ("binary.vtk", with(&vtk("BINARY"), &big)),
        ("text.vtk", with(&vtk("ASCII"), text.as_bytes())),
        ("text.vti", vti(format!("format=\"ascii\">{text}")).into()),
        ("base64.vti", vti(format!("format=\"binary\">{}{}", base64(&ints(&[48])), base64(&little))).into()),
        ("lz4.vti", vti(packed).replace("\"ImageData\"", "\"ImageData\" compressor=\"vtkLZ4DataCompressor\"").into()),
        ("one.nii", [nifti, little.clone()].concat()),
        ("map.mrc", [mrc, little].concat()),
        ("voreen.dat", b"ObjectFileName: data.bin\nResolution: 4 3 2\nSliceThickness: 1 2 3\nFormat: UCHAR\n".into()),
        (
            "apart.nhdr",
            b"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 4 3 2\nspacings: 1 2 3\nencoding: raw\ndata file: data.bin\n"
                .into(),
        ),
    ]
}

/// The same volume in the formats that other crates parse, as tifffile, h5py and netCDF4 write it.
fn foreign_volumes() -> Vec<(&'static str, Vec<u8>)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    [
        "imagej.tif",
        "ome-deflate.tif",
        "chunked.h5",
        "packed-3.nc",
        "packed-4.nc",
    ]
    .map(|name| (name, std::fs::read(folder.join(name)).unwrap()))
    .into()
}

/// One triangle with the tensor xx = 1.5, xy = 3, yy = 2 at its first point.
fn meshes() -> Vec<(&'static str, Vec<u8>)> {
    let array = |name: &str, components: usize, text: &str| {
        format!(
            "<DataArray type=\"Float64\" Name=\"{name}\" NumberOfComponents=\"{components}\" format=\"ascii\">{text}</DataArray>"
        )
    };
    let (points, tensors) = ("0 0 0 1 0 0 0 1 0", "1.5 2 9 3 0 0 0 0 0 0 0 0");
    let cells = [
        array("connectivity", 1, "0 1 2"),
        array("offsets", 1, "3"),
        array("types", 1, "5"),
    ]
    .concat();
    let piece = format!(
        "<Points>{}</Points><Cells>{cells}</Cells><PointData>{}</PointData>",
        array("p", 3, points),
        array("s", 4, tensors)
    );
    vec![
        ("mesh.vtu", format!("<VTKFile type=\"UnstructuredGrid\"><Piece NumberOfPoints=\"3\" NumberOfCells=\"1\">{piece}</Piece></VTKFile>").into()),
        ("mesh.vtk", format!("# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n{points}\nPOLYGONS 1 4\n3 0 1 2\nPOINT_DATA 3\nFIELD f 1\ns 4 3 float\n{tensors}\n").into()),
        ("plain.csv", b"x,y,sxx,syy,sxy\n0,0,1.5,2,3\n1,0,0,0,0\n0,1,0,0,0\n".into()),
        ("german.csv", b"Lastfall 3\r\rY [mm];X [mm];S12;S22;S11\r0;0;3;2;1,5\r0;1.000,0;0;0;0\r1;0;0;0;0\r;;;;\r".into()),
    ]
}

fn opened(name: &str, bytes: &[u8]) -> Result<Dataset> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    std::fs::write(folder.path().join("data.bin"), (0..24).collect::<Vec<u8>>()).unwrap();
    Dataset::open(
        &[folder.path().join(name)],
        &ReadOptions::default(),
        &Progress::default(),
    )
}

#[test]
fn every_format_gives_the_same_volume_by_content_and_gzipped() {
    for (name, bytes) in [volumes(), foreign_volumes()].concat() {
        for (saved_as, bytes) in [
            (name, bytes.clone()),
            ("größe 扫描", bytes.clone()),
            ("packed.gz", gzipped(&bytes)),
        ] {
            let volume = opened(saved_as, &bytes)
                .unwrap_or_else(|error| panic!("{name}: {error}"))
                .volume(None, None)
                .unwrap();
            assert_eq!(
                (volume.grid().dims(), volume.grid().spacing()),
                ([4, 3, 2], [1.0, 2.0, 3.0]),
                "{name}"
            );
            assert!(
                volume.to_f64().into_iter().eq((0..24).map(f64::from)),
                "{name}"
            );
        }
    }
}

#[test]
fn every_mesh_gives_the_same_tensor() {
    for (name, bytes) in meshes() {
        let mesh = opened(name, &bytes)
            .unwrap_or_else(|error| panic!("{error}"))
            .tensors
            .unwrap()
            .plane(None)
            .unwrap();
        assert_eq!(
            (mesh.triangles.len(), mesh.tensors[0]),
            (1, [1.5, 3.0, 2.0]),
            "{name}"
        );
    }
}

#[test]
fn a_truncated_file_is_refused_by_name() {
    for (name, bytes) in [volumes(), foreign_volumes()].concat() {
        for len in [0, 10, bytes.len() * 3 / 4] {
            assert!(
                opened(name, &bytes[..len])
                    .err()
                    .is_some_and(|error| error.to_string().contains(name)),
                "{name} {len}"
            );
        }
    }
}

#[test]
fn what_is_written_reads_back() {
    let (folder, volume) = (tempfile::tempdir().unwrap(), noise([5, 4, 3], 99, 0.0, 1));
    let grid = volume.grid().clone().in_frame(Frame::Patient, "mm");
    let volume = Volume::from_samples(grid, volume.samples().clone(), Default::default()).unwrap();
    for name in ["v.npy", "v.nrrd"] {
        write::volume(
            &write::Target::new(&folder.path().join(name), &[]).unwrap(),
            &volume,
        )
        .unwrap();
        let found = open(folder.path().join(name)).unwrap();
        assert!(
            found.to_f64() == volume.to_f64() && (name == "v.npy" || found.grid() == volume.grid())
        );
    }
    assert_eq!(
        list(folder.path(), 0, &Progress::default()).unwrap()[0].summary,
        Ok("5 × 4 × 3  f32".to_owned())
    );
}

#[test]
fn slices_stack_in_natural_order_and_colour_becomes_luminance() {
    let folder = tempfile::tempdir().unwrap();
    for number in [10, 9, 1] {
        image::RgbImage::from_pixel(2, 2, image::Rgb([0, number * 10, 0]))
            .save(folder.path().join(format!("z{number}.png")))
            .unwrap();
    }
    let dataset = Dataset::open(
        &[folder.path().to_owned()],
        &ReadOptions::default(),
        &Progress::default(),
    )
    .unwrap();
    assert_eq!(
        [0, 4, 8].map(|index| dataset.volume(None, None).unwrap().at(index).round()),
        [7.0, 64.0, 72.0]
    );
    assert!(
        ["luminance", "jumps from 1 to 9"]
            .iter()
            .all(|word| dataset.notices.concat().contains(word))
    );
}

#[test]
fn raw_layouts_come_from_names_and_lengths() {
    let layout = RawLayout::from_name(&PathBuf::from("Scan_7x6x5_UINT16.raw.gz")).unwrap();
    assert_eq!((layout.dims, layout.kind), ([7, 6, 5], SampleType::Uint16));
    assert_eq!(RawLayout::suggestions(2 * 41 * 41 * 41)[0].dims, [41; 3]);
    assert!(matches!(
        opened("scan.raw", &[1; 99]),
        Err(Error::Headerless { bytes: 99, .. })
    ));
}

proptest! {
    #![proptest_config(cases(std::env::var("FUZZ_CASES").map_or(1500, |count| count.parse().unwrap())))]
    #[test]
    fn damage_gives_data_or_an_error_that_names_a_file(which: prop::sample::Index, edits in prop::collection::vec((any::<prop::sample::Index>(), any::<u8>(), 0..16usize), 1..4)) {
        const WORDS: [&str; 12] = ["0", "-1", "4294967295", "99999999999999999999", "1e308", "nan", " ", "\n", "é", "%d 1 9", "(", "\""];
        let npy = ("a.npy", [&b"\x93NUMPY\x01\0\x3a\0{'descr': '<u1', 'fortran_order': True, 'shape': (2,2,3),}"[..], &[1; 12]].concat());
        let (name, mut bytes) = which.get(&[volumes(), meshes(), vec![npy]].concat()).clone();
        for (place, byte, edit) in edits {
            let at = place.index(bytes.len().min(400));
            drop(bytes.splice(at..at + usize::from(byte % 2 == 0 || edit >= WORDS.len()), WORDS.get(edit).map_or(vec![byte], |word| word.bytes().collect())));
        }
        match opened(name, &bytes) {
            Ok(dataset) => prop_assert!(dataset.tensors.is_some_and(|tensors| tensors.plane(None).map_or(true, |mesh| !mesh.triangles.is_empty())) || dataset.scalars.is_some()),
            Err(error) => prop_assert!(matches!(error, Error::Unusable { file: Some(_), .. } | Error::Headerless { .. }), "{error}"),
        }
    }
}
