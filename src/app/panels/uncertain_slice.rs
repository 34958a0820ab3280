//! A slice through a field of uncertainty, under one model or two side by side.

use egui::{Align2, Checkbox, Rect, Ui, vec2};

use super::description::Description;
use super::model_options::{self, Members, NEEDS_MEMBERS};
use super::slice_input;
use super::slice_view::{self, AXIS_NAMES, SliceView};
use crate::analysis::papers::uncertainty::{Field, Model};
use crate::app::context::Cx;
use crate::app::widgets::{self, COLOUR_BAR};
use crate::base::colour::Ramp;
use crate::base::text::Choice;
use crate::output::export::Export;
use crate::picture::raster::{Contoured, Facing, Spaghetti};
use crate::study::{Outcome, Study};

pub(super) const PANEL: Description = Description {
    help: "Where the contour cannot be trusted: the brighter a cell, the more different ways the \
           contour could run through it. The orange line is the most probable contour.",
    mouse: slice_input::MOUSE,
    controls,
    options: Some(options),
    exports: |_| vec![Export::Field],
    body,
};

const GAP: f32 = 4.0;

fn controls(ui: &mut Ui, cx: &mut Cx) {
    let settings = &mut cx.edit.view.uncertainty;
    if let Ok(volume) = cx.study.volume() {
        let facings = Facing::all(volume.grid());
        if facings.len() == 3 {
            let views = [0, 1, 2].map(|view| (view, AXIS_NAMES[facings[view].axes[2]]));
            widgets::segments(ui, &mut settings.axis, &views);
        }
    }
    let fields = [
        (Field::Entropy, "Entropy"),
        (Field::CaseCount, "Case count"),
        (Field::Crossing, "Crossing"),
        (Field::PositionVariance, "Position variance"),
    ];
    widgets::segments(ui, &mut settings.field, &fields);
}

fn options(ui: &mut Ui, cx: &mut Cx) {
    let members = match cx.study.spread().source() {
        Ok(source) if source.correlated().is_ok() => Members::Used,
        _ => Members::Lacking,
    };
    let settings = &mut cx.edit.view.uncertainty;
    let spaghetti = Checkbox::new(&mut settings.spaghetti, "Every member's contour");
    ui.add_enabled(members == Members::Used, spaghetti)
        .on_disabled_hover_text(NEEDS_MEMBERS);
    ui.checkbox(
        &mut settings.contour_variance,
        "Colour the contour by position variance",
    );

    let usual = match members {
        Members::Used => Model::Multivariate,
        Members::Lacking => Model::Uniform,
    };
    widgets::optional(
        ui,
        "Compare with a second model",
        &mut settings.compared,
        usual,
    );
    if let Some(compared) = &mut settings.compared {
        model_options::choose(ui, compared, members);
    }
    model_options::show(ui, cx);
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let study = cx.study;
    let settings = &study.scene.view.uncertainty;
    // Without a source the panel says why, rather than showing a plain slice.
    study.spread().source()?;
    let facings = Facing::all(study.volume()?.grid());
    let Some(&facing) = facings.get(settings.axis).or(facings.first()) else {
        return Ok(());
    };
    let (pictures, bars) = rect.split_left_right_at_x(rect.right() - bars_width(cx));
    let mut models = vec![settings.model];
    models.extend(settings.compared);
    let parts = widgets::parts(pictures.shrink(GAP), 0, models.len(), GAP);
    for (index, (&model, part)) in models.iter().zip(parts).enumerate() {
        let view = slice_under(ui, cx, part, facing, model)?;
        view.show(ui, cx, &format!("Uncertain slice {}", index + 1))?;
        if !cx.bare {
            let label = format!("{}, {}", model.label(), source_text(study)?);
            let corner = view.placed.rect.right_top() + vec2(-3.0, 3.0);
            widgets::tag(ui.painter(), corner, Align2::RIGHT_TOP, label);
        }
    }
    if !cx.bare {
        slice_view::field_bar(ui, study, bars, settings.field, Ramp::Viridis)?;
        if settings.contour_variance {
            let second = bars.translate(vec2(COLOUR_BAR, 0.0));
            slice_view::field_bar(ui, study, second, Field::PositionVariance, Ramp::Magma)?;
        }
    }
    Ok(())
}

/// The room for the field's colour bar, and for the contour's if it has one.
fn bars_width(cx: &Cx) -> f32 {
    if cx.bare {
        0.0
    } else if cx.study.scene.view.uncertainty.contour_variance {
        2.0 * COLOUR_BAR
    } else {
        COLOUR_BAR
    }
}

/// The chosen field under a model, with that model's most probable contour.
fn slice_under(ui: &Ui, cx: &Cx, rect: Rect, facing: Facing, model: Model) -> Outcome<SliceView> {
    let study = cx.study;
    let settings = &study.scene.view.uncertainty;
    let painting = slice_view::field_painting(study, facing, model, settings.field)?;
    let mut view = SliceView::new(ui, cx, rect, facing, painting)?;
    let mut variance = None;
    if settings.contour_variance {
        let across = facing.axes[2];
        variance = study
            .uncertainty()
            .field_layer(model, Field::PositionVariance, across)
            .ok();
    }
    view.picture.contoured = Some(Contoured {
        volume: study.uncertainty().median(model)?,
        variance,
    });
    if settings.spaghetti {
        view.picture.spaghetti = Some(Spaghetti {
            source: study.spread().source()?,
            always: true,
        });
    }
    Ok(view)
}

/// Where the uncertainty comes from, in a few words.
fn source_text(study: Study) -> Outcome<String> {
    if let Some(side) = study.spread().hixel()? {
        return Ok(format!("hixels of {side}"));
    }
    if study.spread().source_is_noise()? {
        return Ok("scan noise".to_owned());
    }
    Ok(match study.spread().source()?.correlated() {
        Ok(ensemble) => format!("{} members", ensemble.members().len()),
        Err(_) => "given deviation".to_owned(),
    })
}
