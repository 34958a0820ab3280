//! The look of each mode of the 3D view.

use crate::figure::colour;
use crate::key::Exact;
use crate::materials;
use crate::render::{Cloud, Cutaway, Look, Medium, Model, Tint};
use crate::similarity::Pick;
use crate::study::{Outcome, Study};

/// Each value is as hazy as its surface is like that of `isovalue`.
pub(super) fn cloud(study: Study, model: &Model, isovalue: f64) -> Outcome<Look> {
    let map = study.map()?.map;
    let row = map.row(map.levels.nearest_isovalue(isovalue));
    // A voxel stands for the surface just below it. Those of level 0 have none, and are background.
    let similarity = |value: f64| match usize::from(map.levels.level(value)) {
        0 => 0.0,
        level => row[level - 1],
    };
    Ok(Look::Cloud(Exact(Cloud {
        similarity: model.table_values().map(similarity).collect(),
        density: study.scene.view.density,
    })))
}

/// Each value has the colour of the structure that it is most like.
pub(super) fn classified(study: Study, model: &Model) -> Outcome<Look> {
    let view = &study.scene.view;
    let levels = study.levels()?;
    let map = study.map()?.map;
    let structures = study.ranked_structures(view.class_count)?;
    let background = study.background()?;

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
        let is_shown = class.visible && materials::is_material(value, &boundaries, background);
        Tint {
            colour: colour::numbered(rank),
            // The cube gives most of the slider to faint opacities, where the picture changes most.
            opacity: if is_shown { class.opacity.powi(3) } else { 0.0 },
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
    let knots = study.transfer_function()?;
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
