use std::fs;
use std::path::Path;

use serde_json::Value;

use super::*;

const VERSION_1: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/fixtures/version-1.isoscope"
);

fn version_1() -> Scene {
    Scene::load(Path::new(VERSION_1)).unwrap()
}

fn scene_of(inputs: Vec<PathBuf>) -> Scene {
    Scene {
        data: Data::new(inputs, Default::default()),
        ..Scene::default()
    }
}

#[test]
fn a_version_1_file_opens_whole() {
    let scene = version_1();
    assert_eq!(scene.view.mode, Mode::Cloud);
    assert_eq!(scene.range, Range::Between([0.5, 3.0]));
    assert_eq!(scene.pins.len(), 1);
    let saved: Value = serde_json::from_slice(&fs::read(VERSION_1).unwrap()).unwrap();
    assert_holds(&serde_json::to_value(scene).unwrap(), &saved["scene"]);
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
    assert_eq!(scene.scale, Scaling::Linear);
    assert_eq!(scene.similarity.ranking, Ranking::Coverage);
}

#[test]
fn changed_settings_rebuild_the_scene() {
    let mut rebuilt = scene_of(version_1().data.inputs);
    for Setting { name, value } in version_1().changed_settings() {
        rebuilt = rebuilt.with_setting(&format!("{name}={value}")).unwrap();
    }
    assert_eq!(rebuilt, version_1());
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
