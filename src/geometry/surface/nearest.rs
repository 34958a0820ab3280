//! The distance from a point to a surface, by a tree of boxes around its triangles.

use glam::DVec3;

/// A segment of a contour is a triangle with two equal corners.
pub(crate) type Triangle = [DVec3; 3];

const TRIANGLES_PER_LEAF: usize = 8;

pub(crate) struct NearestSurface {
    /// Each node's triangles lie together, with those of its first child before those of its second.
    triangles: Vec<Triangle>,
    root: Node,
}

struct Node {
    least: DVec3,
    greatest: DVec3,
    children: Option<Box<[Node; 2]>>,
}

impl NearestSurface {
    pub(crate) fn new(mut triangles: Vec<Triangle>) -> Self {
        let root = Node::around(&mut triangles);
        Self { triangles, root }
    }

    pub(crate) fn triangles(&self) -> &[Triangle] {
        &self.triangles
    }

    /// It is infinite if there are no triangles.
    pub(crate) fn distance(&self, point: DVec3) -> f64 {
        self.root
            .nearest(&self.triangles, point, f64::INFINITY)
            .sqrt()
    }
}

impl Node {
    fn around(triangles: &mut [Triangle]) -> Self {
        let least = triangles
            .iter()
            .flatten()
            .copied()
            .fold(DVec3::INFINITY, DVec3::min);
        let greatest = triangles
            .iter()
            .flatten()
            .copied()
            .fold(DVec3::NEG_INFINITY, DVec3::max);
        if triangles.len() <= TRIANGLES_PER_LEAF {
            return Self {
                least,
                greatest,
                children: None,
            };
        }
        let axis = (greatest - least).max_position();
        let middle = triangles.len() / 2;
        triangles.select_nth_unstable_by(middle, |a, b| a[0][axis].total_cmp(&b[0][axis]));
        let (first, second) = triangles.split_at_mut(middle);
        let children = rayon::join(|| Self::around(first), || Self::around(second));
        Self {
            least,
            greatest,
            children: Some(Box::new(children.into())),
        }
    }

    fn squared_gap(&self, point: DVec3) -> f64 {
        (self.least - point)
            .max(point - self.greatest)
            .max(DVec3::ZERO)
            .length_squared()
    }

    /// The least squared distance, if that is under the one found so far.
    fn nearest(&self, triangles: &[Triangle], point: DVec3, mut found: f64) -> f64 {
        let Some(children) = &self.children else {
            return triangles
                .iter()
                .map(|&triangle| squared_distance(triangle, point))
                .fold(found, f64::min);
        };
        let halves: [&[Triangle]; 2] = triangles.split_at(triangles.len() / 2).into();
        let gaps = children.each_ref().map(|child| child.squared_gap(point));
        let nearer = usize::from(gaps[1] < gaps[0]);
        for side in [nearer, 1 - nearer] {
            if gaps[side] < found {
                found = children[side].nearest(halves[side], point, found);
            }
        }
        found
    }
}

fn squared_distance([a, b, c]: Triangle, point: DVec3) -> f64 {
    let normal = (b - a).cross(c - a);
    let sides = [[a, b], [b, c], [c, a]];
    let is_over_face = sides
        .iter()
        .all(|&[from, to]| (to - from).cross(point - from).dot(normal) > 0.0);
    if is_over_face {
        return (point - a).dot(normal).powi(2) / normal.length_squared();
    }
    let from_side = |[from, to]: [DVec3; 2]| {
        let share =
            (point - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        from.lerp(to, share.clamp(0.0, 1.0)).distance_squared(point)
    };
    sides
        .map(from_side)
        .into_iter()
        .fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    use rand::{Rng, SeedableRng};

    #[test]
    fn the_tree_finds_what_trying_every_triangle_does() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        let mut point = || DVec3::from([(); 3].map(|()| random.random_range(0.0..10.0)));
        let triangles: Vec<Triangle> = (0..200)
            .map(|_| {
                let corner = point();
                [corner, corner + point() / 9.0, corner - point() / 9.0]
            })
            .collect();
        let surface = NearestSurface::new(triangles.clone());
        for _ in 0..50 {
            let at = point();
            let least = triangles
                .iter()
                .map(|&one| squared_distance(one, at))
                .fold(f64::MAX, f64::min);
            assert_eq!(surface.distance(at), least.sqrt());
        }
    }

    #[test]
    fn a_point_is_nearest_to_a_face_a_side_or_a_corner() {
        let triangle = [DVec3::ZERO, DVec3::X * 4.0, DVec3::Y * 4.0];
        for (point, expected) in [
            ([1.0, 1.0, 2.0], 4.0),
            ([1.0, -3.0, 0.0], 9.0),
            ([7.0, -4.0, 0.0], 25.0),
        ] {
            assert_eq!(squared_distance(triangle, point.into()), expected);
        }
    }
}
