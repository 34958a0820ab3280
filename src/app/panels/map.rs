//! The similarity panel. Its first page is the map with its numbered isovalues.

use crate::picture::render::Fit;
use crate::scene::ThresholdRule;
use egui::{Align, Align2, Layout, Painter, Rect, RichText, Ui, vec2};
use lucide_icons::Icon;

use super::description::{Description, gesture};
use super::{ranking, sliders, thumbnails};
use crate::app::context::Cx;

use crate::analysis::papers::similarity::SimilarityMap;
use crate::app::theme;
use crate::app::widgets::{self, Plotted, XLabels};
use crate::base::colour;
use crate::field::Levels;
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::scene::{MOST_REPRESENTATIVES, MapPage, Range, Ranking, Scene};
use crate::study::{Outcome, Study};

pub(super) const PANEL: Description = Description {
    help: "How alike the surfaces at any two isovalues are: each bright square is one structure, \
           and any isovalue well inside it gives nearly the same surface. The discs are the \
           suggestions, the white diamonds Bruckner and Möller's representatives, and the curve \
           on top is each isovalue's mean similarity.",
    mouse: &[
        gesture("Click or drag", "Set the isovalue"),
        gesture("Hover", "Compare two surfaces"),
        gesture("Shift-drag", "Select a square"),
        gesture("Wheel", "Zoom"),
        gesture("Middle-drag", "Pan"),
        gesture("1 to 9", "Pick a numbered isovalue"),
    ],
    controls,
    options: Some(options),
    exports,
    body,
};

/// The room in the title bar that is kept for the choice of ranking.
const RANKING_WIDTH: f32 = 90.0;
/// The mean similarity takes this share of the height, up to a limit.
const MARGIN_SHARE: f32 = 0.13;
const TALLEST_MARGIN: f32 = 90.0;
const SELECTION_BAR_HEIGHT: f32 = 26.0;
/// On a smaller map the key would reach the marks along the diagonal.
const SMALLEST_MAP_WITH_KEY: f32 = 160.0;
const KEY_MARK_RADIUS: f32 = 4.0;

fn controls(ui: &mut Ui, cx: &mut Cx) {
    widgets::choose(ui, &mut cx.edit.view.similarity.page, RANKING_WIDTH);
    widgets::choose(ui, &mut cx.edit.view.similarity.ranking, 0.0);
}

fn options(ui: &mut Ui, cx: &mut Cx) {
    let settings = &mut cx.edit.view.similarity;
    let count = &mut settings.representatives;
    widgets::slide(ui, "Numbered isovalues", count, 1..=MOST_REPRESENTATIVES);
    let samples = &mut settings.options.samples;
    widgets::slide(ui, "Samples along a side", samples, 8..=96);
    widgets::slide(ui, "Bins", &mut settings.options.bins, 8..=256);
    let levels = widgets::number(&mut cx.edit.recipe.levels, 2..=Levels::MOST);
    widgets::setting(ui, "Levels (the map takes up to 1024)", |ui| ui.add(levels));
    ui.checkbox(&mut settings.grey, "The paper's grey scale");
}

fn exports(_: Study) -> Vec<Export> {
    vec![
        Export::figure(Plot::SimilarityMap),
        Export::figure(Plot::SimilarityDistribution),
        Export::figure(Plot::Slider),
        Export::figure(Plot::SliderDifference),
        Export::Map,
    ]
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    match cx.study.scene.view.similarity.page {
        MapPage::Map => map_page(ui, cx, rect),
        MapPage::Ranking => ranking::page(ui, cx, rect),
        MapPage::Sliders => sliders::page(ui, cx, rect),
    }
}

fn map_page(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let scene = cx.study.scene;
    let found = cx.study.similarity().map()?;
    let mut above = rect;

    if scene.view.selection.is_some() || !scene.view.earlier_ranges.is_empty() {
        let (bar, rest) = above.split_top_bottom_at_y(above.top() + SELECTION_BAR_HEIGHT);
        let bar = bar.shrink2(vec2(8.0, 0.0));
        let layout = Layout::left_to_right(Align::Center);
        widgets::row(ui, bar, layout, |ui| selection_bar(ui, cx, &found.map));
        above = rest;
    }
    let margin_height = (MARGIN_SHARE * above.height()).min(TALLEST_MARGIN);
    let below_margin = above.with_min_y(above.top() + margin_height);
    let plotted = widgets::plot(ui, cx, below_margin, Plot::SimilarityMap, XLabels::Shown)?;
    widgets::margin(
        ui,
        cx,
        &plotted,
        margin_height,
        Plot::SimilarityDistribution,
    )?;
    if !found.exact {
        let corner = plotted.frame.left_top() + vec2(6.0, 6.0);
        widgets::tag(ui.painter(), corner, Align2::LEFT_TOP, "Coarse preview");
    }
    if scene.view.similarity.ranking == Ranking::Suggested {
        paint_key(ui.painter(), plotted.frame);
    }
    compare_hovered(cx, &plotted, &found.map);
    Ok(())
}

/// Names the two kinds of mark. The map is symmetric, so this corner hides nothing that the opposite one does not show.
fn paint_key(painter: &Painter, map: Rect) {
    if map.width() < SMALLEST_MAP_WITH_KEY {
        return;
    }
    let rows = ["Suggestion", "Paper's pick"]
        .map(|name| painter.layout_no_wrap(name.to_owned(), theme::small(), theme::ON_PICTURE));
    let row_height = rows[0].size().y;
    let text_width = rows[0].size().x.max(rows[1].size().x);
    let size = vec2(row_height + text_width, 2.0 * row_height);
    let key = Align2::RIGHT_BOTTOM.anchor_size(map.right_bottom() - vec2(7.0, 5.0), size);
    widgets::backing(painter, key);

    let first_mark = key.min + vec2(KEY_MARK_RADIUS, row_height / 2.0);
    let disc = theme::rgb(colour::numbered(0));
    painter.circle_filled(first_mark, KEY_MARK_RADIUS, disc);
    let second_mark = first_mark + vec2(0.0, row_height);
    widgets::diamond(
        painter,
        second_mark,
        KEY_MARK_RADIUS + 1.0,
        theme::ON_PICTURE,
    );
    for (index, row) in rows.into_iter().enumerate() {
        let at = key.min + vec2(row_height, index as f32 * row_height);
        painter.galley(at, row, theme::ON_PICTURE);
    }
}

/// Shows the similarity of the two isovalues under the pointer, with both surfaces.
fn compare_hovered(cx: &mut Cx, plotted: &Plotted, map: &SimilarityMap) {
    let Some(pointer) = plotted.response.hover_pos() else {
        return;
    };
    let levels = map.levels;
    let indices = plotted
        .point(pointer)
        .map(|value| levels.nearest_isovalue(value));
    let isovalues = indices.map(|index| levels.isovalue(index));
    let similarity = map.row(indices[0])[indices[1]];
    let [first, second] = isovalues.map(|isovalue| levels.text(isovalue));
    cx.live.readout = format!("{first} and {second}: similarity {similarity:.2}");
    plotted.response.clone().on_hover_ui_at_pointer(|ui| {
        ui.label(&cx.live.readout);
        let (_, both) = ui.allocate_space(vec2(220.0, 110.0));
        for (half, isovalue) in widgets::parts(both, 0, 2, 0.0).zip(isovalues) {
            thumbnails::surface(ui, cx, half, isovalue, Fit::Surface);
        }
    });
}

/// The buttons that narrow the analysed range to the selection, and that go back.
fn selection_bar(ui: &mut Ui, cx: &mut Cx, map: &SimilarityMap) {
    let scene = cx.study.scene;
    ui.spacing_mut().item_spacing.x = 4.0;
    if !scene.view.earlier_ranges.is_empty() {
        let back = ui
            .button("Back")
            .on_hover_text("Return to the range before");
        if back.clicked()
            && let Some(earlier) = cx.edit.view.earlier_ranges.pop()
        {
            analyse(cx.edit, earlier);
        }
    }
    let Some(selection) = cx.study.similarity().selected(map) else {
        return;
    };
    let levels = map.levels;
    let ends = [selection.indices.start, selection.indices.end];
    let ends = ends.map(|level| levels.value(level as f64));
    ui.label(RichText::new(ends.map(|end| levels.text(end)).join(" … ")).weak());
    let best = format!("Best: {}", levels.text(selection.best));
    if ui.button(best).clicked() {
        cx.set_isovalue(selection.best);
    }
    if ui.button("Analyse this range").clicked() {
        cx.edit.view.earlier_ranges.push(scene.recipe.range);
        cx.edit.chosen_mut().set_threshold(ThresholdRule::BEST);
        analyse(cx.edit, Range::Between(ends));
    }
    if cx.edit.view.selection.is_some()
        && widgets::icon(ui, Icon::X, "Clear the selection").clicked()
    {
        cx.edit.view.selection = None;
    }
}

/// Changes the analysed range. The selection and the zooms belong to the old one.
fn analyse(scene: &mut Scene, range: Range) {
    scene.recipe.range = range;
    scene.view.selection = None;
    scene.view.zooms.clear();
}
