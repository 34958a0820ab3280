//! Files that are easily misread without a word.

use glam::DVec3;

use super::{opened, samples, volume_of};
use crate::field::Volume;

fn volume(name: &str, bytes: impl AsRef<[u8]>) -> Volume {
    volume_of(&opened(name, bytes.as_ref()).unwrap())
}

fn sample(name: &str) -> Vec<u8> {
    samples::volumes()
        .into_iter()
        .find(|sample| sample.name == name)
        .unwrap()
        .bytes
}

fn vtk(body: &str) -> String {
    format!("# vtk DataFile Version 3.0\n\nASCII\nDATASET {body}\n")
}

const IMAGE: &str = "STRUCTURED_POINTS\nDIMENSIONS 2 2 1\nPOINT_DATA 4\n";

#[test]
fn colours_in_vtk_text_are_bytes() {
    let file = vtk(&format!("{IMAGE}COLOR_SCALARS a 1\n0 0.2 0.4 1"));
    assert_eq!(volume("a.vtk", file).to_f64(), [0.0, 51.0, 102.0, 255.0]);
}

#[test]
fn points_that_vtk_hides_are_missing() {
    let arrays = "FIELD f 2\nvtkValidPointMask 1 4 char\n1 0 1 1\nT 1 4 float\n5 0 6 7";
    let volume = volume("a.vtk", vtk(&format!("{IMAGE}{arrays}")));
    assert_eq!((volume.summary().missing, volume.summary().min), (1, 5.0));
}

#[test]
fn a_fourth_axis_of_one_at_an_arrays_end_is_not_x() {
    let header =
        b"\x93NUMPY\x01\0\x3d\0{'descr': '<u1', 'fortran_order': False, 'shape': (2,3,4,1),}";
    let volume = volume("a.npy", [&header[..], &Vec::from_iter(0..24)].concat());
    assert_eq!(volume.grid().dims(), [4, 3, 2]);
    assert_eq!(volume.value([3, 1, 1]), Some(19.0));
}

#[test]
fn uneven_coordinates_are_resampled() {
    let file = vtk(
        "RECTILINEAR_GRID\nDIMENSIONS 3 1 1\nX_COORDINATES 3 float\n0 1 3\n\
         Y_COORDINATES 1 float\n0\nZ_COORDINATES 1 float\n0\nPOINT_DATA 3\nSCALARS x float\n0 1 3",
    );
    assert_eq!(volume("a.vtk", file).to_f64(), [0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn stress_in_component_arrays_wins_over_a_displacement() {
    let file = vtk(
        "POLYDATA\nPOINTS 3 float\n0 0 0 1 0 0 0 1 0\nPOLYGONS 1 4\n3 0 1 2\nPOINT_DATA 3\n\
         VECTORS u float\n9 9 9 9 9 9 9 9 9\nFIELD f 3\nstress_xx 1 3 float\n1 1 1\n\
         stress_yy 1 3 float\n3 3 3\nstress_xy 1 3 float\n2 2 2",
    );
    let dataset = opened("a.vtk", file.as_bytes()).unwrap();
    assert_eq!(dataset.variable, "stress");
    assert_eq!(
        dataset.tensors.unwrap().plane(None).unwrap().tensors[0],
        [1.0, 2.0, 3.0]
    );
}

#[test]
fn a_row_of_totals_is_no_point() {
    let table = b"node,x,y,sxx,syy,sxy\n1,0,0,1,2,3\n2,1,0,1,2,3\n3,0,1,1,2,3\nTotal,1,1,3,6,9\n";
    assert_eq!(
        opened("a.csv", table)
            .unwrap()
            .tensors
            .unwrap()
            .plane(None)
            .unwrap()
            .triangles
            .len(),
        1
    );
}

#[test]
fn cells_of_a_nrrd_start_half_a_step_in() {
    let file = "NRRD0004\ntype: uchar\ndimension: 2\nsizes: 2 2\naxis mins: 0 0\naxis maxs: 4 4\n\
         centerings: cell node\nencoding: ascii\n\n1 2 3 4";
    assert_eq!(
        volume("a.nrrd", file).grid().world_from_voxel(DVec3::ZERO),
        DVec3::X
    );
}

#[test]
fn mrc_stacks_junk_origins_and_unsigned_bytes() {
    let mut file = sample("map.mrc");
    for (at, word) in [
        (12, 0),
        (36, 1),
        (80, 250f32.to_bits()),
        (88, 401),
        (196, 1e30f32.to_bits()),
    ] {
        file[at..at + 4].copy_from_slice(&u32::to_le_bytes(word));
    }
    file[1024] = 250;
    let dataset = opened("a.mrc", &file).unwrap();
    assert_eq!(dataset.members(), 2);
    let first = &dataset.scalars.as_ref().unwrap().members()[0];
    assert_eq!(first.at(0), 250.0);
    assert_eq!(first.grid().world_from_voxel(DVec3::ZERO), DVec3::ZERO);
}

#[test]
fn a_cube_is_in_bohrs_and_may_have_fortran_numbers() {
    let file = String::from_utf8(sample("orbital.cube"))
        .unwrap()
        .replace("-4 1.0", "4 1.0")
        .replace("\n0 12 ", "\n1.5D1 1.0-100 ");
    let volume = volume("a.cube", file);
    assert!((volume.grid().spacing()[0] - 0.529177).abs() < 1e-6);
    assert_eq!([volume.at(0), volume.at(12)], [15.0, 1e-100]);
}

#[test]
fn a_foreign_format_is_named_with_its_cure() {
    let message = opened("cells", b"OLYMPUSRAW\0\0")
        .err()
        .unwrap()
        .to_string();
    assert!(
        message.contains("Olympus") && message.contains("bfconvert"),
        "{message}"
    );
}
