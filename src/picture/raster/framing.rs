//! Where data lies in a picture.

use glam::{DVec2, Vec2};

use crate::base::key::bitwise;
use crate::scene::Zoom;

/// Keeps the scale of data without width or height finite.
const LEAST_EXTENT: f64 = 1e-300;

/// Places a rectangle of data, y up, in a picture, y down, keeping its proportions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framing {
    pub size: [usize; 2],
    /// Pixels to a point of the user interface, for line widths.
    pub density: f32,
    /// The place in the data that is at the picture's centre.
    centre: DVec2,
    /// Pixels to a unit of the data.
    pub scale: f64,
    /// The data's lower left and upper right corner.
    pub bounds: [DVec2; 2],
}

bitwise!(Framing {
    size,
    density,
    centre,
    scale,
    bounds
});

impl Framing {
    pub(crate) fn new(bounds: [DVec2; 2], zoom: Zoom, size: [usize; 2], density: f32) -> Self {
        let [low, high] = bounds;
        let extent = high - low;
        let pixels = DVec2::from(size.map(|side| side as f64));
        let fitting_scale = (pixels / extent.max(DVec2::splat(LEAST_EXTENT))).min_element();
        Self {
            size,
            density,
            centre: low + extent * DVec2::from(zoom.centre),
            scale: fitting_scale * zoom.factor,
            bounds,
        }
    }

    pub(crate) fn pixel(&self, point: DVec2) -> Vec2 {
        (self.middle() + (point - self.centre) * self.signed_scale()).as_vec2()
    }

    pub(crate) fn point(&self, pixel: Vec2) -> DVec2 {
        self.centre + (pixel.as_dvec2() - self.middle()) / self.signed_scale()
    }

    fn middle(&self) -> DVec2 {
        DVec2::from(self.size.map(|side| side as f64 / 2.0))
    }

    fn signed_scale(&self) -> DVec2 {
        DVec2::new(self.scale, -self.scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BOUNDS: [DVec2; 2] = [DVec2::new(1.0, 2.0), DVec2::new(5.0, 4.0)];

    #[test]
    fn wide_data_fills_the_width_with_y_up() {
        let framing = Framing::new(BOUNDS, Zoom::default(), [100, 100], 1.0);
        assert_eq!(framing.pixel(BOUNDS[0]), Vec2::new(0.0, 75.0));
        assert_eq!(framing.pixel(BOUNDS[1]), Vec2::new(100.0, 25.0));
    }

    #[test]
    fn zooming_magnifies_around_the_chosen_centre() {
        let zoom = Zoom {
            factor: 4.0,
            centre: [0.25, 1.0],
        };
        let framing = Framing::new(BOUNDS, zoom, [100, 100], 1.0);
        assert_eq!(framing.point(Vec2::new(50.0, 50.0)), DVec2::new(2.0, 4.0));
        assert_eq!(framing.point(Vec2::new(100.0, 100.0)), DVec2::new(2.5, 3.5));
    }
}
