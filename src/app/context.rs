//! What the panels, the dialogs and the window's chrome are handed in each frame.

use std::collections::HashMap;

use super::commands::Command;
use super::stream::Stream;
use super::textures::Textures;
use super::theme::Theme;
use crate::app::edits;
use crate::picture::render::Renderer;
use crate::scene::{Isovalue, Scene};
use crate::study::Study;

/// What panels share from frame to frame that is not the user's choice.
#[derive(Default)]
pub(super) struct Live {
    /// These are carried out when the frame has been drawn.
    pub commands: Vec<Command>,
    /// The value under the pointer in this pass.
    pub hovered: Option<f64>,
    /// The value under the pointer in the last pass, which every plot marks.
    pub marked: Option<f64>,
    /// Whether those two are the values of voxels.
    pub is_hovered_in_slice: bool,
    pub is_marked_in_slice: bool,
    /// The scrolling over a slice that has not made a whole step yet.
    pub wheel_rest: f32,
    /// What the status bar says about the place under the pointer.
    pub readout: String,
    pub textures: Textures,
    /// The pictures of each 3D view, by the view's name.
    pub streams: HashMap<&'static str, Stream>,
    /// The index axis across the slice that the pointer was last over.
    pub slice_axis: Option<usize>,

    /// When the isovalue last moved.
    pub moved_at: Option<std::time::Instant>,
    pub timeline: Timeline,
    /// The files in the sidebar, while the Compare workspace is in view.
    pub listed: Vec<std::path::PathBuf>,
    /// The first of the two voxels of a merge.
    pub merging: Option<[usize; 3]>,
    /// Whether one panel is drawn for a file, where controls are of no use.
    pub is_capture: bool,
    /// The voxel whose structure is being looked for.
    pub double_clicked: Option<[usize; 3]>,
}

#[derive(Default)]
pub(super) struct Timeline {
    pub is_playing: bool,
    /// The step that is being read, to be shown next.
    pub wanted: Option<usize>,
    pub shown_at: Option<std::time::Instant>,
}

impl Live {
    /// Clears what the panels set anew in each pass.
    pub(super) fn begin_frame(&mut self) {
        self.marked = self.hovered.take();
        self.is_marked_in_slice = std::mem::take(&mut self.is_hovered_in_slice);
        self.readout.clear();
    }

    /// Whether the plots have marked another value than the one now under the pointer.
    pub(super) fn has_hover_moved(&self) -> bool {
        self.marked != self.hovered
    }
}

/// What a panel works with.
pub(super) struct Cx<'a> {
    /// The scene as the frame found it, and its results.
    pub study: Study<'a>,
    /// A copy of the scene, which takes its place after the frame.
    pub edit: &'a mut Scene,
    pub live: &'a mut Live,
    pub renderer: &'a Renderer,
    pub theme: &'static Theme,
    /// Whether to leave out annotations.
    pub bare: bool,
}

impl Cx<'_> {
    /// Moves the chosen object's isovalue.
    pub(super) fn set_isovalue(&mut self, value: f64) {
        edits::set_isovalue(self.study, self.edit, Isovalue::Plain(value));
    }
}
