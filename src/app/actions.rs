//! Carries out commands, and acts on the tasks that they start.

use super::papers::Paper;
use super::{cohort, piece_clicks};
use crate::base::text::Choice;
use crate::scene::{Other, Within};
use crate::study::Absent;
use std::path::PathBuf;

use egui::Context;

use super::commands::Command;
use super::dialogs::{self, Dialog};
use super::requests::{Capture, Order, Purpose};
use super::state::{App, Opening};
use super::tasks::{Done, Task};

use super::{edits, panels, saving, widgets};
use crate::output::answers;
use crate::scene::{Layout, Panel, Scene, Tool, is_scene_file};
use crate::study::Study;
use crate::{Error, Result};

/// The size in pixels that the dialog proposes for a screenshot.
const SCREENSHOT_SIZE: [usize; 2] = [1920, 1200];
const THREE_SLICES_SIZE: [usize; 2] = [1920, 680];

impl App {
    pub(super) fn execute(&mut self, command: Command, ctx: &Context) {
        if let Some(obstacle) = command.obstacle(self.study()) {
            self.toasts.tell(&format!("{obstacle}."));
            return;
        }
        match command {
            Command::Browse(purpose) => self.browse(purpose, ctx),
            Command::Chosen(purpose, paths) => self.use_chosen(purpose, paths),
            Command::Open(paths) => self.open(paths),
            Command::Show(paths) => self.show(paths),
            Command::Read(data) => {
                let scene = self.scene.for_other_data(data);
                self.opening = Some(Opening::in_suited_workspace(scene));
            }
            Command::StepDataset(by) => {
                if let Some(path) = self.library.neighbour(by) {
                    self.show(vec![path]);
                }
            }

            Command::Export(export) => self.offer(Order::File(export)),
            Command::Screenshot(panel) => self.offer_screenshot(panel),
            Command::Report => self.offer(Order::Report { whole_list: false }),
            Command::Write(order, path) => self.write(order, path, ctx),
            Command::CopyTable(plot) => {
                let clipboard = ctx.clone();
                self.start_on_scene(ctx, move |study| {
                    saving::copy_table(plot, study, &clipboard)?;
                    Ok(Done::Copied)
                });
            }
            Command::CopyPicture(order) => self.copy_picture(order, ctx),

            Command::Plate(plate) => {
                edits::enter(&mut self.scene, plate.workspace());
                self.scene.view.layout.maximised = Some(plate);
            }
            Command::Undo => self.step_history(-1),
            Command::Redo => self.step_history(1),
            Command::Workspace(workspace) => edits::enter(&mut self.scene, workspace),
            Command::Numbered(rank) => self.scene = edits::at_rank(self.study(), rank),
            Command::StepIsovalue(by) => self.scene = edits::isovalue_stepped(self.study(), by),
            Command::StepSlice(by) => {
                if let Ok(scene) = panels::stepped(self.study(), self.live.slice_axis, by) {
                    self.scene = scene;
                }
            }
            Command::StepTime(by) => self.step_time(by),
            Command::Play => {
                self.live.timeline.is_playing ^= true;
                self.live.timeline.wanted = None;
            }
            Command::ClickPiece(voxel) => self.click_piece(voxel),
            Command::TakeNoise(region) => self.try_edit(edits::noise_taken(self.study(), &region)),
            Command::CopySummary => self.copy_summary(ctx),
            Command::CopyCommandLine(line) => self.copy_command_line(line, ctx),
            Command::ApplyToAll => {
                self.try_edit(cohort::applied_to_all(self.study(), self.library.files()));
            }
            Command::Pin => self.scene = edits::pinned(self.study()),
            Command::ResetView => edits::reset_view(&mut self.scene),
            Command::ResetLayout => self.scene.view.layout = Layout::default(),

            Command::ToggleTheme => self.toggle_theme(ctx),
            Command::Restore(scene) => self.open_scene(*scene),
            Command::Paper(paper) => self.open_paper(paper),
            Command::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Command::About => self.dialog = Some(Dialog::About),
            Command::Cancel => self.cancel(),
            Command::Retry => self.jobs.retry(),
            Command::Quit => ctx.send_viewport_cmd(egui::ViewportCommand::Close),
            Command::QuitUnsaved => self.quit_unsaved(ctx),
        }
    }

    pub(super) fn poll_tasks(&mut self, ctx: &Context) {
        for task in std::mem::take(&mut self.tasks) {
            match task.poll() {
                None => self.tasks.push(task),
                Some(Ok(done)) => self.conclude(done, ctx),
                Some(Err(Error::Cancelled)) => {}
                Some(Err(error)) => {
                    self.is_quitting = false;
                    self.toasts.fail(&error);
                }
            }
        }
    }

    /// A double-click changes the scene only once its structure has been found.
    pub(super) fn poll_double_click(&mut self) {
        let Some(voxel) = self.live.double_clicked else {
            return;
        };
        match self.study().advice().structure_at(voxel) {
            Err(Absent::Pending) => return,
            Err(Absent::Failed(error)) => self.toasts.tell(&widgets::sentence(&error)),
            Ok(_) => edits::take_structure(&mut self.scene, voxel),
        }
        self.live.double_clicked = None;
    }

    fn conclude(&mut self, done: Done, ctx: &Context) {
        if matches!(&done, Done::Saved(path, _) if is_scene_file(path)) {
            self.saved.push(self.scene.clone());
            if self.has_changes_elsewhere() {
                self.toasts.tell("This scene holds only the open dataset. To keep what you set in another, open that and save it too.");
            }
        }
        match done {
            Done::Saved(path, None) => self.toasts.tell(&format!("Saved {}", path.display())),
            Done::Saved(path, Some(written)) => {
                self.toasts
                    .tell(format!("Saved {}: {written}", path.display()).trim_end());
                for notice in &written.notices {
                    self.toasts.tell(notice);
                }
            }
            Done::Copied => self.toasts.tell("Copied to the clipboard"),
            Done::Chosen(purpose, paths) => self.execute(Command::Chosen(purpose, paths), ctx),
            // These are asked from dialogs of ours, which have a field for the path.
            Done::NoDialog(Purpose::Save | Purpose::Locate(_)) => {
                let notice = "This system has no file dialog, so please type the path.";
                self.toasts.tell(notice);
            }
            Done::NoDialog(purpose) => {
                let with_separator = self.data_folder().join("");
                self.dialog = Some(Dialog::path(purpose, &with_separator));
            }
        }
    }

    fn click_piece(&mut self, voxel: [usize; 3]) {
        let mut merging = self.live.merging;
        self.try_edit(piece_clicks::clicked(self.study(), voxel, &mut merging));
        if merging.is_some() && self.live.merging.is_none() {
            self.toasts.tell("Now click the piece to merge it with.");
        }
        self.live.merging = merging;
    }

    /// An edit that is impossible says why, and changes nothing.
    fn try_edit(&mut self, edited: Result<Scene>) {
        match edited {
            Ok(scene) => self.scene = scene,
            Err(error) => self.toasts.tell(&widgets::sentence(&error)),
        }
    }

    fn toggle_theme(&mut self, ctx: &Context) {
        self.settings.light = !self.settings.light;
        self.settings.save();
        ctx.set_theme(self.settings.theme());
    }

    fn open_paper(&mut self, paper: Paper) {
        self.open_scene(paper.scene());
        if let Some(opening) = &mut self.opening {
            opening.caption = Some(format!("{}.", paper.help()));
        }
    }

    fn copy_summary(&mut self, ctx: &Context) {
        let clipboard = ctx.clone();
        self.start_on_scene(ctx, move |study| {
            clipboard.copy_text(answers::summary(study)?);
            Ok(Done::Copied)
        });
    }

    fn copy_command_line(&mut self, line: String, ctx: &Context) {
        ctx.copy_text(line);
        self.toasts.tell("Copied the command to the clipboard");
    }

    fn quit_unsaved(&mut self, ctx: &Context) {
        self.may_lose_work = true;
        ctx.send_viewport_cmd(egui::ViewportCommand::Close);
    }

    fn cancel(&self) {
        self.jobs.cancel_all();
        for task in &self.tasks {
            task.cancel();
        }
    }

    fn step_history(&mut self, by: isize) {
        self.history.record(&self.scene);
        if let Some(mut scene) = self.history.step(by) {
            // Other data may need another workspace.
            if scene.sources.data.inputs == self.scene.sources.data.inputs {
                scene.view.workspace = self.scene.view.workspace;
                scene.view.layout.maximised = self.scene.view.layout.maximised;
            }
            // An earlier tool would surprise the next click.
            scene.view.slices.tool = if scene.view.workspace == self.scene.view.workspace {
                self.scene.view.slices.tool
            } else {
                Tool::Crosshair
            };
            self.library.cursor = scene.sources.data.inputs.first().cloned();
            self.opening = None;
            self.scene = scene;
        }
    }

    /// Where file dialogs start: beside the data, or else in the working directory.
    fn data_folder(&self) -> PathBuf {
        let inputs = self.scene.sources.data.inputs.iter();
        inputs
            .filter(|input| input.exists())
            .find_map(|input| Some(std::path::absolute(input).ok()?.parent()?.to_owned()))
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default()
    }

    /// It starts at the file that is about to be saved, or else beside the data.
    fn system_dialog(&self) -> rfd::AsyncFileDialog {
        let dialog = self.child_dialog.clone().set_directory(self.data_folder());
        let destination = self
            .dialog
            .as_ref()
            .and_then(Dialog::destination)
            .unwrap_or_default();
        match (destination.parent(), destination.file_name()) {
            (Some(folder), Some(name)) => dialog
                .set_directory(folder)
                .set_file_name(name.to_string_lossy()),
            _ => dialog,
        }
    }

    /// Opens the system's file dialog, unless one is open already.
    fn browse(&mut self, purpose: Purpose, ctx: &Context) {
        if self.tasks.iter().any(Task::is_dialog) {
            return;
        }
        let answer = dialogs::ask_system(purpose, self.system_dialog());
        let task = Task::start(ctx, None, move || Ok(pollster::block_on(answer)));
        self.tasks.push(task);
    }

    fn use_chosen(&mut self, purpose: Purpose, paths: Vec<PathBuf>) {
        let Some(first) = paths.first() else {
            return;
        };
        match purpose {
            Purpose::Open | Purpose::Folder => self.open(paths),
            Purpose::Ensemble => self.open_ensemble(paths),
            Purpose::Deviation => {
                self.scene.view.uncertainty.deviation = Some(first.clone());
                self.scene.view.uncertainty.hixel = None;
            }
            Purpose::Region => {
                self.scene.recipe.preparation.within = Some(Within::Mask(first.clone()));
            }
            Purpose::SecondVolume => self.scene.comparison.other = Some(Other::at(first.clone())),
            Purpose::ColourBy => {
                self.scene.view.colours.file = Some(first.clone());
                self.scene.view.colours.variable = None;
                self.scene.view.colours.member = 0;
            }
            Purpose::Save => {
                if let Some(dialog) = &mut self.dialog {
                    dialog.set_path(first);
                }
            }
            Purpose::Locate(mut scene) => {
                if let Some(missing) = scene.missing_file() {
                    scene.relocate(&missing, first);
                }
                self.dialog = None;
                self.open_scene(*scene);
            }
        }
    }

    /// Asks where and how to save something.
    fn offer(&mut self, order: Order) {
        let last_export = self.library.last_export.clone();
        let folder = last_export.unwrap_or_else(|| writable_or_home(self.data_folder()));
        self.dialog = Some(Dialog::export(order, self.study(), &folder));
    }

    fn offer_screenshot(&mut self, panel: Option<Panel>) {
        if let Some(plate) = panel.filter(|panel| panel.page().is_some()) {
            return self.offer(Order::Picture(Capture::of_plate(plate)));
        }
        let has_depth = self
            .study()
            .scan()
            .is_ok_and(|(grid, _)| grid.dimension() == 3);
        let size = if panel == Some(Panel::Slices) && has_depth {
            THREE_SLICES_SIZE
        } else {
            SCREENSHOT_SIZE
        };
        self.offer(Order::Picture(Capture {
            size,
            panel,
            bare: false,
            transparent: false,
            light: self.settings.light,
        }));
    }

    fn write(&mut self, order: Order, path: PathBuf, ctx: &Context) {
        self.library.last_export = path.parent().map(PathBuf::from);
        let listed = self.library.files();
        let renderer = self.renderer.clone();
        self.start_on_scene(ctx, move |study| {
            let written = saving::write(order, study, &renderer, &listed, &path)?;
            Ok(Done::Saved(path, written))
        });
    }

    fn copy_picture(&mut self, order: Order, ctx: &Context) {
        let clipboard = ctx.clone();
        let renderer = self.renderer.clone();
        self.start_on_scene(ctx, move |study| {
            saving::copy_picture(order, study, &renderer, &clipboard)?;
            Ok(Done::Copied)
        });
    }

    /// Starts a task on the scene as it is now, from the results at hand.
    fn start_on_scene(
        &mut self,
        ctx: &Context,
        work: impl FnOnce(Study) -> Result<Done> + Send + 'static,
    ) {
        let scene = self.scene.clone();
        let jobs = self.jobs.snapshot();
        let task = Task::start(ctx, Some(jobs.progress.clone()), move || {
            let study = Study {
                scene: &scene,
                jobs: &jobs,
            };
            jobs.lanes.export(|| work(study))
        });
        self.tasks.push(task);
    }
}

/// Data often lies on a disc or a share that takes no new files. Only a try tells that on all systems.
fn writable_or_home(folder: PathBuf) -> PathBuf {
    if tempfile::tempfile_in(&folder).is_ok() {
        return folder;
    }
    dirs::document_dir()
        .or_else(dirs::home_dir)
        .unwrap_or(folder)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exports_start_beside_the_data_unless_nothing_can_be_written_there() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(writable_or_home(folder.path().to_owned()), folder.path());
        let gone = folder.path().join("gone");
        assert_ne!(writable_or_home(gone.clone()), gone);
    }
}
