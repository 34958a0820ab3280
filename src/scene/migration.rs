//! Brings the scenes of earlier formats up to date.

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
