//! The shots of the 3D views.

use super::{looks, models};
use crate::figure::colour::{self, Rgb};
use crate::key::Exact;
use crate::render::{Fit, Look, Model, Painted, Projection, Renderer, Shell, Shot};
use crate::scene::{Mode, Pin, View};
use crate::study::{Held, Outcome, Study};
use crate::uncertainty::Field;

/// The opacity of the chosen surface when it would otherwise hide a pinned one within it.
const ENCLOSING_OPACITY: f32 = 0.3;
const WHITE: Rgb = [255; 3];

/// What the 3D view shows, in the scene's mode.
pub(crate) fn shot(study: Study, renderer: &Renderer) -> Outcome<Shot> {
    let view = &study.scene.view;
    let isovalue = study.isovalue()?;
    let chosen = opaque(isovalue, colour_of(study, isovalue));
    let surfaces = match view.mode {
        Mode::Surface => with_pins(chosen, &study.scene.pins),
        Mode::Cloud => vec![chosen],
        Mode::Classified | Mode::Volume => Vec::new(),
    };
    let model = models::volume(study, renderer, &surfaces)?;
    let look = match view.mode {
        Mode::Surface => Look::Surfaces,
        Mode::Cloud => looks::cloud(study, &model, isovalue)?,
        Mode::Classified => looks::classified(study, &model)?,
        Mode::Volume => looks::volume(study, &model)?,
    };
    Ok(seen_in(view, model, look, surfaces))
}

/// The most probable surface, painted with the chosen field, under an isosurface of the entropy
/// (Athawale et al., figure 5).
pub(crate) fn uncertain_shot(study: Study, renderer: &Renderer) -> Outcome<Shot> {
    let settings = &study.scene.uncertainty;
    study.source()?;
    // All three are asked for before any is waited for, so that they are computed side by side.
    let shell = settings
        .entropy_level
        .map(|bits| entropy_shell(study, renderer, bits));
    let paint = models::field(study, renderer, settings.field);
    let model = models::median(study, renderer)?;
    let look = Look::Painted(Exact(Painted {
        paint: paint?,
        shell: shell.transpose()?,
    }));
    let surfaces = vec![opaque(study.isovalue()?, WHITE)];
    Ok(seen_in(&study.scene.view, model, look, surfaces))
}

fn entropy_shell(study: Study, renderer: &Renderer, bits: f64) -> Outcome<Shell> {
    Ok(Shell {
        model: models::field(study, renderer, Field::Entropy)?,
        isovalue: bits / models::top_of(study, Field::Entropy)?,
    })
}

pub(super) fn opaque(isovalue: f64, colour: Rgb) -> Pin {
    Pin {
        isovalue,
        colour,
        opacity: 1.0,
    }
}

/// The colour of the representative at the chosen isovalue, or else that of the first.
fn colour_of(study: Study, isovalue: f64) -> Rgb {
    if study.scene.isovalue.is_some()
        && let Ok(picks) = study.representatives()
        && let Some(rank) = picks.iter().position(|pick| pick.isovalue == isovalue)
    {
        return colour::numbered(rank);
    }
    colour::numbered(0)
}

/// The pinned surfaces and the chosen one, in ascending order. A pin at the same isovalue replaces
/// the chosen surface.
fn with_pins(mut chosen: Pin, pins: &[Pin]) -> Vec<Pin> {
    if pins.iter().any(|pin| pin.isovalue > chosen.isovalue) {
        chosen.opacity = ENCLOSING_OPACITY;
    }
    let mut surfaces = pins.to_vec();
    if !pins.iter().any(|pin| pin.isovalue == chosen.isovalue) {
        surfaces.push(chosen);
    }
    surfaces.sort_by(|a, b| a.isovalue.total_cmp(&b.isovalue));
    surfaces
}

fn seen_in(view: &View, model: Held<Model>, look: Look, surfaces: Vec<Pin>) -> Shot {
    let projection = if view.orthographic {
        Projection::Orthographic
    } else {
        Projection::Perspective
    };
    Shot {
        model,
        look,
        surfaces,
        camera: view.camera,
        projection,
        clip: view.clip,
        fit: Fit::Volume,
    }
}
