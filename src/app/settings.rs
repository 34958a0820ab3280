//! What persists from one run to the next.

use std::path::{Path, PathBuf};

use crate::io::formats::decode_text;
use crate::io::formats::write::Target;

pub(super) const SMALLEST_WINDOW: [f32; 2] = [960.0, 600.0];
const LARGEST_WINDOW: [f32; 2] = [7680.0, 4320.0];
const MOST_RECENT: usize = 10;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    version: u32,
    /// The window's width and height.
    pub window: [f32; 2],
    /// The light theme instead of the dark one.
    pub light: bool,
    /// What was opened, latest first.
    pub recent: Vec<PathBuf>,
    /// Where the settings are saved, if anywhere.
    #[serde(skip)]
    file: Option<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            version: 1,
            window: [1600.0, 1000.0],
            light: false,
            recent: Vec::new(),
            file: None,
        }
    }
}

impl Settings {
    pub(super) fn load() -> Self {
        match dirs::config_dir() {
            Some(folder) => Self::read(&folder.join("isoscope").join("settings.json")),
            None => Self::default(),
        }
    }

    /// A missing or damaged file gives the defaults.
    fn read(file: &Path) -> Self {
        let bytes = std::fs::read(file).unwrap_or_default();
        let mut settings: Self = serde_json::from_str(&decode_text(&bytes)).unwrap_or_default();
        for (axis, side) in settings.window.iter_mut().enumerate() {
            *side = side.clamp(SMALLEST_WINDOW[axis], LARGEST_WINDOW[axis]);
        }
        settings.file = Some(file.to_owned());
        settings
    }

    /// Settings are a convenience, so a failure to save them is not reported.
    pub(super) fn save(&self) {
        let Some(file) = &self.file else {
            return;
        };
        let Ok(text) = serde_json::to_string_pretty(self) else {
            return;
        };
        if let Some(folder) = file.parent() {
            _ = std::fs::create_dir_all(folder);
        }
        _ = Target::new(file, &[]).and_then(|target| target.write_bytes(text));
    }

    /// Puts a path first among the recent ones.
    pub(super) fn remember(&mut self, path: &Path) {
        let Ok(path) = std::path::absolute(path) else {
            return;
        };
        // JSON cannot hold a path that is not Unicode.
        if !path.exists() || path.to_str().is_none() {
            return;
        }
        self.recent.retain(|known| *known != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST_RECENT);
        self.save();
    }

    pub(super) fn theme(&self) -> egui::Theme {
        if self.light {
            egui::Theme::Light
        } else {
            egui::Theme::Dark
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_persist_within_their_limits() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("settings.json");
        let text = r#"{"version": 1, "window": [1280, -5], "light": true, "recent": ["a.nrrd"]}"#;
        std::fs::write(&file, text).unwrap();
        Settings::read(&file).remember(folder.path());

        let found = Settings::read(&file);
        assert_eq!(found.window, [1280.0, 600.0]);
        assert!(found.light);
        assert_eq!(found.recent, [folder.path(), Path::new("a.nrrd")]);
    }

    #[test]
    fn a_damaged_file_gives_the_defaults() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("settings.json");
        std::fs::write(&file, b"{\"window\": \xff").unwrap();
        assert_eq!(Settings::read(&file).window, Settings::default().window);
    }
}
