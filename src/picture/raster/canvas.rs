//! The pixels of a picture, and lines on them.

use glam::Vec2;
use rayon::prelude::*;

use crate::base::colour::{self, Rgb};
use crate::base::footprint::footprint;

const TRANSPARENT: [u8; 4] = [0; 4];
const ROWS_PER_TASK: usize = 32;
/// Lets a line without length be drawn as a dot.
const LEAST_SQUARED_LENGTH: f32 = 1e-12;

/// Premultiplied RGBA, top row first.
#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 4]>,
}

/// How a line is drawn.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    /// In pixels. A width of 0 leaves a faint hairline.
    pub width: f32,
    pub colour: Rgb,
    pub opacity: f32,
}

impl Pen {
    pub(super) fn opaque(width: f32, colour: Rgb) -> Self {
        Self {
            width,
            colour,
            opacity: 1.0,
        }
    }
}

impl Canvas {
    pub(crate) fn transparent(size: [usize; 2]) -> Self {
        let pixels = vec![TRANSPARENT; size[0] * size[1]];
        Self { size, pixels }
    }

    /// Pixels without a colour are transparent.
    pub(crate) fn from_fn(
        size: [usize; 2],
        pixel: impl Fn([usize; 2]) -> Option<Rgb> + Sync,
    ) -> Self {
        let mut canvas = Self::transparent(size);
        let rows = canvas.pixels.par_chunks_mut(size[0].max(1)).enumerate();
        rows.with_min_len(ROWS_PER_TASK).for_each(|(y, row)| {
            for (x, out) in row.iter_mut().enumerate() {
                if let Some([red, green, blue]) = pixel([x, y]) {
                    *out = [red, green, blue, u8::MAX];
                }
            }
        });
        canvas
    }

    /// Replaces a rectangle of pixels. The tile must fit.
    pub(crate) fn paste(&mut self, tile: &Self, [left, top]: [usize; 2]) {
        for (row, y) in tile.pixels.chunks(tile.size[0]).zip(top..) {
            self.pixels[y * self.size[0] + left..][..row.len()].copy_from_slice(row);
        }
    }

    /// An antialiased line with round ends, in pixels.
    pub(super) fn line(&mut self, [from, to]: [Vec2; 2], pen: Pen) {
        let reach = pen.width / 2.0 + 0.5;
        let size = Vec2::from(self.size.map(|side| side as f32));
        let low = (from.min(to) - reach).max(Vec2::ZERO);
        let high = (from.max(to) + reach + 1.0).min(size);
        let along = to - from;
        let per_squared_length = along.length_squared().max(LEAST_SQUARED_LENGTH).recip();

        // Only the part of a row that the line can touch is visited. For a level line its ends are
        // infinite or NaN, and `max` and `min` then leave the whole row of the box.
        let run_per_row = along.x / along.y;
        let half_run = reach * (1.0 + run_per_row.abs()) + 1.0;
        for y in low.y as usize..high.y as usize {
            let middle = from.x + (y as f32 + 0.5 - from.y) * run_per_row;
            let left = low.x.max(middle - half_run) as usize;
            let right = high.x.min(middle + half_run) as usize;
            for x in left..right {
                let offset = Vec2::new(x as f32, y as f32) + 0.5 - from;
                let nearest = along * (offset.dot(along) * per_squared_length).clamp(0.0, 1.0);
                let cover = (reach - (offset - nearest).length()).min(1.0) * pen.opacity;
                if cover > 0.0 {
                    blend(&mut self.pixels[y * self.size[0] + x], pen.colour, cover);
                }
            }
        }
    }

    /// With straight alpha, as files have it.
    pub(crate) fn to_image(&self) -> image::RgbaImage {
        let [width, height] = self.size.map(|side| side as u32);
        let bytes = self.pixels.iter().copied().flat_map(straight).collect();
        image::RgbaImage::from_raw(width, height, bytes).unwrap_or_default()
    }
}

/// Lays a colour over a share of a pixel.
fn blend(pixel: &mut [u8; 4], colour: Rgb, cover: f32) {
    let [red, green, blue, alpha] = *pixel;
    let [red, green, blue] = colour::mix([red, green, blue], colour, cover);
    let [alpha, ..] = colour::mix([alpha; 3], [u8::MAX; 3], cover);
    *pixel = [red, green, blue, alpha];
}

/// Undoes the premultiplication.
fn straight([red, green, blue, alpha]: [u8; 4]) -> [u8; 4] {
    if alpha == 0 {
        return TRANSPARENT;
    }
    let divided = |channel: u8| (u32::from(channel) * 255 / u32::from(alpha)).min(255) as u8;
    [divided(red), divided(green), divided(blue), alpha]
}

footprint!(Canvas { pixels });

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::assert_close;

    fn inked_area(ends: [[f32; 2]; 2], width: f32) -> f64 {
        let mut canvas = Canvas::transparent([64, 64]);
        canvas.line(ends.map(Vec2::from), Pen::opaque(width, [255; 3]));
        let alphas = canvas.pixels.iter().map(|pixel| f64::from(pixel[3]));
        alphas.sum::<f64>() / 255.0
    }

    #[test]
    fn a_line_covers_a_rectangle_and_two_half_discs_in_every_direction() {
        let area = 30.0 * 4.0 + std::f64::consts::PI * 2.0 * 2.0;
        for end in [[62.0, 32.0], [32.0, 2.0], [50.0, 56.0], [8.0, 50.0]] {
            let shifted = [[32.0, 32.0], end].map(|[x, y]| [x - 3.0, y + 3.0]);
            assert_close(inked_area(shifted, 4.0) / area, 1.0, 0.01);
        }
    }

    #[test]
    fn a_line_without_length_is_a_disc() {
        let area = std::f64::consts::PI * 10.0 * 10.0;
        assert_close(inked_area([[30.0, 30.0]; 2], 20.0) / area, 1.0, 0.01);
    }

    #[test]
    fn a_line_ends_at_the_edge_of_the_canvas() {
        assert_eq!(inked_area([[-50.0, 10.0], [500.0, 10.0]], 2.0), 128.0);
        assert_eq!(inked_area([[-50.0, -9.0], [-9.0, -50.0]], 2.0), 0.0);
    }

    #[test]
    fn a_file_has_the_full_colour_of_a_translucent_pixel() {
        let canvas = Canvas {
            size: [2, 1],
            pixels: vec![[51, 17, 0, 51], TRANSPARENT],
        };
        assert_eq!(canvas.to_image().into_raw(), [255, 85, 0, 51, 0, 0, 0, 0]);
    }

    #[test]
    fn a_tile_lands_at_its_corner() {
        let tile = Canvas::from_fn([2, 1], |[x, _]| Some([x as u8 + 1; 3]));
        let mut canvas = Canvas::transparent([3, 2]);
        canvas.paste(&tile, [1, 1]);
        let reds: Vec<u8> = canvas.pixels.iter().map(|pixel| pixel[0]).collect();
        assert_eq!(reds, [0, 0, 0, 0, 1, 2]);
    }
}
