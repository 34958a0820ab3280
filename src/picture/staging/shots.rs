//! The shots of the 3D views.

use super::staged::{Staged, opaque, parts_of};
use super::{labels, looks, models, paint, union};
use crate::analysis::papers::uncertainty::Field;
use crate::analysis::suggest::Place;
use crate::base::colour::Rgb;
use crate::base::key::Exact;
use crate::field::{Grid, Inside, position_of};
use crate::geometry::object::StepKind;
use crate::picture::render::{Fit, Look, Painted, Projection, Renderer, Shell, Shot};
use crate::scene::{Colouring, Mode};
use crate::study::{Absent, Isosurface, ObjectStudy, Outcome, PairStudy, Solid, Study};

/// The opacity of the chosen surface when it would otherwise hide another object within it.
const ENCLOSING_OPACITY: f32 = 0.3;
const WHITE: Rgb = [255; 3];

/// What the 3D view shows, in the scene's mode.
pub(crate) fn shot(study: Study, renderer: &Renderer) -> Outcome<Shot> {
    let (staged, fit) = match study.scene.view.mode {
        Mode::Surface | Mode::Cloud => (surfaces(study, renderer)?, fit_to_object(study)?),
        Mode::Classified | Mode::Volume => (medium(study, renderer)?, fit_to_materials(study)?),
    };
    Ok(seen(study, staged, fit))
}

/// The second of two volumes, under the camera of the first's shot.
pub(crate) fn second_shot(
    pair: &PairStudy,
    renderer: &Renderer,
    first: &Shot,
    colour: Rgb,
) -> Outcome<Shot> {
    let solid = pair.second_solid()?;
    let surfaces = opaque(solid.threshold, colour);
    let Some(scene) = &pair.study.scene.of_other() else {
        return Err(Absent::Pending);
    };
    let model = models::solid(
        Study {
            scene,
            ..pair.study
        },
        renderer,
        &solid,
        &surfaces,
    )?;
    Ok(Shot {
        model,
        look: Look::Surfaces,
        surfaces,
        ..first.clone()
    })
}

fn surfaces(study: Study, renderer: &Renderer) -> Outcome<Staged> {
    let threshold = study.chosen().threshold()?;
    let chosen = study.chosen().isosurface()?;
    let is_cloud = study.scene.view.mode == Mode::Cloud;
    if !is_cloud && study.scene.view.colours.colouring == Colouring::Plain && !share_a_field(study)
    {
        match union::all_objects(study, renderer) {
            Err(Absent::Pending) => {}
            staged => return staged,
        }
    }
    // Labels and isosurfaces are drawn from different fields, so only the pins of one kind are shown.
    let is_label = |pin: &Isosurface| pin.inside == Inside::Equal;
    let mut pins = other_surfaces(study);
    let shows_pins = !is_cloud
        && threshold.inside != Inside::Band
        && study.scene.view.colours.colouring == Colouring::Plain;
    pins.retain(|pin| shows_pins && is_label(pin) == is_label(&chosen));
    if is_label(&chosen) && !pins.is_empty() {
        return labels::together(study, renderer, &with_pins(chosen, &pins));
    }
    let stage = |solid: Solid| -> Outcome<Staged> {
        let surfaces = parts_of(&with_pins(
            Isosurface::new(solid.threshold, chosen.colour, chosen.opacity),
            &pins,
        ));
        let model = models::solid(study, renderer, &solid, &surfaces)?;
        let look = match study.scene.view.mode {
            Mode::Cloud if !solid.is_mask => looks::cloud(study, &model, threshold)?,
            _ if study.jobs.is_blocking() => paint::look(study, renderer)?,
            // The card says why a colouring is missing.
            _ => paint::look(study, renderer).unwrap_or(Look::Surfaces),
        };
        Ok(Staged {
            model,
            look,
            surfaces,
        })
    };
    // All pieces are shown until the GPU has those that are kept.
    match stage(study.chosen().shown_solid()?) {
        Err(Absent::Pending) => study
            .chosen()
            .plain_solid()
            .and_then(stage)
            .or_else(|_| stage(study.chosen().unfiltered_solid()?)),
        staged => staged,
    }
}

/// Whether all visible objects are plain isosurfaces of the same values, or all are labels. Those can
/// be translucent, and follow a drag at once.
fn share_a_field(study: Study) -> bool {
    let kind = |object: ObjectStudy| {
        let is_plain = object
            .steps()
            .ok()?
            .iter()
            .all(|step| step.kind() <= StepKind::Smooth || step.kind() == StepKind::MinSize);
        let inside = object.inside().ok()?;
        (is_plain && inside != Inside::Band)
            .then_some((object.values().ok()?, inside == Inside::Equal))
    };
    study
        .others()
        .all(|(_, other)| kind(other).is_some() && kind(other) == kind(study.chosen()))
}

fn medium(study: Study, renderer: &Renderer) -> Outcome<Staged> {
    let view = &study.scene.view;
    let materials = study.advice().materials()?;
    if let Some(materials) = &materials
        && materials.are_labels()
        && (view.mode == Mode::Classified || view.transfer.is_none())
    {
        let mut shown = Vec::new();
        for boundary in &materials.boundaries {
            if view
                .classes
                .get(boundary.rank)
                .is_none_or(|class| class.visible)
            {
                shown.push(Isosurface::new(boundary.threshold, boundary.colour, 1.0));
            }
        }
        return labels::together(study, renderer, &shown);
    }
    let values = Solid {
        field: study.volume()?,
        threshold: study.chosen().threshold()?,
        is_mask: false,
    };
    let model = models::solid(study, renderer, &values, &[])?;
    let look = match (view.mode, &materials) {
        (Mode::Classified, Some(materials)) => looks::by_material(study, &model, materials)?,
        (Mode::Classified, None) => looks::by_similarity(study, &model)?,
        _ => looks::volume(study, &model)?,
    };
    Ok(Staged {
        model,
        look,
        surfaces: Vec::new(),
    })
}

/// The most probable surface, painted with the chosen field, under an isosurface of the entropy
/// (Athawale et al., figure 5).
pub(crate) fn uncertain_shot(study: Study, renderer: &Renderer) -> Outcome<Shot> {
    let settings = &study.scene.view.uncertainty;
    study.spread().source()?;
    // All three are asked for before any is waited for, so that they are computed side by side.
    let shell = settings
        .entropy_level
        .map(|bits| entropy_shell(study, renderer, bits));
    let paint = models::field(study, renderer, settings.field);
    let solid = Solid::of(
        study.jobs,
        study.uncertainty().median(settings.model)?,
        study.chosen().threshold()?,
    )?;
    let surfaces = opaque(solid.threshold, WHITE);
    let model = models::solid(study, renderer, &solid, &surfaces)?;
    let look = Look::Painted(Exact(Painted {
        paint: paint?,
        palette: None,
        shell: shell.transpose()?,
    }));
    Ok(seen(
        study,
        Staged {
            model,
            look,
            surfaces,
        },
        fit_to_object(study)?,
    ))
}

fn entropy_shell(study: Study, renderer: &Renderer, bits: f64) -> Outcome<Shell> {
    Ok(Shell {
        model: models::field(study, renderer, Field::Entropy)?,
        isovalue: bits / models::top_of(study, Field::Entropy)?,
    })
}

/// The pinned surfaces and the chosen one. A pin at the same isovalue replaces the chosen surface.
fn with_pins(mut chosen: Isosurface, pins: &[Isosurface]) -> Vec<Isosurface> {
    let threshold = chosen.threshold();
    let is_within = |pin: &Isosurface| {
        pin.threshold() != threshold
            && pin.inside == threshold.inside
            && threshold.contains(pin.isovalue)
    };
    if pins.iter().any(is_within) {
        chosen.opacity = ENCLOSING_OPACITY;
    }
    let mut surfaces = pins.to_vec();
    if pins.iter().all(|pin| pin.threshold() != threshold) {
        surfaces.push(chosen);
    }
    surfaces
}

/// A suggestion fills the view. An isovalue that was given without one is seen in the whole volume.
fn fit_to_object(study: Study) -> Outcome<Fit> {
    let Ok(Some(place)) = study.chosen().drawn_place() else {
        return Ok(Fit::Volume);
    };
    let volume = study.volume()?;
    let grid = volume.grid();
    // A mesh's outline is drawn too, and should not just miss the picture.
    let is_long =
        |axis: usize| 2 * (place.bounds[axis][1] - place.bounds[axis][0]) > grid.dims()[axis];
    let fills_mesh = study.is_mesh() && (0..3).all(is_long);
    if fills_mesh {
        return Ok(Fit::Volume);
    }
    let mut places = vec![place];
    // Objects may lie side by side, so another would be out of the picture.
    for (_, other) in study.others() {
        if matches!(other.inside(), Ok(Inside::Equal)) {
            places.extend(other.structure().map(|label| label.place));
        } else if !share_a_field(study) {
            places.extend(other.drawn_place().unwrap_or_default());
        }
    }
    Ok(fit_around(grid, &places))
}

fn fit_to_materials(study: Study) -> Outcome<Fit> {
    let (Ok(Some(_)), Some(materials)) = (study.chosen().place(), study.advice().materials()?)
    else {
        return Ok(Fit::Volume);
    };
    let suggestions = study.advice().suggestions()?;
    let places = materials
        .boundaries
        .iter()
        .map(|boundary| &suggestions.all[boundary.rank].place);
    Ok(fit_around(study.volume()?.grid(), places))
}

pub(super) fn fit_around<'a>(grid: &Grid, places: impl IntoIterator<Item = &'a Place>) -> Fit {
    let voxels = places.into_iter().flat_map(|place| &place.outline);
    Fit::Around(Exact(
        voxels
            .map(|&voxel| grid.world_from_voxel(position_of(voxel)).into())
            .collect(),
    ))
}

fn seen(
    study: Study,
    Staged {
        model,
        look,
        surfaces,
    }: Staged,
    fit: Fit,
) -> Shot {
    let view = &study.scene.view;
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
        fit,
    }
}

fn other_surfaces(study: Study) -> Vec<Isosurface> {
    study
        .others()
        .filter_map(|(_, other)| other.isosurface().ok())
        .collect()
}
