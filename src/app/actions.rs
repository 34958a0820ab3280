//! Carrying out commands.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use eframe::egui::{self, ColorImage, Context};

use super::commands::Command;
use super::dialogs::{self, Dialog, Order, Purpose};
use super::opening::Opening;
use super::{App, theme};
use crate::export::{self, Export};
use crate::figure::colour;
use crate::scene::{Camera, Pin, Workspace};
use crate::study::Study;
use crate::{Error, Progress, Result};

pub(super) enum Done {
    Saved(PathBuf),
    Copied,
    Chosen(Purpose, Vec<PathBuf>),
    /// The system has no file dialog.
    NoDialog(Purpose),
}

/// Work that the user asked for once, such as an export.
pub(super) struct Task {
    /// `None` while a system dialog is open.
    pub progress: Option<Arc<Progress>>,
    result: Receiver<Result<Done>>,
}

impl App {
    pub(super) fn take_input(&mut self, ctx: &Context) {
        let dropped: Vec<PathBuf> = ctx.input(|input| {
            input
                .raw
                .dropped_files
                .iter()
                .map(|file| file.path().to_owned())
                .collect()
        });
        self.open(dropped);
        if self.dialog.is_some() || ctx.text_edit_focused() || egui::Popup::is_any_open(ctx) {
            return;
        }
        // While a widget has the keyboard's focus, the arrows move that.
        let is_focused = ctx.memory(|memory| memory.focused().is_some());
        for (command, shortcut) in Command::shortcuts().into_iter().filter(|(command, _)| {
            !is_focused || !matches!(command, Command::StepIsovalue(_) | Command::StepDataset(_))
        }) {
            let presses = ctx.input_mut(|input| {
                input.count_and_consume_key(shortcut.modifiers, shortcut.logical_key)
            });
            self.live
                .commands
                .extend(std::iter::repeat_n(command, presses));
        }
    }

    fn start(
        &mut self,
        ctx: &Context,
        progress: Option<Arc<Progress>>,
        work: impl FnOnce() -> Result<Done> + Send + 'static,
    ) {
        let (ctx, (sender, result)) = (ctx.clone(), channel());
        std::thread::spawn(move || {
            _ = sender.send(work());
            ctx.request_repaint();
        });
        self.tasks.push(Task { progress, result });
    }

    /// Works on the scene as it is now, from the results at hand, apart from the pool that draws slices.
    fn start_on_scene(
        &mut self,
        ctx: &Context,
        work: impl FnOnce(Study) -> Result<Done> + Send + 'static,
    ) {
        let (scene, jobs) = (self.scene.clone(), self.jobs.snapshot());
        self.start(ctx, Some(jobs.progress.clone()), move || {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(rayon::current_num_threads())
                .build()
                .map_err(|error| Error::new(error, "Close some programs"))?;
            pool.install(|| {
                work(Study {
                    scene: &scene,
                    jobs: &jobs,
                })
            })
        });
    }

    pub(super) fn poll_tasks(&mut self, ctx: &Context) {
        for task in std::mem::take(&mut self.tasks) {
            match task.result.try_recv() {
                Err(TryRecvError::Empty) => self.tasks.push(task),
                Err(TryRecvError::Disconnected) => self
                    .toasts
                    .fail(&Error::new("the export failed", "Please report this")),
                Ok(Err(Error::Cancelled)) => {}
                Ok(Err(error)) => self.toasts.fail(&error),
                Ok(Ok(Done::Saved(path))) => self.toasts.tell(&format!("Saved {}", path.display())),
                Ok(Ok(Done::Copied)) => self.toasts.tell("Copied to the clipboard"),
                Ok(Ok(Done::Chosen(purpose, paths))) => {
                    self.execute(Command::Chosen(purpose, paths), ctx)
                }
                Ok(Ok(Done::NoDialog(Purpose::Save | Purpose::Locate(_)))) => self
                    .toasts
                    .tell("This system has no file dialog, so please type the path."),
                Ok(Ok(Done::NoDialog(purpose))) => {
                    self.dialog = Some(Dialog::path(purpose, self.folder().join("")))
                }
            }
        }
    }

    /// Where file dialogs start.
    fn folder(&self) -> PathBuf {
        let beside_data = self
            .scene
            .data
            .inputs
            .iter()
            .filter(|input| input.exists())
            .find_map(|input| Some(std::path::absolute(input).ok()?.parent()?.to_owned()));
        beside_data
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default()
    }

    fn offer(&mut self, order: Order) {
        let folder = self
            .library
            .last_export
            .clone()
            .unwrap_or_else(|| self.folder());
        self.dialog = Some(Dialog::export(order, self.study(), &folder));
    }

    pub(super) fn execute(&mut self, command: Command, ctx: &Context) {
        if let Some(obstacle) = command.obstacle(self.study()) {
            return self.toasts.tell(&format!("{obstacle}."));
        }
        let study = Study {
            scene: &self.scene,
            jobs: &self.jobs,
        };
        match command {
            Command::Browse(_) if self.tasks.iter().any(|task| task.progress.is_none()) => {}
            Command::Browse(purpose) => {
                let chosen = dialogs::ask_system(purpose, &self.folder());
                self.start(ctx, None, move || Ok(pollster::block_on(chosen)));
            }
            Command::Chosen(_, paths) if paths.is_empty() => {}
            Command::Open(paths) | Command::Chosen(Purpose::Open | Purpose::Folder, paths) => {
                self.open(paths)
            }
            Command::Show(paths) => self.show(paths),
            Command::Chosen(Purpose::Ensemble, paths) => {
                self.show(paths);
                self.opening
                    .iter_mut()
                    .for_each(|opening| opening.scene.workspace = Workspace::Uncertainty);
            }
            Command::Chosen(Purpose::Deviation, paths) => {
                (
                    self.scene.uncertainty.deviation,
                    self.scene.uncertainty.hixel,
                ) = (paths.into_iter().next(), None)
            }
            Command::Chosen(Purpose::Save, paths) => self
                .dialog
                .iter_mut()
                .for_each(|dialog| dialog.set_path(&paths[0])),
            Command::Chosen(Purpose::Locate(mut scene), paths) => {
                scene
                    .missing_file()
                    .into_iter()
                    .for_each(|missing| scene.relocate(&missing, &paths[0]));
                self.dialog = None;
                self.open_scene(*scene);
            }
            Command::Read(data) => {
                self.opening = Some(Opening {
                    scene: self.scene.for_other_data(data),
                    adapt: true,
                })
            }
            Command::Export(export) => self.offer(Order::File(export)),
            Command::Screenshot(panel) => self.offer(Order::Picture(super::Capture {
                size: [1920, 1200],
                panel,
                bare: false,
                transparent: false,
                light: self.settings.light,
            })),
            Command::Report => self.offer(Order::Report(false)),
            Command::Write(order, path) => {
                let listed = self.library.files();
                self.library.last_export = path.parent().map(PathBuf::from);
                self.start_on_scene(ctx, move |study| {
                    write(order, study, listed, &path).map(|()| Done::Saved(path))
                });
            }
            Command::Copy(order, as_table) => {
                let clipboard = ctx.clone();
                self.start_on_scene(ctx, move |study| {
                    copy(order, as_table, study, &clipboard).map(|()| Done::Copied)
                });
            }
            Command::Undo | Command::Redo => {
                self.history.record(&self.scene);
                if let Some(scene) =
                    self.history
                        .step(if command == Command::Undo { -1 } else { 1 })
                {
                    (self.library.cursor, self.opening, self.scene) =
                        (scene.data.inputs.first().cloned(), None, scene);
                }
            }
            Command::Workspace(workspace) => {
                (self.scene.workspace, self.scene.layout.maximised) = (workspace, None)
            }
            Command::Representative(rank) => {
                self.scene.isovalue = study
                    .ranked(rank + 1)
                    .ok()
                    .and_then(|picks| Some(picks.get(rank)?.isovalue))
                    .or(self.scene.isovalue)
            }
            Command::StepIsovalue(by) if self.scene.workspace == Workspace::Tensors => {
                self.scene.tensors.level = study
                    .slider()
                    .and_then(|slider| {
                        Ok(slider.value(slider.position(study.level()?) + by as f64 / 200.0))
                    })
                    .ok();
            }
            Command::StepIsovalue(by) => {
                if let (Ok(levels), Ok(isovalue)) = (study.levels(), study.isovalue()) {
                    self.scene.isovalue =
                        Some(levels.isovalue(
                            levels.nearest_isovalue(isovalue + by as f64 * levels.step()),
                        ));
                }
            }
            Command::StepDataset(by) => self
                .library
                .neighbour(by)
                .into_iter()
                .for_each(|path| self.show(vec![path])),
            Command::StepSlice(by) => {
                self.scene = super::panels::stepped(study, self.live.slice_axis, by)
                    .unwrap_or_else(|_| self.scene.clone())
            }
            Command::Pin => {
                let pins = &self.scene.pins;
                let rank = study.representatives().ok().and_then(|picks| {
                    picks.iter().position(|pick| {
                        study
                            .isovalue()
                            .is_ok_and(|isovalue| isovalue == pick.isovalue)
                    })
                });
                let colour = rank
                    .into_iter()
                    .chain((1..9).rev())
                    .map(colour::numbered)
                    .find(|colour| pins.iter().all(|pin| pin.colour != *colour))
                    .unwrap_or_default();
                let pin = study
                    .isovalue()
                    .ok()
                    .filter(|&isovalue| pins.iter().all(|pin| pin.isovalue != isovalue))
                    .map(|isovalue| Pin {
                        isovalue,
                        colour,
                        opacity: 0.5,
                    });
                self.scene.pins.extend(pin);
            }
            Command::ResetView => {
                (self.scene.view.camera, self.scene.zooms) = (
                    Camera {
                        up: self.scene.view.camera.up,
                        ..Camera::default()
                    },
                    Default::default(),
                )
            }
            Command::ResetLayout => self.scene.layout = Default::default(),
            Command::ToggleTheme => {
                self.settings.light ^= true;
                self.settings.save();
                theme::choose(ctx, self.settings.light);
            }
            Command::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Command::About => self.dialog = Some(Dialog::About),
            Command::Cancel => {
                self.jobs.cancel_all();
                self.tasks
                    .iter()
                    .filter_map(|task| task.progress.as_ref())
                    .for_each(|progress| progress.cancel());
            }
            Command::Retry => self.jobs.retry(),
            Command::Quit => ctx.send_viewport_cmd(egui::ViewportCommand::Close),
        }
    }
}

fn write(order: Order, study: Study, listed: Vec<PathBuf>, path: &std::path::Path) -> Result<()> {
    match order {
        Order::File(export) => export.write(study, path),
        Order::Picture(capture) => capture.write(study, path),
        Order::Report(all) => {
            let other = |path: PathBuf| {
                (
                    path.clone(),
                    Ok(study
                        .scene
                        .for_other_data(crate::scene::Data::new(vec![path], Default::default()))),
                )
            };
            let others = listed
                .into_iter()
                .filter(|path| all && !study.scene.data.inputs.contains(path))
                .map(other);
            let scenes = [(study.scene.data.inputs[0].clone(), Ok(study.scene.clone()))]
                .into_iter()
                .chain(others)
                .collect();
            let failures = export::report(scenes, path, &study.jobs.progress)?.len();
            if failures == 0 {
                Ok(())
            } else {
                Err(Error::new(
                    format!("{failures} of the datasets failed"),
                    "The report names them and has the others",
                )
                .in_file(path))
            }
        }
    }
}

fn copy(order: Order, as_table: bool, study: Study, ctx: &Context) -> Result<()> {
    let put = |picture: image::RgbaImage| {
        ctx.copy_image(ColorImage::from_rgba_unmultiplied(
            [picture.width() as usize, picture.height() as usize],
            &picture,
        ))
    };
    match order {
        Order::File(Export::Figure(plot, _)) if as_table => {
            ctx.copy_text(study.figure(plot)?.csv('\t'))
        }
        Order::File(Export::Figure(plot, size)) => put(study
            .figure(plot)?
            .picture(size.map(|side| side as f64), 2.0)?),
        Order::Picture(capture) => put(capture.draw(study, &Default::default())?.to_image()),
        _ => return Err(Error::new("this cannot be copied", "Save it instead")),
    }
    Ok(())
}
