//! The share of a triangle in which the anisotropy is at most some level, in closed form.
//!
//! Edge `i` of a triangle runs from corner `i` to the next corner.

use std::f64::consts::TAU;

use glam::DVec2;

/// A triangle's corners in its own coordinates, where its area is one half.
pub(super) const CORNERS: [DVec2; 3] = [DVec2::ZERO, DVec2::X, DVec2::Y];
/// A determinant below this share of its terms' size is lost in rounding.
const ROUNDING: f64 = 1e-14;
/// An arc of angle θ is short if sin²(θ / 2) is less than this.
const SHORT_ARC: f64 = 0.0025;

/// The share for a linear function with these values at the corners, in ascending order.
pub(super) fn linear_share([low, middle, high]: [f64; 3], level: f64) -> f64 {
    if level >= high {
        1.0
    } else if level <= low {
        0.0
    } else if level < middle {
        (level - low) / (middle - low) * ((level - low) / (high - low))
    } else {
        1.0 - (high - level) / (high - middle) * ((high - level) / (high - low))
    }
}

fn next(corner: usize) -> usize {
    (corner + 1) % 3
}

/// A point on a triangle's boundary.
#[derive(Clone, Copy, Default)]
struct EdgePoint {
    edge: usize,
    /// From 0 at the edge's start to 1 at its end.
    at: f64,
}

impl EdgePoint {
    fn on(self, triangle: &[DVec2; 3]) -> DVec2 {
        let start = triangle[self.edge];
        start + self.at * (triangle[next(self.edge)] - start)
    }
}

/// The part of an edge that lies in the disc.
#[derive(Clone, Copy, Default)]
struct Chord {
    entry: EdgePoint,
    exit: EdgePoint,
}

/// The point where an edge's line is nearest the origin.
struct Foot {
    /// From 0 at the edge's start to 1 at its end.
    at: f64,
    value: f64,
    /// One over the edge's squared length.
    inverse_square: f64,
}

impl Foot {
    fn new(start: DVec2, along: DVec2) -> Self {
        let inverse_square = along.length_squared().recip();
        let at = -start.dot(along) * inverse_square;
        Self {
            at,
            value: (start + at * along).length_squared(),
            inverse_square,
        }
    }
}

/// A triangle's image in the `w` plane, where the sublevel set is a disc around the origin.
pub(super) struct Image {
    w: [DVec2; 3],
    feet: [Foot; 3],
    /// Twice the signed area, or 0 if that is lost in rounding (the paper's degenerate case).
    determinant: f64,
}

impl Image {
    pub(super) fn new(w: [DVec2; 3]) -> Self {
        let along = [0, 1, 2].map(|edge| w[next(edge)] - w[edge]);
        let determinant = along[0].perp_dot(along[1]);
        let noise = ROUNDING * largest_component(&along) * largest_component(&w);
        let is_lost = determinant.abs() <= noise;
        Self {
            w,
            feet: [0, 1, 2].map(|edge| Foot::new(w[edge], along[edge])),
            determinant: if is_lost { 0.0 } else { determinant },
        }
    }

    /// The disc cuts a convex polygon from the triangle, with a circular segment on each side that
    /// is not the triangle's.
    ///
    /// This stays sound as the image collapses. The polygon is measured in the triangle's own
    /// coordinates, and the segments vanish faster than the determinant that they are divided by.
    pub(super) fn share(&self, level: f64) -> f64 {
        let in_disc = self.w.map(|w| w.length_squared() <= level);
        let mut chords = [Chord::default(); 3];
        let mut count = 0;
        for (edge, foot) in self.feet.iter().enumerate() {
            let reach = ((level - foot.value).max(0.0) * foot.inverse_square).sqrt();
            let starts_inside = in_disc[edge];
            let ends_inside = in_disc[next(edge)];
            let from = if starts_inside {
                0.0
            } else {
                (foot.at - reach).clamp(0.0, 1.0)
            };
            let to = if ends_inside {
                1.0
            } else {
                (foot.at + reach).clamp(0.0, 1.0)
            };
            if from < to || starts_inside || ends_inside {
                chords[count] = Chord {
                    entry: EdgePoint { edge, at: from },
                    exit: EdgePoint { edge, at: to },
                };
                count += 1;
            }
        }
        if count == 0 {
            return self.share_of_uncut_disc(level);
        }
        let mut share = 0.0;
        for (index, chord) in chords[..count].iter().enumerate() {
            let next_entry = chords[(index + 1) % count].entry;
            // The shoelace formula gives twice the polygon's area, which is its share.
            let entry = chord.entry.on(&CORNERS);
            let exit = chord.exit.on(&CORNERS);
            share += entry.perp_dot(exit) + exit.perp_dot(next_entry.on(&CORNERS));
            if !in_disc[next(chord.exit.edge)] && self.determinant != 0.0 {
                let segment = self.segment(chord.exit, next_entry, level);
                share += level * segment / self.determinant.abs();
            }
        }
        share.clamp(0.0, 1.0)
    }

    /// A disc that meets no edge is wholly inside the triangle or wholly outside.
    fn share_of_uncut_disc(&self, level: f64) -> f64 {
        let orientation = self.determinant.signum();
        let faces_origin =
            |edge: usize| self.w[edge].perp_dot(self.w[next(edge)]) * orientation > 0.0;
        if self.determinant != 0.0 && (0..3).all(faces_origin) {
            (TAU * level / self.determinant.abs()).min(1.0)
        } else {
            0.0
        }
    }

    /// `θ − sin θ` for the arc from where the boundary leaves the disc to where it comes back.
    fn segment(&self, leaves: EdgePoint, returns: EdgePoint, level: f64) -> f64 {
        let exit = leaves.on(&self.w);
        let entry = returns.on(&self.w);
        // The boundary passes one to three corners while it is outside the disc.
        let corner_count = (returns.edge + 2 - leaves.edge) % 3 + 1;
        let passed = (1..=corner_count).map(|step| self.w[(leaves.edge + step) % 3]);
        let sine_squared = exit.distance_squared(entry) / (4.0 * level);
        if sine_squared < SHORT_ARC && passed.clone().all(|corner| corner.dot(exit) > 0.0) {
            return short_segment(sine_squared);
        }
        // The arc turns as far as the boundary does, which tells a short arc from a nearly full one.
        let mut turned = 0.0;
        let mut from = exit;
        for to in passed.chain([entry]) {
            turned += libm::atan2(from.perp_dot(to), from.dot(to));
            from = to;
        }
        let angle = turned.abs();
        angle - libm::sin(angle)
    }
}

/// `θ − sin θ` as a series in `s = sin²(θ / 2)`, which avoids cancellation.
fn short_segment(s: f64) -> f64 {
    4.0 / 3.0 * s * s.sqrt() * (1.0 + s * (0.3 + s * (9.0 / 56.0 + s * 5.0 / 48.0)))
}

fn largest_component(vectors: &[DVec2; 3]) -> f64 {
    let components = vectors.iter().map(|vector| vector.abs().max_element());
    components.fold(0.0, f64::max)
}
