//! What other programs expect of a mesh file.

use std::io::Read;

use glam::{DQuat, DVec3};

use super::{Colours, Model, Surface, gltf, three_mf};
use crate::Progress;
use crate::field::testing::ball;
use crate::field::{Frame, Threshold};
use crate::geometry::surface::{Border, TriangleMesh};

fn model(radius: f64, format: &str) -> Model {
    let ball = ball([9; 3], [1.0; 3]);
    let ball = ball.with_grid(ball.grid().clone().in_frame(Frame::Patient, "m"));
    let threshold = Threshold::above(-radius);
    let surface = Surface {
        name: String::new(),
        mesh: TriangleMesh::extract(&ball, threshold, Border::Open, &Progress::default()).unwrap(),
        colours: Colours::Uniform([0; 3]),
        values: None,
    };
    Model::new(vec![surface], format)
}

#[test]
fn a_patient_stands_upright_in_gltf() {
    let mut file = Vec::new();
    gltf::write(&mut file, &model(3.0, "glb")).unwrap();
    let mut documents =
        serde_json::Deserializer::from_slice(&file[20..]).into_iter::<serde_json::Value>();
    let node = documents.next().unwrap().unwrap()["nodes"][0].clone();
    let rotation: DQuat = serde_json::from_value(node["rotation"].clone()).unwrap();
    let translation: DVec3 = serde_json::from_value(node["translation"].clone()).unwrap();
    assert!((rotation * DVec3::Z).abs_diff_eq(DVec3::Y, 1e-12));
    assert!(translation.abs_diff_eq(DVec3::new(4.0, 4.0, -4.0), 1e-12));
}

#[test]
fn only_a_closed_mesh_is_a_3mf_solid() {
    for (radius, kind) in [(3.0, "model"), (4.5, "surface")] {
        let mut file = Vec::new();
        three_mf::write(&mut file, &model(radius, "3mf")).unwrap();
        let mut archive = zip::ZipArchive::new(std::io::Cursor::new(file)).unwrap();
        let mut text = String::new();
        archive
            .by_name("3D/3dmodel.model")
            .unwrap()
            .read_to_string(&mut text)
            .unwrap();
        assert!(text.contains(&format!(r#"type="{kind}""#)));
    }
}
