//! The pictures and box plots of the Uncertainty workspace.

use eframe::egui::{self, Align2, Rect, Ui, vec2};

use super::{Description, PLOT_MOUSE, figures, slice_view, view};
use crate::app::dialogs::Purpose;
use crate::app::widgets::{self, COLOUR_BAR, heading, number, setting};
use crate::app::{Command, Cx, theme};
use crate::export::Export;
use crate::figure::Axis;
use crate::figure::colour::Ramp;
use crate::raster::Facing;
use crate::study::{Outcome, Plot};
use crate::text::Choice;
use crate::uncertainty::{Field, MOST_DRAWS, Model};

const NEEDS_MEMBERS: &str = "This needs the members of an ensemble";

pub(super) const SLICE: Description = Description {
    help: "Where the contour cannot be trusted: the brighter a cell, the more different ways the contour could run through it. \
           The orange line is the most probable contour.",
    mouse: slice_view::MOUSE,
    controls: |ui, cx| {
        let (settings, fields) = (
            &mut cx.edit.uncertainty,
            [
                (Field::Entropy, "Entropy"),
                (Field::CaseCount, "Case count"),
                (Field::Crossing, "Crossing"),
                (Field::PositionVariance, "Position variance"),
            ],
        );
        if let Some(facings) = cx
            .study
            .volume()
            .ok()
            .map(|volume| Facing::all(volume.grid()))
            .filter(|facings| facings.len() == 3)
        {
            widgets::segments(
                ui,
                &mut settings.axis,
                &[0, 1, 2].map(|view| (view, ["x", "y", "z"][facings[view].axes[2]])),
            );
        }
        widgets::segments(ui, &mut settings.field, &fields);
    },
    options: Some(|ui, cx| {
        let (has_members, settings) = (
            cx.study
                .source()
                .is_ok_and(|source| source.correlated().is_ok()),
            &mut cx.edit.uncertainty,
        );
        ui.add_enabled(
            has_members,
            egui::Checkbox::new(&mut settings.spaghetti, "Every member's contour"),
        )
        .on_disabled_hover_text(NEEDS_MEMBERS);
        ui.checkbox(
            &mut settings.contour_variance,
            "Colour the contour by position variance",
        );
        widgets::optional(
            ui,
            "Compare with a second model",
            &mut settings.compared,
            if has_members {
                Model::Multivariate
            } else {
                Model::Uniform
            },
        );
        settings
            .compared
            .iter_mut()
            .for_each(|model| models(ui, model, has_members));
        model_options(ui, cx);
    }),
    exports: |_| vec![Export::Field],
    body: slices,
};

pub(super) const SURFACE: Description = Description {
    help: "The most probable isosurface, coloured by the field chosen in the slice. The red shell encloses the cells whose entropy is above the chosen level: trust the surface least there.",
    mouse: view::MOUSE,
    controls: |_, _| {},
    options: Some(|ui, cx| {
        widgets::optional(
            ui,
            "Entropy isosurface",
            &mut cx.edit.uncertainty.entropy_level,
            5.0,
        );
        cx.edit
            .uncertainty
            .entropy_level
            .iter_mut()
            .for_each(|bits| _ = widgets::slide(ui, "At bits", bits, 0.1..=8.0));
        view::camera_options(ui, cx);
    }),
    exports: |_| vec![Export::Field],
    body: |ui, cx, rect| {
        view::show(
            ui,
            cx,
            rect,
            "Uncertain surface",
            &cx.study.uncertain_shot()?,
            &*cx.study.median(cx.study.scene.uncertainty.model)?,
        )?;
        if let Some(bits) = cx
            .study
            .scene
            .uncertainty
            .entropy_level
            .filter(|_| !cx.bare)
        {
            ui.painter().text(
                rect.right_bottom() - vec2(10.0, 8.0),
                Align2::RIGHT_BOTTOM,
                format!("Red: entropy above {bits:.1} bits"),
                theme::small(),
                cx.theme.weak,
            );
        }
        Ok(())
    },
};

pub(super) const BOXES: Description = Description {
    help: "The entropy of the uncertain cells across isovalues: a low box is an isovalue whose surface is stable. \
           The tiles give each representative's median, so that distinct and stable can be read together.",
    mouse: PLOT_MOUSE,
    controls: |_, _| {},
    options: Some(model_options),
    exports: |_| figures(&[Plot::EntropyBoxplot]),
    body: boxes,
};

fn models(ui: &mut Ui, model: &mut Model, has_members: bool) {
    ui.horizontal(|ui| {
        for &each in Model::ALL {
            let button = egui::RadioButton::new(*model == each, each.label());
            if ui
                .add_enabled(has_members || each != Model::Multivariate, button)
                .on_disabled_hover_text(NEEDS_MEMBERS)
                .clicked()
            {
                *model = each;
            }
        }
    });
}

pub(super) fn model_options(ui: &mut Ui, cx: &mut Cx) {
    let (hixel, is_ensemble) = (
        cx.study.hixel().ok().flatten(),
        cx.study
            .dataset()
            .is_ok_and(|dataset| dataset.members() > 1),
    );
    heading(ui, "Uncertainty");
    let settings = &mut cx.edit.uncertainty;
    let has_members = is_ensemble && hixel.is_none() && settings.deviation.is_none();
    models(ui, &mut settings.model, has_members);
    if is_ensemble {
        widgets::optional(ui, "Hixels instead of the members", &mut settings.hixel, 4);
    }
    if let Some(mut side) = hixel
        && setting(ui, "Hixel side", |ui| ui.add(number(&mut side, 2..=64))).changed()
    {
        settings.hixel = Some(side);
    }
    setting(ui, "Count cases likelier than", |ui| {
        ui.add(number(&mut settings.threshold, 0.0..=1.0).speed(0.001))
    });
    if has_members {
        setting(ui, "Draws", |ui| {
            ui.add(number(&mut settings.draws, 1..=MOST_DRAWS).speed(10))
        });
        setting(ui, "Seed", |ui| {
            ui.add(number(&mut settings.seed, 0..=1 << 50))
        });
    }
    settings.deviation.take_if(|path| {
        ui.button(format!(
            "Stop using {} as the deviation",
            crate::formats::display_name(path)
        ))
        .clicked()
    });
    if settings.hixel.is_some() || settings.deviation.is_some() {
        settings
            .compared
            .iter_mut()
            .chain([&mut settings.model])
            .filter(|model| **model == Model::Multivariate)
            .for_each(|model| *model = Model::Gaussian);
    }
    widgets::command(ui, cx, Command::Browse(Purpose::Deviation));
}

fn slices(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (study, settings, source) = (cx.study, &cx.study.scene.uncertainty, cx.study.source()?);
    let facings = Facing::all(study.volume()?.grid());
    let Some(&facing) = facings.get(settings.axis).or(facings.first()) else {
        return Ok(());
    };
    let bars = if cx.bare {
        0.0
    } else {
        COLOUR_BAR * if settings.contour_variance { 2.0 } else { 1.0 }
    };
    let ((pictures, bar), models): (_, Vec<Model>) = (
        rect.split_left_right_at_x(rect.right() - bars),
        [settings.model]
            .into_iter()
            .chain(settings.compared)
            .collect(),
    );
    for (index, (&model, part)) in models
        .iter()
        .zip(widgets::parts(pictures.shrink(4.0), 0, models.len(), 4.0))
        .enumerate()
    {
        let (placed, mut picture) = slice_view::picture(
            ui,
            cx,
            part,
            facing,
            slice_view::painting(study, facing, model, settings.field)?,
        )?;
        let variance = settings
            .contour_variance
            .then(|| {
                study
                    .field_layer(model, Field::PositionVariance, facing.axes[2])
                    .ok()
            })
            .flatten();
        (picture.contoured, picture.spaghetti) = (
            Some((study.median(model)?, variance)),
            settings.spaghetti.then(|| source.clone()),
        );
        slice_view::show(
            ui,
            cx,
            placed,
            &picture,
            &format!("Uncertain slice {}", index + 1),
        )?;
        let origin = study.hixel()?.map_or_else(
            || {
                source
                    .correlated()
                    .map_or("given deviation".to_owned(), |ensemble| {
                        format!("{} members", ensemble.members().len())
                    })
            },
            |side| format!("hixels of {side}"),
        );
        if !cx.bare {
            widgets::tag(
                ui.painter(),
                placed.rect.right_top() + vec2(-3.0, 3.0),
                Align2::RIGHT_TOP,
                format!("{}, {origin}", model.label()),
            );
        }
    }
    if !cx.bare {
        slice_view::field_bar(ui, study, bar, settings.field)?;
        let (top, unit) = Field::PositionVariance.scale(source.grid());
        settings.contour_variance.then(|| {
            widgets::colour_bar(
                ui,
                bar.translate(vec2(COLOUR_BAR, 0.0))
                    .with_max_y(bar.bottom() - 10.0),
                Ramp::Magma,
                &Axis::new(unit, [0.0, top]),
            )
        });
    }
    Ok(())
}

fn boxes(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (above, strip) = rect.split_top_bottom_at_y(rect.bottom() - 40.0);
    widgets::plot(ui, cx, above, Plot::EntropyBoxplot, true)?;
    let (Ok(picks), Ok(entropies), levels) = (
        cx.study.representatives(),
        cx.study.representative_entropies(),
        cx.study.levels()?,
    ) else {
        return Ok(());
    };
    for ((rank, (pick, bits)), tile) in picks.iter().zip(entropies).enumerate().zip(widgets::parts(
        strip.shrink2(vec2(8.0, 4.0)),
        0,
        picks.len(),
        4.0,
    )) {
        let (painter, median) = (
            ui.painter().with_clip_rect(tile),
            if bits.is_finite() {
                format!("{bits:.2} bits")
            } else {
                "certain".to_owned()
            },
        );
        widgets::badge(
            &painter,
            tile.left_center() + vec2(14.0, 0.0),
            rank,
            pick.is_variant(),
        );
        painter.text(
            tile.left_center() + vec2(28.0, -6.5),
            Align2::LEFT_CENTER,
            levels.text(pick.isovalue),
            theme::small(),
            cx.theme.text,
        );
        painter.text(
            tile.left_center() + vec2(28.0, 6.5),
            Align2::LEFT_CENTER,
            median,
            theme::small(),
            cx.theme.weak,
        );
        let response = widgets::tile(
            ui,
            tile,
            &format!("Representative {}", rank + 1),
            pick.isovalue == cx.study.isovalue()?,
        );
        cx.edit.isovalue = response
            .clicked()
            .then_some(pick.isovalue)
            .or(cx.edit.isovalue);
    }
    Ok(())
}
