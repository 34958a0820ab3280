//! What the user can ask a dialog for: a path, or something to save.

use crate::base::text::Choice;
use crate::output::export::Export;
use crate::scene::{Defaults, Panel, Scene, Workspace};
use crate::study::Study;

/// What a path is asked for.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Purpose {
    Open,
    Folder,
    Ensemble,
    Deviation,
    ColourBy,
    Region,
    SecondVolume,
    Save,
    /// The data that this scene has lost.
    Locate(Box<Scene>),
}

/// Something to save.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    File(Export),
    Picture(Capture),
    Report {
        /// Whether it covers every dataset in the list, or only the open one.
        whole_list: bool,
    },
}

impl Order {
    /// The usual extension comes first. A report is a folder, so it has none.
    pub(super) fn extensions(self, study: Study) -> &'static [&'static str] {
        match self {
            Self::File(export) => export.extensions(study),
            Self::Picture(capture) if capture.is_plate() => &["svg", "pdf", "png"],
            Self::Picture(_) if study.step_count() > 1 => &["png", "svg", "pdf", "gif"],
            Self::Picture(_) => &["png", "svg", "pdf"],
            Self::Report { .. } => &[],
        }
    }

    /// What the subcommand that saves it starts from.
    pub(super) fn defaults(self) -> Defaults {
        match self {
            Self::File(export) => export.defaults(),
            Self::Picture(_) => Defaults::Window,
            Self::Report { .. } => Defaults::Commands,
        }
    }

    pub(super) fn is_of_datasets(self) -> bool {
        match self {
            Self::File(Export::Figure { plot, .. }) => plot.is_of_datasets(),
            other => other == Self::File(Export::Datasets),
        }
    }

    /// The subcommand that saves the same thing, and its options.
    pub(super) fn words(self, workspace: Workspace) -> Vec<String> {
        match self {
            Self::File(export) => export.words(),
            Self::Picture(capture) => capture.words(workspace),
            Self::Report { .. } => vec!["report".to_owned()],
        }
    }
}

/// A picture of the window or of one panel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capture {
    /// In pixels. Those of a plate are 96 to the inch, as a plot's are.
    pub size: [usize; 2],
    /// `None` for the whole window.
    pub panel: Option<Panel>,
    /// No annotations, and a transparent background.
    pub bare: bool,
    pub transparent: bool,
    /// The light theme instead of the dark one.
    pub light: bool,
}

impl Capture {
    /// One of the papers' composite figures, for print.
    pub(crate) fn of_plate(plate: Panel) -> Self {
        Self {
            size: plate.page().unwrap_or_default(),
            panel: Some(plate),
            bare: false,
            transparent: false,
            light: true,
        }
    }

    pub(super) fn is_plate(self) -> bool {
        self.panel.is_some_and(|panel| panel.page().is_some())
    }
    fn words(self, workspace: Workspace) -> Vec<String> {
        let [width, height] = self.size;
        let workspace = workspace.keyword();
        let mut line = format!("screenshot --size {width}x{height} --workspace {workspace}");
        if let Some(panel) = self.panel {
            line += &format!(" --panel {}", panel.keyword());
        }
        if self.bare {
            line += " --bare";
        }
        if self.transparent {
            line += " --transparent";
        }
        if self.light {
            line += " --light";
        }
        line.split(' ').map(str::to_owned).collect()
    }
}
