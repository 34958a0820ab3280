//! The one list of commands behind menus, shortcuts and help.

use crate::field::Region;
use crate::scene::MOST_OBJECTS;
use std::path::PathBuf;

use egui::{Key, KeyboardShortcut, Modifiers};

use super::requests::{Order, Purpose};
use crate::base::text::Choice;
use crate::io::formats::display_name;
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::scene::{Data, Panel, Workspace};
use crate::study::Study;

const DIGITS: [Key; 9] = [
    Key::Num1,
    Key::Num2,
    Key::Num3,
    Key::Num4,
    Key::Num5,
    Key::Num6,
    Key::Num7,
    Key::Num8,
    Key::Num9,
];

/// Something that the user asks for, other than an edit in a panel.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    /// Asks for a path with the system's dialog.
    Browse(Purpose),
    /// Uses the paths that a dialog gave.
    Chosen(Purpose, Vec<PathBuf>),
    /// Opens what the user named; a folder may be listed instead.
    Open(Vec<PathBuf>),
    /// Opens a dataset from the list.
    Show(Vec<PathBuf>),
    /// Opens data with the given options for reading it.
    Read(Data),
    /// Opens the export dialog, as `Screenshot` and `Report` do.
    Export(Export),
    /// Of one panel, or of the window.
    Screenshot(Option<Panel>),
    Report,
    /// Saves what the export dialog has settled on.
    Write(Order, PathBuf),
    CopyTable(Plot),
    CopyPicture(Order),
    Undo,
    Redo,
    Workspace(Workspace),
    /// Shows one of the papers' composite figures of the open data.
    Plate(Panel),
    /// Goes to the numbered isovalue of this rank, counted from 0.
    Numbered(usize),
    StepIsovalue(isize),
    StepDataset(isize),
    StepSlice(isize),
    StepTime(isize),
    /// Starts or stops going through time.
    Play,
    /// Keeps the piece at a voxel, or no longer does.
    ClickPiece([usize; 3]),
    /// Takes the noise from a flat region.
    TakeNoise(Region),
    CopySummary,
    CopyCommandLine(String),
    /// Runs the scene's recipe on every dataset in the list.
    ApplyToAll,
    Pin,
    ResetView,
    ResetLayout,
    ToggleTheme,
    /// Opens a scene that a crash left behind.
    Restore(Box<crate::scene::Scene>),
    Paper(super::papers::Paper),
    Shortcuts,
    About,
    Cancel,
    Retry,
    Quit,
    QuitUnsaved,
}

/// A command and the keys that give it.
pub(super) struct Shortcut {
    pub command: Command,
    pub keys: KeyboardShortcut,
}

impl Command {
    pub(super) fn label(&self) -> String {
        let label = match self {
            Self::Numbered(rank) => &format!("Suggestion {}", rank + 1),
            Self::Open(paths) | Self::Show(paths) | Self::Chosen(_, paths) => &first_name(paths),
            Self::Read(data) => &first_name(&data.inputs),
            Self::Browse(Purpose::Open) => "Open…",
            Self::Browse(Purpose::Folder) => "Open folder…",
            Self::Browse(Purpose::Ensemble) => "Open files as an ensemble…",
            Self::Browse(Purpose::Deviation) => "Choose a deviation volume…",
            Self::Browse(Purpose::ColourBy | Purpose::SecondVolume) => "Choose a volume…",
            Self::Browse(_) => "Browse…",
            Self::Export(Export::Figure { plot, .. }) => &format!("{}…", plot.label()),
            Self::Export(Export::Mesh { .. }) => "Mesh or contours…",
            Self::Export(Export::Mask(_)) => "Mask…",
            Self::Export(Export::Datasets) => "Table of datasets…",
            Self::ApplyToAll => "Apply to all",

            Self::Export(Export::Pieces) => "Table of pieces…",
            Self::Export(Export::Series) => "Table over time…",
            Self::Export(Export::Volume) => "Volume…",
            Self::Export(Export::Field) => "Uncertainty field…",
            Self::Export(Export::Map) => "Similarity map as an array…",
            Self::Export(Export::TransferFunction) => "Transfer function…",
            Self::Export(Export::DegeneratePoints) => "Degenerate points…",
            Self::Export(Export::Scene) => "Save scene…",
            Self::Screenshot(None) => "Screenshot…",
            Self::Screenshot(Some(_)) => "Picture of this panel…",
            Self::Report => "Report…",
            Self::Write(..) => "Save",
            Self::CopyTable(_) => "Copy table",
            Self::CopyPicture(_) => "Copy picture",
            Self::Plate(plate) => plate.label(),
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::Workspace(workspace) => workspace.label(),
            Self::StepIsovalue(..0) => "Lower the isovalue",
            Self::StepIsovalue(_) => "Raise the isovalue",
            Self::StepDataset(..0) => "Previous dataset",
            Self::StepDataset(_) => "Next dataset",
            Self::StepSlice(..0) => "Previous slice",
            Self::StepSlice(_) => "Next slice",
            Self::StepTime(..0) => "Previous time step",
            Self::StepTime(_) => "Next time step",
            Self::Play => "Play or pause",
            Self::ClickPiece(_) => "Keep this piece",
            Self::TakeNoise(_) => "Take the noise from this box",
            Self::CopyCommandLine(_) => "Copy as command",
            Self::CopySummary => "Copy a methods sentence",
            Self::Pin => "Keep this object, and start another",
            Self::ResetView => "Reset camera and zoom",
            Self::ResetLayout => "Reset layout",
            Self::ToggleTheme => "Switch theme",
            Self::Restore(_) => "Restore",
            Self::Paper(paper) => paper.label(),
            Self::Shortcuts => "Shortcuts",
            Self::About => "About",
            Self::Cancel => "Cancel",
            Self::Retry => "Try again",
            Self::Quit => "Quit",
            Self::QuitUnsaved => "Quit without saving",
        };
        label.to_owned()
    }

    pub(super) fn shortcut(&self) -> Option<KeyboardShortcut> {
        let mut all = Self::shortcuts().into_iter();
        Some(all.find(|shortcut| shortcut.command == *self)?.keys)
    }

    /// Those with more modifiers come first, since a shortcut also matches with Shift held.
    pub(super) fn shortcuts() -> Vec<Shortcut> {
        let plain = Modifiers::NONE;
        let control = Modifiers::COMMAND;
        let control_shift = Modifiers::COMMAND | Modifiers::SHIFT;
        let mut all = vec![
            Self::Browse(Purpose::Folder).on(control_shift, Key::O),
            Self::Screenshot(None).on(control_shift, Key::E),
            Self::Redo.on(control_shift, Key::Z),
            Self::Undo.on(control, Key::Z),
            Self::Browse(Purpose::Open).on(control, Key::O),
            Self::Export(Export::Scene).on(control, Key::S),
            Self::Export(Export::CLOSED_MESH).on(control, Key::E),
            Self::Quit.on(control, Key::Q),
            Self::StepIsovalue(-1).on(plain, Key::ArrowLeft),
            Self::StepIsovalue(1).on(plain, Key::ArrowRight),
            Self::StepDataset(-1).on(plain, Key::ArrowUp),
            Self::StepDataset(1).on(plain, Key::ArrowDown),
            Self::StepSlice(1).on(plain, Key::PageUp),
            Self::StepSlice(-1).on(plain, Key::PageDown),
            Self::Play.on(plain, Key::Space),
            Self::StepTime(-1).on(plain, Key::Comma),
            Self::StepTime(1).on(plain, Key::Period),
            Self::Pin.on(plain, Key::P),
            Self::ResetView.on(plain, Key::R),
            Self::ToggleTheme.on(plain, Key::T),
            Self::Shortcuts.on(plain, Key::F1),
        ];
        for (&workspace, digit) in Workspace::ALL.iter().zip(DIGITS) {
            all.push(Self::Workspace(workspace).on(control, digit));
        }
        for (rank, digit) in DIGITS.into_iter().enumerate() {
            all.push(Self::Numbered(rank).on(plain, digit));
        }
        all
    }

    fn on(self, modifiers: Modifiers, key: Key) -> Shortcut {
        Shortcut {
            command: self,
            keys: KeyboardShortcut::new(modifiers, key),
        }
    }

    /// Why the command cannot be carried out now, if it cannot.
    pub(super) fn obstacle(&self, study: Study) -> Option<&'static str> {
        let has_data = !study.scene.sources.data.inputs.is_empty();
        let has_tensors = || study.dataset().is_ok_and(|data| data.tensors.is_some());
        match self {
            Self::Export(_) | Self::Screenshot(_) | Self::Report if !has_data => {
                Some("Open a dataset first")
            }
            Self::Export(Export::DegeneratePoints) | Self::Plate(Panel::RegionPlate)
                if !has_tensors() =>
            {
                Some("This needs a tensor field")
            }
            Self::Export(Export::Datasets) if study.scene.comparison.datasets.is_empty() => {
                Some("Apply a recipe to all in Compare first")
            }
            Self::Export(Export::Series) if study.step_count() == 1 => {
                Some("This needs data with time steps")
            }
            Self::Export(Export::Volume) if study.volume().is_err() => Some("This needs a volume"),
            _ if self.needs_levels() && study.levels().is_err() => {
                Some("This needs a volume whose values vary")
            }

            Self::Pin if study.scene.recipe.objects.len() >= MOST_OBJECTS => {
                Some("A scene holds eight objects at most")
            }
            _ => None,
        }
    }

    fn needs_levels(&self) -> bool {
        matches!(
            self,
            Self::Pin
                | Self::Plate(
                    Panel::StabilityPlate | Panel::RepresentativesPlate | Panel::NoiseModelsPlate
                )
                | Self::CopySummary
                | Self::Export(
                    Export::Mesh { .. }
                        | Export::Mask(_)
                        | Export::Pieces
                        | Export::Field
                        | Export::Map
                        | Export::TransferFunction
                )
        )
    }
}

fn first_name(paths: &[PathBuf]) -> String {
    let name = paths.first().map(|path| display_name(path));
    name.unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_shortcut_hides_a_later_one() {
        let all = Command::shortcuts();
        for (index, later) in all.iter().enumerate() {
            for earlier in &all[..index] {
                let hides = earlier.keys.logical_key == later.keys.logical_key
                    && later
                        .keys
                        .modifiers
                        .matches_logically(earlier.keys.modifiers);
                assert!(!hides, "{:?} hides {:?}", earlier.command, later.command);
            }
        }
    }
}
