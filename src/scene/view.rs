//! The settings of the 3D view, and zooms.

use super::settings;
pub(crate) use crate::analysis::materials::Knot;
use crate::base::text::choices;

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

settings! {
    /// Relative to the view from the front that frames the whole volume.
    #[derive(Copy)]
    struct Camera {
        /// Degrees around the vertical, and above the horizontal; `None` for the data's usual view.
        angles: Option<[f32; 2]> = None,
        /// The world axis that points up; `None` for the data's usual one.
        up: Option<Up> = None,
        zoom: f32 = 1.0,
        /// In diagonals of the volume, right and up on the screen.
        pan: [f32; 2] = [0.0; 2],
    }
}

settings! {
    /// How one representative's samples are drawn in the classified view.
    #[derive(Copy)]
    struct Class {
        visible: bool = true,
        opacity: f32 = 1.0,
    }
}

settings! {
    struct View {
        mode: Mode = Mode::Surface,
        camera: Camera = Camera::default(),
        orthographic: bool = false,
        /// The share of each index axis that is kept.
        clip: [[f32; 2]; 3] = [[0.0, 1.0]; 3],
        /// Scales the similarity cloud's opacity.
        density: f32 = 6.0,
        /// The inner corner of the cutaway, as shares of the index axes; `None` for no cutaway.
        cutaway: Option<[f32; 3]> = Some([0.5; 3]),
        /// How many representatives classify; `None` for the distinct ones.
        class_count: Option<usize> = None,
        classes: [Class; super::MOST_REPRESENTATIVES] = Default::default(),
        /// `None` for the one proposed from the representatives.
        transfer: Option<Vec<Knot>> = None,
    }
}

impl View {
    pub(crate) fn is_clipped(&self) -> bool {
        self.clip != Self::default().clip
    }

    pub(super) fn sanitise(&mut self) {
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

settings! {
    /// The part of a plot or a picture that is in view.
    #[derive(Copy)]
    struct Zoom {
        factor: f64 = 1.0,
        /// As shares of the whole width and height, from the lower left.
        centre: [f64; 2] = [0.5; 2],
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
