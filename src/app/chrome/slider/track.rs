//! The slider's rail, and the values along it.

use egui::{Align2, Rect, Ui, pos2, vec2};

use crate::analysis::papers::similarity::Slider;
use crate::app::context::Cx;
use crate::field::{Levels, Scale};
use crate::output::figure::{Axis, Tick};
use crate::study::{Outcome, Study};

/// The anisotropy has no levels, so its number box divides the range into this many steps.
const ANISOTROPY_STEPS: f64 = 2000.0;
/// The most ticks of each fineness, from coarse to fine.
const TICK_COUNTS: [f64; 3] = [6.0, 14.0, 60.0];
/// A stretch of more points than this between two ticks gets finer ones.
const WIDEST_GAP: f32 = 130.0;
const MOST_REFINEMENTS: usize = 2;
const LABEL_GAP: f32 = 14.0;

/// The slider's rail on the screen, and the values along it.
pub(super) struct Track {
    pub rect: Rect,
    pub slider: Slider,
    pub name: &'static str,
    pub current: f64,
    /// Isovalues snap to these. The anisotropy has none.
    pub levels: Option<Levels>,
}

impl Track {
    pub(super) fn of_isovalue(study: Study, area: Rect) -> Outcome<Self> {
        Ok(Self {
            // The choice of mapping takes the room at the right.
            rect: Self::rail(area, 124.0),
            slider: study.similarity().slider()?,
            levels: Some(study.spread().reach().or_else(|_| study.levels())?),
            name: "Isovalue",
            current: study.chosen().isovalue()?,
        })
    }

    pub(super) fn of_anisotropy(study: Study, area: Rect) -> Outcome<Self> {
        Ok(Self {
            rect: Self::rail(area, 24.0),
            slider: study.similarity().slider()?,
            levels: None,
            name: "Anisotropy",
            current: study.tensors().level()?,
        })
    }

    fn rail(area: Rect, right_margin: f32) -> Rect {
        Rect::from_min_max(
            pos2(area.left() + 112.0, area.top() + 39.0),
            pos2(area.right() - right_margin, area.top() + 44.0),
        )
    }

    pub(super) fn x_of(&self, value: f64) -> f32 {
        egui::lerp(self.rect.x_range(), self.slider.position(value) as f32)
    }

    pub(super) fn value_at(&self, x: f32) -> f64 {
        let position = (x - self.rect.left()) / self.rect.width();
        self.slider.value(position.into())
    }

    pub(super) fn snapped_value_at(&self, x: f32) -> f64 {
        let value = self.value_at(x);
        match self.levels {
            Some(levels) => levels.snapped(value),
            None => value,
        }
    }

    pub(super) fn step(&self) -> f64 {
        match self.levels {
            Some(levels) => levels.step_near(self.current),
            None => self.slider.value(1.0) / ANISOTROPY_STEPS,
        }
    }
}

/// The ticks' places and labels, from coarse to fine.
fn ticks(track: &Track) -> Vec<(f32, String)> {
    let scale = track.levels.map_or(Scale::Linear, |levels| levels.scale());
    let between = |ends: [f32; 2], most: f64| {
        let axis = Axis::of_values("", ends.map(|x| track.value_at(x)), scale);
        let placed = |tick: Tick| (track.x_of(axis.value(tick.share)), tick.label);
        Vec::from_iter(axis.ticks(most).into_iter().map(placed))
    };
    let ends = [track.rect.left(), track.rect.right()];
    let mut ticks = Vec::new();
    for most in TICK_COUNTS {
        ticks.extend(between(ends, most));
    }
    // A structure of few values may take so much of the track that even the finest ticks miss it.
    for _ in 0..MOST_REFINEMENTS {
        let mut places: Vec<f32> = ticks.iter().map(|(x, _)| *x).chain(ends).collect();
        places.sort_by(f32::total_cmp);
        for pair in places
            .windows(2)
            .filter(|pair| pair[1] - pair[0] > WIDEST_GAP)
        {
            ticks.extend(between([pair[0], pair[1]], TICK_COUNTS[0]));
        }
    }
    ticks
}

/// Ticks at round values, whose spacing shows the mapping. The coarsest get labels first.
pub(super) fn paint_ticks(ui: &Ui, cx: &Cx, track: &Track) {
    let painter = ui.painter();
    let colour = cx.theme.weak;
    let bottom = track.rect.bottom();
    let ticks = ticks(track);
    for (x, _) in &ticks {
        painter.vline(*x, bottom + 3.0..=bottom + 7.0, (1.0, colour));
    }
    let mut labels: Vec<Rect> = Vec::new();
    for (x, text) in ticks.into_iter().filter(|(_, text)| !text.is_empty()) {
        let galley = painter.layout_no_wrap(text, egui::FontId::proportional(10.5), colour);
        let label = Align2::CENTER_TOP.anchor_size(pos2(x, bottom + 11.0), galley.size());
        let is_too_near = |other: &Rect| other.expand2(vec2(LABEL_GAP, 0.0)).intersects(label);
        if labels.iter().any(is_too_near) {
            continue;
        }
        painter.vline(
            label.center().x,
            bottom + 3.0..=bottom + 10.0,
            (1.0, colour),
        );
        painter.galley(label.min, galley, colour);
        labels.push(label);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Data, Scene};
    use crate::study::Jobs;

    #[test]
    fn no_long_stretch_of_the_track_is_without_a_tick() {
        let mut scene = Scene::default();
        scene.sources.data = Data::new(vec!["builtin:head:28".into()], Default::default());
        let study = Study {
            scene: &scene,
            jobs: &Jobs::blocking(),
        };
        let area = Rect::from_min_size(pos2(0.0, 0.0), vec2(12_000.0, 70.0));
        let track = Track::of_isovalue(study, area).unwrap();
        let mut places = Vec::from_iter(ticks(&track).into_iter().map(|(x, _)| x));
        places.sort_by(f32::total_cmp);
        assert!(
            places
                .windows(2)
                .all(|pair| pair[1] - pair[0] <= WIDEST_GAP)
        );
    }
}
