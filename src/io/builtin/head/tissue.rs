//! The attenuation of the head's tissues, in Hounsfield units.

use glam::{Vec3, Vec3Swizzles};

use super::anatomy::{self, BITE_Z};

const AIR: f32 = -1000.0;
const FAT: f32 = -70.0;
const VENTRICLE: f32 = 4.0;
const BRAIN_FLUID: f32 = 8.0;
const EYE: f32 = 12.0;
const WHITE_MATTER: f32 = 28.0;
const GREY_MATTER: f32 = 40.0;
const MUSCLE: f32 = 45.0;
const MARROW: f32 = 60.0;
const BONE: f32 = 1150.0;
const ENAMEL: f32 = 2300.0;

/// The value at one point, as tissues are painted over each other.
struct Sample {
    value: f32,
    blur: f32,
}

impl Sample {
    /// Paints a tissue whose boundary is at a signed distance, fading it by a smoothstep.
    fn paint(&mut self, distance: f32, tissue: f32) {
        let share = (0.5 - distance / (2.0 * self.blur)).clamp(0.0, 1.0);
        self.value += (tissue - self.value) * share * share * (3.0 - 2.0 * share);
    }
}

/// The attenuation at a point, with every boundary blurred over `blur` millimetres to each side.
pub(super) fn attenuation(position: Vec3, blur: f32) -> f32 {
    let at = mirrored(position);
    let cranium = anatomy::cranium(at);
    let is_far_outside = cranium > 35.0 && at.z > 0.0;
    if is_far_outside {
        return AIR;
    }
    let mut sample = Sample { value: AIR, blur };
    // The face is the costly part, and it does not reach deep into the cranium.
    let is_deep_inside = cranium < -10.0 - blur && (at.y < 20.0 || at.z > 35.0);
    if is_deep_inside {
        sample.paint(-blur, MUSCLE);
    } else {
        paint_flesh_and_bone(&mut sample, at, cranium);
    }
    if cranium < blur - 6.0 {
        paint_brain(&mut sample, position, cranium);
    }
    sample.value
}

/// The matching point in the half of the head that is modelled.
fn mirrored(position: Vec3) -> Vec3 {
    position.with_x(position.x.abs())
}

fn paint_flesh_and_bone(sample: &mut Sample, at: Vec3, cranium: f32) {
    let skull = anatomy::skull(at, cranium);
    let skin = anatomy::skin(at, cranium, skull);
    sample.paint(skin, FAT);
    sample.paint(skin + 4.0, MUSCLE);
    if skin < sample.blur {
        sample.paint(anatomy::eyeball(at), EYE);
        sample.paint(skull.min(anatomy::spine(at)), BONE);
        sample.paint((skull + 7.0).max(25.0 - at.y), MARROW);
        sample.paint(anatomy::nasal_cavity(at).max(at.y - 80.0) + 2.0, AIR);
        if (at.z - BITE_Z).abs() < 16.0 + sample.blur {
            sample.paint(anatomy::teeth(at), ENAMEL);
        }
    }
}

fn paint_brain(sample: &mut Sample, position: Vec3, cranium: f32) {
    let at = mirrored(position);
    // The folds follow a gyroid. It is not mirrored, so the hemispheres differ.
    let sines = (position * 0.27).map(f32::sin);
    let cosines = (position.yzx() * 0.23).map(f32::cos);
    let folds = sines.dot(cosines).abs();

    let cavity = anatomy::cranial_cavity(at, cranium);
    let furrows = (1.2 - 5.0 * folds).min(cavity + 14.0);
    let midline = 1.0 - at.x;
    sample.paint(cavity, BRAIN_FLUID);
    sample.paint((cavity + 2.0).max(furrows).max(midline), GREY_MATTER);
    sample.paint(cavity + 16.0 - 3.0 * folds, WHITE_MATTER);
    sample.paint(anatomy::ventricle(at), VENTRICLE);
}
