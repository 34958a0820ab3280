//! The numbered isovalues as pictures, best first.

use egui::{Align2, Rect, ScrollArea, Ui, vec2};

use super::description::{Description, gesture};
use super::{clicked_tile, thumbnails};
use crate::analysis::suggest::Kind;
use crate::analysis::trust::Judgement;
use crate::app::context::Cx;
use crate::app::{edits, theme, widgets};
use crate::base::text::{self, Choice};
use crate::field::Inside;
use crate::geometry::object::Step;
use crate::scene::Ranking;
use crate::study::{Absent, Offer, Outcome, Study};

pub(super) const PANEL: Description = Description {
    help: "The structures in the data, each at the isovalue that shows it best. The first is the \
           one that most people want; rest the pointer on any to see why it is offered.",
    mouse: &[
        gesture("Click, or 1 to 9", "Show it"),
        gesture("P", "Keep it in view"),
        gesture(
            "Double-click in a slice",
            "Take the structure there instead",
        ),
    ],
    controls: |_, _| {},
    options: None,
    exports: |_| Vec::new(),
    body,
};

/// The least and the most height of a tile.
const TILE_HEIGHTS: [f32; 2] = [74.0, 150.0];
/// Under this height, a tile's text stands beside its picture.
const TALL_TILE: f32 = 108.0;
/// The least room that the text then keeps.
const TEXT_WIDTH: f32 = 60.0;
const GAP: f32 = 5.0;
const MARGIN: f32 = 8.0;
const LINE_HEIGHT: f32 = 16.0;

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let rect = clicked_tile::show(ui, cx, rect);
    let offers = all_offers(cx.study)?;
    if offers.is_empty() {
        widgets::message(
            ui,
            cx,
            rect,
            "No structure was found. The values look like noise.",
            &[],
        );
        return Ok(());
    }
    let list = rect
        .shrink2(vec2(MARGIN, 0.0))
        .with_max_y(rect.bottom() - 3.0);
    let [least, most] = TILE_HEIGHTS;
    let height = (list.height() / offers.len() as f32 - GAP)
        .clamp(least, most)
        .floor();
    widgets::within(ui, list, "tiles", |ui| {
        ui.spacing_mut().item_spacing.y = GAP;
        let area = ScrollArea::vertical().auto_shrink(false);
        area.show_rows(ui, height, offers.len(), |ui, in_view| {
            // Verdicts are worked out one at a time, after the map, so that they hold up nothing.
            let mut may_judge = cx.study.similarity().map().is_ok_and(|map| map.exact);
            for rank in in_view {
                let trust = may_judge.then(|| {
                    cx.study
                        .at_reference(|study| study.object(&offers[rank].object(rank)).trust())
                });
                may_judge = matches!(trust, Some(Ok(_) | Err(Absent::Failed(_))));
                let judgement = trust.and_then(Result::ok).map(|trust| trust.judgement);
                let (_, rect) = ui.allocate_space(vec2(ui.available_width(), height));
                _ = tile(ui, cx, rect, rank, &offers[rank], judgement);
            }
        });
    });
    Ok(())
}

/// A label map lists every label, and not only those that have a number on the slider.
fn all_offers(study: Study) -> Outcome<Vec<Offer>> {
    if study.scene.view.similarity.ranking == Ranking::Suggested {
        let suggestions = study.advice().suggestions()?;
        if suggestions.kind == Kind::Labels {
            return Ok(suggestions.all.iter().map(Offer::of).collect());
        }
    }
    study.advice().offers()
}

fn tile(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    rank: usize,
    offer: &Offer,
    judgement: Option<Judgement>,
) -> Outcome<()> {
    let lines = lines(cx.study, offer)?;
    ui.painter()
        .rect_filled(rect, 5.0, cx.theme.raised.gamma_multiply(0.6));
    let inner = rect.shrink2(vec2(MARGIN, 4.0));
    let is_tall = rect.height() >= TALL_TILE;
    let picture = if is_tall {
        inner.with_max_y(inner.bottom() - LINE_HEIGHT * lines.len() as f32)
    } else {
        let text_end = inner.left() + title_width(ui, &lines).max(TEXT_WIDTH);
        inner.with_min_x((inner.right() - inner.height()).max(text_end))
    };
    thumbnails::numbered(ui, cx, picture, rank, offer);
    let painter = ui.painter().with_clip_rect(rect);
    widgets::badge(&painter, rect.min + vec2(14.0, 14.0), rank, offer);
    for (row, line) in lines.iter().rev().enumerate() {
        let is_title = row + 1 == lines.len();
        let font = if is_title {
            theme::bold(12.0)
        } else {
            theme::body()
        };
        let ink = if is_title {
            cx.theme.strong
        } else {
            cx.theme.text
        };
        let at = inner.left_bottom() - vec2(0.0, LINE_HEIGHT * row as f32 + 1.0);
        painter.text(at, Align2::LEFT_BOTTOM, line, font, ink);
    }
    let mut hint = hint(offer);
    if let Some(Judgement { verdict, sentence }) = judgement {
        let (at, anchor) = if is_tall {
            (inner.right_bottom(), Align2::RIGHT_BOTTOM)
        } else {
            (rect.min + vec2(27.0, 14.0), Align2::LEFT_CENTER)
        };
        painter.text(
            at,
            anchor,
            verdict.label().to_lowercase(),
            theme::small(),
            cx.theme.of_verdict(verdict),
        );
        hint += &format!("\n{sentence}");
    }
    let current = cx.study.chosen().threshold()?;
    let is_clicked = cx.study.chosen().clicked()?.is_some();
    let current =
        (current.inside == offer.threshold.inside && !is_clicked).then_some(current.isovalue);
    let name = format!("Suggestion {}", rank + 1);
    let response = widgets::tile(ui, rect, &name, offer.threshold.isovalue, current);
    if response.on_hover_text(hint).clicked() {
        edits::take_offer(cx.edit, rank, offer);
    }
    Ok(())
}

fn title_width(ui: &Ui, lines: &[String]) -> f32 {
    let title = lines.first().cloned().unwrap_or_default();
    let galley = ui
        .painter()
        .layout_no_wrap(title, theme::bold(12.0), egui::Color32::PLACEHOLDER);
    galley.size().x
}

/// Its name if it has one, and its isovalue.
fn lines(study: Study, offer: &Offer) -> Outcome<Vec<String>> {
    let mut lines = Vec::from_iter(offer.name().map(str::to_owned));
    if offer.threshold.inside != Inside::Equal {
        lines.push(study.threshold_text(offer.threshold)?);
    }
    // Hidden specks go without saying.
    let steps = offer
        .suggestion
        .iter()
        .flat_map(|suggestion| &suggestion.steps);
    let is_named_so = |step: &Step| *step == Step::Enclosed && offer.name().is_some();
    let said: Vec<&str> = steps
        .filter(|step| !is_named_so(step))
        .filter_map(Step::word)
        .collect();
    if !said.is_empty() {
        lines.push(said.join(", "));
    }
    Ok(lines)
}

fn hint(offer: &Offer) -> String {
    match &offer.suggestion {
        Some(suggestion) => format!(
            "{}. It fills {} of the volume.\n{}",
            suggestion.reason,
            text::percent(suggestion.share),
            text::capitalised(&Step::in_words(&suggestion.steps))
        ),
        None if offer.is_variant => "A variant of an earlier one".to_owned(),
        None => "It stands for the isovalues whose surfaces are like it".to_owned(),
    }
}
