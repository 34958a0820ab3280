//! The arteries: two carotids, and random trees that grow from them within the skull.

use glam::{Vec3, vec3};
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::anatomy::{CRANIUM_CENTRE, cranium};

const SEED: u64 = 4;
/// The course of one carotid, from the neck upwards. The other mirrors it.
const CAROTID: [Vec3; 4] = [
    vec3(28.0, 8.0, -120.0),
    vec3(30.0, 4.0, -75.0),
    vec3(24.0, 6.0, -40.0),
    vec3(13.0, 8.0, -10.0),
];
const CAROTID_RADIUS: f32 = 3.2;
/// The directions in which trees leave that carotid's top.
const TRUNK_HEADINGS: [Vec3; 3] = [
    vec3(1.0, 0.1, 0.6),
    vec3(0.2, 0.5, 1.0),
    vec3(0.3, -1.0, 0.3),
];
const TRUNK_RADIUS: f32 = 2.7;
const SEGMENT_LENGTH: f32 = 5.5;
const SEGMENTS_PER_BRANCH: usize = 4;
/// Only a branch with a larger radius forks.
const THINNEST_FORK: f32 = 1.15;
/// A branch's radius, as a share of its parent's.
const TAPER: f32 = 0.8;

/// A straight piece of a vessel.
pub(super) struct Segment {
    pub from: Vec3,
    pub to: Vec3,
    pub radius: f32,
}

pub(super) fn segments() -> Vec<Segment> {
    let mut segments = Vec::new();
    let mut random = Pcg64::seed_from_u64(SEED);
    for side in [-1.0, 1.0] {
        let mirror = vec3(side, 1.0, 1.0);
        let carotid = CAROTID.map(|point| point * mirror);
        segments.extend(carotid.windows(2).map(|pair| Segment {
            from: pair[0],
            to: pair[1],
            radius: CAROTID_RADIUS,
        }));
        let [.., top] = carotid;
        for heading in TRUNK_HEADINGS {
            let heading = (heading * mirror).normalize();
            grow(top, heading, TRUNK_RADIUS, &mut random, &mut segments);
        }
    }
    segments
}

/// Adds a branch, and all that forks from it.
fn grow(
    mut at: Vec3,
    mut heading: Vec3,
    radius: f32,
    random: &mut Pcg64,
    segments: &mut Vec<Segment>,
) {
    for _ in 0..SEGMENTS_PER_BRANCH {
        let inward = away_from_skull(at, heading);
        heading = (heading + 0.4 * wander(random) + inward + 0.08 * Vec3::Z).normalize_or(Vec3::Z);
        let to = at + heading * SEGMENT_LENGTH;
        segments.push(Segment {
            from: at,
            to,
            radius,
        });
        at = to;
    }
    if radius > THINNEST_FORK {
        let aside = heading.cross(wander(random)).normalize_or(Vec3::X) * 0.75;
        grow(at, heading + aside, radius * TAPER, random, segments);
        grow(at, heading - aside, radius * TAPER, random, segments);
    }
}

/// A pull towards the cranium's centre, which grows as the way ahead nears its wall.
fn away_from_skull(at: Vec3, heading: Vec3) -> Vec3 {
    let ahead = at + heading * 7.0;
    let strength = ((cranium(ahead) + 21.0) / 8.0).max(0.0);
    (CRANIUM_CENTRE - at).normalize_or_zero() * strength
}

fn wander(random: &mut Pcg64) -> Vec3 {
    Vec3::from_array(std::array::from_fn(|_| random.random_range(-1.0..1.0)))
}
