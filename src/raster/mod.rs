//! 2D pictures, drawn on the CPU at the screen's resolution.

mod keys;
mod slice;
mod tensors;

use glam::{DVec2, Vec2};
use rayon::prelude::*;
pub(crate) use slice::{Facing, Painting, SlicePicture, field_share};
pub(crate) use tensors::TensorPicture;

use crate::figure::colour::{self, Rgb};
use crate::scene::Zoom;

/// Premultiplied RGBA, top row first.
#[derive(Clone, PartialEq)]
pub(crate) struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 4]>,
}

impl Canvas {
    pub(crate) fn from_fn(
        size: [usize; 2],
        pixel: impl Fn([usize; 2]) -> Option<Rgb> + Sync,
    ) -> Self {
        let mut pixels = vec![[0; 4]; size[0] * size[1]];
        pixels
            .par_chunks_mut(size[0].max(1))
            .enumerate()
            .with_min_len(32)
            .for_each(|(y, row)| {
                row.iter_mut().enumerate().for_each(|(x, out)| {
                    *out = pixel([x, y]).map_or([0; 4], |[r, g, b]| [r, g, b, 255])
                });
            });
        Self { size, pixels }
    }

    /// An antialiased line with round ends, in pixels.
    fn line(&mut self, [from, to]: [Vec2; 2], width: f32, colour: Rgb, opacity: f32) {
        let (reach, along, size) = (
            width / 2.0 + 0.5,
            to - from,
            Vec2::from(self.size.map(|side| side as f32)),
        );
        let (low, high) = (
            (from.min(to) - reach).max(Vec2::ZERO),
            (from.max(to) + reach + 1.0).min(size),
        );
        let (inverse, slope) = (along.length_squared().max(1e-12).recip(), along.x / along.y);
        for y in low.y as usize..high.y as usize {
            // Only the part of a row that the line can touch is visited.
            let (middle, half) = (
                from.x + (y as f32 + 0.5 - from.y) * slope,
                reach * (1.0 + slope.abs()) + 1.0,
            );
            for x in low.x.max(middle - half) as usize..high.x.min(middle + half) as usize {
                let offset = Vec2::new(x as f32, y as f32) + 0.5 - from;
                let cover = (reach
                    - (offset - along * (offset.dot(along) * inverse).clamp(0.0, 1.0)).length())
                .min(1.0)
                    * opacity;
                if cover > 0.0 {
                    let [r, g, b, a] = self.pixels[y * self.size[0] + x];
                    let [r, g, b] = colour::mix([r, g, b], colour, cover);
                    self.pixels[y * self.size[0] + x] =
                        [r, g, b, colour::mix([a; 3], [255; 3], cover)[0]];
                }
            }
        }
    }

    /// With straight alpha, as files have it.
    pub(crate) fn to_image(&self) -> image::RgbaImage {
        let straight = |&[r, g, b, a]: &[u8; 4]| {
            let [r, g, b] = [r, g, b].map(|channel| {
                (u32::from(channel) * 255)
                    .checked_div(a.into())
                    .unwrap_or(0)
                    .min(255) as u8
            });
            [r, g, b, a]
        };
        image::RgbaImage::from_raw(
            self.size[0] as u32,
            self.size[1] as u32,
            self.pixels.iter().flat_map(straight).collect(),
        )
        .unwrap_or_default()
    }
}

/// Places a rectangle of data, y up, in a picture, y down, keeping its proportions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framing {
    pub size: [usize; 2],
    /// Pixels to a point of the user interface, for line widths.
    pub density: f32,
    /// The data at the picture's centre, and pixels per unit of data.
    centre: DVec2,
    pub scale: f64,
    pub bounds: [DVec2; 2],
}

impl Framing {
    pub(crate) fn new(
        bounds @ [low, high]: [DVec2; 2],
        zoom: Zoom,
        size: [usize; 2],
        density: f32,
    ) -> Self {
        let scale = (DVec2::from(size.map(|side| side as f64))
            / (high - low).max(DVec2::splat(1e-300)))
        .min_element()
            * zoom.factor;
        Self {
            size,
            density,
            centre: low + (high - low) * DVec2::from(zoom.centre),
            scale,
            bounds,
        }
    }

    fn middle(&self) -> DVec2 {
        DVec2::from(self.size.map(|side| side as f64 / 2.0))
    }

    pub(crate) fn pixel(&self, point: DVec2) -> Vec2 {
        (self.middle() + (point - self.centre) * DVec2::new(self.scale, -self.scale)).as_vec2()
    }

    pub(crate) fn point(&self, pixel: Vec2) -> DVec2 {
        self.centre + (pixel.as_dvec2() - self.middle()) / DVec2::new(self.scale, -self.scale)
    }
}

crate::key::bitwise!(Framing {
    size,
    density,
    centre,
    scale,
    bounds
});
