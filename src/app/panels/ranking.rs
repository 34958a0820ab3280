//! The similarity panel's page that lists all isovalues, best first.

use egui::{Align2, Rect, ScrollArea, Ui, Vec2, vec2};

use super::thumbnails;
use crate::analysis::papers::similarity::Pick;
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::field::{Levels, Threshold};
use crate::study::{Held, Offer, Outcome};

const ROW_HEIGHT: f32 = 48.0;
const PICTURE_SIDE: f32 = 44.0;
/// Where a row's number, picture and text are, in points from its left edge.
const NUMBER_X: f32 = 20.0;
const PICTURE_X: f32 = 40.0;
const TEXT_X: f32 = 96.0;

pub(super) fn page(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let representatives = cx.study.similarity().representatives()?;
    let representatives = representatives.iter().map(|pick| pick.isovalue);
    let list = List {
        picks: cx.study.similarity().ranked(usize::MAX)?,
        levels: cx.study.levels()?,
        isovalue: cx.study.chosen().isovalue()?,
        entropies: cx
            .study
            .uncertainty()
            .median_entropies(representatives)
            .unwrap_or_default(),
    };
    widgets::within(ui, rect.shrink2(vec2(8.0, 2.0)), "ranking", |ui| {
        let area = ScrollArea::vertical().auto_shrink(false);
        area.show_rows(ui, ROW_HEIGHT, list.picks.len(), |ui, in_view| {
            for rank in in_view {
                list.row(ui, cx, rank);
            }
        });
    });
    Ok(())
}

struct List {
    picks: Held<Vec<Pick>>,
    levels: Levels,
    /// The chosen isovalue, whose row is outlined.
    isovalue: f64,
    /// Only the representatives, which come first, have one.
    entropies: Vec<f64>,
}

impl List {
    fn row(&self, ui: &mut Ui, cx: &mut Cx, rank: usize) {
        let pick = &self.picks[rank];
        let (_, row) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
        let corner = row.min + vec2(PICTURE_X, 2.0);
        let picture = Rect::from_min_size(corner, Vec2::splat(PICTURE_SIDE));
        let offer = Offer {
            threshold: Threshold::above(pick.isovalue),
            suggestion: None,
            is_variant: pick.is_variant(),
        };
        thumbnails::numbered(ui, cx, picture, rank, &offer);

        let painter = ui.painter();
        let weak = cx.theme.weak;
        let ink = if pick.is_variant() {
            weak
        } else {
            cx.theme.strong
        };
        let at = |x, y| row.left_center() + vec2(x, y);
        let value = self.levels.text(pick.isovalue);
        let detail = self.detail(rank);
        let left = Align2::LEFT_CENTER;
        painter.text(
            at(NUMBER_X, 0.0),
            Align2::CENTER_CENTER,
            rank + 1,
            theme::bold(12.0),
            ink,
        );
        painter.text(at(TEXT_X, -8.0), left, value, theme::body(), ink);
        painter.text(at(TEXT_X, 9.0), left, detail, theme::small(), weak);

        let name = format!("Rank {}", rank + 1);
        if widgets::tile(ui, row, &name, pick.isovalue, Some(self.isovalue)).clicked() {
            cx.set_isovalue(pick.isovalue);
        }
    }

    fn detail(&self, rank: usize) -> String {
        let pick = &self.picks[rank];
        let mut detail = format!("Coverage +{:.3}", pick.gain);
        if let Some(bits) = self.entropies.get(rank).filter(|bits| bits.is_finite()) {
            detail += &format!(", {bits:.2} bits");
        }
        if pick.is_variant() {
            detail += ", a variant";
        }
        detail
    }
}
