//! Two volumes side by side or overlaid, and the maps that relate their values.

use egui::{Align, Align2, Layout, Rect, RichText, Ui, vec2};

use super::description::{Description, Gesture, gesture};
use super::slice_view::SliceView;
use super::viewport;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::widgets::{self, COLOUR_BAR, XLabels};
use crate::base::colour::{Ramp, Rgb};
use crate::base::text;
use crate::field::{Inside, Threshold};
use crate::io::formats::display_name;
use crate::output::export::Export;
use crate::output::figure::Axis;
use crate::output::plots::Plot;
use crate::picture::raster::{Contour, Facing, Painting};
use crate::picture::staging;
use crate::scene::{Colouring, Mode, Other};
use crate::study::{Absent, Outcome, PairStudy, Study};

pub(super) const PANEL: Description = Description {
    help: "The open volume and a second one, at the same places in the world and under one camera. Overlaid, \
           the first's surface is coloured by its distance from the second's, which is positive outside.",
    mouse: viewport::MOUSE,
    controls,
    options: Some(viewport::options),
    exports: |_| Vec::new(),
    body,
};

const MAP_MOUSE: &[Gesture] = &[
    gesture("Click or drag", "Set both isovalues"),
    gesture("Wheel", "Zoom"),
];

pub(super) const CROSS_MAP: Description = Description {
    help: "How alike each surface of the first volume is to each of the second. The line follows the ridge: \
           it tells which isovalue of the second shows the surface that you chose in the first.",
    mouse: MAP_MOUSE,
    controls: match_button,
    options: None,
    exports: |_| vec![Export::figure(Plot::CrossSimilarity)],
    body: |ui, cx, rect| map(ui, cx, rect, Plot::CrossSimilarity),
};

pub(super) const JOINT_HISTOGRAM: Description = Description {
    help: "How many places have each pair of values, over five decades. A thin line means that one volume's \
           values follow from the other's, and separate blobs are materials.",
    mouse: MAP_MOUSE,
    controls: |_, _| {},
    options: None,
    exports: |_| vec![Export::figure(Plot::JointHistogram)],
    body: |ui, cx, rect| map(ui, cx, rect, Plot::JointHistogram),
};

const SECOND_COLOUR: Rgb = [86, 200, 235];
const FOOT_HEIGHT: f32 = 32.0;
const GAP: f32 = 2.0;

fn controls(ui: &mut Ui, cx: &mut Cx) {
    let other = cx
        .study
        .scene
        .comparison
        .other
        .as_ref()
        .and_then(|other| other.data.inputs.first());
    let current = other.map_or("Choose the second".to_owned(), |path| display_name(path));
    egui::Popup::menu(&widgets::dropdown(ui, &current)).show(|ui| {
        widgets::command(ui, cx, Command::Browse(Purpose::SecondVolume));
        egui::ScrollArea::vertical()
            .max_height(400.0)
            .show(ui, |ui| {
                for path in &cx.live.listed {
                    if ui.button(display_name(path)).clicked() {
                        cx.edit.comparison.other = Some(Other::at(path.clone()));
                    }
                }
            });
    });
    widgets::segments(
        ui,
        &mut cx.edit.view.compare.overlaid,
        &[(false, "Side by side"), (true, "Overlaid")],
    );
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    if cx.study.scene.comparison.other.is_none() {
        let hint = "Choose a second volume above: a later scan, another modality, or someone's mask to check against.";
        widgets::message(
            ui,
            cx,
            rect,
            hint,
            &[Command::Browse(Purpose::SecondVolume)],
        );
        return Ok(());
    }
    let pair = PairStudy::of(cx.study)?;
    pair.second_values()?;
    let (pictures, foot) = rect.split_top_bottom_at_y(rect.bottom() - FOOT_HEIGHT);
    let is_solid = cx.study.volume()?.grid().dimension() == 3;
    let rows: Vec<Rect> = widgets::parts(pictures, 1, 1 + usize::from(is_solid), GAP).collect();
    let is_overlaid = cx.study.scene.view.compare.overlaid;
    let halves = |row: Rect| -> Vec<Rect> {
        widgets::parts(row, 0, if is_overlaid { 1 } else { 2 }, GAP).collect()
    };
    if is_solid && let Err(failed @ Absent::Failed(_)) = surfaces(ui, cx, &pair, &halves(rows[0])) {
        widgets::absence(ui, cx, rows[0], &failed);
    }
    slices(ui, cx, &pair, &halves(rows[rows.len() - 1]))?;
    widgets::row(
        ui,
        foot.shrink2(vec2(8.0, 0.0)),
        Layout::left_to_right(Align::Center),
        |ui| agreement(ui, cx, &pair),
    )
}

fn surfaces(ui: &mut Ui, cx: &mut Cx, pair: &PairStudy, places: &[Rect]) -> Outcome<()> {
    let mut scene = cx.study.scene.clone();
    scene.view.mode = Mode::Surface;
    scene.view.colours.colouring = if places.len() == 1 {
        Colouring::Distance
    } else {
        Colouring::Plain
    };
    let study = Study {
        scene: &scene,
        ..cx.study
    };
    let first = staging::shot(study, cx.renderer)?;
    viewport::show(
        ui,
        cx,
        places[0],
        "First surface",
        &first,
        study.chosen().shown_solid().ok(),
    )?;
    if let Some(paint) = study.chosen().paint()? {
        let bar = places[0]
            .with_min_x(places[0].right() - COLOUR_BAR)
            .shrink2(vec2(0.0, 12.0));
        widgets::colour_bar(
            ui,
            bar,
            Ramp::Viridis,
            &Axis::new(paint.values.unit(), paint.range),
        );
    }
    if let Some(&place) = places.get(1) {
        let second = staging::second_shot(pair, cx.renderer, &first, SECOND_COLOUR)?;
        viewport::show(ui, cx, place, "Second surface", &second, None)?;
        for (place, name) in [
            (places[0], &study.dataset()?.name),
            (place, &pair.second.name),
        ] {
            widgets::tag(
                ui.painter(),
                place.min + vec2(6.0, 4.0),
                Align2::LEFT_TOP,
                name,
            );
        }
    }
    Ok(())
}

fn slices(ui: &mut Ui, cx: &mut Cx, pair: &PairStudy, places: &[Rect]) -> Outcome<()> {
    let facing = Facing::all(cx.study.volume()?.grid())[0];
    let contour = pair.second_solid().ok().map(|solid| Contour {
        threshold: solid.threshold,
        kept: Some(solid),
        colour: SECOND_COLOUR,
    });
    let mut first = SliceView::new(ui, cx, places[0], facing, Painting::Plain)?;
    let Some(&place) = places.get(1) else {
        first.picture.contours.splice(0..0, contour);
        return first.show(ui, cx, "Both slices");
    };
    first.show(ui, cx, "First slice")?;
    let mut second = SliceView::new(ui, cx, place, facing, Painting::Plain)?;
    second.picture.volume = pair.second_values()?;
    second.picture.window = pair.second.window;
    second.picture.scale = pair.second.levels.scale();
    second.picture.equalised = None;
    second.picture.spaghetti = None;
    second.picture.contours = contour.into_iter().collect();
    second.show(ui, cx, "Second slice")
}

fn agreement(ui: &mut Ui, cx: &mut Cx, pair: &PairStudy) -> Outcome<()> {
    if let Ok(threshold) = pair.second.threshold
        && threshold.inside != Inside::Equal
    {
        let mut isovalue = threshold.isovalue;
        ui.weak("Second at");
        if ui
            .add(widgets::data_value(&mut isovalue, pair.second.levels))
            .changed()
        {
            set_second(cx, pair, isovalue);
        }
    }
    let unit = cx.study.scan()?.0.unit;
    let line = match pair.agreement() {
        Ok(found) => format!(
            "Dice {:.3} · distance {} on average, {} at most",
            found.dice,
            text::size(found.mean_distance, &unit, 1),
            text::size(found.max_distance, &unit, 1)
        ),
        Err(Absent::Pending) => "Comparing…".to_owned(),
        Err(Absent::Failed(error)) => widgets::sentence(&error),
    };
    ui.add(egui::Label::new(RichText::new(line).color(cx.theme.strong)).truncate());
    Ok(())
}

fn set_second(cx: &mut Cx, pair: &PairStudy, isovalue: f64) {
    let side = pair
        .second
        .threshold
        .as_ref()
        .ok()
        .map(|own| own.inside)
        .filter(|&side| side != Inside::Equal);
    if let Some(other) = &mut cx.edit.comparison.other
        && isovalue.is_finite()
    {
        other.threshold = Threshold::new(isovalue, side.unwrap_or(Inside::Above)).into();
    }
}

fn match_button(ui: &mut Ui, cx: &mut Cx) {
    let button = ui
        .button("Match")
        .on_hover_text("Give the second volume the isovalue that shows the first's surface");
    if button.clicked()
        && let Ok(pair) = PairStudy::of(cx.study)
        && let (Ok(map), Ok(levels), Ok(isovalue)) = (
            pair.cross_map(),
            pair.first_levels(),
            cx.study.chosen().isovalue(),
        )
    {
        set_second(cx, &pair, map.ridge()[levels.nearest_isovalue(isovalue)]);
    }
}

fn map(ui: &mut Ui, cx: &mut Cx, rect: Rect, plot: Plot) -> Outcome<()> {
    let plotted = widgets::plot(ui, cx, rect, plot, XLabels::Shown)?;
    if let Some(pointer) = widgets::pressed_at(&plotted.response) {
        let pair = PairStudy::of(cx.study)?;
        let [first, second] = plotted.point(pointer);
        cx.set_isovalue(pair.first_levels()?.snapped(first));
        set_second(cx, &pair, pair.second.levels.snapped(second));
    }
    Ok(())
}
