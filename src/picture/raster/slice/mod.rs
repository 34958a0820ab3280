//! A slice through a volume, with an overlay and contours.

use grey_scale::GreyScale;
use std::hash::{Hash, Hasher};

use glam::Vec2;

use super::canvas::{Canvas, Pen};
use super::facing::Facing;
use super::framing::Framing;
use super::sheet::{Cut, Sheet};
use crate::analysis::papers::statistics::Counts;
use crate::analysis::papers::uncertainty::{Field, Source};
use crate::base::colour::{self, Ramp, Rgb};
use crate::base::key::{Bitwise, bitwise};
use crate::field::{Levels, Scale, Threshold, Volume};
use crate::study::{Held, InView, Solid};

/// Under a field the greys are dimmed to this, so that its colours stand out.
const GREY_UNDER_FIELD: f32 = 0.72;
/// A field's opacity rises this steeply with its place on the colour bar, up to `FIELD_OPACITY`.
const FIELD_FADE_IN: f32 = 9.0;
const FIELD_OPACITY: f32 = 0.8;
/// As the share of a slice that is more than faintly coloured grows between these, the scan would be
/// hidden, so the field fades in ever more slowly.
const CROWDED_SHARES: [f64; 2] = [0.1, 0.35];
const FAINT_SHARE: f64 = 0.02;
const CROWDED_FADE_IN: f32 = 1.3;
const TINT_OPACITY: f32 = 0.6;
const CELL_OPACITY: f32 = 0.75;
const RIM: Rgb = [30, 20, 0];
/// A level is beside an isovalue if it is half a step away, with some room for rounding.
const BESIDE_ISOVALUE: f64 = 0.501;

// The widths of contours, in points.
const CONTOUR_WIDTH: f32 = 1.2;
const CONTOUR_WIDTH_ON_FIELD: f32 = 0.5;
/// A field's cells are drawn at least this wide, so that they show on both sides of the contour.
const LEAST_BAND_WIDTH: f32 = 4.0;
const MEMBER_WIDTH: f32 = 0.8;
const CONTOURED_WIDTH: f32 = 1.3;
const RIM_WIDTH: f32 = 2.8;
const VARIANCE_WIDTH: f32 = 3.0;
const MEMBER_OPACITY: f32 = 0.6;

/// Where a field's value lies on its colour bar, which ends at `top`. That of case counts is
/// logarithmic, because each uncertain corner doubles them.
pub(crate) fn field_share(field: Field, top: f64, value: f64) -> f32 {
    if field == Field::CaseCount {
        (value.max(1.0).log2() / top.log2()) as f32
    } else {
        (value / top) as f32
    }
}

/// A field that is shown around an object reaches so many samples beyond it.
const NEAR: usize = 3;

/// A field of uncertainty in the slice's layer of cells.
#[derive(Clone, Debug)]
pub(crate) struct FieldLayer {
    pub values: Held<Volume>,
    pub field: Field,
    /// The field's largest possible value.
    pub top: f64,
    /// If given, the field is shown only in and around its voxels above zero.
    pub near: Option<Held<Volume>>,
}

/// Colours for the object's voxels, which are those with a value above zero.
#[derive(Clone, Debug)]
pub(crate) struct Tint {
    pub values: Held<Volume>,
    /// If given, only its voxels above zero are coloured.
    pub within: Option<Held<Volume>>,
    /// The value at the top of the colour bar. Without one, the values number colours from 1.
    pub top: Option<f64>,
}

bitwise!(Tint {
    values,
    within,
    top
});

/// What is laid over the slice's greys.
#[derive(Clone, Debug)]
pub(crate) enum Painting {
    Plain,
    Field(FieldLayer),
    Tinted(Tint),
    /// The cells that the isovalue crosses, and the homogeneous ones of the levels beside it (Duffy et
    /// al., figure 4).
    Cells(Levels),
}

impl Bitwise for Painting {
    fn same_bits(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Plain, Self::Plain) => true,
            (Self::Field(layer), Self::Field(other)) => layer.same_bits(other),
            (Self::Tinted(tint), Self::Tinted(other)) => tint.same_bits(other),
            (Self::Cells(levels), Self::Cells(other)) => levels.same_bits(other),
            _ => false,
        }
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
    }
}

/// The histogram by which greys are equalised.
#[derive(Clone, Debug)]
pub(crate) struct Equalisation {
    pub counts: Held<Counts>,
    pub levels: Levels,
}

#[derive(Clone, Debug)]
pub(crate) struct Contour {
    pub threshold: Threshold,
    /// The object to outline instead, if it is not all that the threshold gives.
    pub kept: Option<Solid>,
    pub colour: Rgb,
}

/// Another volume to take the chosen isovalue's contour from.
#[derive(Clone, Debug)]
pub(crate) struct Contoured {
    pub volume: Held<Volume>,
    /// A layer of position variances to colour the contour by.
    pub variance: Option<Held<Volume>>,
}

/// Every member's contour.
#[derive(Clone, Debug)]
pub(crate) struct Spaghetti {
    pub source: Held<Source>,
    /// Otherwise they are drawn only in a slice that has no contour of its own.
    pub always: bool,
}

bitwise!(Spaghetti { source, always });
bitwise!(FieldLayer {
    values,
    field,
    top,
    near
});
bitwise!(Equalisation { counts, levels });
bitwise!(Contour {
    threshold,
    kept,
    colour
});
bitwise!(Contoured { volume, variance });

/// All that a slice's pixels depend on.
#[derive(Clone, Debug)]
pub(crate) struct SlicePicture {
    pub volume: Held<Volume>,
    /// Finer samples of the part in view, if the volume is a reduction.
    pub detail: Option<Held<Volume>>,
    pub facing: Facing,
    pub framing: Framing,
    /// Any voxel in the slice.
    pub voxel: [usize; 3],
    /// The values that are black and white.
    pub window: [f64; 2],
    /// The scale on which the greys between them are even.
    pub scale: Scale,
    /// If given, greys show a value's rank, and the window is not used.
    pub equalised: Option<Equalisation>,
    pub painting: Painting,
    /// The chosen isovalue comes last.
    pub contours: Vec<Contour>,
    pub contoured: Option<Contoured>,
    pub spaghetti: Option<Spaghetti>,
}

bitwise!(SlicePicture {
    volume,
    detail,
    facing,
    framing,
    voxel,
    window,
    scale,
    equalised,
    painting,
    contours,
    contoured,
    spaghetti
});

impl SlicePicture {
    pub(crate) const ACTIVE: Rgb = [230, 110, 40];
    pub(crate) const HOMOGENEOUS: Rgb = [60, 150, 235];

    pub(crate) fn draw(&self) -> Canvas {
        let sheet = self.sheet(self.detail.as_ref().unwrap_or(&self.volume));
        let mut canvas = self.painted(&sheet);
        self.draw_members(&mut canvas, &sheet);
        self.draw_contours(&mut canvas, &sheet);
        canvas
    }

    pub(crate) fn in_view(&self) -> InView {
        InView {
            corners: self.cut().corners(),
            across: self.facing.axes[2],
            pixel: 1.0 / self.framing.scale,
        }
    }

    fn sheet(&self, volume: &Volume) -> Sheet {
        Sheet::new(volume, &self.cut())
    }

    fn cut(&self) -> Cut<'_> {
        Cut {
            grid: self.volume.grid(),
            facing: self.facing,
            framing: self.framing,
            voxel: self.voxel,
        }
    }

    fn chosen(&self) -> Threshold {
        let last = self.contours.last();
        last.map_or(Threshold::above(f64::NAN), |contour| contour.threshold)
    }

    /// The greys with the painting over them.
    fn painted(&self, sheet: &Sheet) -> Canvas {
        match &self.painting {
            Painting::Plain => self.shaded(sheet, |brightness, _| Ramp::Grey.at(brightness)),
            Painting::Field(layer) => self.with_field(sheet, layer),
            Painting::Tinted(tint) => self.tinted(sheet, tint),
            Painting::Cells(levels) => {
                let isovalue = self.chosen().isovalue;
                self.shaded(sheet, |brightness, position| {
                    let corners = sheet.cell(sheet.place(position)).corners;
                    cell_colour(brightness, corners, levels, isovalue)
                })
            }
        }
    }

    fn with_field(
        &self,
        sheet: &Sheet,
        FieldLayer {
            values,
            field,
            top,
            near,
        }: &FieldLayer,
    ) -> Canvas {
        let layer = self.sheet(values);
        let [few, many] = CROWDED_SHARES;
        let share = layer.share_above(top * FAINT_SHARE);
        let crowding = ((share - few) / (many - few)).clamp(0.0, 1.0) as f32;
        let fade_in = FIELD_FADE_IN * (CROWDED_FADE_IN / FIELD_FADE_IN).powf(crowding);
        let layer = layer.widened((1.0 - crowding) * LEAST_BAND_WIDTH * self.framing.density);
        let near = near
            .as_ref()
            .map(|object| self.sheet(object).dilated([NEAR; 2]));
        self.shaded(sheet, |brightness, position| {
            let at = |layer: &Sheet| layer.nearest(layer.place(position));
            if near.as_ref().is_none_or(|near| at(near) > 0.0) {
                field_colour(brightness, field_share(*field, *top, at(&layer)), fade_in)
            } else {
                Ramp::Grey.at(brightness)
            }
        })
    }

    fn tinted(&self, sheet: &Sheet, tint: &Tint) -> Canvas {
        let values = self.sheet(&tint.values);
        let within = tint.within.as_ref().map(|within| self.sheet(within));
        self.shaded(sheet, |brightness, position| {
            let grey = Ramp::Grey.at(brightness);
            let at = |layer: &Sheet| layer.nearest(layer.place(position));
            let value = at(&values);
            let is_inside = value > 0.0 && within.as_ref().is_none_or(|within| at(within) > 0.0);
            if !is_inside {
                return grey;
            }
            let own = tint.top.map_or(
                colour::numbered(value as usize - usize::from(value >= 1.0)),
                |top| Ramp::Viridis.at((value / top) as f32),
            );
            colour::mix(grey, own, TINT_OPACITY)
        })
    }

    /// Gives each pixel that has a value the colour for its brightness and the position of its centre.
    fn shaded(&self, sheet: &Sheet, colour: impl Fn(f32, Vec2) -> Rgb + Sync) -> Canvas {
        let scale = self.grey_scale();
        Canvas::from_fn(self.framing.size, |[x, y]| {
            let position = Vec2::new(x as f32, y as f32) + 0.5;
            let value = sheet.smooth(sheet.place(position));
            if value.is_nan() {
                return None;
            }
            Some(colour(scale.brightness(value), position))
        })
    }

    fn grey_scale(&self) -> GreyScale {
        let Some(Equalisation { counts, levels }) = &self.equalised else {
            let scale = self.scale.for_range(self.window);
            return GreyScale::Window {
                scale,
                ends: self.window.map(|end| scale.forward(end)),
            };
        };
        let mut share_below = Vec::new();
        let mut sum = 0.0;
        for share in &counts.histogram {
            share_below.push(sum);
            sum += share;
        }
        GreyScale::Ranks {
            levels: *levels,
            share_below,
        }
    }

    fn draw_members(&self, canvas: &mut Canvas, sheet: &Sheet) {
        let Some(Spaghetti { source, always }) = &self.spaghetti else {
            return;
        };
        let Ok(ensemble) = source.correlated() else {
            return;
        };
        if !always && sheet.has_contour(self.chosen()) {
            return;
        }
        for (index, member) in ensemble.members().iter().enumerate() {
            let pen = Pen {
                width: MEMBER_WIDTH * self.framing.density,
                colour: colour::numbered(index),
                opacity: MEMBER_OPACITY,
            };
            self.sheet(member)
                .draw_contours(canvas, self.chosen(), |_| pen);
        }
    }

    fn draw_contours(&self, canvas: &mut Canvas, sheet: &Sheet) {
        let width = match self.painting {
            // Anything more than a hairline would hide the cells that it crosses.
            Painting::Cells(_) => 0.0,
            Painting::Field(..) | Painting::Tinted(_) => {
                CONTOUR_WIDTH_ON_FIELD * self.framing.density
            }
            Painting::Plain => CONTOUR_WIDTH * self.framing.density,
        };
        for &Contour {
            threshold,
            ref kept,
            colour,
        } in &self.contours
        {
            if let Some(contoured) = &self.contoured
                && threshold == self.chosen()
            {
                self.draw_contoured(canvas, contoured, colour);
                continue;
            }
            let own_sheet = kept.as_ref().map(|solid| self.sheet(&solid.field));
            let sheet = own_sheet.as_ref().unwrap_or(sheet);
            let threshold = kept.as_ref().map_or(threshold, |solid| solid.threshold);
            for (part, colour) in threshold.parts().into_iter().zip(colour::of_parts(colour)) {
                sheet.draw_contours(canvas, part, |_| Pen::opaque(width, colour));
            }
        }
    }

    fn draw_contoured(&self, canvas: &mut Canvas, contoured: &Contoured, colour: Rgb) {
        if let Some(variance) = &contoured.variance {
            self.draw_variance(canvas, &contoured.volume, variance);
        } else {
            // The contour runs through the field's brightest cells, where it needs a dark rim.
            let sheet = self.sheet(&contoured.volume);
            for (width, colour) in [(RIM_WIDTH, RIM), (CONTOURED_WIDTH, colour)] {
                let pen = Pen::opaque(width * self.framing.density, colour);
                sheet.draw_contours(canvas, self.chosen(), |_| pen);
            }
        }
    }

    /// The contour of `volume`, coloured by how uncertain its position is.
    fn draw_variance(&self, canvas: &mut Canvas, volume: &Volume, variance: &Volume) {
        let variance = self.sheet(variance);
        let top = Field::PositionVariance.top(volume.grid());
        let pen_at = |position: Vec2| {
            let share = variance.nearest(variance.place(position)) / top;
            Pen::opaque(
                VARIANCE_WIDTH * self.framing.density,
                Ramp::Magma.at(share as f32),
            )
        };
        self.sheet(volume)
            .draw_contours(canvas, self.chosen(), pen_at);
    }
}

/// `share` is the field's place on its colour bar.
fn field_colour(brightness: f32, share: f32, fade_in: f32) -> Rgb {
    let grey = Ramp::Grey.at(GREY_UNDER_FIELD * brightness.min(1.0));
    if share > 0.0 {
        let opacity = (share * fade_in).min(FIELD_OPACITY);
        colour::mix(grey, Ramp::Viridis.at(share), opacity)
    } else {
        grey
    }
}

fn cell_colour(brightness: f32, corners: [f64; 4], levels: &Levels, isovalue: f64) -> Rgb {
    let grey = Ramp::Grey.at(brightness);
    let level = levels.level(corners[0]);
    let is_homogeneous = corners.iter().all(|&corner| levels.level(corner) == level);
    if is_homogeneous && (f64::from(level) - levels.position(isovalue)).abs() <= BESIDE_ISOVALUE {
        return colour::mix(grey, SlicePicture::HOMOGENEOUS, CELL_OPACITY);
    }
    let above = corners.iter().filter(|&&corner| corner >= isovalue).count();
    if 0 < above && above < corners.len() {
        return colour::mix(grey, SlicePicture::ACTIVE, CELL_OPACITY);
    }
    grey
}

mod grey_scale;
#[cfg(test)]
mod tests;
