//! A mask lies on its scan, or says why it may not.

use glam::{DMat3, DVec3};

use super::{open_path, opened, samples, volume_of};
use crate::field::{Frame, Grid, Volume};
use crate::io::formats::{native::Native, write};

/// The file's bytes, the mask as it is read back, and the notices.
fn written(name: &str, grid: &Grid, native: &Native) -> (Vec<u8>, Volume, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let mask = Volume::generate(grid.clone(), |[_, _, z]| 200 * u8::from(z == 0));
    let notices = write::mask(&write::Target::new(&path, &[]).unwrap(), &mask, native).unwrap();
    (
        std::fs::read(&path).unwrap(),
        volume_of(&open_path(&path).unwrap()),
        notices.concat(),
    )
}

fn sample(name: &str) -> Vec<u8> {
    samples::volumes()
        .into_iter()
        .find(|sample| sample.name == name)
        .unwrap()
        .bytes
}

#[test]
fn a_nifti_mask_keeps_both_transforms_and_a_nrrd_one_is_in_millimetres() {
    const FORMS: std::ops::Range<usize> = 252..328;
    let mut scan = sample("one.nii");
    let rows = [
        0.0f32, -2.0, 0.0, 10.0, 1.0, 0.0, 0.0, 20.0, 0.0, 0.0, 3.0, 30.0,
    ];
    scan[123] = 3;
    scan[252..256].copy_from_slice(&[1, 0, 2, 0]);
    scan[280..328].copy_from_slice(bytemuck::cast_slice(&rows));
    let dataset = opened("a.nii", &scan).unwrap();
    let grid = volume_of(&dataset).grid().clone();
    let (bytes, _, notices) = written("m.nii", &grid, &dataset.native);
    assert_eq!((&bytes[FORMS], notices.as_str()), (&scan[FORMS], ""));
    let (_, mask, notices) = written("m.nrrd", &grid, &dataset.native);
    assert_eq!(mask.grid().spacing(), [0.001, 0.002, 0.003]);
    assert!(notices.contains(".nii"));
}

#[test]
fn a_sheared_nifti_mask_has_a_quaternion_and_points_to_nrrd() {
    let steps = DMat3::from_cols(DVec3::X, DVec3::Y, DVec3::new(0.0, 0.5, 1.0));
    let grid = Grid::placed([4, 3, 2], steps, DVec3::ONE)
        .unwrap()
        .in_frame(Frame::Patient, "mm");
    let (bytes, mask, notices) = written("m.nii", &grid, &Native::Plain);
    assert!(mask.grid().coincides_with(&grid));
    assert_eq!(bytes[252], 1);
    assert!(notices.contains(".nrrd"));
}

#[test]
fn an_mrc_mask_keeps_a_permuted_cell_and_numbers_over_127() {
    let mut map = sample("map.mrc");
    map[16..28].copy_from_slice(bytemuck::cast_slice(&[-2i32, 5, 7]));
    map[64..76].copy_from_slice(bytemuck::cast_slice(&[3i32, 1, 2]));
    let dataset = opened("a.mrc", &map).unwrap();
    let grid = volume_of(&dataset).grid().clone();
    let (_, mask, notices) = written("m.mrc", &grid, &dataset.native);
    assert_eq!(
        (mask.grid(), mask.at(0), notices.as_str()),
        (&grid, 200.0, "")
    );
    assert!(written("m.mrc", &grid, &Native::Plain).2.contains(".nrrd"));
}

#[test]
fn a_tiff_mask_keeps_any_spacing_and_follows_the_numbers_of_dicom() {
    for step in [3e-11, 2.5e-9, 0.3, 7.0, 4e6] {
        let grid = Grid::new([5, 3, 2], [step, step, 4.0 * step])
            .unwrap()
            .in_frame(Frame::Image, "m");
        let (_, mask, _) = written("m.tif", &grid, &Native::NumberedBackwards);
        let spacing = DVec3::from(mask.grid().converted_to("m").spacing()) / step;
        assert!(
            spacing.distance(DVec3::new(1.0, 1.0, 4.0)) < 1e-6,
            "{step}: {spacing}"
        );
        assert_eq!([mask.at(0), mask.at(15)], [0.0, 200.0]);
    }
}
