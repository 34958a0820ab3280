//! What other programs write, after their specifications.

use std::path::Path;

use glam::DVec3;

use super::{open_path, opened, volume_of};
use crate::Progress;
use crate::io::formats::{ReadOptions, Recording};

fn recording(path: &Path) -> Recording {
    Recording::open(
        &[path.to_owned()],
        &ReadOptions::default(),
        &Progress::default(),
    )
    .unwrap()
}

/// An array of Zarr 2 in one chunk of single-precision numbers.
fn zarr_array(folder: &Path, shape: &[usize], fill: &str, attributes: &str, values: &[f32]) {
    std::fs::create_dir_all(folder).unwrap();
    let metadata = format!(
        r#"{{"zarr_format":2,"shape":{shape:?},"chunks":{shape:?},"dtype":"<f4","compressor":null,
            "fill_value":{fill},"order":"C","filters":null}}"#
    );
    std::fs::write(folder.join(".zarray"), metadata).unwrap();
    std::fs::write(folder.join(".zattrs"), attributes).unwrap();
    let chunk = folder.join(vec!["0"; shape.len()].join("."));
    std::fs::write(chunk, bytemuck::cast_slice(values)).unwrap();
}

fn zarr_group(attributes: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(".zgroup"), r#"{"zarr_format":2}"#).unwrap();
    std::fs::write(folder.path().join(".zattrs"), attributes).unwrap();
    folder
}

#[test]
fn a_store_of_xarray_brings_its_coordinates_times_and_fill_value() {
    let store = zarr_group("{}");
    let attributes = r#"{"_ARRAY_DIMENSIONS":["time","y","x"],"valid_max":NaN,"note":"a \"NaN\""}"#;
    let values = [-99.9, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    zarr_array(
        &store.path().join("field"),
        &[2, 2, 2],
        "-99.9",
        attributes,
        &values,
    );
    for (name, unit, places) in [
        ("x", "m", [10.0, 12.0]),
        ("y", "m", [5.0, 2.0]),
        ("time", "h", [6.0, 18.0]),
    ] {
        let attributes = format!(r#"{{"_ARRAY_DIMENSIONS":["{name}"],"units":"{unit}"}}"#);
        zarr_array(&store.path().join(name), &[2], "NaN", &attributes, &places);
    }
    assert_eq!(recording(store.path()).extent.clock.times, [6.0, 18.0]);
    let volume = volume_of(&open_path(store.path()).unwrap());
    assert_eq!(
        volume.grid().world_from_voxel(DVec3::new(1.0, 1.0, 0.0)),
        DVec3::new(12.0, 2.0, 0.0)
    );
    assert_eq!(volume.grid().unit, "m");
    assert_eq!(volume.summary().missing, 1);
}

#[test]
fn a_level_without_a_scale_spans_the_whole_image() {
    let store = zarr_group(
        r#"{"multiscales":[{"axes":["y","x"],"datasets":[{"path":"0"},{"path":"1"}]}]}"#,
    );
    zarr_array(&store.path().join("0"), &[4, 8], "0", "{}", &[1.0; 32]);
    zarr_array(&store.path().join("1"), &[2, 2], "0", "{}", &[1.0; 4]);
    assert_eq!(
        recording(store.path()).extent.resolutions[1].grid.spacing(),
        [4.0, 2.0, 1.0]
    );
}

/// A header and its data of 2 × 2 bytes.
fn fits_unit(first: &str, cards: &[&str], value: u8) -> Vec<u8> {
    let sizes = ["BITPIX  = 8", "NAXIS   = 2", "NAXIS1  = 2", "NAXIS2  = 2"];
    let all = [&[first], &sizes[..], cards, &["END"]].concat();
    let header: String = all.iter().map(|card| format!("{card:80}")).collect();
    [format!("{header:2880}").into_bytes(), vec![value; 2880]].concat()
}

#[test]
fn a_rotated_fits_image_keeps_its_spacing_and_commentary_is_no_keyword() {
    let units = ["CUNIT1  = 'Mm'", "CUNIT2  = 'Mm'", "          BZERO = 100"];
    let matrix = [
        "CDELT1  = 5",
        "CDELT2  = 5",
        "PC1_1   = 0.6",
        "PC1_2   = -0.8",
        "PC2_1   = 0.8",
        "PC2_2   = 0.6",
    ];
    let scaled = ["CD1_1   = 3", "CD1_2   = -4", "CD2_1   = 4", "CD2_2   = 3"];
    let angle = ["CDELT1  = 5", "CDELT2  = 5", "CROTA2  = 53.13010235415598"];
    for cards in [&matrix[..], &scaled, &angle] {
        let file = fits_unit("SIMPLE  = T", &[cards, &units].concat(), 7);
        let volume = volume_of(&opened("a.fits", &file).unwrap());
        let second = volume.grid().world_from_voxel(DVec3::X);
        assert!(
            second.distance(DVec3::new(2.0, 11.0, 0.0)) < 1e-9,
            "{second}"
        );
        assert_eq!(volume.grid().unit, "Mm");
        assert_eq!(volume.at(0), 7.0);
    }
}

#[test]
fn extensions_of_one_name_are_told_apart_and_a_compressed_one_is_named() {
    let chip = |value| fits_unit("XTENSION= 'IMAGE'", &["EXTNAME = 'SCI'"], value);
    let packed = fits_unit("XTENSION= 'BINTABLE'", &["ZIMAGE  = T"], 0);
    let file = [fits_unit("SIMPLE  = T", &[], 0), chip(1), chip(2), packed].concat();
    let dataset = opened("a.fits", &file).unwrap();
    assert_eq!(dataset.variables, ["", "SCI", "SCI 2"]);
    assert!(dataset.notices.concat().contains("funpack"));
}

#[test]
fn the_steps_of_a_chg_file_are_time() {
    let step = "H\n1\n2 0 0\n0 2 0\n0 0 2\nH\n1\nDirect\n0 0 0\n\n2 2 2\n1 2 3 4 5 6 7 8\n";
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("CHG");
    std::fs::write(&path, step.repeat(3)).unwrap();
    let extent = recording(&path).extent;
    assert_eq!([extent.steps(), extent.channels.len()], [3, 1]);
}

#[test]
fn numbers_may_touch_and_opendx_may_omit_a_word() {
    let file = "object 1 class gridpositions counts 1 2 2\norigin 0 0 0\ndelta 1 0 0\ndelta 0 1 0\n\
                delta 0 0 1\nobject 3 class array type double rank 0 items 4 follows\n\
                0.5E+000-0.25E-001-1.5-100-2.0\n";
    let values = volume_of(&opened("a.dx", file.as_bytes()).unwrap()).to_f64();
    assert_eq!(values, [0.5, -1.5e-100, -0.025, -2.0]);
}

#[test]
fn an_mrc_map_without_intervals_is_its_own_cell() {
    let samples = super::samples::volumes();
    let mut map = samples
        .into_iter()
        .find(|sample| sample.name == "map.mrc")
        .unwrap()
        .bytes;
    map[28..36].fill(0);
    assert_eq!(
        volume_of(&opened("a.mrc", &map).unwrap()).grid().spacing(),
        [1.0, 2.0, 3.0]
    );
}

/// h5py wrote one group of each of the three kinds, each with a virtual dataset and a broken link.
#[test]
fn hdf5_datasets_open_beside_virtual_ones() {
    let dataset = opened(
        "a.h5",
        include_bytes!("../../../../tests/fixtures/virtual.h5"),
    )
    .unwrap();
    let mut names = dataset.variables.clone();
    names.sort();
    assert_eq!(names, ["compact/scan", "dense/scan", "scan"]);
    assert!(dataset.notices.concat().contains("virtual dataset"));
}

#[test]
fn missing_time_steps_are_not_closed_up() {
    let volume = &super::samples::volumes()[0].bytes;
    let picture = image::GrayImage::new(2, 2);
    for extension in ["nrrd", "png"] {
        let folder = tempfile::tempdir().unwrap();
        for number in [1, 2, 5] {
            let path = folder.path().join(format!("cell_t{number}.{extension}"));
            match extension {
                "png" => picture.save(path).unwrap(),
                _ => std::fs::write(path, volume).unwrap(),
            }
        }
        assert_eq!(recording(folder.path()).extent.clock.times, [1.0, 2.0, 5.0]);
        assert!(
            open_path(folder.path())
                .unwrap()
                .notices
                .concat()
                .contains("from 2 to 5")
        );
    }
}

#[test]
fn a_skyscan_folder_takes_its_slices_and_its_voxel_size_from_the_log() {
    let folder = tempfile::tempdir().unwrap();
    for name in [
        "bone_rec0007",
        "bone_rec0008",
        "bone_rec_spr",
        "bone0",
        "bone1",
        "bone2",
    ] {
        image::GrayImage::new(2, 2)
            .save(folder.path().join(format!("{name}.bmp")))
            .unwrap();
    }
    let log = "[System]\r\nCamera Pixel Size (um)=7.4\r\n[Acquisition]\r\nImage Pixel Size (um)=4.5\r\n\
               [Reconstruction]\r\nSection to Section Step=2\r\nPixel Size (um)=9,0\r\n";
    for name in ["bone.log", "bone_rec.log"] {
        std::fs::write(folder.path().join(name), log).unwrap();
    }
    let volume = volume_of(&open_path(folder.path()).unwrap());
    assert_eq!(
        (volume.grid().dims(), volume.grid().spacing()),
        ([2; 3], [9.0, 9.0, 18.0])
    );
    assert_eq!(volume.grid().unit, "µm");
}

#[test]
fn the_layers_of_a_segmentation_are_channels_and_its_labels_have_names() {
    let file = "NRRD0004\ntype: uchar\nsizes: 2 2 2 1\nkinds: list domain domain domain\nencoding: ascii\n\
                Segment0_Name:=liver\nSegment0_Layer:=0\nSegment0_LabelValue:=3\n\
                Segment1_Name:=tumour\nSegment1_Layer:=1\nSegment1_LabelValue:=3\n\n3 3 0 0 3 0 0 0\n";
    let dataset = opened("a.seg.nrrd", file.as_bytes()).unwrap();
    assert_eq!((dataset.members(), dataset.variables.len()), (1, 2));
    assert_eq!(volume_of(&dataset).calibration().label_names[&3], "liver");
}

#[test]
fn a_field_comes_before_its_coordinates_and_keeps_its_valid_range() {
    let store = zarr_group("{}");
    let attributes = r#"{"coordinates":"latitude","missing_value":[1,2],"valid_range":[0,4]}"#;
    zarr_array(
        &store.path().join("latitude"),
        &[2, 3],
        "0",
        "{}",
        &[0.0; 6],
    );
    zarr_array(
        &store.path().join("wind"),
        &[2, 3],
        "0",
        attributes,
        &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0],
    );
    let volume = volume_of(&open_path(store.path()).unwrap());
    assert_eq!((volume.summary().missing, volume.summary().max), (3, 4.0));
}

#[test]
fn an_older_fits_header_turns_its_axes_too() {
    let cards = [
        "SIMPLE  = T",
        "BITPIX  = 8",
        "NAXIS   = 2",
        "NAXIS1  = 2",
        "NAXIS2  = 2",
        "PC001001= -1",
        "PC02_02 = 3",
        "END",
    ];
    let header: String = cards.iter().map(|card| format!("{card:80}")).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.fits");
    std::fs::write(&path, format!("{header:2880}abcd")).unwrap();
    let steps = volume_of(&open_path(&path).unwrap()).grid().steps();
    assert_eq!([steps.x_axis.x, steps.y_axis.y], [-1.0, 3.0]);
}

#[test]
fn signed_bytes_in_zarr_may_be_marked_as_unsigned() {
    let folder = tempfile::tempdir().unwrap();
    let metadata = r#"{"zarr_format":2,"shape":[2,2],"chunks":[2,2],"dtype":"|i1","compressor":null,
        "fill_value":null,"order":"C","filters":null}"#;
    std::fs::write(folder.path().join(".zarray"), metadata).unwrap();
    std::fs::write(folder.path().join(".zattrs"), r#"{"_Unsigned":"true"}"#).unwrap();
    std::fs::write(folder.path().join("0.0"), [1, 127, 128, 250]).unwrap();
    let volume = volume_of(&open_path(folder.path()).unwrap());
    assert_eq!(volume.to_f64(), [1.0, 127.0, 128.0, 250.0]);
}
