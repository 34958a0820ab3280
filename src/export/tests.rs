use std::f64::consts::PI;
use std::path::PathBuf;

use glam::Vec3;
use tempfile::TempDir;

use super::*;
use crate::field::testing::assert_close;
use crate::field::{Grid, Volume};
use crate::scene::{Data, Scene};
use crate::study::Jobs;

/// A folder with one input file, in which the value is minus the distance from the middle.
struct Desk {
    folder: TempDir,
    scene: Scene,
}

impl Desk {
    fn new(name: &str, dims: [usize; 3], isovalue: f64) -> Self {
        let grid = Grid::new(dims, [1.0; 3]).unwrap();
        let place = |voxel: [usize; 3]| Vec3::from(voxel.map(|index| index as f32));
        let distance = |index| place(grid.voxel(index)).distance(place(grid.middle()));
        let values = (0..grid.len()).map(|index| -distance(index)).collect();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        let volume = Volume::new(grid, values).unwrap();
        write::volume(&Target::new(&path, &[]).unwrap(), &volume).unwrap();
        let scene = Scene {
            data: Data::new(vec![path], Default::default()),
            isovalue: Some(isovalue),
            ..Scene::default()
        };
        Self { folder, scene }
    }

    fn write(&self, export: Export, name: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        let study = Study {
            scene: &self.scene,
            jobs: &Jobs::blocking(),
        };
        export.write(study, &path).map(|()| path)
    }

    fn text(&self, export: Export, name: &str) -> String {
        std::fs::read_to_string(self.write(export, name).unwrap()).unwrap()
    }
}

fn csv_numbers(text: &str) -> Vec<Vec<f64>> {
    let numbers = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
    text.lines().skip(1).map(numbers).collect()
}

#[test]
fn the_stl_of_a_ball_encloses_its_volume() {
    const HEADER: usize = 84;
    const RECORD: usize = 50;
    let desk = Desk::new("ball.nrrd", [25; 3], -10.0);
    let bytes = std::fs::read(desk.write(Export::CLOSED_MESH, "a.stl").unwrap()).unwrap();
    let mut volume = 0.0;
    for record in bytes[HEADER..].chunks(RECORD) {
        let [_normal, a, b, c]: [Vec3; 4] = bytemuck::pod_read_unaligned(&record[..48]);
        volume += f64::from(a.dot(b.cross(c))) / 6.0;
    }
    assert!((volume / (4.0 / 3.0 * PI * 1000.0) - 1.0).abs() < 0.01);
}

#[test]
fn the_contour_of_a_disc_lies_on_its_circle() {
    let desk = Desk::new("disc.nrrd", [25, 25, 1], -9.5);
    let rows = csv_numbers(&desk.text(Export::CLOSED_MESH, "a.csv"));
    assert!(rows.len() > 70);
    for row in rows {
        assert!(((row[1] - 12.0).hypot(row[2] - 12.0) - 9.5).abs() < 0.02);
    }
    assert!(desk.text(Export::CLOSED_MESH, "a.svg").starts_with("<svg"));
}

#[test]
fn a_plots_table_has_the_shares_of_all_voxels() {
    let desk = Desk::new("ball.nrrd", [9; 3], -3.0);
    let rows = csv_numbers(&desk.text(Export::figure(Plot::Distribution), "a.csv"));
    assert_close(rows.iter().map(|row| row[1]).sum(), 1.0, 1e-9);
}

#[test]
fn a_volume_comes_back_with_its_values() {
    let desk = Desk::new("ball.nrrd", [9; 3], -3.0);
    let copy = crate::open(desk.write(Export::Volume, "a.npy").unwrap()).unwrap();
    assert_eq!(copy.value([7, 0, 4]), Some(-5.0));
}

#[test]
fn what_cannot_be_written_leaves_no_file() {
    let desk = Desk::new("ball.nrrd", [9; 3], 1.0);
    let refusal = |export, name| desk.write(export, name).unwrap_err().to_string();
    assert!(refusal(Export::CLOSED_MESH, "a.stl").contains("no surface at 1"));
    assert!(refusal(Export::CLOSED_MESH, "a.doc").contains("stl"));
    assert!(refusal(Export::Volume, "ball.nrrd").contains("never overwritten"));
    assert_eq!(desk.folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_report_keeps_a_files_name_as_text() {
    let desk = Desk::new("a&b.nrrd", [9; 3], -3.0);
    let dataset = Reported {
        path: desk.scene.data.inputs[0].clone(),
        scene: Ok(desk.scene.clone()),
    };
    let failures = report(vec![dataset], desk.folder.path(), &Default::default()).unwrap();
    assert!(failures.is_empty());
    let read = |name| std::fs::read_to_string(desk.folder.path().join(name)).unwrap();
    assert!(read("index.html").contains("a&amp;b"));
    assert!(!read("index.html").contains("a&b"));
    assert!(read("datasets.csv").contains("a&b.nrrd,729,"));
}
