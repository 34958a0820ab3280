//! A slice through a volume, with an overlay and contours.

use glam::{DVec2, DVec3, Vec2};

use super::{Canvas, Framing};
use crate::field::{Frame, Grid, Levels, Region, Volume};
use crate::figure::colour::{self, Ramp, Rgb};
use crate::statistics::Counts;
use crate::study::Held;
use crate::surface::contours;
use crate::uncertainty::Field;

/// How one of the three slice views lies in a grid. Views follow the world's axes, whatever the storage order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facing {
    /// The index axes to the right and upward, and through the slice.
    pub axes: [usize; 3],
    /// The length of a step along the first two; negative where indices run the other way.
    steps: DVec2,
    /// The letters at the left, right, bottom and top.
    pub letters: Option<[&'static str; 4]>,
}

impl Facing {
    /// The views that show more than a line, first that across z.
    pub(crate) fn all(grid: &Grid) -> Vec<Self> {
        let views = [
            ([0, 1, 2], ["R", "L", "P", "A"]),
            ([0, 2, 1], ["R", "L", "I", "S"]),
            ([1, 2, 0], ["A", "P", "I", "S"]),
        ];
        let (nearest, spacing) = (grid.nearest_axes(), grid.spacing());
        let view = |(world, letters): ([usize; 3], _)| {
            let upside_down = world[1] == 1 && grid.frame != Frame::Plain;
            let step = |world: usize, flip: bool| {
                spacing[nearest[world].0] * if nearest[world].1 != flip { -1.0 } else { 1.0 }
            };
            Self {
                axes: world.map(|world| nearest[world].0),
                steps: DVec2::new(step(world[0], false), step(world[1], upside_down)),
                letters: (grid.frame == Frame::Patient).then_some(letters),
            }
        };
        views
            .into_iter()
            .map(view)
            .filter(|view| grid.dims()[view.axes[0]] > 1 && grid.dims()[view.axes[1]] > 1)
            .collect()
    }

    /// The place in the slice of a position in voxels.
    pub(crate) fn point(&self, voxel: DVec3) -> DVec2 {
        DVec2::new(voxel[self.axes[0]], voxel[self.axes[1]]) * self.steps
    }

    /// `voxel` moved within its slice to a place there.
    pub(crate) fn voxel(&self, point: DVec2, mut voxel: DVec3) -> DVec3 {
        [voxel[self.axes[0]], voxel[self.axes[1]]] = (point / self.steps).into();
        voxel
    }

    pub(crate) fn bounds(&self, grid: &Grid) -> [DVec2; 2] {
        let [a, b] = [
            DVec3::splat(-0.5),
            DVec3::from(grid.dims().map(|n| n as f64 - 0.5)),
        ]
        .map(|corner| self.point(corner));
        [a.min(b), a.max(b)]
    }
}

/// The part of a volume's slice that is in view, thinned to about the picture's resolution.
struct Sheet {
    values: Vec<f64>,
    dims: [usize; 2],
    /// The pixel of the first sample, and from one sample to the next.
    first: Vec2,
    step: Vec2,
}

impl Sheet {
    /// `volume` is on the picture's grid, or on a coarser one along the same axes.
    fn new(volume: &Volume, picture: &SlicePicture) -> Self {
        let (
            Facing {
                axes: [u, v, w], ..
            },
            base,
            dims,
        ) = (picture.facing, picture.volume.grid(), volume.grid().dims());
        let through = DVec3::from(picture.voxel.map(|index| index as f64));
        let own = |pixel: Vec2| {
            volume.grid().voxel_from_world(
                base.world_from_voxel(picture.facing.voxel(picture.framing.point(pixel), through)),
            )
        };
        let [a, b] = [
            Vec2::ZERO,
            picture.framing.size.map(|side| side as f32).into(),
        ]
        .map(own);
        let (mut region, mut stride): (Region, _) = (volume.grid().whole(), [1; 3]);
        for (axis, pixels) in [u, v].into_iter().zip(picture.framing.size) {
            stride[axis] = ((a[axis] - b[axis]).abs() / pixels as f64).max(1.0) as usize;
            let start =
                (a[axis].min(b[axis]) as usize).min(dims[axis] - 1) / stride[axis] * stride[axis];
            region[axis] = start
                ..(a[axis].max(b[axis]) as usize + 1 + stride[axis]).clamp(start + 1, dims[axis]);
        }
        let layer = ((a[w] + 0.5) as usize).min(dims[w] - 1);
        region[w] = layer..layer + 1;
        let part = volume.thinned(&region, stride);
        let (stored, dims) = (part.to_f64(), [u, v].map(|axis| part.grid().dims()[axis]));
        let values = if u < v {
            stored
        } else {
            (0..stored.len())
                .map(|at| stored[at % dims[0] * dims[1] + at / dims[0]])
                .collect()
        };
        let pixel = |sample: DVec3| {
            picture.framing.pixel(
                picture
                    .facing
                    .point(base.voxel_from_world(part.grid().world_from_voxel(sample))),
            )
        };
        Self {
            values,
            dims,
            first: pixel(DVec3::ZERO),
            step: (pixel((DVec3::AXES[u] + DVec3::AXES[v]) * 64.0) - pixel(DVec3::ZERO)) / 64.0,
        }
    }

    fn place(&self, [x, y]: [usize; 2]) -> Vec2 {
        (Vec2::new(x as f32, y as f32) + 0.5 - self.first) / self.step
    }

    /// NaN outside.
    fn nearest(&self, place: Vec2) -> f64 {
        let [x, y] = (place + 0.5).to_array();
        let inside =
            x >= 0.0 && y >= 0.0 && (x as usize) < self.dims[0] && (y as usize) < self.dims[1];
        if inside {
            self.values[y as usize * self.dims[0] + x as usize]
        } else {
            f64::NAN
        }
    }

    /// The corners of the cell around a place, and where in it the place is.
    fn cell(&self, place: Vec2) -> ([f64; 4], DVec2) {
        let [nx, ny] = self.dims;
        let (x, y) = (
            (place.x as usize).min(nx - 1),
            (place.y as usize).min(ny - 1),
        );
        let (right, up, at) = (
            usize::from(x + 1 < nx),
            if y + 1 < ny { nx } else { 0 },
            y * nx + x,
        );
        (
            [at, at + right, at + up, at + up + right].map(|at| self.values[at]),
            (place - Vec2::new(x as f32, y as f32))
                .max(Vec2::ZERO)
                .as_dvec2(),
        )
    }

    fn smooth(&self, place: Vec2) -> f64 {
        let (([a, b, c, d], share), nearest) = (self.cell(place), self.nearest(place));
        let value = (a + (b - a) * share.x) * (1.0 - share.y) + (c + (d - c) * share.x) * share.y;
        if value.is_nan() || nearest.is_nan() {
            nearest
        } else {
            value
        }
    }

    fn draw_contours(
        &self,
        canvas: &mut Canvas,
        isovalue: f64,
        width: f32,
        opacity: f32,
        colour: impl Fn(Vec2) -> Rgb,
    ) {
        for line in contours(&self.values, self.dims[0], isovalue) {
            for pair in line.windows(2) {
                let ends =
                    [pair[0], pair[1]].map(|sample| self.first + sample.as_vec2() * self.step);
                canvas.line(ends, width, colour(ends[0].midpoint(ends[1])), opacity);
            }
        }
    }
}

/// Where a field's value lies on its colour bar. Counts of cases double from one uncertain corner to the next.
pub(crate) fn field_share(field: Field, top: f64, value: f64) -> f32 {
    (if field == Field::CaseCount {
        value.max(1.0).log2() / top.log2()
    } else {
        value / top
    }) as f32
}

#[derive(Clone, Debug)]
pub(crate) enum Painting {
    Plain,
    /// A layer of cells, and the field's largest possible value.
    Field(Held<Volume>, Field, f64),
    /// The cells that the isovalue crosses, and the homogeneous ones of the levels beside it (Duffy et al., figure 4).
    Cells(Levels),
}

/// All that a slice's pixels depend on.
#[derive(Clone, Debug)]
pub(crate) struct SlicePicture {
    pub volume: Held<Volume>,
    pub facing: Facing,
    pub framing: Framing,
    /// A voxel in the slice.
    pub voxel: [usize; 3],
    pub window: [f64; 2],
    pub equalised: Option<(Held<Counts>, Levels)>,
    pub painting: Painting,
    /// The isovalue comes last.
    pub contours: Vec<(f64, Rgb)>,
    /// Another volume to take the isovalue's contour from, and a layer of position variances to colour it by.
    pub contoured: Option<(Held<Volume>, Option<Held<Volume>>)>,
    /// Every member's contour is drawn too.
    pub spaghetti: Option<Held<crate::uncertainty::Source>>,
}

impl SlicePicture {
    pub(crate) const ACTIVE: Rgb = [230, 110, 40];
    pub(crate) const HOMOGENEOUS: Rgb = [60, 150, 235];

    pub(crate) fn draw(&self) -> Canvas {
        let (sheet, [black, white], density) = (
            Sheet::new(&self.volume, self),
            self.window,
            self.framing.density,
        );
        let isovalue = self.contours.last().map_or(f64::NAN, |contour| contour.0);
        let ranks = |(counts, _): &(Held<Counts>, _)| {
            counts
                .histogram
                .iter()
                .scan(0.0, |below, share| {
                    Some(std::mem::replace(below, *below + share))
                })
                .collect::<Vec<f64>>()
        };
        let ranks = self.equalised.as_ref().map(ranks).unwrap_or_default();
        let layer = if let Painting::Field(layer, ..) = &self.painting {
            Some(Sheet::new(layer, self))
        } else {
            None
        };
        let mut canvas = Canvas::from_fn(self.framing.size, |pixel| {
            let (place, value) = Some(sheet.place(pixel))
                .map(|place| (place, sheet.smooth(place)))
                .filter(|(_, value)| !value.is_nan())?;
            let share = self
                .equalised
                .as_ref()
                .map_or((value - black) / (white - black), |(_, levels)| {
                    ranks[usize::from(levels.level(value))]
                }) as f32;
            Some(match (&self.painting, &layer) {
                (&Painting::Field(_, field, top), Some(layer)) => {
                    let (grey, found) = (
                        Ramp::Grey.at(0.72 * share.min(1.0)),
                        field_share(field, top, layer.nearest(layer.place(pixel))),
                    );
                    if found > 0.0 {
                        colour::mix(grey, Ramp::Viridis.at(found), (found * 9.0).min(0.9))
                    } else {
                        grey
                    }
                }
                (Painting::Cells(levels), _) => {
                    let (corners, grey) = (sheet.cell(place).0, Ramp::Grey.at(share));
                    let (above, first) = (
                        corners.iter().filter(|&&corner| corner >= isovalue).count(),
                        levels.level(corners[0]),
                    );
                    let flat = corners.iter().all(|&corner| levels.level(corner) == first)
                        && (f64::from(first) - levels.position(isovalue)).abs() <= 0.501;
                    if (1..4).contains(&above) || flat {
                        colour::mix(
                            grey,
                            if flat {
                                Self::HOMOGENEOUS
                            } else {
                                Self::ACTIVE
                            },
                            0.75,
                        )
                    } else {
                        grey
                    }
                }
                _ => Ramp::Grey.at(share),
            })
        });
        for (index, member) in self
            .spaghetti
            .iter()
            .flat_map(|source| source.correlated())
            .flat_map(|ensemble| ensemble.members())
            .enumerate()
        {
            Sheet::new(member, self).draw_contours(
                &mut canvas,
                isovalue,
                0.8 * density,
                0.6,
                |_| colour::numbered(index),
            );
        }
        for &(value, colour) in &self.contours {
            let Some((volume, variance)) = self.contoured.as_ref().filter(|_| value == isovalue)
            else {
                sheet.draw_contours(
                    &mut canvas,
                    value,
                    if matches!(self.painting, Painting::Cells(_)) {
                        0.0
                    } else {
                        1.2 * density
                    },
                    1.0,
                    |_| colour,
                );
                continue;
            };
            let (variance, top) = (
                variance.as_ref().map(|layer| Sheet::new(layer, self)),
                Field::PositionVariance.scale(volume.grid()).0,
            );
            let paint = |pixel: Vec2| {
                variance.as_ref().map_or(colour, |sheet| {
                    Ramp::Magma.at((sheet.nearest((pixel - sheet.first) / sheet.step) / top) as f32)
                })
            };
            Sheet::new(volume, self).draw_contours(
                &mut canvas,
                value,
                if variance.is_some() { 3.0 } else { 1.3 } * density,
                1.0,
                paint,
            );
        }
        canvas
    }
}

crate::key::bitwise!(Facing {
    axes,
    steps,
    letters
});
crate::key::bitwise!(SlicePicture {
    volume,
    facing,
    framing,
    voxel,
    window,
    equalised,
    painting,
    contours,
    contoured,
    spaghetti
});

impl crate::key::Bitwise for Painting {
    fn same_bits(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Plain, Self::Plain) => true,
            (Self::Field(layer, field, top), Self::Field(other_layer, other_field, other_top)) => {
                layer == other_layer && field == other_field && top.same_bits(other_top)
            }
            (Self::Cells(levels), Self::Cells(other)) => levels.same_bits(other),
            _ => false,
        }
    }

    fn hash_bits<H: std::hash::Hasher>(&self, state: &mut H) {
        std::hash::Hash::hash(&std::mem::discriminant(self), state);
    }
}
