//! Brings the scenes of earlier formats up to date.

use super::format_2;
use super::format_2::Reshaped;
use super::whole::Scene;
use serde_json::{Value, json};

/// Format 2 changed some defaults. A scene of format 1 gets the old ones, so that it gives what it gave.
pub(super) fn from_format_1(scene: &mut Value) {
    let old_defaults = json!({
        "data": { "reading": { "axis": "depth-or-members" } },
        "scale": "linear",
        "object": { "min_size": 0 },
        "uncertainty": { "single": "hixels" },
        "similarity": { "ranking": "coverage", "mapping": "even" },
    });
    fill_in(scene, &old_defaults);
}

/// Adds the settings that are left out. What is not an object is left for the reader to refuse.
fn fill_in(settings: &mut Value, defaults: &Value) {
    let (Value::Object(settings), Value::Object(defaults)) = (settings, defaults) else {
        return;
    };
    for (name, default) in defaults {
        fill_in(settings.entry(name).or_insert(default.clone()), default);
    }
}

/// Format 3 groups the settings, and has a list of objects in place of one object and its pins.
pub(super) fn from_format_2(old: Value) -> Result<Scene, Invalid> {
    let Value::Object(mut settings) = old else {
        return serde_path_to_error::deserialize(old);
    };
    let mut new = json!({ "sources": {}, "recipe": {}, "view": {} });
    if let Some(view) = settings.remove("view") {
        new["view"] = view;
    }
    let mut rest = serde_json::Map::new();
    for (name, value) in settings {
        match format_2::new_place(&name) {
            Some([group, name]) if new[group].is_object() => new[group][name] = value,
            _ => _ = rest.insert(name, value),
        }
    }
    let mut scene: Scene = serde_path_to_error::deserialize(new)?;
    scene = scene.sanitised();
    let reshaped: Reshaped = serde_path_to_error::deserialize(Value::Object(rest))?;
    reshaped.apply(&mut scene);
    Ok(scene)
}

type Invalid = serde_path_to_error::Error<serde_json::Error>;
