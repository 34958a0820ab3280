//! The signed distances to the parts of the head.
//!
//! The head is symmetric, so these model only the half where x is positive.

use glam::{Vec3, vec3};

use super::shapes::{blend, capsule, carve, ellipsoid};

pub(super) const CRANIUM_CENTRE: Vec3 = vec3(0.0, -8.0, 30.0);
const CRANIUM_RADII: Vec3 = vec3(68.0, 88.0, 70.0);
/// The height at which the upper and lower teeth meet.
pub(super) const BITE_Z: f32 = -60.0;
/// The teeth stand on an ellipse with this centre and these radii.
const ARCH_CENTRE: Vec3 = vec3(0.0, 44.0, 0.0);
const ARCH_RADII: Vec3 = vec3(27.0, 36.0, 30.0);
/// The angle from one tooth to the next, in radians.
const TOOTH_PITCH: f32 = 0.235;
/// The index of the tooth furthest back.
const LAST_TOOTH: f32 = 6.0;
const VERTEBRA_PITCH: f32 = 17.0;

pub(super) fn cranium(at: Vec3) -> f32 {
    ellipsoid(at, CRANIUM_CENTRE, CRANIUM_RADII)
}

/// The space within the cranium's wall, less what the face takes of it.
pub(super) fn cranial_cavity(at: Vec3, cranium: f32) -> f32 {
    let face = ellipsoid(at, vec3(0.0, 62.0, -8.0), vec3(62.0, 32.0, 36.0));
    (cranium + 6.5).max(-face)
}

pub(super) fn ventricle(at: Vec3) -> f32 {
    let arched = at.with_z(at.z + 0.012 * (at.y + 8.0).powi(2));
    ellipsoid(arched, vec3(11.0, -8.0, 40.0), vec3(7.0, 33.0, 8.0))
}

pub(super) fn eyeball(at: Vec3) -> f32 {
    ellipsoid(at, vec3(28.0, 65.0, 2.0), Vec3::splat(11.5))
}

pub(super) fn nasal_cavity(at: Vec3) -> f32 {
    let half_width = (8.5 - 0.25 * (at.z + 21.0)).clamp(3.0, 13.0);
    ellipsoid(at, vec3(0.0, 68.0, -21.0), vec3(half_width, 30.0, 16.0))
}

/// The distance to the horseshoe that the teeth stand on, ignoring height.
fn arch(at: Vec3) -> f32 {
    let across = ellipsoid(at.with_z(0.0), ARCH_CENTRE, ARCH_RADII);
    let behind = (38.0 - at.y).max(0.0);
    across.hypot(behind)
}

/// The cranium with the bones of the face and the lower jaw.
pub(super) fn skull(at: Vec3, cranium: f32) -> f32 {
    upper_skull(at, cranium).min(lower_jaw(at))
}

fn upper_skull(at: Vec3, cranium: f32) -> f32 {
    let face = ellipsoid(at, vec3(0.0, 50.0, 2.0), vec3(52.0, 30.0, 31.0));
    let brow = capsule(at, vec3(8.0, 75.0, 22.0), vec3(42.0, 63.0, 22.0), 6.0);
    let upper_jaw = ellipsoid(at, vec3(0.0, 52.0, -27.0), vec3(29.0, 28.0, 23.0));
    let cheekbone = ellipsoid(at, vec3(43.0, 57.0, -17.0), vec3(13.0, 13.0, 11.0));
    let cheek_arch = capsule(at, vec3(52.0, 52.0, -16.0), vec3(59.0, 4.0, -10.0), 4.0);
    let nasal_bone = capsule(at, vec3(0.0, 78.0, 10.0), vec3(0.0, 86.0, -6.0), 4.5);
    let tooth_ridge = arch(at).hypot(((at.z + 44.0).abs() - 3.0).max(0.0)) - 5.0;
    let eye_socket = ellipsoid(at, vec3(28.0, 70.0, 3.0), vec3(17.5, 30.0, 16.0));

    let mut bone = blend(cranium, face, 10.0);
    bone = blend(bone, brow, 8.0);
    bone = blend(bone, upper_jaw, 9.0);
    bone = blend(bone, cheekbone, 9.0);
    bone = blend(bone, cheek_arch, 5.0);
    bone = blend(bone, nasal_bone, 6.0);
    bone = blend(bone, tooth_ridge, 6.0);
    bone = carve(bone, eye_socket, 4.0);
    carve(bone, nasal_cavity(at), 3.0)
}

fn lower_jaw(at: Vec3) -> f32 {
    let above_ridge = at.z + 77.0 + 0.1 * (at.y - 60.0);
    let tooth_ridge = arch(at).hypot((above_ridge.abs() - 6.0).max(0.0)) - 5.5;
    let chin = capsule(at, vec3(0.0, 78.0, -87.0), vec3(12.0, 74.0, -87.0), 6.0);
    let body = capsule(at, vec3(24.0, 56.0, -81.0), vec3(44.0, 16.0, -69.0), 6.5);
    let ramus_centre = vec3(46.0 + 0.13 * (at.z + 50.0), 19.0, -48.0);
    let ramus = ellipsoid(at, ramus_centre, vec3(4.5, 15.0, 25.0));
    let condyle = capsule(at, vec3(47.0, 13.0, -45.0), vec3(50.0, 8.0, -22.0), 4.5);

    let mut jaw = blend(tooth_ridge, chin, 6.0);
    jaw = blend(jaw, body, 7.0);
    jaw = blend(jaw, ramus, 7.0);
    blend(jaw, condyle, 5.0)
}

/// The distance to the nearest tooth. The lower teeth mirror the upper ones.
pub(super) fn teeth(at: Vec3) -> f32 {
    let bearing = (at.x / ARCH_RADII.x).atan2((at.y - ARCH_CENTRE.y) / ARCH_RADII.y);
    let tooth = (bearing / TOOTH_PITCH).floor().min(LAST_TOOTH);
    let angle = (tooth + 0.5) * TOOTH_PITCH;
    let half_width = 3.1 + 0.7 * angle;
    let half_height = 6.5;
    let centre = vec3(
        ARCH_RADII.x * angle.sin(),
        ARCH_CENTRE.y + ARCH_RADII.y * angle.cos(),
        half_height,
    );
    let mirrored = at.with_z((at.z - BITE_Z).abs());
    ellipsoid(mirrored, centre, vec3(half_width, half_width, half_height))
}

/// One vertebra, repeated up to the base of the skull.
pub(super) fn spine(at: Vec3) -> f32 {
    let local = at.with_z((at.z + 200.0) % VERTEBRA_PITCH - VERTEBRA_PITCH / 2.0);
    let body = ellipsoid(local, vec3(0.0, -4.0, 0.0), vec3(13.0, 10.0, 7.5));
    let ring = (at.x.hypot(at.y + 20.0) - 11.0).hypot(local.z) - 3.5;
    let rear_process = capsule(local, vec3(0.0, -31.0, 0.0), vec3(0.0, -42.0, -3.0), 3.5);
    let side_process = capsule(local, vec3(10.0, -10.0, 0.0), vec3(23.0, -9.0, 0.0), 3.5);

    let mut vertebra = blend(body, ring.min(rear_process), 3.0);
    vertebra = blend(vertebra, side_process, 3.0);
    vertebra.max(at.z + 36.0)
}

pub(super) fn skin(at: Vec3, cranium: f32, skull: f32) -> f32 {
    let scalp = cranium - 6.0;
    let face = ellipsoid(at, vec3(0.0, 36.0, -32.0), vec3(59.0, 51.0, 62.0));
    let neck = capsule(at, vec3(0.0, -10.0, -40.0), vec3(0.0, -14.0, -150.0), 46.0);
    let eye_hollow = ellipsoid(at, vec3(29.0, 91.0, 4.0), vec3(20.0, 13.0, 11.0));
    let over_bone = skull - 3.5;
    let eyelid = ellipsoid(at, vec3(28.0, 66.0, 2.0), vec3(16.0, 15.0, 13.0));
    let nose = capsule(at, vec3(0.0, 82.0, 6.0), vec3(0.0, 97.0, -24.0), 7.0);
    let nostril = ellipsoid(at, vec3(9.0, 88.0, -28.0), vec3(8.0, 9.0, 6.5));
    let mirrored_at_mouth = at.with_z((at.z + 58.0).abs());
    let lips = ellipsoid(
        mirrored_at_mouth,
        vec3(0.0, 83.0, 3.8),
        vec3(22.0, 11.0, 4.2),
    );
    let ear = ellipsoid(at, vec3(71.0, -6.0, -6.0), vec3(8.0, 15.0, 25.0));
    let ear_hollow = ellipsoid(at, vec3(78.0, -3.0, -6.0), vec3(6.0, 9.0, 17.0));

    let mut skin = blend(scalp, face, 14.0);
    skin = blend(skin, neck, 14.0);
    skin = carve(skin, eye_hollow, 10.0);
    skin = blend(skin, over_bone, 7.0);
    skin = blend(skin, eyelid, 4.0);
    skin = blend(skin, nose, 7.0);
    skin = blend(skin, nostril, 4.0);
    skin = blend(skin, lips, 3.0);
    blend(skin, carve(ear, ear_hollow, 2.0), 4.0)
}
