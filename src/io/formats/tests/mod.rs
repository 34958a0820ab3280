//! Tests that open whole files and folders.

mod conventions;
mod damage;
mod dicom;
mod masks;
mod meshes;
mod microscopes;
mod misreads;
mod samples;
mod scanco;
mod series;
mod streams;

use std::path::Path;

use samples::Sample;

use super::{Dataset, RawLayout, ReadOptions, list, write};
use crate::field::testing::noise;
use crate::field::{Frame, SampleType, Volume};
use crate::io::prepare::{self, PrepareOptions};
use crate::{Error, Progress, Result};

fn open_path(path: &Path) -> Result<Dataset> {
    Dataset::open(
        &[path.to_owned()],
        &ReadOptions::default(),
        &Progress::default(),
    )
}

/// Saves the bytes under this name, beside the files that some samples need, and opens them.
fn opened(name: &str, bytes: &[u8]) -> Result<Dataset> {
    let folder = tempfile::tempdir().unwrap();
    let data: Vec<u8> = (0..24).collect();
    std::fs::write(folder.path().join(samples::DATA_FILE), data).unwrap();
    if name.starts_with("flow.") {
        for (half, bytes) in ["flow.xyz", "flow.q"].into_iter().zip(meshes::plot3d(4)) {
            std::fs::write(folder.path().join(half), bytes).unwrap();
        }
    }
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    open_path(&path)
}

fn volume_of(dataset: &Dataset) -> Volume {
    prepare::volume(dataset, PrepareOptions::default(), &Progress::default()).unwrap()
}

#[test]
fn every_format_gives_the_same_volume_by_content_and_gzipped() {
    let expected: Vec<f64> = (0..24).map(f64::from).collect();
    for Sample { name, bytes } in [samples::volumes(), samples::foreign_volumes()].concat() {
        let packed = samples::gzipped(&bytes);
        for (saved_as, bytes) in [
            (name, &bytes),
            ("größe 扫描", &bytes),
            ("packed.gz", &packed),
        ] {
            let dataset = opened(saved_as, bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
            let volume = volume_of(&dataset);
            assert_eq!(volume.grid().dims(), [4, 3, 2], "{name}");
            assert_eq!(volume.grid().spacing(), [1.0, 2.0, 3.0], "{name}");
            assert_eq!(volume.to_f64(), expected, "{name}");
        }
    }
}

#[test]
fn every_mesh_gives_the_same_tensor() {
    for Sample { name, bytes } in samples::meshes() {
        let dataset = opened(name, &bytes).unwrap_or_else(|error| panic!("{error}"));
        let mesh = dataset.tensors.unwrap().plane(None).unwrap();
        assert_eq!(mesh.triangles.len(), 1, "{name}");
        assert_eq!(mesh.tensors[0], [1.5, 3.0, 2.0], "{name}");
    }
}

#[test]
fn what_is_written_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let noise = noise([5, 4, 3], 99, 0.0, 1);
    let grid = noise.grid().clone().in_frame(Frame::Patient, "mm");
    let volume = Volume::from_samples(grid, noise.samples().clone(), Default::default()).unwrap();
    let read_back = |name: &str| {
        let path = folder.path().join(name);
        write::volume(&write::Target::new(&path, &[]).unwrap(), &volume).unwrap();
        crate::open(path).unwrap()
    };

    assert_eq!(read_back("v.npy").to_f64(), volume.to_f64());
    let nrrd = read_back("v.nrrd");
    assert_eq!(nrrd.to_f64(), volume.to_f64());
    assert!(nrrd.grid() == volume.grid());

    let entries = list(folder.path(), 0, &Progress::default()).unwrap();
    assert_eq!(entries[0].summary, Ok("5 × 4 × 3  f32".to_owned()));
}

#[test]
fn slices_stack_in_natural_order_and_colour_becomes_luminance() {
    let folder = tempfile::tempdir().unwrap();
    for number in [10, 9, 1] {
        let green = image::RgbImage::from_pixel(2, 2, image::Rgb([0, number * 10, 0]));
        green
            .save(folder.path().join(format!("z{number}.png")))
            .unwrap();
    }
    let dataset = open_path(folder.path()).unwrap();
    let volume = volume_of(&dataset);
    let first_pixels = [0, 4, 8].map(|index| volume.at(index).round());
    assert_eq!(first_pixels, [7.0, 64.0, 72.0]);
    let notices = dataset.notices.concat();
    assert!(notices.contains("luminance"));
    assert!(notices.contains("jumps from 1 to 9"));
}

#[test]
fn raw_layouts_come_from_names_and_lengths() {
    let layout = RawLayout::from_name(Path::new("Scan_7x6x5_UINT16.raw.gz")).unwrap();
    assert_eq!(layout.dims, [7, 6, 5]);
    assert_eq!(layout.kind, SampleType::Uint16);
    assert_eq!(RawLayout::suggestions(2 * 41 * 41 * 41)[0].dims, [41; 3]);
    assert!(matches!(
        opened("scan.raw", &[1; 99]),
        Err(Error::Headerless { bytes: 99, .. })
    ));
}
