use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::*;
use crate::geometry::object::{Kept, Step, StepKind};
use crate::{Inside, Threshold};

fn fixture(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/version-{version}.isoscope"))
}

fn loaded(version: u32) -> Scene {
    Scene::load(&fixture(version)).unwrap()
}

/// A scene under the names of formats 1 and 2.
fn with_old_names(scene: &Scene) -> Value {
    let now = serde_json::to_value(scene).unwrap();
    let mut old = serde_json::to_value(format_2::Reshaped::of(scene)).unwrap();
    old["view"] = now["view"].clone();
    old["prepare"] = now["recipe"]["preparation"].clone();
    for group in ["sources", "recipe", "view"] {
        for (name, value) in now[group].as_object().unwrap() {
            old[name] = value.clone();
        }
    }
    old
}

fn scene_of(inputs: Vec<PathBuf>) -> Scene {
    Defaults::Window.scene_of(Data::new(inputs, Default::default()))
}

#[test]
fn the_files_of_earlier_formats_open_whole() {
    for version in [1, 2] {
        let saved: Value = serde_json::from_slice(&fs::read(fixture(version)).unwrap()).unwrap();
        assert_holds(&with_old_names(&loaded(version)), &saved["scene"]);
    }
}

#[test]
fn a_pin_becomes_an_object_with_the_steps_that_it_had() {
    let objects = loaded(2).recipe.objects;
    assert_eq!(objects[0].threshold, Threshold::band([300.0, 900.0]).into());
    assert_eq!(objects[0].kept(), Kept::Holding(vec![[20, 21, 22]]));
    assert_eq!(
        objects[1].threshold,
        Threshold::new(-400.0, Inside::Below).into()
    );
    assert_eq!(objects[1].kept(), Kept::All);
    assert_eq!(objects[1].step(StepKind::MinSize), Some(&Step::MinSize(12)));
}

#[test]
fn released_setting_names_address_the_first_object() {
    let given = [
        "inside=band",
        "band_top=9",
        "isovalue=4",
        "object.fill=true",
        "prepare.smooth=2",
    ];
    let scene = Scene::default()
        .with_settings(&given.map(String::from))
        .unwrap();
    assert_eq!(scene.chosen().threshold, Threshold::band([4.0, 9.0]).into());
    assert_eq!(scene.chosen().step(StepKind::Fill), Some(&Step::Fill));
    assert_eq!(scene.recipe.preparation.smooth, 2.0);
}

/// Asserts that every saved setting has its value. There may be more settings now.
fn assert_holds(now: &Value, saved: &Value) {
    match saved {
        Value::Object(group) => {
            for (name, value) in group {
                assert_holds(&now[name], value);
            }
        }
        Value::Array(list) => {
            assert_eq!(now.as_array().unwrap().len(), list.len());
            for (index, value) in list.iter().enumerate() {
                assert_holds(&now[index], value);
            }
        }
        _ => assert_eq!(now, saved),
    }
}

#[test]
fn a_version_1_file_keeps_the_defaults_of_its_time() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.isoscope");
    fs::write(
        &path,
        r#"{"version": 1, "scene": {"data": {"inputs": ["builtin:head"]}}}"#,
    )
    .unwrap();
    let scene = Scene::load(&path).unwrap();
    assert_eq!(scene.recipe.scale, Scaling::Linear);
    assert_eq!(scene.view.similarity.ranking, Ranking::Coverage);
}

#[test]
fn a_scene_moves_with_its_data() {
    let root = tempfile::tempdir().unwrap();
    let before = root.path().join("before");
    let after = root.path().join("after");
    fs::create_dir_all(before.join("data")).unwrap();
    fs::write(before.join("data/scan.nrrd"), "").unwrap();
    let scene = scene_of(vec![before.join("data/scan.nrrd")]);
    let path = before.join("a.isoscope");
    fs::write(&path, scene.to_text(&path).unwrap()).unwrap();

    fs::rename(&before, &after).unwrap();
    assert!(scene.missing_file().is_some());
    let moved = Scene::load(&after.join("a.isoscope")).unwrap();
    assert_eq!(moved.missing_file(), None);
}

#[test]
fn a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.isoscope");
    fs::write(&path, r#"{"version": 999, "scene": {}}"#).unwrap();
    let error = Scene::load(&path).unwrap_err();
    assert!(error.to_string().contains("Update Isoscope"));
}

#[test]
fn changed_settings_rebuild_the_scene() {
    for scene in [loaded(1), loaded(2)] {
        let usual = scene_of(scene.sources.data.inputs.clone());
        let mut assignments = Vec::new();
        for Setting { name, value } in scene.changed_settings(&Scene::default()) {
            assignments.push(format!("{name}={value}"));
        }
        assert_eq!(usual.with_settings(&assignments).unwrap(), scene);
    }
}
