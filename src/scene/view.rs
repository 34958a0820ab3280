//! How the data is looked at: the workspace, the 3D view, and each panel.
use super::comparison::CompareView;
use super::panels::{
    MOST_REPRESENTATIVES, PieceTable, Quantity, Similarity, Slices, SurfaceColours,
};
use super::print::Print;
use super::recipe::Range;
use super::statistics::Statistics;
use super::tensors::{MOST_REGIONS, Tensors};
use super::uncertainty::Uncertainty;
use super::workspace::{Layout, Workspace};
pub(crate) use crate::analysis::materials::Knot;
use crate::base::text::choices;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const DENSITIES: [f32; 2] = [0.1, 100.0];
const CAMERA_ZOOMS: [f32; 2] = [0.2, 50.0];
const MOST_PLOT_ZOOM: f64 = 128.0;

choices! {
    pub(crate) enum Mode {
        Surface = "Surface",
        Cloud = "Cloud",
        Classified = "Classified",
        Volume = "Volume",
    }
}

choices! {
    pub(crate) enum Up {
        X = "+x",
        MinusX = "−x",
        Y = "+y",
        MinusY = "−y",
        Z = "+z",
        MinusZ = "−z",
    }
}

/// Relative to the view from the front that frames the whole volume.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Camera {
    /// Degrees around the vertical, and above the horizontal; `None` for the data's usual view.
    pub angles: Option<[f32; 2]>,
    /// The world axis that points up; `None` for the data's usual one.
    pub up: Option<Up>,
    pub zoom: f32,
    /// In diagonals of the volume, right and up on the screen.
    pub pan: [f32; 2],
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            angles: None,
            up: None,
            zoom: 1.0,
            pan: [0.0; 2],
        }
    }
}

/// How one representative's samples are drawn in the classified view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Class {
    pub visible: bool,
    pub opacity: f32,
}

impl Default for Class {
    fn default() -> Self {
        Self {
            visible: true,
            opacity: 1.0,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct View {
    pub workspace: Workspace,
    pub layout: Layout,
    /// The place of the chosen object in the recipe's list.
    pub chosen: usize,
    pub crosshair: Option<[usize; 3]>,
    pub selection: Option<[f64; 2]>,
    /// The ranges that re-analysing a selection has left, latest last.
    pub earlier_ranges: Vec<Range>,
    /// The plots and pictures that are zoomed, by name.
    pub zooms: BTreeMap<String, Zoom>,
    pub colours: SurfaceColours,
    pub table: PieceTable,
    /// Whether data that does not fit in memory is measured in all its samples, and not on the reduction.
    pub measures_in_full: bool,
    pub slices: Slices,
    pub similarity: Similarity,
    pub statistics: Statistics,
    pub uncertainty: Uncertainty,
    pub tensors: Tensors,
    pub compare: CompareView,
    /// What is plotted over time.
    pub plotted: Quantity,
    pub print: Print,
    /// This and all that follow are settings of the 3D view.
    pub mode: Mode,
    pub camera: Camera,
    pub orthographic: bool,
    /// The share of each index axis that is kept.
    pub clip: [[f32; 2]; 3],
    /// Scales the similarity cloud's opacity.
    pub density: f32,
    /// The inner corner of the cutaway, as shares of the index axes; `None` for no cutaway.
    pub cutaway: Option<[f32; 3]>,
    /// How many representatives classify; `None` for the distinct ones.
    pub class_count: Option<usize>,
    pub classes: [Class; MOST_REPRESENTATIVES],
    /// `None` for the one proposed from the representatives.
    pub transfer: Option<Vec<Knot>>,
}

impl Default for View {
    fn default() -> Self {
        Self {
            workspace: Workspace::Isovalues,
            layout: Layout::default(),
            chosen: 0,
            crosshair: None,
            selection: None,
            earlier_ranges: Vec::new(),
            zooms: BTreeMap::new(),
            colours: SurfaceColours::default(),
            table: PieceTable::default(),
            measures_in_full: false,
            slices: Slices::default(),
            similarity: Similarity::default(),
            statistics: Statistics::default(),
            uncertainty: Uncertainty::default(),
            tensors: Tensors::default(),
            compare: CompareView::default(),
            plotted: Quantity::Volume,
            print: Print::default(),
            mode: Mode::Surface,
            camera: Camera::default(),
            orthographic: false,
            clip: [[0.0, 1.0]; 3],
            density: 6.0,
            cutaway: Some([0.5; 3]),
            class_count: None,
            classes: Default::default(),
            transfer: None,
        }
    }
}

impl View {
    pub(crate) fn is_clipped(&self) -> bool {
        self.clip != Self::default().clip
    }

    pub(crate) fn zoom(&self, name: &str) -> Zoom {
        self.zooms.get(name).copied().unwrap_or_default()
    }

    pub(super) fn for_other_data(&self) -> Self {
        Self {
            workspace: self.workspace,
            layout: self.layout.clone(),
            print: Print {
                figures: BTreeMap::new(),
                ..self.print.clone()
            },
            mode: self.mode,
            orthographic: self.orthographic,
            slices: Slices {
                overlay: self.slices.overlay,
                equalised: self.slices.equalised,
                ..Slices::default()
            },
            similarity: self.similarity.clone(),
            compare: self.compare.clone(),
            statistics: Statistics {
                region: None,
                ..self.statistics.clone()
            },
            uncertainty: Uncertainty {
                field: self.uncertainty.field,
                single: self.uncertainty.single,
                ..Uncertainty::default()
            },
            tensors: Tensors {
                layers: self.tensors.layers.clone(),
                ..Tensors::default()
            },
            ..Self::default()
        }
    }

    pub(super) fn sanitise(&mut self) {
        for share in self.layout.dividers.values_mut() {
            *share = share.clamp(0.0, 1.0);
        }
        for zoom in self.zooms.values_mut() {
            *zoom = zoom.limited();
        }
        self.uncertainty.noise.take_if(|noise| *noise < 0.0);
        self.uncertainty.axis = self.uncertainty.axis.min(2);
        let representatives = &mut self.similarity.representatives;
        *representatives = (*representatives).clamp(1, MOST_REPRESENTATIVES);
        self.tensors.regions.truncate(MOST_REGIONS);
        self.sanitise_3d();
    }

    fn sanitise_3d(&mut self) {
        self.camera = self.camera.limited();
        self.density = self.density.clamp(DENSITIES[0], DENSITIES[1]);
        for [low, high] in &mut self.clip {
            *low = low.clamp(0.0, 1.0);
            *high = high.clamp(*low, 1.0);
        }
        for class in &mut self.classes {
            class.opacity = class.opacity.clamp(0.0, 1.0);
        }
        if let Some(corner) = &mut self.cutaway {
            *corner = corner.map(|share| share.clamp(0.0, 1.0));
        }
        self.transfer.take_if(|knots| knots.is_empty());
        if let Some(knots) = &mut self.transfer {
            for knot in knots.iter_mut() {
                knot.opacity = knot.opacity.clamp(0.0, 1.0);
            }
            knots.sort_by(|a, b| a.value.total_cmp(&b.value));
        }
    }
}

impl Camera {
    pub(crate) fn limited(self) -> Self {
        let angles = self
            .angles
            .map(|[around, above]| [around.clamp(-1e6, 1e6) % 360.0, above.clamp(-90.0, 90.0)]);
        Self {
            angles,
            zoom: self.zoom.clamp(CAMERA_ZOOMS[0], CAMERA_ZOOMS[1]),
            pan: self.pan.map(|offset| offset.clamp(-1.0, 1.0)),
            ..self
        }
    }
}

/// The part of a plot or a picture that is in view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Zoom {
    pub factor: f64,
    /// As shares of the whole width and height, from the lower left.
    pub centre: [f64; 2],
}

impl Default for Zoom {
    fn default() -> Self {
        Self {
            factor: 1.0,
            centre: [0.5; 2],
        }
    }
}

impl Zoom {
    /// Keeps the view within the whole.
    pub(crate) fn limited(self) -> Self {
        let factor = self.factor.clamp(1.0, MOST_PLOT_ZOOM);
        Self {
            factor,
            centre: self
                .centre
                .map(|share| share.clamp(0.5 / factor, 1.0 - 0.5 / factor)),
        }
    }

    /// The shares that are in view along an axis.
    pub(crate) fn span(self, axis: usize) -> [f64; 2] {
        [-0.5, 0.5].map(|side| self.centre[axis] + side / self.factor)
    }

    /// Zooms further, keeping a point of the whole where it is on the screen.
    pub(crate) fn about(self, fixed: [f64; 2], by: f64) -> Self {
        let by = (self.factor * by).clamp(1.0, MOST_PLOT_ZOOM) / self.factor;
        Self {
            factor: self.factor * by,
            centre: [0, 1].map(|axis| fixed[axis] + (self.centre[axis] - fixed[axis]) / by),
        }
        .limited()
    }
}

crate::base::key::bitwise!(Camera {
    angles,
    up,
    zoom,
    pan
});
crate::base::key::bitwise!(Zoom { factor, centre });
