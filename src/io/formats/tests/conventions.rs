//! What other programs write, after their specifications.

use std::path::Path;

use glam::DVec3;

use super::{open_path, volume_of};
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
