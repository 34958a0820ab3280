//! The one list of commands behind menus, shortcuts and help.

use std::path::PathBuf;

use eframe::egui::{Key, KeyboardShortcut, Modifiers};

use super::dialogs::Order;
use crate::export::Export;
use crate::scene::{Data, Panel, Scene, Workspace};
use crate::study::Study;
use crate::text::Choice;

/// What a path is asked for.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Purpose {
    Open,
    Folder,
    Ensemble,
    Deviation,
    Save,
    /// The data that this scene has lost.
    Locate(Box<Scene>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Command {
    Browse(Purpose),
    /// Opens what the user named; a folder may be listed instead.
    Open(Vec<PathBuf>),
    /// Opens a dataset from the list.
    Show(Vec<PathBuf>),
    Read(Data),
    Chosen(Purpose, Vec<PathBuf>),
    Export(Export),
    /// Of one panel, or of the window.
    Screenshot(Option<Panel>),
    Report,
    Write(Order, PathBuf),
    /// To the clipboard, as a table if the flag is set and else as a picture.
    Copy(Order, bool),
    Undo,
    Redo,
    Workspace(Workspace),
    Representative(usize),
    StepIsovalue(isize),
    StepDataset(isize),
    StepSlice(isize),
    Pin,
    ResetView,
    ResetLayout,
    ToggleTheme,
    Shortcuts,
    About,
    Cancel,
    Retry,
    Quit,
}

impl Command {
    pub(super) fn label(&self) -> String {
        let either =
            |by: &isize, back: &'static str, on: &'static str| if *by < 0 { back } else { on };
        match self {
            Self::Representative(rank) => return format!("Representative {}", rank + 1),
            Self::Open(paths)
            | Self::Show(paths)
            | Self::Chosen(_, paths)
            | Self::Read(Data { inputs: paths, .. }) => {
                return paths
                    .first()
                    .map(|path| crate::formats::display_name(path))
                    .unwrap_or_default();
            }
            Self::Browse(Purpose::Open) => "Open…",
            Self::Browse(Purpose::Folder) => "Open folder…",
            Self::Browse(Purpose::Ensemble) => "Open files as an ensemble…",
            Self::Browse(Purpose::Deviation) => "Choose a deviation volume…",
            Self::Browse(_) => "Browse…",
            Self::Export(Export::Figure(plot, _)) => plot.label(),
            Self::Export(Export::Mesh(_)) => "Mesh or contours…",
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
            Self::Copy(_, true) => "Copy table",
            Self::Copy(_, false) => "Copy picture",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::Workspace(workspace) => workspace.label(),
            Self::StepIsovalue(by) => either(by, "Lower the isovalue", "Raise the isovalue"),
            Self::StepDataset(by) => either(by, "Previous dataset", "Next dataset"),
            Self::StepSlice(by) => either(by, "Previous slice", "Next slice"),
            Self::Pin => "Pin this isovalue",
            Self::ResetView => "Reset camera and zoom",
            Self::ResetLayout => "Reset layout",
            Self::ToggleTheme => "Switch theme",
            Self::Shortcuts => "Shortcuts",
            Self::About => "About",
            Self::Cancel => "Cancel",
            Self::Retry => "Try again",
            Self::Quit => "Quit",
        }
        .to_owned()
    }

    pub(super) fn shortcut(&self) -> Option<KeyboardShortcut> {
        let found = Self::shortcuts()
            .into_iter()
            .find(|(known, _)| known == self);
        found.map(|(_, keys)| keys)
    }

    /// Those with more modifiers come first, since a shortcut also matches with Shift held.
    pub(super) fn shortcuts() -> Vec<(Self, KeyboardShortcut)> {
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
        let (plain, control, both) = (
            Modifiers::NONE,
            Modifiers::COMMAND,
            Modifiers::COMMAND | Modifiers::SHIFT,
        );
        let mut all = vec![
            (Self::Browse(Purpose::Folder), both, Key::O),
            (Self::Screenshot(None), both, Key::E),
            (Self::Redo, both, Key::Z),
            (Self::Undo, control, Key::Z),
            (Self::Browse(Purpose::Open), control, Key::O),
            (Self::Export(Export::Scene), control, Key::S),
            (Self::Export(Export::Mesh(true)), control, Key::E),
            (Self::Quit, control, Key::Q),
            (Self::StepIsovalue(-1), plain, Key::ArrowLeft),
            (Self::StepIsovalue(1), plain, Key::ArrowRight),
            (Self::StepDataset(-1), plain, Key::ArrowUp),
            (Self::StepDataset(1), plain, Key::ArrowDown),
            (Self::StepSlice(1), plain, Key::PageUp),
            (Self::StepSlice(-1), plain, Key::PageDown),
            (Self::Pin, plain, Key::P),
            (Self::ResetView, plain, Key::R),
            (Self::ToggleTheme, plain, Key::T),
            (Self::Shortcuts, plain, Key::F1),
        ];
        all.extend(
            Workspace::ALL
                .iter()
                .zip(DIGITS)
                .map(|(&workspace, key)| (Self::Workspace(workspace), control, key)),
        );
        all.extend(
            DIGITS
                .into_iter()
                .enumerate()
                .map(|(rank, key)| (Self::Representative(rank), plain, key)),
        );
        all.into_iter()
            .map(|(command, modifiers, key)| (command, KeyboardShortcut::new(modifiers, key)))
            .collect()
    }

    /// Why it cannot be done now, if so.
    pub(super) fn obstacle(&self, study: Study) -> Option<&'static str> {
        let needs_levels = matches!(
            self,
            Self::Pin
                | Self::Export(
                    Export::Mesh(_) | Export::Field | Export::Map | Export::TransferFunction
                )
        );
        match self {
            Self::Export(_) | Self::Screenshot(_) | Self::Report
                if study.scene.data.inputs.is_empty() =>
            {
                Some("Open a dataset first")
            }
            Self::Export(Export::DegeneratePoints)
                if !study
                    .dataset()
                    .is_ok_and(|dataset| dataset.tensors.is_some()) =>
            {
                Some("This needs a tensor field")
            }
            Self::Export(Export::Volume) if study.volume().is_err() => Some("This needs a volume"),
            _ if needs_levels && study.levels().is_err() => {
                Some("This needs a volume whose values vary")
            }
            Self::Pin if study.scene.pins.len() >= crate::scene::MOST_PINS => {
                Some("Seven surfaces are pinned already")
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_shortcut_hides_a_later_one() {
        let all = Command::shortcuts();
        for (index, (command, later)) in all.iter().enumerate() {
            let hides = |earlier: &KeyboardShortcut| {
                earlier.logical_key == later.logical_key
                    && later.modifiers.matches_logically(earlier.modifiers)
            };
            assert!(
                !all[..index].iter().any(|(_, earlier)| hides(earlier)),
                "{command:?}"
            );
        }
    }
}
