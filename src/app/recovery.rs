//! Keeps the scene on disk while the window is open, so that a crash of any kind does not lose it.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::io::formats::write::Target;
use crate::scene::{EXTENSION, Scene};

const INTERVAL: Duration = Duration::from_secs(2);
const LOCK: &str = "lock";

pub(super) struct Recovery {
    file: PathBuf,
    /// The system releases it when the process ends, however that happens.
    lock: File,
    saved: Scene,
    saved_at: Option<Instant>,
}

impl Recovery {
    pub(super) fn start(folder: &Path) -> Option<Self> {
        std::fs::create_dir_all(folder).ok()?;
        let (lock, path) = tempfile::Builder::new()
            .prefix("window-")
            .suffix(&format!(".{LOCK}"))
            .tempfile_in(folder)
            .ok()?
            .keep()
            .ok()?;
        lock.try_lock().ok()?;
        Some(Self {
            file: path.with_extension(EXTENSION),
            lock,
            saved: Scene::default(),
            saved_at: None,
        })
    }

    /// The latest scene of a window that did not close properly. Each is offered once.
    pub(super) fn take_left_behind(folder: &Path) -> Option<Scene> {
        let mut left = Vec::new();
        for path in std::fs::read_dir(folder)
            .ok()?
            .flatten()
            .map(|entry| entry.path())
        {
            if path.extension().is_some_and(|extension| extension == LOCK)
                && File::open(&path).is_ok_and(|lock| lock.try_lock().is_ok())
            {
                let file = path.with_extension(EXTENSION);
                left.push((
                    file.metadata().and_then(|about| about.modified()).ok(),
                    file,
                ));
            }
        }
        left.sort();
        while let Some((_, file)) = left.pop() {
            let scene = Scene::load(&file);
            remove(&file);
            if scene.is_ok() {
                return scene.ok();
            }
        }
        None
    }

    /// Saves a scene that has changed, or returns how long that must wait.
    pub(super) fn keep(&mut self, scene: &Scene) -> Option<Duration> {
        if *scene == self.saved {
            return None;
        }
        if let Some(wait) = self
            .saved_at
            .and_then(|at| INTERVAL.checked_sub(at.elapsed()))
        {
            return Some(wait);
        }
        self.saved = scene.clone();
        self.saved_at = Some(Instant::now());
        if let Err(error) = scene
            .to_text(&self.file)
            .and_then(|text| Target::new(&self.file, &[])?.write_bytes(text))
        {
            log::warn!("{error}");
        }
        None
    }

    /// The window closes as the user asked.
    pub(super) fn finish(self) {
        drop(self.lock);
        remove(&self.file);
    }
}

fn remove(scene_file: &Path) {
    _ = std::fs::remove_file(scene_file);
    _ = std::fs::remove_file(scene_file.with_extension(LOCK));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Threshold;
    use crate::scene::Data;

    #[test]
    fn only_the_scene_of_a_crashed_window_is_offered_and_only_once() {
        let folder = tempfile::tempdir().unwrap();
        let mut scene = Scene::default();
        scene.sources.data = Data::new(vec!["builtin:head".into()], Default::default());
        scene.chosen_mut().set_threshold(Threshold::above(7.0));
        let [mut crashed, mut closed] = [(); 2].map(|()| Recovery::start(folder.path()).unwrap());
        crashed.keep(&scene);
        closed.keep(&scene);
        assert_eq!(Recovery::take_left_behind(folder.path()), None);
        closed.finish();
        drop(crashed);
        assert_eq!(Recovery::take_left_behind(folder.path()), Some(scene));
        assert_eq!(Recovery::take_left_behind(folder.path()), None);
    }
}
