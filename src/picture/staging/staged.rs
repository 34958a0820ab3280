//! What a shot shows, whatever the camera.

use crate::base::colour::{self, Rgb};
use crate::field::Threshold;
use crate::picture::render::{Look, Model};
use crate::study::{Held, Isosurface};

pub(super) struct Staged {
    pub model: Held<Model>,
    pub look: Look,
    pub surfaces: Vec<Isosurface>,
}

pub(super) fn opaque(threshold: Threshold, colour: Rgb) -> Vec<Isosurface> {
    parts_of(&[Isosurface::new(threshold, colour, 1.0)])
}

/// The surfaces above and below that some pins consist of, in ascending order.
pub(super) fn parts_of(pins: &[Isosurface]) -> Vec<Isosurface> {
    let mut surfaces = Vec::new();
    for pin in pins {
        for (part, colour) in pin
            .threshold()
            .parts()
            .into_iter()
            .zip(colour::of_parts(pin.colour))
        {
            surfaces.push(Isosurface::new(part, colour, pin.opacity));
        }
    }
    surfaces.sort_by(|a, b| a.isovalue.total_cmp(&b.isovalue));
    surfaces
}
