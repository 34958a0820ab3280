//! A CT angiogram of a head, modelled with signed distances.
//!
//! Positions are in millimetres: x sideways, y towards the face, z up.

use glam::{DMat3, DVec3, Vec3, vec3};
use rand::{Rng, SeedableRng};

use crate::Result;
use crate::field::{Frame, Grid, Volume};

const EXTENT: Vec3 = vec3(180.0, 232.0, 232.0);
const CRANIUM: (Vec3, Vec3) = (vec3(0.0, -8.0, 30.0), vec3(68.0, 88.0, 70.0));

fn ellipsoid(at: Vec3, centre: Vec3, radii: Vec3) -> f32 {
    let scaled = (at - centre) / radii;
    let length = scaled.length();
    (length - 1.0) * (length + 1e-6) / ((scaled / radii).length() + 1e-6 / radii.max_element())
}

fn capsule(at: Vec3, from: Vec3, to: Vec3, radius: f32) -> f32 {
    at.distance(from.lerp(
        to,
        ((at - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0),
    )) - radius
}

/// The union of two shapes, with a fillet.
fn blend(a: f32, b: f32, fillet: f32) -> f32 {
    a.min(b) - (fillet - (a - b).abs()).max(0.0).powi(2) / (4.0 * fillet)
}

fn carve(shape: f32, hole: f32, fillet: f32) -> f32 {
    -blend(-shape, hole, fillet)
}

fn nasal_cavity(at: Vec3) -> f32 {
    ellipsoid(
        at,
        vec3(0.0, 68.0, -21.0),
        vec3((8.5 - 0.25 * (at.z + 21.0)).clamp(3.0, 13.0), 30.0, 16.0),
    )
}

/// The distance to the horseshoe that the teeth stand on, ignoring height.
fn arch(at: Vec3) -> f32 {
    let across = ellipsoid(at.with_z(0.0), vec3(0.0, 44.0, 0.0), vec3(27.0, 36.0, 30.0));
    across.hypot((38.0 - at.y).max(0.0))
}

fn face_bones(at: Vec3, cranium: f32) -> f32 {
    let mut bone = blend(
        cranium,
        ellipsoid(at, vec3(0.0, 50.0, 2.0), vec3(52.0, 30.0, 31.0)),
        10.0,
    );
    bone = blend(
        bone,
        capsule(at, vec3(8.0, 75.0, 22.0), vec3(42.0, 63.0, 22.0), 6.0),
        8.0,
    );
    bone = blend(
        bone,
        ellipsoid(at, vec3(0.0, 52.0, -27.0), vec3(29.0, 28.0, 23.0)),
        9.0,
    );
    bone = blend(
        bone,
        ellipsoid(at, vec3(43.0, 57.0, -17.0), vec3(13.0, 13.0, 11.0)),
        9.0,
    );
    bone = blend(
        bone,
        capsule(at, vec3(52.0, 52.0, -16.0), vec3(59.0, 4.0, -10.0), 4.0),
        5.0,
    );
    bone = blend(
        bone,
        capsule(at, vec3(0.0, 78.0, 10.0), vec3(0.0, 86.0, -6.0), 4.5),
        6.0,
    );
    bone = blend(
        bone,
        arch(at).hypot(((at.z + 44.0).abs() - 3.0).max(0.0)) - 5.0,
        6.0,
    );
    bone = carve(
        bone,
        ellipsoid(at, vec3(28.0, 70.0, 3.0), vec3(17.5, 30.0, 16.0)),
        4.0,
    );
    bone = carve(bone, nasal_cavity(at), 3.0);
    let mut jaw = arch(at).hypot(((at.z + 77.0 + 0.1 * (at.y - 60.0)).abs() - 6.0).max(0.0)) - 5.5;
    jaw = blend(
        jaw,
        capsule(at, vec3(0.0, 78.0, -87.0), vec3(12.0, 74.0, -87.0), 6.0),
        6.0,
    );
    jaw = blend(
        jaw,
        capsule(at, vec3(24.0, 56.0, -81.0), vec3(44.0, 16.0, -69.0), 6.5),
        7.0,
    );
    let ramus = at - vec3(46.0 + 0.13 * (at.z + 50.0), 19.0, -48.0);
    jaw = blend(
        jaw,
        ellipsoid(ramus, Vec3::ZERO, vec3(4.5, 15.0, 25.0)),
        7.0,
    );
    bone.min(blend(
        jaw,
        capsule(at, vec3(47.0, 13.0, -45.0), vec3(50.0, 8.0, -22.0), 4.5),
        5.0,
    ))
}

fn teeth(at: Vec3) -> f32 {
    const PITCH: f32 = 0.235;
    let angle = (((at.x / 27.0).atan2((at.y - 44.0) / 36.0) / PITCH)
        .floor()
        .min(6.0)
        + 0.5)
        * PITCH;
    let (centre, width) = (
        vec3(27.0 * angle.sin(), 44.0 + 36.0 * angle.cos(), 0.0),
        3.1 + 0.7 * angle,
    );
    ellipsoid(
        at.with_z((at.z + 60.0).abs()),
        centre.with_z(6.5),
        vec3(width, width, 6.5),
    )
}

fn spine(at: Vec3) -> f32 {
    let local = at.with_z((at.z + 200.0) % 17.0 - 8.5);
    let body = ellipsoid(local, vec3(0.0, -4.0, 0.0), vec3(13.0, 10.0, 7.5));
    let ring = ((at.x.hypot(at.y + 20.0) - 11.0).hypot(local.z) - 3.5).min(capsule(
        local,
        vec3(0.0, -31.0, 0.0),
        vec3(0.0, -42.0, -3.0),
        3.5,
    ));
    blend(
        blend(body, ring, 3.0),
        capsule(local, vec3(10.0, -10.0, 0.0), vec3(23.0, -9.0, 0.0), 3.5),
        3.0,
    )
    .max(at.z + 36.0)
}

fn skin(at: Vec3, cranium: f32, bone: f32) -> f32 {
    let mut skin = blend(
        cranium - 6.0,
        ellipsoid(at, vec3(0.0, 36.0, -32.0), vec3(59.0, 51.0, 62.0)),
        14.0,
    );
    skin = blend(
        skin,
        capsule(at, vec3(0.0, -10.0, -40.0), vec3(0.0, -14.0, -150.0), 46.0),
        14.0,
    );
    skin = carve(
        skin,
        ellipsoid(at, vec3(29.0, 91.0, 4.0), vec3(20.0, 13.0, 11.0)),
        10.0,
    );
    skin = blend(skin, bone - 3.5, 7.0);
    skin = blend(
        skin,
        ellipsoid(at, vec3(28.0, 66.0, 2.0), vec3(16.0, 15.0, 13.0)),
        4.0,
    );
    skin = blend(
        skin,
        capsule(at, vec3(0.0, 82.0, 6.0), vec3(0.0, 97.0, -24.0), 7.0),
        7.0,
    );
    skin = blend(
        skin,
        ellipsoid(at, vec3(9.0, 88.0, -28.0), vec3(8.0, 9.0, 6.5)),
        4.0,
    );
    skin = blend(
        skin,
        ellipsoid(
            at.with_z((at.z + 58.0).abs()),
            vec3(0.0, 83.0, 3.8),
            vec3(22.0, 11.0, 4.2),
        ),
        3.0,
    );
    let ear = carve(
        ellipsoid(at, vec3(71.0, -6.0, -6.0), vec3(8.0, 15.0, 25.0)),
        ellipsoid(at, vec3(78.0, -3.0, -6.0), vec3(6.0, 9.0, 17.0)),
        2.0,
    );
    blend(skin, ear, 4.0)
}

/// The attenuation at a point, with every boundary blurred over `blur`.
fn tissue(position: Vec3, blur: f32) -> f32 {
    let (at, mut value) = (position.with_x(position.x.abs()), -1000.0);
    let mut paint = |distance: f32, units: f32| {
        let share = (0.5 - distance / (2.0 * blur)).clamp(0.0, 1.0);
        value += (units - value) * share * share * (3.0 - 2.0 * share);
    };
    let cranium = ellipsoid(at, CRANIUM.0, CRANIUM.1);
    if cranium > 35.0 && at.z > 0.0 {
        return value;
    }
    if cranium < -10.0 - blur && (at.y < 20.0 || at.z > 35.0) {
        paint(-blur, 45.0);
    } else {
        let bone = face_bones(at, cranium);
        let skin = skin(at, cranium, bone);
        paint(skin, -70.0);
        paint(skin + 4.0, 45.0);
        if skin < blur {
            paint(
                ellipsoid(at, vec3(28.0, 65.0, 2.0), Vec3::splat(11.5)),
                12.0,
            );
            paint(bone.min(spine(at)), 1150.0);
            paint((bone + 7.0).max(25.0 - at.y), 60.0);
            paint(nasal_cavity(at).max(at.y - 80.0) + 2.0, -1000.0);
            if (at.z + 60.0).abs() < 16.0 + blur {
                paint(teeth(at), 2300.0);
            }
        }
    }
    if cranium < blur - 6.0 {
        let folds = ((position * 0.27)
            .map(f32::sin)
            .dot(vec3(position.y, position.z, position.x).map(|p| (p * 0.23).cos())))
        .abs();
        let inside = (cranium + 6.5).max(-ellipsoid(
            at,
            vec3(0.0, 62.0, -8.0),
            vec3(62.0, 32.0, 36.0),
        ));
        paint(inside, 8.0);
        paint(
            (inside + 2.0)
                .max((1.2 - 5.0 * folds).min(inside + 14.0))
                .max(1.0 - at.x),
            40.0,
        );
        paint(inside + 16.0 - 3.0 * folds, 28.0);
        let arched = at.with_z(at.z + 0.012 * (at.y + 8.0).powi(2));
        paint(
            ellipsoid(arched, vec3(11.0, -8.0, 40.0), vec3(7.0, 33.0, 8.0)),
            4.0,
        );
    }
    value
}

/// Grows a branching vessel within the skull; each segment has two ends and a radius.
fn grow(
    mut at: Vec3,
    mut heading: Vec3,
    radius: f32,
    random: &mut rand_pcg::Pcg64,
    segments: &mut Vec<(Vec3, Vec3, f32)>,
) {
    let wander =
        |random: &mut rand_pcg::Pcg64| Vec3::from([(); 3].map(|()| random.random_range(-1.0..1.0)));
    for _ in 0..4 {
        let inward = (CRANIUM.0 - at).normalize_or_zero()
            * ((ellipsoid(at + heading * 7.0, CRANIUM.0, CRANIUM.1) + 21.0) / 8.0).max(0.0);
        heading = (heading + 0.4 * wander(random) + inward + 0.08 * Vec3::Z).normalize_or(Vec3::Z);
        segments.push((at, at + heading * 5.5, radius));
        at += heading * 5.5;
    }
    if radius > 1.15 {
        let aside = heading.cross(wander(random)).normalize_or(Vec3::X) * 0.75;
        [aside, -aside]
            .into_iter()
            .for_each(|aside| grow(at, heading + aside, radius * 0.8, random, segments));
    }
}

fn vessels() -> Vec<(Vec3, Vec3, f32)> {
    let (mut segments, mut random) = (Vec::new(), rand_pcg::Pcg64::seed_from_u64(4));
    for side in [-1.0, 1.0] {
        let carotid = [
            (28.0, 8.0, -120.0),
            (30.0, 4.0, -75.0),
            (24.0, 6.0, -40.0),
            (13.0, 8.0, -10.0),
        ]
        .map(|(x, y, z)| vec3(side * x, y, z));
        segments.extend(carotid.windows(2).map(|pair| (pair[0], pair[1], 3.2)));
        for heading in [
            vec3(side, 0.1, 0.6),
            vec3(0.2 * side, 0.5, 1.0),
            vec3(0.3 * side, -1.0, 0.3),
        ] {
            grow(
                carotid[3],
                heading.normalize(),
                2.7,
                &mut random,
                &mut segments,
            );
        }
    }
    segments
}

pub(super) fn head(size: usize) -> Result<Volume> {
    let step = EXTENT.z / size as f32;
    let dims = (EXTENT / step).round().max(Vec3::splat(2.0));
    let (corner, blur) = ((dims - 1.0) * step / -2.0, 1.1 * step);
    let grid = Grid::placed(
        dims.to_array().map(|n| n as usize),
        DMat3::IDENTITY * f64::from(step),
        DVec3::from(corner),
    )?;
    // The grid is LPS, so its y runs away from the face.
    let flip = vec3(1.0, -1.0, 1.0);
    let position =
        |voxel: [usize; 3]| (corner + Vec3::from(voxel.map(|index| index as f32)) * step) * flip;
    let mut contrast = vec![0u8; grid.len()];
    for (from, to, radius) in vessels() {
        let [a, b] = [from, to].map(|end| (end * flip - corner) / step);
        let (low, high) = (
            a.min(b) - (radius + blur) / step,
            (a.max(b) + (radius + blur) / step + 1.0).min(dims),
        );
        let [xs, ys, zs] = [0, 1, 2].map(|axis| low[axis] as usize..high[axis] as usize);
        for (y, z) in zs.flat_map(|z| ys.clone().map(move |y| (y, z))) {
            for voxel in xs.clone().map(|x| [x, y, z]) {
                let share = 0.5 - capsule(position(voxel), from, to, radius) / (1.5 * blur);
                contrast[grid.index(voxel)] =
                    contrast[grid.index(voxel)].max((255.0 * share) as u8);
            }
        }
    }
    let volume = Volume::from_runs(
        grid.clone().in_frame(Frame::Patient, "mm"),
        |start, out: &mut [i16]| {
            let mut random = rand_pcg::Pcg64::seed_from_u64(start as u64);
            for (out, index) in out.iter_mut().zip(start..) {
                let value = tissue(position(grid.voxel(index)), blur);
                let filled = value + (480.0 - value) * f32::from(contrast[index]) / 255.0;
                *out = (filled + 7.0 * random.sample::<f32, _>(rand_distr::StandardNormal))
                    .max(-1024.0)
                    .round() as i16;
            }
        },
    );
    Ok(volume.with_unit("HU"))
}
