//! Changes the data. A new scene waits aside until its data has opened, so a bad file leaves the
//! old one in view.

use std::path::PathBuf;

use egui::{Context, ViewportCommand};

use super::dialogs::Dialog;
use super::edits;
use super::requests::Purpose;
use super::state::{App, Opening};
use crate::Error;
use crate::io::formats::{self, AxisUse, ReadOptions};
use crate::scene::{Data, Scene, Workspace, is_scene_file};
use crate::study::{Absent, Study};

impl App {
    /// Opens a scene or a dataset. Given a folder or several files, it lists them and opens the first.
    pub(super) fn open(&mut self, paths: Vec<PathBuf>) {
        let Some(first) = paths.first().cloned() else {
            return;
        };
        self.settings.remember(&first);
        if is_scene_file(&first) {
            match Scene::load(&first) {
                Ok(scene) => {
                    self.saved.push(scene.clone());
                    self.open_scene(scene);
                }
                Err(error) => self.toasts.fail(&error),
            }
        } else if paths.len() == 1 && first.is_dir() {
            self.library.open_folder(first);
        } else {
            self.library.include(&paths);
            self.show(vec![first]);
        }
    }

    /// Opens a saved scene, or asks where its data has gone.
    pub(super) fn open_scene(&mut self, scene: Scene) {
        if let Some(missing) = scene.missing_file() {
            self.dialog = Some(Dialog::path(Purpose::Locate(Box::new(scene)), &missing));
            return;
        }
        self.library.include(&scene.comparison.datasets);
        self.library.include(&scene.sources.data.inputs[..1]);
        self.library.cursor = scene.sources.data.inputs.first().cloned();
        self.opening = Some(Opening::as_it_is(scene));
    }

    /// Opens one dataset, as it was left if it has been open before.
    pub(super) fn show(&mut self, inputs: Vec<PathBuf>) {
        self.library.cursor = inputs.first().cloned();
        let current = &self.scene;
        let current_inputs = current.sources.data.inputs.clone();
        self.visited.insert(current_inputs, current.clone());
        let scene = if let [dataset] = &inputs[..]
            && current.comparison.lists(dataset)
        {
            current.of_dataset(dataset)
        } else if let Some(earlier) = self.visited.get(&inputs) {
            let mut scene = earlier.clone();
            scene.comparison = current.for_other_data(Data::default()).comparison;
            scene.view.compare = current.view.compare.clone();
            scene.sources.data = Data::new(inputs, earlier.sources.data.reading.clone());
            scene.view.layout = current.view.layout.clone();
            scene.view.workspace = current.view.workspace;
            scene
        } else {
            let reading = ReadOptions {
                prefer_tensors: current.view.workspace == Workspace::Tensors,
                ..ReadOptions::default()
            };
            current.for_other_data(Data::new(inputs, reading))
        };
        self.opening = Some(Opening::in_suited_workspace(scene));
    }

    pub(super) fn open_ensemble(&mut self, members: Vec<PathBuf>) {
        // Names like t1 and t2 would otherwise make the files time steps.
        let needs_telling = formats::counts_time(&members);
        self.show(members);
        if let Some(opening) = &mut self.opening {
            opening.scene.view.workspace = Workspace::Uncertainty;
            if needs_telling {
                opening.scene.sources.data.reading.axis = Some(AxisUse::Members);
            }
        }
    }

    /// Takes over the panels' edits. Those that change how the data is read must wait for it.
    pub(super) fn adopt(&mut self, mut edit: Scene) {
        // The crosshair starts at the most uncertain cell. It is fixed there when the isovalue
        // first changes, or it would jump about during a drag.
        if edit.view.workspace == Workspace::Uncertainty
            && edit.view.crosshair.is_none()
            && edit.chosen().threshold != self.scene.chosen().threshold
        {
            edit.view.crosshair = self.study().crosshair().ok();
        }
        if edit.sources.data == self.scene.sources.data {
            self.scene = edit;
        } else if edit.sources.data.reading.variable == self.scene.sources.data.reading.variable
            && edit.sources.data.reading.derive == self.scene.sources.data.reading.derive
            && edit.sources.data.reading.axis == self.scene.sources.data.reading.axis
        {
            self.opening = Some(Opening::as_it_is(edit));
        } else {
            let scene = edit.for_other_data(edit.sources.data.clone());
            self.opening = Some(Opening::in_suited_workspace(scene));
        }
    }

    /// What was worked out from a file that has since been shortened is wrong. The scene stays, and
    /// the file is read anew.
    pub(super) fn drop_shortened_data(&mut self) {
        let Ok(recording) = self.study().recording() else {
            return;
        };
        if let Err(error) = formats::take_map_fault(&recording.about.files) {
            self.jobs.forget_all();
            self.toasts.fail(&error);
        }
    }

    pub(super) fn poll_opening(&mut self, ctx: &Context) {
        if let Some(first) = self.library.poll(&self.jobs, &mut self.toasts) {
            self.show(vec![first]);
        }
        let Some(mut opening) = self.opening.take() else {
            return;
        };
        let study = Study {
            scene: &opening.scene,
            jobs: &self.jobs,
        };
        match study.suited_workspace() {
            Ok(suited) => {
                if opening.adapt_workspace && suited != opening.scene.view.workspace {
                    edits::enter(&mut opening.scene, suited);
                }
                self.switch_to(opening.scene, ctx);
                if let Some(caption) = opening.caption {
                    self.toasts.tell(&caption);
                }
            }
            Err(Absent::Pending) => self.opening = Some(opening),
            Err(Absent::Failed(Error::Cancelled)) => {}
            Err(Absent::Failed(Error::Headerless { bytes, .. })) => {
                let path = opening.scene.sources.data.inputs[0].clone();
                self.dialog = Some(Dialog::import(path, bytes));
            }
            Err(Absent::Failed(error)) => self.toasts.fail(&error),
        }
    }

    /// Puts a scene whose data has opened in view, with its title and its reader's notices.
    fn switch_to(&mut self, scene: Scene, ctx: &Context) {
        let name = formats::display_name(&scene.sources.data.inputs[0]);
        ctx.send_viewport_cmd(ViewportCommand::Title(format!("{name} – Isoscope")));
        let is_other_dataset = scene.sources.data.inputs != self.scene.sources.data.inputs;
        self.scene = scene;
        if !is_other_dataset {
            return;
        }
        // Windows lets no other program change a file while it is mapped.
        if cfg!(windows) {
            self.jobs.forget_unused();
        }
        self.toasts.clear();
        if let Ok(dataset) = self.study().dataset()
            && !dataset.notices.is_empty()
        {
            self.toasts.tell(&dataset.notices.join(" "));
        }
    }
}
