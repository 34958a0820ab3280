//! The ways of drawing a volume.

use super::model::Model;
use crate::base::colour::Rgb;
use crate::base::key::{Exact, bitwise};
use crate::study::Held;

/// How a shot draws its model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Look {
    /// Nothing but the shot's isosurfaces.
    Surfaces,
    Cloud(Exact<Cloud>),
    Medium(Exact<Medium>),
    Painted(Exact<Painted>),
}

impl Look {
    pub(super) fn cutaway(&self) -> Option<Cutaway> {
        match self {
            Self::Medium(medium) => medium.cutaway,
            _ => None,
        }
    }
}

/// One isosurface, in a haze of the values whose surfaces are like it.
#[derive(Clone, Debug)]
pub(crate) struct Cloud {
    /// The similarity to the surface, for each of [`Model::table_values`].
    pub similarity: Vec<f32>,
    /// The factor on the haze's opacity.
    pub density: f32,
}

/// A translucent volume.
#[derive(Clone, Debug)]
pub(crate) struct Medium {
    /// One for each of [`Model::table_values`].
    pub tints: Vec<Tint>,
    pub cutaway: Option<Cutaway>,
}

/// How one value of a [`Medium`] looks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tint {
    pub colour: Rgb,
    /// The opacity of a layer as thick as a hundredth of the volume's diagonal.
    pub opacity: f32,
}

/// Removes the corner of a [`Medium`] that faces the viewer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cutaway {
    /// The inner corner, as shares of the axes.
    pub corner: [f32; 3],
    /// Samples of at least this value are not removed.
    pub spared_from: f64,
}

/// One isosurface, coloured by another field.
#[derive(Clone, Debug)]
pub(crate) struct Painted {
    /// The field, as places on the colour bar.
    pub paint: Held<Model>,
    /// If given, the field holds numbers up to 255 instead, and this has the colour of each from 1 on.
    pub palette: Option<Vec<Rgb>>,
    pub shell: Option<Shell>,
}

/// A translucent isosurface of a further field, over a [`Painted`] one.
#[derive(Clone, Debug)]
pub(crate) struct Shell {
    pub model: Held<Model>,
    pub isovalue: f64,
}

bitwise!(Look);
bitwise!(Cloud {
    similarity,
    density
});
bitwise!(Medium { tints, cutaway });
bitwise!(Tint { colour, opacity });
bitwise!(Cutaway {
    corner,
    spared_from
});
bitwise!(Painted {
    paint,
    palette,
    shell
});
bitwise!(Shell { model, isovalue });
