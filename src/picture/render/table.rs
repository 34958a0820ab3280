//! The table in which the shader looks up what a value looks like.

use glam::{DVec4, Vec3, Vec4};
use half::f16;

use super::look::{Look, Tint};
use super::model::{ENTRIES, LAST_ENTRY};
use super::shot::Shot;
use crate::base::colour::{Ramp, Rgb};

const DISPLAY_GAMMA: f32 = 2.2;
const UNNUMBERED: Rgb = [170; 3];
/// Full opacity would be an infinite extinction.
const GREATEST_OPACITY: f32 = 0.9999;

/// A colour of the display as amounts of light.
pub(super) fn linear(colour: Rgb) -> Vec3 {
    Vec3::from(colour.map(|channel| f32::from(channel) / 255.0)).powf(DISPLAY_GAMMA)
}

/// The texels of the look's table, in rows of [`ENTRIES`].
pub(super) fn table(shot: &Shot) -> Vec<[f16; 4]> {
    let entries: Vec<Vec4> = match &shot.look {
        Look::Painted(painted) if let Some(palette) = &painted.palette => {
            let colour = |number: usize| {
                palette
                    .get(number.wrapping_sub(1))
                    .copied()
                    .unwrap_or(UNNUMBERED)
            };
            (0..ENTRIES)
                .map(|number| linear(colour(number)).extend(1.0))
                .collect()
        }
        Look::Surfaces | Look::Painted(_) => (0..ENTRIES).map(colour_bar).collect(),
        Look::Cloud(cloud) => cloud.similarity.iter().copied().map(Vec4::splat).collect(),
        Look::Medium(medium) => {
            let outside_cut = pre_integrated(&medium.tints, 0.0);
            let inside_cut = pre_integrated(&medium.tints, shot.first_spared_entry());
            [outside_cut, inside_cut].concat()
        }
    };
    entries
        .iter()
        .map(|entry| entry.to_array().map(f16::from_f32))
        .collect()
}

fn colour_bar(entry: usize) -> Vec4 {
    linear(Ramp::Viridis.at(entry as f32 / LAST_ENTRY)).extend(1.0)
}

/// For every two entries, the mean over those between them of the colour times the extinction, and
/// of the extinction. Entries below `first_shown` are clear.
fn pre_integrated(tints: &[Tint], first_shown: f32) -> Vec<Vec4> {
    let mut sums_below = vec![DVec4::ZERO];
    for (entry, tint) in tints.iter().enumerate() {
        let extinction = if entry as f32 >= first_shown {
            -(1.0 - tint.opacity.min(GREATEST_OPACITY)).ln()
        } else {
            0.0
        };
        let weighted = linear(tint.colour).extend(1.0) * extinction;
        sums_below.push(sums_below[entry] + weighted.as_dvec4());
    }

    let mut means = Vec::with_capacity(ENTRIES * ENTRIES);
    for back in 0..ENTRIES {
        for front in 0..ENTRIES {
            let sum = sums_below[front.max(back) + 1] - sums_below[front.min(back)];
            means.push(sum.as_vec4() / (front.abs_diff(back) + 1) as f32);
        }
    }
    means
}
