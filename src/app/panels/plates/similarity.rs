//! Bruckner and Möller's figures 2 and 5.

use egui::{Rect, Ui, vec2};

use super::parts::{GAP, captioned, with_variant};
use crate::app::context::Cx;
use crate::app::panels::description::{Description, PLOT_MOUSE};
use crate::app::panels::{thumbnails, viewport};
use crate::app::theme;
use crate::app::widgets::{self, XLabels};
use crate::base::colour;
use crate::field::Threshold;
use crate::output::plots::Plot;
use crate::picture::staging;
use crate::scene::{Mode, Object, Ranking, Scene};
use crate::study::{Absent, Outcome};

pub(in crate::app::panels) const STABILITY: Description = Description {
    help: "The chosen isovalue and the best one of the selected range, each in the cloud of the \
           surfaces that are like it. A surface that fills its cloud is stable.",
    mouse: PLOT_MOUSE,
    controls: |_, _| {},
    options: None,
    exports: |_| Vec::new(),
    body: stability,
};

pub(in crate::app::panels) const REPRESENTATIVES: Description = Description {
    help: "The isovalues that stand best for all others, marked in the map and numbered by their \
           rank. In the cutaway, each sample has the colour of the one that is most like its value.",
    mouse: PLOT_MOUSE,
    controls: |_, _| {},
    options: None,
    exports: |_| Vec::new(),
    body: representatives,
};

/// With no selection, the range is the block of isovalues that are this similar to the chosen one.
const BLOCK_SIMILARITY: f32 = 0.35;

fn stability(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let map = cx.study.similarity().map()?.map;
    let chosen = cx.study.chosen().threshold()?;
    let mut scene = cx.study.scene.clone();
    let block = map.block_around(
        map.levels.nearest_isovalue(chosen.isovalue),
        BLOCK_SIMILARITY,
    );
    scene
        .view
        .selection
        .get_or_insert(block.map(|index| map.levels.isovalue(index)));
    scene.view.mode = Mode::Cloud;
    scene.view.similarity.representatives = 0;
    scene.chosen_mut().colour = Some(colour::CONTOUR);
    let selected = with_variant(cx, &scene, |cx| cx.study.similarity().selected(&map));
    let best = Object {
        threshold: Threshold {
            isovalue: selected.map_or(chosen.isovalue, |selected| selected.best),
            ..chosen
        }
        .into(),
        colour: Some(colour::numbered(1)),
        suggestion: scene.chosen().rank(),
        ..scene.chosen().clone()
    };
    scene.recipe.objects = vec![scene.chosen().clone(), best];

    let (top, bottom) = rect.shrink(GAP).split_top_bottom_at_fraction(0.48);
    let names = [
        ("(a) The chosen isovalue", "Chosen cloud"),
        ("(b) The best of the range", "Best cloud"),
    ];
    for (index, part) in widgets::parts(top, 0, 2, GAP).enumerate() {
        scene.view.chosen = index;
        let (caption, name) = names[index];
        let value = with_variant(cx, &scene, |cx| cx.study.chosen().isovalue())?;
        let part = captioned(
            ui,
            cx,
            part,
            &format!("{caption}, {}", map.levels.text(value)),
        );
        view(ui, cx, &scene, part, name)?;
    }
    scene.view.chosen = 0;
    let plots = [
        ("(c) Similarity map", Plot::SimilarityMap),
        ("(d) Mean similarity", Plot::SimilarityDistribution),
    ];
    for ((caption, plot), part) in plots.into_iter().zip(widgets::parts(bottom, 0, 2, GAP)) {
        let part = captioned(ui, cx, part, caption);
        with_variant(cx, &scene, |cx| {
            widgets::plot(ui, cx, part, plot, XLabels::Shown)
        })?;
    }
    Ok(())
}

fn representatives(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let mut scene = cx.study.scene.clone();
    let settings = &mut scene.view.similarity;
    if settings.ranking == Ranking::Suggested {
        settings.ranking = Ranking::Paper;
    }
    scene.view.class_count = Some(settings.representatives);
    scene.view.mode = Mode::Classified;
    let (map, rest) = rect.shrink(GAP).split_left_right_at_fraction(0.38);
    let (pictures, cutaway) = rest.split_left_right_at_fraction(0.55);
    let map = captioned(ui, cx, map, "(a) Similarity map");
    let pictures = captioned(ui, cx, pictures, "(b) Representatives");
    let cutaway = captioned(ui, cx, cutaway, "(c) Classified by them");
    with_variant(cx, &scene, |cx| {
        widgets::plot(ui, cx, map, Plot::SimilarityMap, XLabels::Shown)?;
        numbered_pictures(ui, cx, pictures)
    })?;
    view(ui, cx, &scene, cutaway, "Cutaway")
}

fn numbered_pictures(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    const COLUMNS: usize = 3;
    let offers = cx.study.advice().offers()?;
    let rows = widgets::parts(rect, 1, offers.len().div_ceil(COLUMNS), GAP);
    let cells = rows.flat_map(|row| widgets::parts(row, 0, COLUMNS, GAP));
    for ((rank, offer), cell) in offers.iter().enumerate().zip(cells) {
        let mut offer = offer.clone();
        offer.is_variant = false;
        thumbnails::numbered(ui, cx, cell.with_min_y(cell.top() + 12.0), rank, &offer);
        let badge = cell.min + vec2(10.0, 10.0);
        widgets::badge(ui.painter(), badge, rank, &offer);
        let value = cx.study.threshold_text(offer.threshold)?;
        ui.painter().text(
            badge + vec2(13.0, 0.0),
            egui::Align2::LEFT_CENTER,
            value,
            theme::small(),
            cx.theme.text,
        );
    }
    Ok(())
}

fn view(ui: &mut Ui, cx: &mut Cx, scene: &Scene, rect: Rect, name: &'static str) -> Outcome<()> {
    let shown = with_variant(cx, scene, |cx| {
        let shot = staging::shot(cx.study, cx.renderer)?;
        viewport::show(ui, cx, rect, name, &shot, None)
    });
    match shown {
        Err(Absent::Pending) => Ok(()),
        other => other,
    }
}
