//! Single settings by name, as `--set` and *Copy as command* use them.

use std::fmt::Display;

use serde_json::Value;

use super::Scene;
use crate::{Error, Result};

pub(crate) struct Setting {
    /// As in a scene file, with dots between the levels: `view.camera.zoom`.
    pub name: String,
    pub value: Value,
}

impl Scene {
    /// Changes one setting, as in `view.camera.zoom=2`.
    pub(crate) fn with_setting(&self, assignment: &str) -> Result<Self> {
        let refused = |why: &dyn Display| {
            Error::new(
                format!("{assignment} cannot be set ({why})"),
                "Use the names and values of a scene file",
            )
        };
        let Some((name, value)) = assignment.split_once('=') else {
            return Err(refused(&"it has no ="));
        };
        let mut all = serde_json::to_value(self).map_err(|error| refused(&error))?;
        let Some(place) = all.pointer_mut(&format!("/{}", name.replace('.', "/"))) else {
            return Err(refused(&"no such setting"));
        };
        // A word needs no quotes.
        *place = serde_json::from_str(value).unwrap_or_else(|_| value.into());
        let changed: Self = serde_json::from_value(all).map_err(|error| refused(&error))?;
        Ok(changed.sanitised())
    }

    /// The settings that differ from the defaults. The inputs are not among them.
    pub(crate) fn changed_settings(&self) -> Vec<Setting> {
        let mut ours = self.clone();
        ours.data.inputs.clear();
        let mut changed = Vec::new();
        add_differences(
            "",
            &as_json(&ours),
            &as_json(&Self::default()),
            &mut changed,
        );
        changed
    }
}

/// This goes by way of text, so that an `f32` keeps its short form.
fn as_json(scene: &Scene) -> Value {
    let text = serde_json::to_string(scene).unwrap_or_default();
    serde_json::from_str(&text).unwrap_or(Value::Null)
}

fn add_differences(name: &str, ours: &Value, usual: &Value, changed: &mut Vec<Setting>) {
    if ours == usual {
        return;
    }
    match usual.as_object() {
        // An empty object is a map of the user's own names, which is set as a whole.
        Some(group) if ours.is_object() && !group.is_empty() => {
            for (key, usual) in group {
                let name = format!("{name}.{key}");
                add_differences(name.trim_start_matches('.'), &ours[key], usual, changed);
            }
        }
        _ => changed.push(Setting {
            name: name.to_owned(),
            value: ours.clone(),
        }),
    }
}
