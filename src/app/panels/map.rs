//! The similarity map with its representatives.

use eframe::egui::{self, Align, Align2, Layout, Rect, RichText, Ui, vec2};

use super::{Description, figures, ranking};
use crate::app::widgets::{self, Plotted, slide};
use crate::app::{Cx, theme};
use crate::export::Export;
use crate::figure::colour::{self, Rgb};
use crate::render::THUMBNAIL;
use crate::scene::{MOST_REPRESENTATIVES, MapPage, Range};
use crate::similarity::SimilarityMap;
use crate::study::{Outcome, Plot};

pub(super) const MAP: Description = Description {
    help: "How alike the surfaces at any two isovalues are: each bright square is one structure, and any isovalue well inside it gives nearly the same surface. \
           The numbers are representatives, best first; a dimmed one is a variant of an earlier one.",
    mouse: &[
        ("Click or drag", "Set the isovalue"),
        ("Hover", "Compare two surfaces"),
        ("Shift-drag", "Select a square"),
        ("Wheel", "Zoom"),
        ("Middle-drag", "Pan"),
        ("1 to 9", "Pick a representative"),
    ],
    controls: |ui, cx| {
        widgets::choose(ui, &mut cx.edit.similarity.page, 90.0);
        widgets::choose(ui, &mut cx.edit.similarity.ranking, 0.0);
    },
    options: Some(|ui, cx| {
        let settings = &mut cx.edit.similarity;
        slide(
            ui,
            "Representatives",
            &mut settings.representatives,
            1..=MOST_REPRESENTATIVES,
        );
        slide(
            ui,
            "Samples along a side",
            &mut settings.options.samples,
            8..=96,
        );
        slide(ui, "Bins", &mut settings.options.bins, 8..=256);
        widgets::setting(ui, "Levels (the map takes up to 1024)", |ui| {
            ui.add(widgets::number(
                &mut cx.edit.levels,
                2..=crate::field::Levels::MOST,
            ))
        });
        ui.checkbox(&mut cx.edit.similarity.grey, "The paper's grey scale");
    }),
    exports: |_| {
        [
            figures(&[Plot::SimilarityMap, Plot::Slider, Plot::SliderDifference]),
            vec![Export::Map],
        ]
        .concat()
    },
    body: |ui, cx, rect| match cx.study.scene.similarity.page {
        MapPage::Map => body(ui, cx, rect),
        MapPage::Ranking => ranking::list(ui, cx, rect),
        MapPage::Sliders => ranking::sliders(ui, cx, rect),
    },
};

/// One isosurface in the square at the top of a rectangle, once it has been drawn.
pub(super) fn thumbnail(
    ui: &Ui,
    cx: &mut Cx,
    rect: Rect,
    isovalue: f64,
    colour: Rgb,
    opacity: f32,
) {
    let side = rect.size().min_elem();
    if let Ok(canvas) = cx.study.thumbnail(
        isovalue,
        colour,
        THUMBNAIL
            * (side * ui.pixels_per_point() / THUMBNAIL as f32)
                .ceil()
                .clamp(1.0, 4.0) as usize,
        true,
    ) {
        cx.live.textures.show(
            ui,
            Rect::from_center_size(rect.center_top() + vec2(0.0, side / 2.0), vec2(side, side)),
            &canvas,
            opacity,
        );
    }
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (found, picks, isovalue) = (
        cx.study.map()?,
        cx.study.representatives()?,
        cx.study.isovalue()?,
    );
    let side = ((rect.width() - 12.0) / picks.len() as f32 - 4.0)
        .min(rect.height() / 6.0)
        .clamp(24.0, 120.0);
    let (mut above, strip) = rect.split_top_bottom_at_y(rect.bottom() - side - 24.0);
    if cx.study.scene.selection.is_some() || !cx.study.scene.earlier_ranges.is_empty() {
        let bar;
        (bar, above) = above.split_top_bottom_at_y(above.top() + 26.0);
        widgets::row(
            ui,
            bar.shrink2(vec2(8.0, 0.0)),
            Layout::left_to_right(Align::Center),
            |ui| selection(ui, cx, &found.map),
        );
    }
    let plotted = widgets::plot(ui, cx, above, Plot::SimilarityMap, true)?;
    if !found.exact {
        widgets::tag(
            ui.painter(),
            plotted.frame.left_top() + vec2(6.0, 6.0),
            Align2::LEFT_TOP,
            "Coarse preview",
        );
    }
    compare(cx, &plotted, &found.map);
    let entropies = if found.exact {
        cx.study.representative_entropies().unwrap_or_default()
    } else {
        Vec::new()
    };
    for ((rank, pick), tile) in picks.iter().enumerate().zip(widgets::parts(
        strip.shrink2(vec2(8.0, 4.0)),
        0,
        picks.len(),
        4.0,
    )) {
        let (label, opacity) = (
            found.map.levels.text(pick.isovalue),
            if pick.is_variant() { 0.5 } else { 1.0 },
        );
        // The preview's representatives are about to be replaced.
        if found.exact {
            thumbnail(
                ui,
                cx,
                tile.with_max_y(tile.bottom() - 14.0).shrink(2.0),
                pick.isovalue,
                colour::numbered(rank),
                opacity,
            );
        }
        widgets::badge(
            ui.painter(),
            tile.left_top() + vec2(11.0, 11.0),
            rank,
            pick.is_variant(),
        );
        ui.painter().text(
            tile.center_bottom() - vec2(0.0, 2.0),
            Align2::CENTER_BOTTOM,
            &label,
            theme::small(),
            cx.theme.text,
        );
        let entropy = entropies
            .get(rank)
            .filter(|bits| bits.is_finite())
            .map(|bits| format!("\nMedian topology entropy {bits:.2} bits"))
            .unwrap_or_default();
        let hint = format!(
            "{label} adds {:.2} of coverage{}{entropy}",
            pick.gain,
            if pick.is_variant() {
                ": a variant of an earlier one"
            } else {
                ""
            }
        );
        if widgets::tile(
            ui,
            tile,
            &format!("Representative {}", rank + 1),
            pick.isovalue == isovalue,
        )
        .on_hover_text(hint)
        .clicked()
        {
            cx.edit.isovalue = Some(pick.isovalue);
        }
    }
    Ok(())
}

/// The pair of isovalues under the pointer, with both surfaces.
fn compare(cx: &mut Cx, plotted: &Plotted, map: &SimilarityMap) {
    let Some(pointer) = plotted.response.hover_pos() else {
        return;
    };
    let [a, b] = plotted
        .point(pointer)
        .map(|value| map.levels.nearest_isovalue(value));
    let [first, second] = [a, b].map(|index| map.levels.isovalue(index));
    cx.live.readout = format!(
        "{} and {}: similarity {:.2}",
        map.levels.text(first),
        map.levels.text(second),
        map.row(a)[b]
    );
    plotted.response.clone().on_hover_ui_at_pointer(|ui| {
        ui.label(&cx.live.readout);
        let both = ui.allocate_space(vec2(220.0, 110.0)).1;
        widgets::parts(both, 0, 2, 0.0)
            .zip([first, second])
            .for_each(|(rect, isovalue)| {
                thumbnail(ui, cx, rect, isovalue, colour::numbered(0), 1.0)
            });
    });
}

fn selection(ui: &mut Ui, cx: &mut Cx, map: &SimilarityMap) {
    let (scene, mut range) = (cx.study.scene, None);
    ui.spacing_mut().item_spacing.x = 4.0;
    if !scene.earlier_ranges.is_empty()
        && ui
            .button("Back")
            .on_hover_text("Return to the range before")
            .clicked()
    {
        range = cx.edit.earlier_ranges.pop();
    }
    if let Some((indices, best)) = cx.study.selection(map) {
        let ends = [indices.start, indices.end].map(|level| map.levels.value(level as f64));
        ui.label(RichText::new(ends.map(|end| map.levels.text(end)).join(" … ")).weak());
        cx.edit.isovalue = ui
            .button(format!("Best: {}", map.levels.text(best)))
            .clicked()
            .then_some(best)
            .or(cx.edit.isovalue);
        if ui.add(egui::Button::new("Analyse this range")).clicked() {
            cx.edit.earlier_ranges.push(scene.range);
            (range, cx.edit.isovalue) = (Some(Range::Between(ends)), None);
        }
        cx.edit
            .selection
            .take_if(|_| widgets::icon(ui, lucide_icons::Icon::X, "Clear the selection").clicked());
    }
    if let Some(range) = range {
        (cx.edit.range, cx.edit.selection, cx.edit.zooms) = (range, None, Default::default());
    }
}
