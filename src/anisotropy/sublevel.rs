//! The share of a triangle in which the anisotropy is at most some level, in closed form.

use glam::DVec2;

/// A triangle's corners in its own coordinates, where its area is one half.
pub(super) const CORNERS: [DVec2; 3] = [DVec2::ZERO, DVec2::X, DVec2::Y];

/// For a linear function with these values at the corners, in ascending order.
pub(super) fn linear_share([low, middle, high]: [f64; 3], level: f64) -> f64 {
    match level {
        _ if level >= high => 1.0,
        _ if level <= low => 0.0,
        _ if level < middle => (level - low) / (middle - low) * ((level - low) / (high - low)),
        _ => 1.0 - (high - level) / (high - middle) * ((high - level) / (high - low)),
    }
}

/// A triangle's image in the `w` plane, where the sublevel set is a disc around the origin.
pub(super) struct Image {
    w: [DVec2; 3],
    /// Per edge: where its line is nearest the origin, the anisotropy there, and one over its squared length.
    feet: [[f64; 3]; 3],
    /// Twice the signed area; 0 if that is lost in rounding (the paper's degenerate case).
    determinant: f64,
}

impl Image {
    pub(super) fn new(w: [DVec2; 3]) -> Self {
        let along = [0, 1, 2].map(|edge| w[(edge + 1) % 3] - w[edge]);
        let foot = |edge: usize| {
            let inverse = along[edge].length_squared().recip();
            let at = -w[edge].dot(along[edge]) * inverse;
            [at, (w[edge] + at * along[edge]).length_squared(), inverse]
        };
        let longest = |vectors: &[DVec2; 3]| {
            vectors
                .iter()
                .map(|vector| vector.abs().max_element())
                .fold(0.0, f64::max)
        };
        let determinant = along[0].perp_dot(along[1]);
        let lost = determinant.abs() <= 1e-14 * longest(&along) * longest(&w);
        Self {
            w,
            feet: [0, 1, 2].map(foot),
            determinant: if lost { 0.0 } else { determinant },
        }
    }

    /// The disc cuts a convex polygon from the triangle, with a circular segment on each side that is not the
    /// triangle's. The polygon is measured in the triangle's own coordinates, which stay sound as the image collapses,
    /// and the segments vanish faster than the determinant that they are divided by.
    pub(super) fn share(&self, level: f64) -> f64 {
        let inside = self.w.map(|w| w.length_squared() <= level);
        let (mut chords, mut count) = ([(0, 0.0, 0.0); 3], 0);
        for (edge, &[at, nearest, inverse]) in self.feet.iter().enumerate() {
            let reach = ((level - nearest).max(0.0) * inverse).sqrt();
            let from = if inside[edge] {
                0.0
            } else {
                (at - reach).clamp(0.0, 1.0)
            };
            let to = if inside[(edge + 1) % 3] {
                1.0
            } else {
                (at + reach).clamp(0.0, 1.0)
            };
            if from < to || inside[edge] || inside[(edge + 1) % 3] {
                chords[count] = (edge, from, to);
                count += 1;
            }
        }
        if count == 0 {
            let surrounds = (0..3).all(|edge| {
                self.w[edge].perp_dot(self.w[(edge + 1) % 3]) * self.determinant.signum() > 0.0
            });
            return if surrounds && self.determinant != 0.0 {
                (std::f64::consts::TAU * level / self.determinant.abs()).min(1.0)
            } else {
                0.0
            };
        }
        let on = |points: &[DVec2; 3], edge: usize, at: f64| {
            points[edge] + at * (points[(edge + 1) % 3] - points[edge])
        };
        let mut share = 0.0;
        for (index, &(edge, from, to)) in chords[..count].iter().enumerate() {
            let (next, next_from, _) = chords[(index + 1) % count];
            let (entry, exit) = (on(&CORNERS, edge, from), on(&CORNERS, edge, to));
            share += entry.perp_dot(exit) + exit.perp_dot(on(&CORNERS, next, next_from));
            if !inside[(edge + 1) % 3] && self.determinant != 0.0 {
                let arc = self.arc(
                    on(&self.w, edge, to),
                    edge,
                    next,
                    on(&self.w, next, next_from),
                    level,
                );
                share += level * arc / self.determinant.abs();
            }
        }
        share.clamp(0.0, 1.0)
    }

    /// `θ − sin θ` of the arc from where the boundary leaves the disc on one edge to where it comes back on another.
    fn arc(&self, exit: DVec2, edge: usize, next: usize, entry: DVec2, level: f64) -> f64 {
        let half_chord_squared = exit.distance_squared(entry) / (4.0 * level);
        let skipped = (1..=(next + 2 - edge) % 3 + 1).map(|step| self.w[(edge + step) % 3]);
        if half_chord_squared < 0.0025 && skipped.clone().all(|corner| corner.dot(exit) > 0.0) {
            // The series avoids cancellation.
            let s = half_chord_squared;
            return 4.0 / 3.0
                * s
                * s.sqrt()
                * (1.0 + s * (0.3 + s * (9.0 / 56.0 + s * 5.0 / 48.0)));
        }
        // The arc turns as far as the boundary does outside the disc, which tells a short arc from a nearly full one.
        let turn = |(angle, from): (f64, DVec2), to: DVec2| {
            (angle + libm::atan2(from.perp_dot(to), from.dot(to)), to)
        };
        let angle = skipped.chain([entry]).fold((0.0, exit), turn).0.abs();
        angle - libm::sin(angle)
    }
}
