//! The similarity panel's other pages: the whole ranking, and the slider mappings.

use eframe::egui::{self, Align2, Rect, Ui, vec2};

use super::map::thumbnail;
use crate::app::{Cx, theme, widgets};
use crate::figure::colour;
use crate::similarity::{Mapping, Slider};
use crate::study::{Outcome, Plot};
use crate::text::Choice;

const FRAMES: usize = 7;

pub(super) fn list(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (picks, levels, isovalue) = (
        cx.study.ranked(usize::MAX)?,
        cx.study.levels()?,
        cx.study.isovalue()?,
    );
    let entropies = cx.study.representative_entropies().unwrap_or_default();
    widgets::within(ui, rect.shrink2(vec2(8.0, 2.0)), "ranking", |ui| {
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            48.0,
            picks.len(),
            |ui, shown| {
                for (rank, pick) in shown.map(|rank| (rank, picks[rank])) {
                    let (row, colour) = (
                        ui.allocate_space(vec2(ui.available_width(), 48.0)).1,
                        if pick.is_variant() {
                            cx.theme.weak
                        } else {
                            cx.theme.strong
                        },
                    );
                    thumbnail(
                        ui,
                        cx,
                        Rect::from_min_size(row.min + vec2(40.0, 2.0), vec2(44.0, 44.0)),
                        pick.isovalue,
                        colour::numbered(rank),
                        if pick.is_variant() { 0.5 } else { 1.0 },
                    );
                    let entropy = entropies
                        .get(rank)
                        .filter(|bits| bits.is_finite())
                        .map(|bits| format!(", {bits:.2} bits"))
                        .unwrap_or_default();
                    let detail = format!(
                        "Coverage +{:.3}{entropy}{}",
                        pick.gain,
                        if pick.is_variant() { ", a variant" } else { "" }
                    );
                    ui.painter().text(
                        row.left_center() + vec2(20.0, 0.0),
                        Align2::CENTER_CENTER,
                        rank + 1,
                        theme::bold(12.0),
                        colour,
                    );
                    ui.painter().text(
                        row.left_center() + vec2(96.0, -8.0),
                        Align2::LEFT_CENTER,
                        levels.text(pick.isovalue),
                        theme::body(),
                        colour,
                    );
                    ui.painter().text(
                        row.left_center() + vec2(96.0, 9.0),
                        Align2::LEFT_CENTER,
                        detail,
                        theme::small(),
                        cx.theme.weak,
                    );
                    cx.edit.isovalue = widgets::tile(
                        ui,
                        row,
                        &format!("Rank {}", rank + 1),
                        pick.isovalue == isovalue,
                    )
                    .clicked()
                    .then_some(pick.isovalue)
                    .or(cx.edit.isovalue);
                }
            },
        );
    });
    Ok(())
}

/// Figure 4b above figure 3: the surfaces at equal steps of each slider.
pub(super) fn sliders(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (map, side) = (
        cx.study.exact_map()?,
        ((rect.width() - 70.0) / FRAMES as f32).min(rect.height() / 6.5),
    );
    let (plots, films) = rect.split_top_bottom_at_y(rect.bottom() - 3.0 * side - 8.0);
    for (part, plot) in widgets::parts(plots, 0, 2, 0.0).zip([Plot::Slider, Plot::SliderDifference])
    {
        widgets::plot(ui, cx, part, plot, true)?;
    }
    for (film, &mapping) in
        widgets::parts(films.shrink2(vec2(8.0, 4.0)), 1, 3, 2.0).zip(Mapping::ALL)
    {
        ui.painter().text(
            film.left_center(),
            Align2::LEFT_CENTER,
            mapping.label(),
            theme::body(),
            cx.theme.weak,
        );
        for (step, frame) in
            widgets::parts(film.with_min_x(film.left() + 50.0), 0, FRAMES, 2.0).enumerate()
        {
            let isovalue = map.levels.isovalue(map.levels.nearest_isovalue(
                Slider::new(&map, mapping).value((step as f64 + 0.5) / FRAMES as f64),
            ));
            if let Ok(canvas) = cx.study.thumbnail(
                isovalue,
                colour::numbered(0),
                crate::render::THUMBNAIL,
                false,
            ) {
                cx.live.textures.show(
                    ui,
                    Rect::from_center_size(
                        frame.center(),
                        egui::Vec2::splat(frame.size().min_elem()),
                    ),
                    &canvas,
                    1.0,
                );
            }
            let response = widgets::tile(
                ui,
                frame,
                &format!("{} step {}", mapping.label(), step + 1),
                cx.study.scene.isovalue == Some(isovalue),
            );
            cx.edit.isovalue = response
                .on_hover_text(map.levels.text(isovalue))
                .clicked()
                .then_some(isovalue)
                .or(cx.edit.isovalue);
        }
    }
    Ok(())
}
