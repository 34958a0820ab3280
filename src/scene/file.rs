//! Scene files: JSON with a format version, and paths relative to the file.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Data, Scene};
use crate::builtin::Builtin;
use crate::formats::decode_text;
use crate::{Error, Result};

pub(crate) const EXTENSION: &str = "isoscope";
const VERSION: u64 = 1;
const LARGEST: u64 = 16 << 20;

pub(crate) fn is_scene_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

fn folder_of(file: &Path) -> PathBuf {
    let folder = file
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}

fn unusable(error: impl std::fmt::Display) -> Error {
    Error::new(
        format!("it is not a valid scene ({error})"),
        "Correct it, or save the scene again",
    )
}

impl Scene {
    fn files(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.data
            .inputs
            .iter_mut()
            .chain(&mut self.uncertainty.deviation)
            .filter(|path| Builtin::parse(path).is_none())
    }

    /// The text of a scene file that is to be saved as `path`.
    pub(crate) fn to_text(&self, path: &Path) -> Result<String> {
        let (mut scene, folder) = (self.clone(), folder_of(path));
        for file in scene.files() {
            let absolute = file.file_name().map_or_else(
                || file.canonicalize().unwrap_or(file.clone()),
                |name| folder_of(file).join(name),
            );
            *file = pathdiff::diff_paths(&absolute, &folder).unwrap_or(absolute);
            if let Some(text) = file.to_str().filter(|_| file.is_relative()) {
                // Forward slashes work on every system.
                *file = if text.is_empty() {
                    ".".into()
                } else {
                    text.replace(std::path::MAIN_SEPARATOR, "/").into()
                };
            }
        }
        let unsaveable = |error| {
            Error::new(
                format!("the scene cannot be saved ({error})"),
                "Rename the data",
            )
            .in_file(path)
        };
        let scene = serde_json::to_value(&scene).map_err(unsaveable)?;
        Ok(format!(
            "{:#}\n",
            json!({ "format": "isoscope scene", "version": VERSION, "scene": scene })
        ))
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        let read = || {
            if !path
                .metadata()
                .is_ok_and(|about| about.is_file() && about.len() <= LARGEST)
            {
                return Err(Error::new(
                    "there is no such scene file",
                    "Check the name and the folder",
                ));
            }
            let mut file: Value =
                serde_json::from_str(&decode_text(&std::fs::read(path).map_err(unusable)?))
                    .map_err(unusable)?;
            match file.get("version").and_then(Value::as_u64) {
                Some(1..=VERSION) => {
                    serde_json::from_value::<Self>(file["scene"].take()).map_err(unusable)
                }
                Some(newer @ 2..) => Err(Error::new(
                    format!("it has scene format {newer}, and this Isoscope reads up to {VERSION}"),
                    "Update Isoscope",
                )),
                _ => Err(unusable("no version")),
            }
        };
        let mut scene = read()
            .and_then(|scene| {
                if scene.data.inputs.is_empty() {
                    Err(unusable("no data"))
                } else {
                    Ok(scene)
                }
            })
            .map_err(|error| error.in_file(path))?;
        let folder = folder_of(path);
        scene.files().for_each(|file| *file = folder.join(&file));
        Ok(Self {
            data: Data::new(scene.data.inputs.clone(), scene.data.reading.clone()),
            ..scene
        }
        .sanitised())
    }

    /// The first input that is not where the scene says.
    pub(crate) fn missing_file(&self) -> Option<PathBuf> {
        self.clone().files().find(|file| !file.exists()).cloned()
    }

    /// Takes a missing file to be at `found`, and any others that were beside it to be beside that.
    pub(crate) fn relocate(&mut self, missing: &Path, found: &Path) {
        for file in self
            .files()
            .filter(|file| !file.exists() && file.parent() == missing.parent())
        {
            *file = if file == missing {
                found.to_owned()
            } else {
                found.with_file_name(file.file_name().unwrap_or_default())
            };
        }
    }

    /// Changes one setting, named as in a scene file: `view.camera.zoom=2`.
    pub(crate) fn with_setting(&self, assignment: &str) -> Result<Self> {
        let unknown = |why: String| {
            Error::new(
                format!("{assignment} cannot be set ({why})"),
                "Use the names and values of a scene file",
            )
        };
        let (name, value) = assignment
            .split_once('=')
            .ok_or_else(|| unknown("it has no =".into()))?;
        let mut all = serde_json::to_value(self).map_err(|error| unknown(error.to_string()))?;
        let place = all
            .pointer_mut(&format!("/{}", name.replace('.', "/")))
            .ok_or_else(|| unknown("no such setting".into()))?;
        *place = serde_json::from_str(value).unwrap_or_else(|_| value.into());
        Ok(serde_json::from_value::<Self>(all)
            .map_err(|error| unknown(error.to_string()))?
            .sanitised())
    }

    /// The settings that differ from the defaults, each with its name.
    pub(crate) fn changed_settings(&self) -> Vec<(String, Value)> {
        fn compare(name: &str, ours: &Value, usual: &Value, out: &mut Vec<(String, Value)>) {
            match (ours, usual.as_object().filter(|fields| !fields.is_empty())) {
                _ if ours == usual => {}
                (Value::Object(ours), Some(usual)) => usual.iter().for_each(|(key, usual)| {
                    compare(
                        format!("{name}.{key}").trim_start_matches('.'),
                        &ours[key],
                        usual,
                        out,
                    )
                }),
                _ => out.push((name.to_owned(), ours.clone())),
            }
        }
        // By way of text, so that an `f32` keeps its short form.
        let value = |scene: &Self| {
            serde_json::to_string(scene)
                .and_then(|text| serde_json::from_str(&text))
                .unwrap_or(Value::Null)
        };
        let mut out = Vec::new();
        compare(
            "",
            &value(&Self {
                data: Data {
                    inputs: Vec::new(),
                    ..self.data.clone()
                },
                ..self.clone()
            }),
            &value(&Self::default()),
            &mut out,
        );
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Mode, Range};

    fn fixture() -> Scene {
        Scene::load(Path::new(concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/tests/fixtures/version-1.isoscope"
        )))
        .unwrap()
    }

    #[test]
    fn a_version_1_file_opens_whole() {
        let saved: Value =
            serde_json::from_str(include_str!("../../tests/fixtures/version-1.isoscope")).unwrap();
        assert_eq!(
            (fixture().view.mode, fixture().range, fixture().pins.len()),
            (Mode::Cloud, Range::Between([0.5, 3.0]), 1)
        );
        assert_eq!(serde_json::to_value(fixture()).unwrap(), saved["scene"]);
    }

    #[test]
    fn changed_settings_rebuild_the_scene() {
        let start = Scene {
            data: Data::new(fixture().data.inputs, Default::default()),
            ..Scene::default()
        };
        let rebuilt = fixture()
            .changed_settings()
            .iter()
            .fold(start, |scene, (name, value)| {
                scene.with_setting(&format!("{name}={value}")).unwrap()
            });
        assert_eq!(rebuilt, fixture());
    }

    #[test]
    fn a_scene_moves_with_its_data_and_a_newer_one_is_refused() {
        let root = tempfile::tempdir().unwrap();
        let [before, after] = ["before", "after"].map(|name| root.path().join(name));
        std::fs::create_dir_all(before.join("data")).unwrap();
        std::fs::write(before.join("data/scan.nrrd"), "").unwrap();
        let scene = Scene {
            data: Data::new(vec![before.join("data/scan.nrrd")], Default::default()),
            ..Scene::default()
        };
        let text = scene.to_text(&before.join("a.isoscope")).unwrap();
        std::fs::write(before.join("a.isoscope"), &text).unwrap();
        std::fs::rename(&before, &after).unwrap();
        assert!(
            scene.missing_file().is_some()
                && Scene::load(&after.join("a.isoscope"))
                    .unwrap()
                    .missing_file()
                    .is_none()
        );
        std::fs::write(
            after.join("b.isoscope"),
            text.replace("\"version\": 1", "\"version\": 2"),
        )
        .unwrap();
        assert!(
            Scene::load(&after.join("b.isoscope"))
                .unwrap_err()
                .to_string()
                .contains("Update Isoscope")
        );
    }
}
