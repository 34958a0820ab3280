//! Scene files: JSON with a format version, and paths relative to the file.

use std::fmt::Display;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use serde_json::{Value, json};

use super::comparison::Comparison;
use super::migration;
use super::recipe::{Recipe, Within};
use super::sources::Data;
use super::whole::Scene;
use crate::io::builtin::Builtin;
use crate::io::formats::decode_text;
use crate::{Error, Result};

pub(crate) const EXTENSION: &str = "isoscope";
const VERSION: u64 = 3;
const MOST_BYTES: u64 = 16 << 20;

pub(crate) fn is_scene_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

fn folder_of(file: &Path) -> PathBuf {
    let folder = match file.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    folder.canonicalize().unwrap_or_else(|_| folder.to_owned())
}

/// A file's path from a folder, with the forward slashes that work on every system.
fn seen_from(folder: &Path, file: &Path) -> PathBuf {
    // A link keeps its own name: only the folder is resolved.
    let absolute = match file.file_name() {
        Some(name) => folder_of(file).join(name),
        None => file.canonicalize().unwrap_or_else(|_| file.to_owned()),
    };
    let path = pathdiff::diff_paths(&absolute, folder).unwrap_or(absolute);
    match path.to_str() {
        Some("") => ".".into(),
        Some(text) if path.is_relative() => text.replace(MAIN_SEPARATOR, "/").into(),
        _ => path,
    }
}

fn invalid(why: impl Display) -> Error {
    Error::new(
        format!("it is not a valid scene ({why})"),
        "Correct it, or save the scene again",
    )
}

/// The scene as the file has it, with its paths still relative.
fn read(path: &Path) -> Result<Scene> {
    let about = path.metadata();
    if !about.is_ok_and(|about| about.is_file() && about.len() <= MOST_BYTES) {
        return Err(Error::new(
            "there is no such scene file",
            "Check the name and the folder",
        ));
    }
    let bytes = std::fs::read(path).map_err(invalid)?;
    let mut file: Value = serde_json::from_str(&decode_text(&bytes)).map_err(invalid)?;
    let version = file.get("version").and_then(Value::as_u64).unwrap_or(0);
    if version == 0 {
        return Err(invalid("no version"));
    }
    if version > VERSION {
        let cause =
            format!("it has scene format {version}, and this Isoscope reads up to {VERSION}");
        return Err(Error::new(cause, "Update Isoscope"));
    }
    let mut settings = file["scene"].take();
    if version == 1 {
        migration::from_format_1(&mut settings);
    }
    let scene = match version {
        VERSION => serde_path_to_error::deserialize(settings),
        _ => migration::from_format_2(settings),
    };
    let scene: Scene = scene.map_err(invalid)?;
    if scene.sources.data.inputs.is_empty() {
        return Err(invalid("no data"));
    }
    Ok(scene)
}

fn mask_of(recipe: &mut Recipe) -> Option<&mut PathBuf> {
    match &mut recipe.preparation.within {
        Some(Within::Mask(path)) => Some(path),
        _ => None,
    }
}

impl Scene {
    /// The paths of all that is read from disk, with the listed datasets last.
    fn files(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Comparison {
            datasets,
            method,
            corrections,
            other,
        } = &mut self.comparison;
        let mut files: Vec<&mut PathBuf> = self.sources.data.inputs.iter_mut().collect();
        files.extend(&mut self.view.uncertainty.deviation);
        files.extend(&mut self.view.colours.file);
        files.extend(mask_of(&mut self.recipe));
        files.extend(other.iter_mut().flat_map(|other| &mut other.data.inputs));
        files.extend(mask_of(&mut method.recipe));
        files.extend(datasets);
        for correction in corrections {
            files.push(&mut correction.dataset);
            files.extend(mask_of(&mut correction.method.recipe));
        }
        files
            .into_iter()
            .filter(|path| Builtin::parse(path).is_none())
    }

    /// The text of a scene file that is to be saved as `path`.
    pub(crate) fn to_text(&self, path: &Path) -> Result<String> {
        let folder = folder_of(path);
        let mut scene = self.clone();
        for file in scene.files() {
            *file = seen_from(&folder, file);
        }
        let scene = serde_json::to_value(&scene).map_err(|error| {
            let cause = format!("the scene cannot be saved ({error})");
            Error::new(cause, "Rename the data").in_file(path)
        })?;
        let file = json!({ "format": "isoscope scene", "version": VERSION, "scene": scene });
        Ok(format!("{file:#}\n"))
    }

    pub(crate) fn load(path: &Path) -> Result<Self> {
        let mut scene = read(path).map_err(|error| error.in_file(path))?;
        let folder = folder_of(path);
        for file in scene.files() {
            *file = folder.join(&file);
        }
        // This notes when the inputs last changed.
        scene.sources.data = Data::new(scene.sources.data.inputs, scene.sources.data.reading);
        Ok(scene.sanitised())
    }

    /// The first input that is not where the scene says.
    pub(crate) fn missing_file(&self) -> Option<PathBuf> {
        // A listed dataset that has gone only costs its row.
        let mut needed = Self {
            comparison: Comparison::default(),
            ..self.clone()
        };
        needed.files().find(|file| !file.exists()).cloned()
    }

    /// Takes a missing file to be at `found`. Missing files that lay beside it move with it.
    pub(crate) fn relocate(&mut self, missing: &Path, found: &Path) {
        for file in self.files() {
            if file.exists() || file.parent() != missing.parent() {
                continue;
            }
            *file = if file == missing {
                found.to_owned()
            } else {
                found.with_file_name(file.file_name().unwrap_or_default())
            };
        }
    }
}
