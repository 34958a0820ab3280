//! Changing the data. A new scene waits aside until its data has opened, so a bad file leaves the old one in view.

use std::path::PathBuf;

use eframe::egui::{Context, ViewportCommand};

use super::App;
use super::dialogs::{Dialog, Purpose};
use crate::scene::{Data, Scene, Workspace, is_scene_file};
use crate::study::{Absent, Study};
use crate::{Error, formats};

pub(super) struct Opening {
    pub scene: Scene,
    /// Go to the workspace that suits the data.
    pub adapt: bool,
}

impl App {
    /// A scene, a dataset, a folder to list, or several files to list.
    pub(super) fn open(&mut self, paths: Vec<PathBuf>) {
        let Some(first) = paths.first().cloned() else {
            return;
        };
        self.settings.remember(&first);
        if is_scene_file(&first) {
            match Scene::load(&first) {
                Ok(scene) => self.open_scene(scene),
                Err(error) => self.toasts.fail(&error),
            }
        } else if paths.len() == 1 && first.is_dir() {
            self.library.browse(first, true);
        } else {
            self.library.include(&paths);
            self.show(vec![first]);
        }
    }

    pub(super) fn open_scene(&mut self, scene: Scene) {
        match scene.missing_file() {
            Some(missing) => {
                self.dialog = Some(Dialog::path(Purpose::Locate(Box::new(scene)), missing))
            }
            None => {
                self.library.include(&scene.data.inputs[..1]);
                self.library.cursor = scene.data.inputs.first().cloned();
                self.opening = Some(Opening {
                    scene,
                    adapt: false,
                });
            }
        }
    }

    /// One dataset, as it was left if it has been open before.
    pub(super) fn show(&mut self, inputs: Vec<PathBuf>) {
        self.library.cursor = inputs.first().cloned();
        self.visited
            .insert(self.scene.data.inputs.clone(), self.scene.clone());
        let mut scene = match self.visited.get(&inputs) {
            Some(earlier) => Scene {
                data: Data::new(inputs, earlier.data.reading.clone()),
                layout: self.scene.layout.clone(),
                workspace: self.scene.workspace,
                ..earlier.clone()
            },
            None => self
                .scene
                .for_other_data(Data::new(inputs, Default::default())),
        };
        scene.data.reading.prefer_tensors |=
            scene.workspace == Workspace::Tensors && !self.visited.contains_key(&scene.data.inputs);
        self.opening = Some(Opening { scene, adapt: true });
    }

    /// Takes over the panels' edits.
    pub(super) fn adopt(&mut self, mut edit: Scene) {
        // The crosshair starts at the most uncertain cell, but must not jump about as the isovalue is dragged.
        if edit.workspace == Workspace::Uncertainty
            && edit.crosshair.is_none()
            && edit.isovalue != self.scene.isovalue
        {
            edit.crosshair = self.study().crosshair().ok();
        }
        if edit.data == self.scene.data {
            self.scene = edit;
        } else {
            let is_other_variable = edit.data.reading.variable != self.scene.data.reading.variable;
            self.opening = Some(Opening {
                scene: if is_other_variable {
                    edit.for_other_data(edit.data.clone())
                } else {
                    edit
                },
                adapt: is_other_variable,
            });
        }
    }

    pub(super) fn poll_opening(&mut self, ctx: &Context) {
        if let Some(first) = self.library.poll(&self.jobs, &mut self.toasts) {
            self.show(vec![first]);
        }
        let Some(Opening { mut scene, adapt }) = self.opening.take() else {
            return;
        };
        let study = Study {
            scene: &scene,
            jobs: &self.jobs,
        };
        match study.suited_workspace() {
            Err(Absent::Pending) => self.opening = Some(Opening { scene, adapt }),
            Err(Absent::Failed(Error::Cancelled)) => {}
            Err(Absent::Failed(Error::Headerless { bytes, .. })) => {
                self.dialog = Some(Dialog::import(scene.data.inputs[0].clone(), bytes))
            }
            Err(Absent::Failed(error)) => self.toasts.fail(&error),
            Ok(suited) => {
                if scene.data.inputs != self.scene.data.inputs {
                    self.toasts.clear();
                    study
                        .dataset()
                        .iter()
                        .flat_map(|dataset| &dataset.notices)
                        .for_each(|notice| self.toasts.tell(notice));
                }
                if adapt && suited != scene.workspace {
                    (scene.workspace, scene.layout.maximised) = (suited, None);
                }
                ctx.send_viewport_cmd(ViewportCommand::Title(format!(
                    "{} – Isoscope",
                    formats::display_name(&scene.data.inputs[0])
                )));
                self.scene = scene;
            }
        }
    }
}
