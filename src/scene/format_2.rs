//! The settings of scene format 2. Its files still open, and `--set` still takes its names.

use serde::{Deserialize, Serialize};
use std::path::PathBuf;

use super::object::{ListedStep, Object};
use super::panels::{Colouring, Column, PieceTable, Quantity, SurfaceColours};
use super::threshold::{Isovalue, ThresholdRule};
use super::view::View;
use super::whole::Scene;
use crate::base::colour::Rgb;
use crate::base::text::choices;
use crate::field::{Inside, Stated, Threshold};
use crate::geometry::object::{Kept, Step, StepKind};
use crate::scene::Workspace;

/// The groups of format 3, and the settings of format 2 that moved into each as they were.
const MOVED: [(&str, &[&str]); 3] = [
    (
        "sources",
        &[
            "data",
            "time",
            "channel",
            "resolution",
            "memory",
            "member",
            "invariant",
        ],
    ),
    ("recipe", &["levels", "range", "scale", "mesh"]),
    (
        "view",
        &[
            "workspace",
            "layout",
            "crosshair",
            "selection",
            "earlier_ranges",
            "zooms",
            "slices",
            "similarity",
            "statistics",
            "uncertainty",
            "tensors",
        ],
    ),
];

/// The group and the name that a setting of format 2 has now, if it only moved.
pub(super) fn new_place(name: &str) -> Option<[&str; 2]> {
    if name == "prepare" {
        return Some(["recipe", "preparation"]);
    }
    let (group, _) = MOVED.iter().find(|(_, names)| names.contains(&name))?;
    Some([group, name])
}

/// The settings of format 2 that have another shape now. Most became the first object.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Reshaped {
    isovalue: Option<f64>,
    stated: Option<Stated>,
    inside: Option<Inside>,
    band_top: Option<f64>,
    suggestion: Option<usize>,
    object: OldObject,
    pins: Vec<Pin>,
    series: OldSeries,
}

choices! {
    enum Keep {
        All = "All",
        Largest = "Largest",
        Clicked = "Clicked",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct OldObject {
    keep: Keep,
    clicked: Vec<[usize; 3]>,
    min_size: Option<usize>,
    fill: bool,
    colouring: Colouring,
    colour_by: Option<PathBuf>,
    colour_variable: Option<String>,
    colour_member: usize,
    table: bool,
    sorted_by: Column,
    ascending: bool,
}

impl Default for OldObject {
    fn default() -> Self {
        Self {
            keep: Keep::All,
            clicked: Vec::new(),
            min_size: None,
            fill: false,
            colouring: Colouring::Plain,
            colour_by: None,
            colour_variable: None,
            colour_member: 0,
            table: false,
            sorted_by: Column::Voxels,
            ascending: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct OldSeries {
    reference: Option<usize>,
    follow: bool,
    plotted: Quantity,
}

impl Default for OldSeries {
    fn default() -> Self {
        Self {
            reference: None,
            follow: false,
            plotted: Quantity::Volume,
        }
    }
}

/// An isosurface that stayed in view. It is another object now.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Pin {
    isovalue: f64,
    #[serde(default = "Inside::usual")]
    inside: Inside,
    colour: Rgb,
    opacity: f32,
}

impl Reshaped {
    /// What format 2 would say of a scene.
    pub(super) fn of(scene: &Scene) -> Self {
        let first = &scene.recipe.objects[0];
        let mut old = Self {
            inside: first.threshold.side(),
            band_top: first.threshold.band_top(),
            suggestion: first.suggestion,
            object: OldObject::of(first, &scene.view),
            pins: scene.recipe.objects[1..]
                .iter()
                .filter_map(Pin::of)
                .collect(),
            series: OldSeries {
                reference: scene.sources.reference_time,
                follow: scene.recipe.follow,
                plotted: scene.view.plotted,
            },
            ..Self::default()
        };
        match first.threshold.given() {
            Some(Isovalue::Plain(value)) => old.isovalue = Some(value),
            Some(Isovalue::Stated(stated)) => old.stated = Some(stated),
            None => {}
        }
        old
    }

    /// Gives a scene these settings. What format 2 cannot say stays as it is.
    pub(super) fn apply(&self, scene: &mut Scene) {
        let before = Self::of(scene);
        let first = &mut scene.recipe.objects[0];
        if self.threshold() != before.threshold() {
            first.threshold = self.threshold();
        }
        first.suggestion = self.suggestion;
        if self.object != before.object {
            self.object.apply(first, &mut scene.view);
        }
        if self.pins != before.pins {
            let pinned: Vec<Object> = self.pins.iter().map(|pin| pin.beside(first)).collect();
            scene.recipe.objects.splice(1.., pinned);
        }
        scene.sources.reference_time = self.series.reference;
        scene.recipe.follow = self.series.follow;
        scene.view.plotted = self.series.plotted;
    }

    fn threshold(&self) -> ThresholdRule {
        let plain = self.isovalue.map(Isovalue::Plain);
        match plain.or(self.stated.map(Isovalue::Stated)) {
            Some(value) => {
                ThresholdRule::new(value, self.inside.unwrap_or(Inside::Above), self.band_top)
            }
            None => ThresholdRule::Suggested {
                rank: 0,
                side: self.inside,
            },
        }
    }
}

impl OldObject {
    fn of(object: &Object, view: &View) -> Self {
        let (keep, clicked) = match object.kept() {
            Kept::All => (Keep::All, Vec::new()),
            Kept::Largest => (Keep::Largest, Vec::new()),
            Kept::Holding(voxels) => (Keep::Clicked, voxels),
        };
        let min_size = match object.listed(StepKind::MinSize) {
            Some(&ListedStep {
                step: Step::MinSize(size),
                enabled: true,
            }) => Some(size),
            Some(_) => Some(0),
            None => None,
        };
        Self {
            keep,
            clicked,
            min_size,
            fill: object.step(StepKind::Fill).is_some(),
            colouring: view.colours.colouring,
            colour_by: view.colours.file.clone(),
            colour_variable: view.colours.variable.clone(),
            colour_member: view.colours.member,
            table: view.table.shown,
            sorted_by: view.table.sorted_by,
            ascending: view.table.ascending,
        }
    }

    fn apply(&self, object: &mut Object, view: &mut View) {
        object.keep(match self.keep {
            Keep::All => Kept::All,
            Keep::Largest => Kept::Largest,
            Keep::Clicked => Kept::Holding(self.clicked.clone()),
        });
        match self.min_size {
            Some(size) => object.set_step(Step::MinSize(size)),
            None => object.remove_step(StepKind::MinSize),
        }
        if self.fill {
            object.set_step(Step::Fill);
        } else {
            object.remove_step(StepKind::Fill);
        }
        view.colours = SurfaceColours {
            colouring: self.colouring,
            file: self.colour_by.clone(),
            variable: self.colour_variable.clone(),
            member: self.colour_member,
        };
        // The table has moved to a workspace of its own.
        if self.table && view.workspace == Workspace::Isovalues {
            view.workspace = Workspace::Objects;
        }
        view.table = PieceTable {
            shown: self.table,
            sorted_by: self.sorted_by,
            ascending: self.ascending,
            filter: None,
        };
    }
}

impl Pin {
    fn of(object: &Object) -> Option<Self> {
        let Isovalue::Plain(isovalue) = object.threshold.given()? else {
            return None;
        };
        Some(Self {
            isovalue,
            inside: object.threshold.side()?,
            colour: object.colour?,
            opacity: object.opacity,
        })
    }

    /// A pin had the steps of the chosen object, but for its clicks.
    fn beside(&self, chosen: &Object) -> Object {
        let mut object = Object {
            colour: Some(self.colour),
            opacity: self.opacity,
            threshold: Threshold::new(self.isovalue, self.inside).into(),
            suggestion: chosen.rank(),
            steps: chosen.steps.clone(),
            ..Object::default()
        };
        object.forget_clicks();
        object
    }
}
