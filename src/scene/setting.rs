//! Single settings by name, as `--set` and *Copy as command* use them.

use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt::Display;

use serde_json::Value;

use super::format_2;
use super::format_2::Reshaped;
use super::whole::Scene;
use crate::{Error, Result};

pub(crate) struct Setting {
    /// As in a scene file, with dots between the levels: `view.camera.zoom`.
    pub name: String,
    pub value: Value,
}

impl Scene {
    /// Changes some settings, as in `view.camera.zoom=2`. The names of format 2 address the first object.
    pub(crate) fn with_settings(&self, assignments: &[String]) -> Result<Self> {
        let mut scene = self.clone();
        // Format 2 spread one threshold over several names, so those are gathered before they count.
        let mut reshaped: Option<Reshaped> = None;
        for assignment in assignments {
            let refused = |why: String| {
                Error::new(
                    format!("{assignment} cannot be set ({why})"),
                    "Use the names and values of a scene file",
                )
            };
            let (name, text) = assignment
                .split_once('=')
                .ok_or_else(|| refused("it has no =".to_owned()))?;
            let mut path: Vec<&str> = name.split('.').collect();
            if let Some(place) = format_2::new_place(path[0]) {
                path.splice(..1, place);
            }
            // A word needs no quotes.
            let value = serde_json::from_str(text).unwrap_or_else(|_| text.into());
            if ["sources", "recipe", "view", "comparison"].contains(&path[0]) {
                scene = with_value(&scene, &path, value)
                    .map_err(refused)?
                    .sanitised();
            } else {
                let before = reshaped.unwrap_or_else(|| Reshaped::of(&scene));
                reshaped = Some(with_value(&before, &path, value).map_err(refused)?);
            }
        }
        if let Some(reshaped) = reshaped {
            reshaped.apply(&mut scene);
        }
        Ok(scene.sanitised())
    }

    /// The settings that differ from those of another scene. The inputs are not among them.
    pub(crate) fn changed_settings(&self, usual: &Self) -> Vec<Setting> {
        let mut ours = self.clone();
        ours.sources.data.inputs.clear();
        let mut changed = Vec::new();
        add_differences("", &as_json(&ours), &as_json(usual), &mut changed);
        changed
    }
}

/// This goes by way of text, so that an `f32` keeps its short form.
fn as_json(scene: &Scene) -> Value {
    let text = serde_json::to_string(scene).unwrap_or_default();
    serde_json::from_str(&text).unwrap_or(Value::Null)
}

/// A copy of some settings with one replaced. The error says why that cannot be.
fn with_value<T: Serialize + DeserializeOwned>(
    settings: &T,
    path: &[&str],
    value: Value,
) -> std::result::Result<T, String> {
    let mut all = serde_json::to_value(settings).map_err(|error| error.to_string())?;
    let place = all
        .pointer_mut(&format!("/{}", path.join("/")))
        .ok_or("no such setting")?;
    match (place, value) {
        // Format 2's `view` was the 3D view alone, so the other panels keep their settings.
        (Value::Object(view), Value::Object(given)) if path == ["view"] => view.extend(given),
        (place, value) => *place = value,
    }
    serde_json::from_value(all).map_err(|error| error.to_string())
}

fn add_differences(name: &str, ours: &Value, usual: &Value, changed: &mut Vec<Setting>) {
    let within = |key: &dyn Display| format!("{name}.{key}").trim_start_matches('.').to_owned();
    match (ours, usual) {
        _ if ours == usual => {}
        // Other keys mean another variant, or a map of the user's own names. Both are set as a whole.
        (Value::Object(group), Value::Object(usual)) if group.keys().eq(usual.keys()) => {
            for (key, usual) in usual {
                add_differences(&within(key), &group[key], usual, changed);
            }
        }
        (Value::Array(objects), Value::Array(usual))
            if name == "recipe.objects" && objects.len() == usual.len() =>
        {
            for (index, usual) in usual.iter().enumerate() {
                add_differences(&within(&index), &objects[index], usual, changed);
            }
        }
        _ => changed.push(Setting {
            name: name.to_owned(),
            value: ours.clone(),
        }),
    }
}
