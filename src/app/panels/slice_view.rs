//! One slice with its annotations.

use egui::{Align2, Painter, Rect, Ui, vec2};

use super::slice_input;
use crate::Threshold;
use crate::analysis::papers::uncertainty::{Field, Model};
use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, Placed, Wheel};
use crate::base::colour::{self, Ramp};
use crate::base::key::Exact;
use crate::field::position_of;
use crate::output::figure::{Axis, Scale};
use crate::picture::raster::{
    Contour, Equalisation, Facing, FieldLayer, Painting, SlicePicture, Spaghetti,
};
use crate::study::{Absent, Outcome, Scope, Study};

pub(super) const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

const HOVERED_CONTOUR: colour::Rgb = [200, 210, 225];
/// A slice has the letters of the patient's sides only if it is this wide and high, in points.
const ROOM_FOR_LETTERS: f32 = 110.0;
/// In a narrower slice the scale bar takes the place of the bottom letter.
const ROOM_FOR_BOTTOM_LETTER: f32 = 240.0;
/// Where the letters go, in the order of [`Facing::letters`].
const LETTER_ANCHORS: [Align2; 4] = [
    Align2::LEFT_CENTER,
    Align2::RIGHT_CENTER,
    Align2::CENTER_BOTTOM,
    Align2::CENTER_TOP,
];

/// A slice's picture and its place on the screen. A panel may add to the picture before showing it.
pub(super) struct SliceView {
    pub placed: Placed,
    pub picture: SlicePicture,
}

impl SliceView {
    /// The slice through the crosshair, with the contours of the pins and the isovalue.
    pub(super) fn new(
        ui: &Ui,
        cx: &Cx,
        rect: Rect,
        facing: Facing,
        painting: Painting,
    ) -> Outcome<Self> {
        let study = cx.study;
        let settings = &study.scene.view.slices;
        let volume = study.volume()?;
        let levels = study.levels()?;
        let bounds = facing.bounds(volume.grid());
        let placed = Placed::new(ui, cx, rect, bounds, &zoom_name(facing));

        let mut contours = Vec::new();
        for (_, other) in study.others() {
            if let Ok(threshold) = other.threshold() {
                contours.push(Contour {
                    threshold,
                    kept: other.solid().ok().filter(|solid| solid.field != volume),
                    colour: other.colour(),
                });
            }
        }
        // Under the pointer itself, a contour would flicker with the noise.
        if let Some(value) = cx.live.marked
            && !cx.live.is_marked_in_slice
        {
            contours.push(Contour {
                threshold: Threshold::above(value),
                kept: None,
                colour: HOVERED_CONTOUR,
            });
        }
        contours.push(Contour {
            threshold: study.chosen().threshold()?,
            kept: study
                .chosen()
                .solid()
                .ok()
                .filter(|solid| solid.field != volume),
            colour: colour::CONTOUR,
        });

        // The other two indices stay zero, so that moving within the slice does not redraw it.
        let across = facing.axes[2];
        let mut voxel = [0; 3];
        voxel[across] = study.crosshair()?[across];

        let mut equalised = None;
        if settings.equalised
            && let Ok(counts) = study.statistics().counts_in(Scope::Whole)
        {
            equalised = Some(Equalisation { counts, levels });
        }
        let mut spaghetti = None;
        if study.spread().source_is_members()? && study.scene.sources.member.is_none() {
            spaghetti = study.spread().source().ok().map(|source| Spaghetti {
                source,
                always: false,
            });
        }
        let mut picture = SlicePicture {
            volume,
            detail: None,
            facing,
            framing: placed.framing,
            voxel,
            window: study.grey_window()?,
            scale: study.grey_scale()?,
            equalised,
            painting,
            contours,
            contoured: None,
            spaghetti,
        };
        // The held samples are shown until the finer ones have come.
        picture.detail = study.detail(&picture.in_view()).ok().flatten();
        Ok(Self { placed, picture })
    }

    /// Draws the slice and responds to the pointer. Screen readers call it by `name`.
    pub(super) fn show(&self, ui: &mut Ui, cx: &mut Cx, name: &str) -> Outcome<()> {
        let Self { placed, picture } = self;
        let key = Exact(picture.clone());
        cx.live
            .textures
            .paint(ui, placed.rect, key, || picture.draw());
        if !cx.bare {
            self.annotate(ui, cx)?;
        }
        let response = widgets::surface(ui, placed.rect, name);
        // In a volume the plain wheel steps through the slices instead.
        let wheel = if picture.volume.grid().dimension() < 3 {
            Wheel::Zooms
        } else {
            Wheel::Reserved
        };
        let zoom = zoom_name(picture.facing);
        widgets::navigate(cx, &response, &zoom, placed.whole(), wheel);
        slice_input::respond(ui, cx, &response, *placed, picture)
    }

    /// The part of the screen that the data covers.
    fn seen(&self) -> Rect {
        self.placed.whole().intersect(self.placed.rect)
    }

    fn annotate(&self, ui: &Ui, cx: &Cx) -> Outcome<()> {
        let placed = self.placed;
        let grid = self.picture.volume.grid();
        let painter = ui.painter().with_clip_rect(placed.rect);
        self.crosshair(&painter, cx.study.crosshair()?);
        self.statistics_box(&painter, cx);
        if grid.dimension() == 3 {
            self.slice_number(&painter);
        }
        self.letters(&painter);
        widgets::scale_bar(&painter, placed.rect, placed.points_per_unit(), &grid.unit);
        Ok(())
    }

    fn crosshair(&self, painter: &Painter, voxel: [usize; 3]) {
        let seen = self.seen();
        let centre = self
            .placed
            .screen(self.picture.facing.point(position_of(voxel)));
        let stroke = (1.0, theme::ON_PICTURE.gamma_multiply(0.3));
        let painter = painter.with_clip_rect(seen);
        painter.hline(seen.x_range(), centre.y, stroke);
        painter.vline(centre.x, seen.y_range(), stroke);
    }

    /// Outlines the box for statistics, faintly if the slice misses it.
    fn statistics_box(&self, painter: &Painter, cx: &Cx) {
        let Some(region) = cx.study.scene.view.statistics.region else {
            return;
        };
        let facing = self.picture.facing;
        let across = facing.axes[2];
        let [first, last] = region[across];
        let is_cut = (first..=last).contains(&self.picture.voxel[across]);
        let opacity = if is_cut { 1.0 } else { 0.4 };
        let colour = cx.theme.ink(colour::RED).gamma_multiply(opacity);
        let corner = |end: usize| position_of(region.map(|ends| ends[end]));
        let corners = facing
            .corners(corner(0), corner(1))
            .map(|point| self.placed.screen(point));
        painter.add(egui::Shape::closed_line(corners.to_vec(), (1.5, colour)));
    }

    fn slice_number(&self, painter: &Painter) {
        let across = self.picture.facing.axes[2];
        let index = self.picture.voxel[across];
        let last = self.picture.volume.grid().dims()[across] - 1;
        let label = format!("{} {index} / {last}", AXIS_NAMES[across]);
        let corner = self.placed.rect.min + vec2(3.0, 3.0);
        widgets::tag(painter, corner, Align2::LEFT_TOP, label);
    }

    /// Names the patient's sides, just outside the data if there is room.
    fn letters(&self, painter: &Painter) {
        let rect = self.placed.rect;
        let Some(letters) = self.picture.facing.letters else {
            return;
        };
        if rect.size().min_elem() <= ROOM_FOR_LETTERS {
            return;
        }
        let around = self.seen().expand(14.0).intersect(rect).shrink(2.0);
        for (letter, anchor) in letters.into_iter().zip(LETTER_ANCHORS) {
            if anchor != Align2::CENTER_BOTTOM || rect.width() > ROOM_FOR_BOTTOM_LETTER {
                widgets::tag(painter, anchor.pos_in_rect(&around), anchor, letter);
            }
        }
    }
}

/// The name of a slice's zoom in the scene. All slices across one axis share it.
fn zoom_name(facing: Facing) -> String {
    format!("slice {}", facing.axes[2])
}

/// A field's layer as a painting, or the plain slice while the layer is being computed.
pub(super) fn field_painting(
    study: Study,
    facing: Facing,
    model: Model,
    field: Field,
) -> Outcome<Painting> {
    let layer = match study
        .uncertainty()
        .field_layer(model, field, facing.axes[2])
    {
        Err(Absent::Pending) => return Ok(Painting::Plain),
        finished => finished?,
    };
    let top = field.top(study.spread().source()?.grid());
    Ok(Painting::Field(FieldLayer {
        values: layer,
        field,
        top,
        near: None,
    }))
}

/// The colour bar of a field of uncertainty.
pub(super) fn field_bar(
    ui: &Ui,
    study: Study,
    rect: Rect,
    field: Field,
    ramp: Ramp,
) -> Outcome<()> {
    let top = field.top(study.spread().source()?.grid());
    let axis = match field {
        Field::CaseCount => Axis::new(field.unit(), [1.0, top]).scaled(Scale::Log),
        _ => Axis::new(field.unit(), [0.0, top]),
    };
    widgets::colour_bar(ui, rect.with_max_y(rect.bottom() - 10.0), ramp, &axis);
    Ok(())
}
