//! Box plots of the entropy across isovalues, above each suggestion's median.

use egui::{Align2, Rect, Ui, vec2};

use super::description::{Description, PLOT_MOUSE};
use super::model_options;
use crate::app::context::Cx;
use crate::app::widgets::{self, XLabels};
use crate::app::{edits, theme};
use crate::output::export::Export;
use crate::output::plots::Plot;
use crate::study::{Offer, Outcome};

pub(super) const PANEL: Description = Description {
    help: "The entropy of the uncertain cells across isovalues: a low box is an isovalue whose \
           surface is stable. The tiles give each suggestion's median, so that distinct and \
           stable can be read together.",
    mouse: PLOT_MOUSE,
    controls: |_, _| {},
    options: Some(model_options::show),
    exports: |_| vec![Export::figure(Plot::EntropyBoxplot)],
    body,
};

const STRIP_HEIGHT: f32 = 40.0;

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (above, strip) = rect.split_top_bottom_at_y(rect.bottom() - STRIP_HEIGHT);
    widgets::plot(ui, cx, above, Plot::EntropyBoxplot, XLabels::Shown)?;
    // The plot does not wait for the tiles.
    if let Ok(picks) = cx.study.advice().offers()
        && let Ok(entropies) = cx
            .study
            .uncertainty()
            .median_entropies(picks.iter().map(|pick| pick.threshold.isovalue))
    {
        let tiles = widgets::parts(strip.shrink2(vec2(8.0, 4.0)), 0, picks.len(), 4.0);
        for (rank, (rect, bits)) in tiles.zip(entropies).enumerate() {
            tile(ui, cx, rect, rank, &picks[rank], bits)?;
        }
    }
    Ok(())
}

/// A numbered isovalue with its median entropy, which is not finite if no cell is uncertain.
fn tile(ui: &mut Ui, cx: &mut Cx, rect: Rect, rank: usize, pick: &Offer, bits: f64) -> Outcome<()> {
    let value = cx.study.levels()?.text(pick.threshold.isovalue);
    let median = if bits.is_finite() {
        format!("{bits:.2} bits")
    } else {
        "certain".to_owned()
    };
    let painter = ui.painter().with_clip_rect(rect);
    let at = |x, y| rect.left_center() + vec2(x, y);
    let left = Align2::LEFT_CENTER;
    widgets::badge(&painter, at(14.0, 0.0), rank, pick);
    painter.text(at(28.0, -6.5), left, value, theme::small(), cx.theme.text);
    painter.text(at(28.0, 6.5), left, median, theme::small(), cx.theme.weak);

    let name = format!("Suggestion {}", rank + 1);
    let current = Some(cx.study.chosen().isovalue()?);
    if widgets::tile(ui, rect, &name, pick.threshold.isovalue, current).clicked() {
        edits::take_offer(cx.edit, rank, pick);
    }
    Ok(())
}
