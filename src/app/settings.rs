//! What persists from one run to the next.

use std::path::{Path, PathBuf};

use crate::formats::write::Target;

const MOST_RECENT: usize = 10;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    version: u32,
    pub window: [f32; 2],
    pub light: bool,
    pub recent: Vec<PathBuf>,
    /// Where they are saved, if anywhere.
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
        dirs::config_dir()
            .map(|folder| Self::read(&folder.join("isoscope").join("settings.json")))
            .unwrap_or_default()
    }

    /// A missing or damaged file gives the defaults.
    fn read(file: &Path) -> Self {
        let found: Self = std::fs::read(file)
            .ok()
            .and_then(|bytes| serde_json::from_str(&crate::formats::decode_text(&bytes)).ok())
            .unwrap_or_default();
        Self {
            window: [
                found.window[0].clamp(960.0, 7680.0),
                found.window[1].clamp(600.0, 4320.0),
            ],
            file: Some(file.to_owned()),
            ..found
        }
    }

    /// Settings are a convenience, so a failure to save them troubles nobody.
    pub(super) fn save(&self) {
        if let Some((file, text)) = self
            .file
            .as_ref()
            .zip(serde_json::to_string_pretty(self).ok())
        {
            _ = file.parent().map(std::fs::create_dir_all);
            _ = Target::new(file, &[]).and_then(|target| target.write_bytes(text));
        }
    }

    pub(super) fn remember(&mut self, path: &Path) {
        if let Some(path) = std::path::absolute(path)
            .ok()
            .filter(|path| path.exists() && path.to_str().is_some())
        {
            self.recent.retain(|known| *known != path);
            self.recent.insert(0, path);
            self.recent.truncate(MOST_RECENT);
            self.save();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_persist_and_survive_damage() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("settings.json");
        std::fs::write(
            &file,
            r#"{"version": 1, "window": [1280, -5], "light": true, "recent": ["a.nrrd"]}"#,
        )
        .unwrap();
        Settings::read(&file).remember(folder.path());
        let found = Settings::read(&file);
        assert_eq!(
            (found.window, found.light, found.recent),
            (
                [1280.0, 600.0],
                true,
                vec![folder.path().to_owned(), "a.nrrd".into()]
            )
        );
        std::fs::write(&file, b"{\"window\": \xff").unwrap();
        assert_eq!(Settings::read(&file).window, Settings::default().window);
    }
}
