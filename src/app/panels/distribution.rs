//! The histogram against the interval volume, with the transfer function on it, above the mean similarity.

use eframe::egui::{self, Rect, Ui, vec2};

use super::{Description, PLOT_MOUSE, figures, statistics};
use crate::app::widgets::{self, Plotted};
use crate::app::{Cx, theme};
use crate::scene::{Knot, Mode};
use crate::study::{Outcome, Plot};

pub(super) const DISTRIBUTION: Description = Description {
    help: "The share of samples at each value, and the share of the space between them: peaks are materials and valleys their boundaries. \
           In Volume mode the dots are the transfer function: drag one, double-click to add one, right-click one for its colour.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| statistics::scale(ui, &mut cx.edit.statistics.volume.log),
    options: Some(|ui, cx| statistics::curve_options(ui, cx, true)),
    exports: |_| figures(&[Plot::Distribution, Plot::SimilarityDistribution]),
    body: |ui, cx, rect| {
        let (top, bottom) = rect.split_top_bottom_at_y(rect.top() + (rect.height() - 37.0) * 0.62);
        let plotted = widgets::plot(ui, cx, top, Plot::Distribution, false)?;
        if cx.study.scene.view.mode == Mode::Volume {
            _ = transfer_function(ui, cx, &plotted);
        }
        widgets::plot(ui, cx, bottom, Plot::SimilarityDistribution, true)
            .map(drop)
            .unwrap_or_else(|absent| widgets::absence(ui, cx, bottom, &absent));
        Ok(())
    },
};

fn transfer_function(ui: &mut Ui, cx: &mut Cx, plotted: &Plotted) -> Outcome<()> {
    let (before, frame) = (cx.study.transfer_function()?, plotted.frame);
    // The square root leaves room for the faint opacities that matter most.
    let place = |knot: &Knot| {
        egui::pos2(
            plotted.screen([knot.value, 0.0]).x,
            frame.bottom() - knot.opacity.sqrt() * frame.height(),
        )
    };
    let moved = |knot: Knot, to: egui::Pos2| Knot {
        value: plotted.point(to)[0],
        opacity: ((frame.bottom() - to.y) / frame.height())
            .clamp(0.0, 1.0)
            .powi(2),
        ..knot
    };
    ui.painter()
        .with_clip_rect(frame.expand(1.0))
        .line(before.iter().map(place).collect(), (1.2, cx.theme.strong));
    let mut knots = Vec::new();
    for (index, mut knot) in before.iter().copied().enumerate() {
        let (response, mut kept) = (
            widgets::surface(
                ui,
                Rect::from_center_size(place(&knot), vec2(13.0, 13.0)),
                &format!("Knot {}", index + 1),
            ),
            true,
        );
        ui.painter().with_clip_rect(frame.expand(6.0)).circle(
            place(&knot),
            if response.hovered() { 5.5 } else { 4.5 },
            theme::rgb(knot.colour),
            (1.0, theme::UNDER_MARK),
        );
        if let Some([_, pointer]) = widgets::dragged_between(&response) {
            let [low, high] = [(index.wrapping_sub(1), f64::MIN), (index + 1, f64::MAX)]
                .map(|(beside, end)| before.get(beside).map_or(end, |other| other.value));
            knot = Knot {
                value: moved(knot, pointer).value.max(low).min(high),
                ..moved(knot, pointer)
            };
        }
        egui::Popup::context_menu(&response)
            .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
            .show(|ui| {
                let mut colour = theme::rgb(knot.colour);
                ui.spacing_mut().slider_width = 180.0;
                ui.name_inputs("Colour", |ui| {
                    egui::color_picker::color_picker_color32(
                        ui,
                        &mut colour,
                        egui::color_picker::Alpha::Opaque,
                    )
                });
                (knot.colour, kept) = (
                    [colour.r(), colour.g(), colour.b()],
                    before.len() <= 2 || !ui.button("Remove").clicked(),
                );
            });
        knots.extend(kept.then_some(knot));
    }
    if let Some(pointer) = plotted
        .response
        .interact_pointer_pos()
        .filter(|_| plotted.response.double_clicked())
    {
        let at = knots.partition_point(|knot| knot.value < plotted.point(pointer)[0]);
        knots.insert(at, moved(before[at.min(before.len() - 1)], pointer));
    }
    if knots != before {
        cx.edit.view.transfer = Some(knots);
    }
    Ok(())
}
