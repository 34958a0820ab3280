//! Meshes of cells, against exact answers.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::field::testing::assert_close;
use crate::{Analysis, Threshold};

const CUBE: &str = "0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1";

fn legacy(folder: &Path, points: &str, cells: &[(u8, &str)], field: fn(&[f64]) -> f64) -> PathBuf {
    let numbers: Vec<f64> = points
        .split(' ')
        .map(|word| word.parse().unwrap())
        .collect();
    let count = numbers.len() / 3;
    let list_len: usize = cells
        .iter()
        .map(|(_, list)| list.split(' ').count() + 1)
        .sum();
    let mut text = format!(
        "# vtk DataFile Version 3.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {count} double\n{points}\nCELLS {} {list_len}\n",
        cells.len()
    );
    for (_, list) in cells {
        writeln!(text, "{} {list}", list.split(' ').count()).unwrap();
    }
    writeln!(text, "CELL_TYPES {}", cells.len()).unwrap();
    for (kind, _) in cells {
        writeln!(text, "{kind}").unwrap();
    }
    writeln!(
        text,
        "POINT_DATA {count}\nSCALARS s double\nLOOKUP_TABLE default"
    )
    .unwrap();
    for point in numbers.chunks(3) {
        writeln!(text, "{}", field(point)).unwrap();
    }
    let path = folder.join("mesh.vtk");
    std::fs::write(&path, text).unwrap();
    path
}

#[test]
fn a_cube_of_any_cells_is_cut_exactly_and_its_solid_is_closed() {
    let middles = "0.5 0 0 1 0.5 0 0.5 1 0 0 0.5 0 0.5 0 1 1 0.5 1 0.5 1 1 0 0.5 1 0 0 0.5 1 0 0.5 1 1 0.5 0 1 0.5";
    let faces = "6 4 0 1 2 3 4 4 5 6 7 4 0 1 5 4 4 1 2 6 5 4 2 3 7 6 4 3 0 7 4";
    let ways: [&[(u8, &str)]; 5] = [
        &[(12, "0 1 2 3 4 5 6 7"), (9, "0 1 2 3")],
        &[(13, "0 1 2 4 5 6"), (13, "0 3 2 4 7 6")],
        &[(14, "0 1 2 3 6"), (14, "0 1 5 4 6"), (14, "3 0 4 7 6")],
        &[(42, faces)],
        &[(25, "0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19")],
    ];
    let folder = tempfile::tempdir().unwrap();
    for cells in ways {
        let path = legacy(folder.path(), &format!("{CUBE} {middles}"), cells, |at| {
            at[0] + at[1] + at[2]
        });
        // The plane cuts a corner with edges of 0.9 off the cube.
        let analysis = Analysis::of_files([path]).at(Threshold::above(0.9));
        let found = analysis.measure().unwrap();
        assert_close(found.volume, 1.0 - 0.729 / 6.0, 1e-12);
        assert_close(found.open_area, 0.81 * 3f64.sqrt() / 2.0, 1e-12);
        assert_close(found.area - found.open_area, 6.0 - 1.5 * 0.81, 1e-12);
        let solid = analysis
            .run(&analysis.scene, |study| {
                study.chosen().solid()?.mesh(
                    Threshold::above(0.9),
                    crate::geometry::surface::Border::Capped,
                    0.0,
                    &Default::default(),
                )
            })
            .unwrap();
        let cones = solid
            .triangles
            .iter()
            .map(|&triangle| solid.corners(triangle).map(|corner| corner + 3.0));
        assert_close(
            cones.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum(),
            found.volume,
            1e-5,
        );
    }
}

#[test]
fn the_interval_volume_of_a_linear_field_is_even_in_3d_and_in_a_plane() {
    let folder = tempfile::tempdir().unwrap();
    for (points, cell) in [
        (CUBE, (12, "0 1 2 3 4 5 6 7")),
        (&CUBE[..23], (9, "0 1 2 3")),
    ] {
        let path = legacy(folder.path(), points, &[cell], |at| 0.25 + at[0]);
        let stats = Analysis::of_files([path])
            .with_arguments(["--levels=5"])
            .unwrap()
            .stats(&[])
            .unwrap();
        for (found, expected) in stats
            .curve("interval_volume")
            .unwrap()
            .iter()
            .zip([0.125, 0.25, 0.25, 0.25, 0.125])
        {
            assert_close(*found, expected, 1e-12);
        }
        assert!(
            stats
                .curve("area")
                .unwrap()
                .iter()
                .all(|area| (area - 1.0).abs() < 1e-12)
        );
    }
}

#[test]
fn an_unknown_cell_and_a_point_that_does_not_exist_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for (cell, cause) in [
        ((72, "0 1 2 3 4 5 6 7"), "cell type 72"),
        ((10, "0 1 2 9"), "does not exist"),
        ((42, "4 3 0 1 2"), "incomplete"),
    ] {
        let error = crate::open(legacy(folder.path(), CUBE, &[cell], |at| at[0])).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// The grid and the solution of a unit cube, whose density is z.
pub(super) fn plot3d(mark_len: usize) -> [Vec<u8>; 2] {
    let along = |axis: usize| (0..8).map(move |corner: usize| ((corner >> axis) & 1) as f32);
    let record = |bytes: Vec<u8>| {
        let mark = (bytes.len() as u32).to_be_bytes()[..mark_len].to_vec();
        [mark.clone(), bytes, mark].concat()
    };
    let reals = |values: Vec<f32>| record(values.into_iter().flat_map(f32::to_be_bytes).collect());
    let dims = record([2u32; 3].into_iter().flat_map(u32::to_be_bytes).collect());
    let points = reals((0..3).flat_map(along).collect());
    let values = reals([2, 0, 0, 0, 1].into_iter().flat_map(along).collect());
    [
        [dims.clone(), points].concat(),
        [dims, reals(vec![0.0; 4]), values].concat(),
    ]
}

#[test]
fn exodus_gives_its_variable_on_its_cells() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/cube.exo");
    let found = Analysis::of_files([path])
        .at(Threshold::above(0.75))
        .measure()
        .unwrap();
    assert_close(found.volume, 0.25, 1e-12);
}

#[test]
fn plot3d_has_a_velocity() {
    let folder = tempfile::tempdir().unwrap();
    let [grid, mut solution] = plot3d(0);
    // It ends with eight values each of the density, the three momenta and the energy.
    let values = [2.0f32, 6.0, 8.0, 0.0, 1.0]
        .map(|value| value.to_be_bytes().repeat(8))
        .concat();
    solution.splice(solution.len() - values.len().., values);
    std::fs::write(folder.path().join("a.xyz"), grid).unwrap();
    std::fs::write(folder.path().join("a.q"), solution).unwrap();
    let options = super::ReadOptions {
        variable: Some("Velocity".to_owned()),
        ..Default::default()
    };
    let dataset = super::Dataset::open(&[folder.path().join("a.q")], &options, &Default::default());
    assert_close(super::volume_of(&dataset.unwrap()).summary().max, 5.0, 1e-6);
}

#[test]
fn plot3d_is_read_with_and_without_record_marks() {
    let folder = tempfile::tempdir().unwrap();
    for mark_len in [0, 4] {
        let [grid, solution] = plot3d(mark_len);
        std::fs::write(folder.path().join("a.xyz"), grid).unwrap();
        std::fs::write(folder.path().join("a.q"), solution).unwrap();
        let found = Analysis::of_files([folder.path().join("a.q")])
            .at(Threshold::above(0.75))
            .measure()
            .unwrap();
        assert_close(found.volume, 0.25, 1e-12);
    }
}
