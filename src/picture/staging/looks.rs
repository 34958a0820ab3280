//! The look of each mode of the 3D view.

use crate::analysis::materials::{self, Materials};
use crate::analysis::papers::similarity::Pick;
use crate::base::colour;
use crate::base::key::Exact;
use crate::field::{Inside, Threshold};
use crate::picture::render::{Cloud, Cutaway, Look, Medium, Model, Tint};
use crate::scene::Class;
use crate::study::{Outcome, Study};

/// Each value is as hazy as its surface is like the chosen one.
pub(super) fn cloud(study: Study, model: &Model, threshold: Threshold) -> Outcome<Look> {
    let map = study.similarity().map()?.map;
    let levels = map.levels;
    // A voxel stands for the surface just outside it. Those of the outermost level have none, and are background.
    let like_part = |part: Threshold, value: f64| {
        let row = map.row(levels.nearest_isovalue(part.isovalue));
        let level = usize::from(levels.level(value));
        let outside = if part.inside == Inside::Below {
            level
        } else {
            level.wrapping_sub(1)
        };
        row.get(outside).copied().unwrap_or(0.0)
    };
    let similarity = |value: f64| {
        if threshold.inside == Inside::Both && levels.level(value) == levels.level(0.0) {
            return 0.0;
        }
        threshold
            .parts()
            .into_iter()
            .map(|part| like_part(part, value))
            .fold(0.0, f32::max)
    };
    Ok(Look::Cloud(Exact(Cloud {
        similarity: model.table_values().map(similarity).collect(),
        density: study.scene.view.density,
    })))
}

/// Each value has the colour of its material.
pub(super) fn by_material(study: Study, model: &Model, materials: &Materials) -> Outcome<Look> {
    let view = &study.scene.view;
    let tint = |value: f64| match materials.at(value) {
        Some(boundary) => Tint {
            colour: boundary.colour,
            opacity: opacity_of(view.classes[boundary.rank]),
        },
        None => Tint {
            colour: materials.boundaries[0].colour,
            opacity: 0.0,
        },
    };
    let spared_from = materials
        .spared_from()
        .unwrap_or(materials::spared_from(&[], study.levels()?));
    Ok(Look::Medium(Exact(Medium {
        tints: model.table_values().map(tint).collect(),
        cutaway: view.cutaway.map(|corner| Cutaway {
            corner,
            spared_from,
        }),
    })))
}

/// The cube gives most of the slider to faint opacities, where the picture changes most.
fn opacity_of(class: Class) -> f32 {
    if class.visible {
        class.opacity.powi(3)
    } else {
        0.0
    }
}

/// Each value has the colour of the structure that it is most like.
pub(super) fn by_similarity(study: Study, model: &Model) -> Outcome<Look> {
    let view = &study.scene.view;
    let levels = study.levels()?;
    let map = study.similarity().map()?.map;
    let structures = study.similarity().ranked_structures(view.class_count)?;
    let background = study.similarity().background()?;

    let picks: Vec<Pick> = structures.iter().map(|structure| structure.pick).collect();
    let most_alike = map.classes(&picks);
    let visible: Vec<f64> = structures
        .iter()
        .filter(|structure| view.classes[structure.rank].visible)
        .map(|structure| structure.pick.isovalue)
        .collect();
    let boundaries = materials::boundaries(&visible, background, levels.range());

    let tint = |value: f64| {
        let rank = structures[most_alike[map.levels.nearest_isovalue(value)]].rank;
        let class = view.classes[rank];
        let is_shown = materials::is_material(value, &boundaries, background);
        Tint {
            colour: colour::numbered(rank),
            opacity: if is_shown { opacity_of(class) } else { 0.0 },
        }
    };
    let spared_from = materials::spared_from(&visible, levels);
    Ok(Look::Medium(Exact(Medium {
        tints: model.table_values().map(tint).collect(),
        cutaway: view.cutaway.map(|corner| Cutaway {
            corner,
            spared_from,
        }),
    })))
}

/// Each value looks as the transfer function says.
pub(super) fn volume(study: Study, model: &Model) -> Outcome<Look> {
    let knots = study.similarity().transfer_function()?;
    let tint = |value: f64| {
        let knot = materials::transfer_at(&knots, value);
        Tint {
            colour: knot.colour,
            opacity: knot.opacity,
        }
    };
    Ok(Look::Medium(Exact(Medium {
        tints: model.table_values().map(tint).collect(),
        cutaway: None,
    })))
}
