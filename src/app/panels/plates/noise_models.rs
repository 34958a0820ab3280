//! Athawale et al.'s figures 2 and 4.

use egui::{Rect, Ui};

use super::parts::{GAP, captioned};
use crate::analysis::papers::uncertainty::{Field, Model};
use crate::app::context::Cx;
use crate::app::panels::description::Description;
use crate::app::panels::slice_view::{self, SliceView};
use crate::app::panels::{model_options, slice_input};
use crate::app::widgets::{self, COLOUR_BAR};
use crate::base::colour::Ramp;
use crate::base::text::Choice;
use crate::picture::raster::{Contoured, Facing, Painting, Spaghetti};
use crate::study::Outcome;

pub(in crate::app::panels) const NOISE_MODELS: Description = Description {
    help: "Where the contour may run, and in how many ways. Members that vary together leave fewer \
           cases and less entropy than independent noise would.",
    mouse: slice_input::MOUSE,
    controls: |_, _| {},
    options: Some(model_options::show),
    exports: |_| Vec::new(),
    body,
};

const FIELDS: [Field; 3] = [Field::Crossing, Field::CaseCount, Field::Entropy];

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let source = cx.study.spread().source()?;
    let facings = Facing::all(cx.study.volume()?.grid());
    let Some(&facing) = facings
        .get(cx.study.scene.view.uncertainty.axis)
        .or(facings.first())
    else {
        return Ok(());
    };
    let has_members = source.correlated().is_ok();
    let mut models = vec![(Model::Gaussian, "independent")];
    if has_members {
        models.push((Model::Multivariate, "correlated"));
    }
    let (contours, fields) = rect.shrink(GAP).split_left_right_at_fraction(0.21);
    let mut places = widgets::parts(contours, 1, models.len(), GAP);
    if has_members && let Some(place) = places.next() {
        let place = captioned(ui, cx, place, "The members' contours");
        let mut view = SliceView::new(ui, cx, place, facing, Painting::Plain)?;
        view.picture.spaghetti = Some(Spaghetti {
            source,
            always: true,
        });
        view.show(ui, cx, "Members")?;
    }
    for place in places {
        let place = captioned(ui, cx, place, "Most probable contour");
        let mut view = SliceView::new(ui, cx, place, facing, Painting::Plain)?;
        view.picture.contoured = Some(Contoured {
            volume: cx.study.uncertainty().median(Model::Gaussian)?,
            variance: None,
        });
        view.show(ui, cx, "Most probable contour")?;
    }
    let rows = widgets::parts(
        fields.with_min_x(fields.left() + 2.0 * GAP),
        1,
        models.len(),
        GAP,
    );
    for (&(model, kind), row) in models.iter().zip(rows) {
        for (field, place) in FIELDS
            .into_iter()
            .zip(widgets::parts(row, 0, FIELDS.len(), 0.0))
        {
            let name = format!("{}, {kind}", field.label());
            let place = captioned(ui, cx, place, &name);
            let (picture, bar) = place.split_left_right_at_x(place.right() - COLOUR_BAR);
            let painting = slice_view::field_painting(cx.study, facing, model, field)?;
            let mut view = SliceView::new(ui, cx, picture, facing, painting)?;
            view.picture.contours.clear();
            view.picture.spaghetti = None;
            view.show(ui, cx, &name)?;
            slice_view::field_bar(ui, cx.study, bar, field, Ramp::Viridis)?;
        }
    }
    Ok(())
}
