use crate::Threshold;
use crate::field::Frame;
use crate::scene::Colouring;
use glam::{DMat3, DVec3};
use std::collections::HashSet;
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
        let mut scene = Scene::default();
        scene.sources.data = Data::new(vec![path], Default::default());
        scene.chosen_mut().set_threshold(Threshold::above(isovalue));
        Self { folder, scene }
    }

    fn write(&self, export: Export, name: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        let study = Study {
            scene: &self.scene,
            jobs: &Jobs::blocking(),
        };
        export.write(study, &path).map(|_| path)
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
        path: desk.scene.sources.data.inputs[0].clone(),
        scene: Ok(desk.scene.clone()),
    };
    let failures = report(
        vec![dataset],
        desk.folder.path(),
        &|_, _, _| None,
        &Default::default(),
    )
    .unwrap();
    assert!(failures.is_empty());
    let read = |name| std::fs::read_to_string(desk.folder.path().join(name)).unwrap();
    assert!(read("index.html").contains("a&amp;b"));
    assert!(!read("index.html").contains("a&b"));
    assert!(read("datasets.csv").contains("a&b.nrrd,729,"));
}

/// Puts the desk's ball on another grid, in a patient's frame.
fn move_to(desk: &Desk, spacing: f64, origin: DVec3, unit: &str) {
    let path = &desk.scene.sources.data.inputs[0];
    let ball = crate::open(path).unwrap();
    let steps = DMat3::from_rotation_z(0.5) * spacing;
    let grid = Grid::placed(ball.grid().dims(), steps, origin)
        .unwrap()
        .in_frame(Frame::Patient, unit);
    write::volume(&Target::new(path, &[]).unwrap(), &ball.with_grid(grid)).unwrap();
}

fn stl_corners(path: &Path) -> Vec<Vec3> {
    let bytes = std::fs::read(path).unwrap();
    let records = bytes[84..].chunks(50);
    records
        .flat_map(|record| bytemuck::pod_read_unaligned::<[Vec3; 3]>(&record[12..48]))
        .collect()
}

#[test]
fn a_scan_in_microns_is_meshed_in_millimetres_or_in_the_formats_own_unit() {
    let desk = Desk::new("ball.nrrd", [25; 3], -10.0);
    move_to(&desk, 20.0, DVec3::ZERO, "µm");
    let corners = stl_corners(&desk.write(Export::CLOSED_MESH, "a.stl").unwrap());
    let heights = corners.iter().map(|corner| f64::from(corner.z));
    assert_close(heights.fold(0.0, f64::max), 0.44, 1e-3);

    let glb = std::fs::read(desk.write(Export::CLOSED_MESH, "a.glb").unwrap()).unwrap();
    let json_len = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let document: serde_json::Value = serde_json::from_slice(&glb[20..][..json_len]).unwrap();
    assert_close(
        document["accessors"][0]["max"][2].as_f64().unwrap(),
        0.0002,
        1e-6,
    );

    let file = std::fs::File::open(desk.write(Export::CLOSED_MESH, "a.3mf").unwrap()).unwrap();
    let mut archive = zip::ZipArchive::new(file).unwrap();
    let model = std::io::read_to_string(archive.by_name("3D/3dmodel.model").unwrap()).unwrap();
    assert!(model.contains(r#"unit="micron""#));
    assert_eq!(3 * model.matches("<triangle ").count(), corners.len());
}

#[test]
fn vertices_stay_apart_far_from_the_origin() {
    for (spacing, far) in [(0.005, 300.0), (0.25, 5_412_000.0)] {
        // Some samples lie exactly on this surface, which crowds its vertices.
        let desk = Desk::new("ball.nrrd", [25; 3], -10.0);
        move_to(&desk, spacing, DVec3::splat(far), "mm");
        let corners = stl_corners(&desk.write(Export::CLOSED_MESH, "a.stl").unwrap());
        let places: HashSet<[u32; 3]> = corners
            .iter()
            .map(|corner| corner.to_array().map(f32::to_bits))
            .collect();
        // A closed surface without tunnels has half as many vertices as triangles, and two more.
        assert_eq!(places.len(), corners.len() / 6 + 2);
        let text = desk.text(Export::CLOSED_MESH, "a.obj");
        let vertices: HashSet<&str> = text.lines().filter(|line| line.starts_with("v ")).collect();
        assert_eq!(vertices.len(), places.len());
    }
}

#[test]
fn a_mask_of_a_crop_comes_back_on_the_scans_grid() {
    let mut desk = Desk::new("ball.nrrd", [9, 10, 11], -3.0);
    move_to(&desk, 0.5, DVec3::new(-80.0, 12.0, 300.0), "mm");
    desk.scene.recipe.preparation.crop = Some([[4, 9], [0, 10], [0, 11]]);
    let scan = crate::open(&desk.scene.sources.data.inputs[0]).unwrap();
    for name in ["a.nrrd", "a.nii", "a.nii.gz", "a.tif", "a.npy"] {
        let mask = crate::open(desk.write(Export::Mask(Marking::Ones), name).unwrap()).unwrap();
        assert_eq!(
            [3, 4, 8].map(|x| mask.value([x, 5, 5]).unwrap()),
            [0.0, 1.0, 0.0],
            "{name}"
        );
        assert!(
            name == "a.npy" || (mask.grid().spacing()[2] - 0.5).abs() < 1e-6,
            "{name}"
        );
        assert!(
            !name.contains(".n") || name == "a.npy" || mask.grid().coincides_with(scan.grid()),
            "{name}"
        );
    }
}

#[test]
fn a_band_is_a_shell_and_a_surface_takes_the_values_that_colour_it() {
    let mut desk = Desk::new("ball.nrrd", [25; 3], -10.0);
    desk.scene
        .chosen_mut()
        .set_threshold(Threshold::band([-10.0, -6.0]));
    let rows = csv_numbers(&desk.text(Export::Pieces, "a.csv"));
    assert_close(rows[0][2] / (4.0 / 3.0 * PI * (1000.0 - 216.0)), 1.0, 0.01);

    desk.scene.view.colours.colouring = Colouring::Other;
    let ply = std::fs::read(desk.write(Export::CLOSED_MESH, "a.ply").unwrap()).unwrap();
    let start = ply
        .windows(11)
        .position(|word| word == b"end_header\n")
        .unwrap()
        + 11;
    // The first vertex is on the outer surface. Its value follows its place and its colour.
    assert_close(
        f32::from_le_bytes(ply[start + 15..][..4].try_into().unwrap()).into(),
        -10.0,
        0.01,
    );
}

#[test]
fn every_label_is_meshed_where_it_lies_and_one_that_is_not_there_is_refused() {
    let mut desk = Desk::new("labels.nrrd", [8; 3], 0.0);
    let tile = |[x, y, z]: [usize; 3]| (1 + x / 4 + 5 * (y / 4) + 25 * (z / 4)) as u8;
    let labels = Volume::generate(Grid::new([20; 3], [1.0; 3]).unwrap(), tile);
    write::volume(
        &Target::new(&desk.scene.sources.data.inputs[0], &[]).unwrap(),
        &labels,
    )
    .unwrap();
    desk.scene.recipe.mesh.all_labels = true;
    desk.scene
        .chosen_mut()
        .set_threshold(Threshold::new(1.0, crate::Inside::Equal));
    let jobs = &Jobs::blocking();
    let study = Study {
        scene: &desk.scene,
        jobs,
    };
    let found = surfaces(study, Border::Capped, 1e-3).unwrap();
    assert_eq!([found.pieces, found.surfaces.len()], [125; 2]);
    let middle = &found
        .surfaces
        .iter()
        .find(|one| one.name.ends_with(" 63"))
        .unwrap()
        .mesh;
    let centre = (0..middle.points.len())
        .map(|vertex| middle.world(vertex))
        .sum::<DVec3>();
    assert!((centre / middle.points.len() as f64).abs_diff_eq(DVec3::splat(9.5), 1e-6));

    desk.scene.recipe.mesh.all_labels = false;
    desk.scene
        .chosen_mut()
        .set_threshold(Threshold::new(200.0, crate::Inside::Equal));
    let error = crate::output::answers::Measure::of(Study {
        scene: &desk.scene,
        jobs,
    })
    .unwrap_err();
    assert!(error.to_string().contains("label 200"));
}

#[test]
fn a_mesh_of_several_objects_is_not_said_to_lie_at_one_isovalue() {
    let mut desk = Desk::new("ball.nrrd", [15; 3], -6.0);
    let mut inner = crate::scene::Object::default();
    inner.set_threshold(Threshold::above(-3.0));
    desk.scene.recipe.objects.push(inner);
    desk.scene.recipe.mesh.with_pins = true;
    let study = Study {
        scene: &desk.scene,
        jobs: &Jobs::blocking(),
    };
    let written = Export::CLOSED_MESH.write(study, &desk.folder.path().join("a.ply"));
    let said = written.unwrap().unwrap().to_string();
    assert!(said.starts_with("2 pieces of 2 objects, "), "{said}");
}

#[test]
fn the_table_of_pieces_names_its_unit_and_keeps_its_first_headings() {
    let mut desk = Desk::new("ball.nrrd", [9; 3], -3.0);
    desk.scene.sources.data.reading.unit = Some("µm".to_owned());
    let table = desk.text(Export::Pieces, "a.csv");
    assert!(table.starts_with("piece,voxels,volume,area,"));
    assert!(table.contains(",mean,diameter (um),sphericity,"));
}
