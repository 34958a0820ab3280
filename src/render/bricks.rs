//! A coarse texture that guides each picture: how far rays may skip, and how much light arrives.

use glam::Vec3;
use rayon::prelude::*;

use super::shot::ENTRIES;
use super::{Eye, Look, Model, Shot};
use crate::field::Grid;

/// The longest skip, in bricks.
const LONGEST_SKIP: u8 = 10;

fn position(dims: [usize; 3], index: usize) -> Vec3 {
    Vec3::from(Grid::voxel_within(dims, index).map(|at| at as f32))
}

/// The box, in voxels, around the bricks that reach inside an isosurface.
pub(super) fn bounds_within(model: &Model, isovalue: f64) -> Option<[Vec3; 2]> {
    let (value, hollow) = (model.scaled(isovalue), model.is_hollow(isovalue));
    let reaching = model
        .bricks
        .iter()
        .enumerate()
        .filter(|(_, brick)| {
            if hollow {
                brick.extremes[0] < value
            } else {
                brick.extremes[1] >= value
            }
        })
        .map(|(index, _)| position(model.brick_dims, index));
    let [low, high] = reaching
        .map(|at| [at, at + 1.0])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
    Some([low, high].map(|corner| {
        (corner * model.brick_side as f32).min(super::camera::extent(&model.grid)[1])
    }))
}

/// Replaces each value by a combination of itself and the two that lie `apart` from it along an axis.
fn spread(
    values: &[u8],
    dims: [usize; 3],
    axis: usize,
    apart: usize,
    outside: u8,
    combine: impl Fn(u8, u8, u8) -> u8,
) -> Vec<u8> {
    let stride: usize = dims[..axis].iter().product();
    let (line, offset, mut out) = (stride * dims[axis], stride * apart, vec![0; values.len()]);
    let mut padded = vec![outside; line + 2 * offset];
    for (out, values) in out.chunks_mut(line).zip(values.chunks(line)) {
        padded[offset..][..line].copy_from_slice(values);
        out.iter_mut()
            .zip(values)
            .zip(padded.iter().zip(&padded[2 * offset..]))
            .for_each(|((out, &own), (&before, &after))| *out = combine(before, own, after));
    }
    out
}

fn blurred(values: &[u8], dims: [usize; 3], radii: &[usize]) -> Vec<u8> {
    let passes = radii.iter().flat_map(|&apart| {
        (0..3)
            .filter(|&axis| dims[axis] > 1)
            .map(move |axis| (axis, apart))
    });
    passes.fold(values.to_vec(), |values, (axis, apart)| {
        spread(&values, dims, axis, apart, 0, |a, b, c| {
            ((u16::from(a) + 2 * u16::from(b) + u16::from(c) + 2) / 4) as u8
        })
    })
}

/// Per brick, the number of bricks to the nearest marked one, counting diagonal steps as one.
fn distances(mut near: Vec<u8>, dims: [usize; 3]) -> Vec<u8> {
    let mut distances = vec![0; near.len()];
    for _ in 0..LONGEST_SKIP {
        distances
            .iter_mut()
            .zip(&near)
            .for_each(|(distance, near)| *distance += 1 - near);
        near = (0..3).fold(near, |near, axis| {
            spread(&near, dims, axis, 1, 0, |a, b, c| a | b | c)
        });
    }
    distances
}

/// Directional occlusion: light from the viewer, dimmed and blurred layer by layer, so that it gathers a cone.
fn light(density: &[u8], dims: [usize; 3], towards_viewer: Vec3) -> Vec<u8> {
    let axis = towards_viewer.abs().max_position();
    let ([u, v], strides) = (
        [(axis + 1) % 3, (axis + 2) % 3],
        [1, dims[0], dims[0] * dims[1]],
    );
    let (shear, width) = (towards_viewer / towards_viewer[axis].abs(), dims[u] + 2);
    let weights = |shear: f32| {
        [
            (-shear).max(0.0) * 0.6 + 0.2,
            0.6 - shear.abs() * 0.6,
            shear.max(0.0) * 0.6 + 0.2,
        ]
    };
    let ([along_u, along_v], mut out) =
        ([shear[u], shear[v]].map(weights), vec![255; density.len()]);
    let (mut lit, mut rows) = (
        vec![1.0f32; width * (dims[v] + 2)],
        vec![1.0f32; width * (dims[v] + 2)],
    );
    for layer in (0..dims[axis]).map(|step| {
        if towards_viewer[axis] > 0.0 {
            dims[axis] - 1 - step
        } else {
            step
        }
    }) {
        rows[1..]
            .iter_mut()
            .zip(lit.windows(3))
            .for_each(|(row, three)| {
                *row = three[0] * along_u[0] + three[1] * along_u[1] + three[2] * along_u[2]
            });
        for (i, j) in (0..dims[v]).flat_map(|j| (0..dims[u]).map(move |i| (i, j))) {
            let (at, brick) = (
                (j + 1) * width + i + 1,
                layer * strides[axis] + i * strides[u] + j * strides[v],
            );
            let arriving = rows[at - width] * along_v[0]
                + rows[at] * along_v[1]
                + rows[at + width] * along_v[2];
            (out[brick], lit[at]) = (
                (arriving * 255.0) as u8,
                arriving * (1.0 - f32::from(density[brick]) / 255.0),
            );
        }
    }
    out
}

/// Per brick: the distance that is safe to skip, the density blurred a little and a lot, and the light.
pub(super) fn guide(shot: &Shot, eye: &Eye) -> Vec<[u8; 4]> {
    let (model, dims) = (&*shot.model, shot.model.brick_dims);
    let (isovalues, thickness): (Vec<f32>, _) = (
        shot.surfaces
            .iter()
            .map(|surface| model.scaled(surface.isovalue))
            .collect(),
        1.0 / Vec3::from(dims.map(|n| n as f32)).length(),
    );
    let haze = |entry: usize| match &shot.look {
        Look::Cloud(cloud) => {
            1.0 - (1.0 - cloud.similarity[entry].powi(6).min(0.999))
                .powf(cloud.density * thickness / 0.1)
        }
        Look::Medium(medium) => 1.0 - (1.0 - medium.tints[entry].opacity).powf(thickness / 0.01),
        _ => 0.0,
    };
    // Surfaces are seen from outside, so what lies within one shades like a solid.
    let solid = |entry: usize| {
        shot.surfaces
            .iter()
            .zip(&isovalues)
            .filter(|(surface, at)| {
                (entry as f32 >= **at * 255.0) != model.is_hollow(surface.isovalue)
                    && surface.opacity > 0.9
            })
            .count()
            .min(1) as f32
    };
    let opacity: [u16; ENTRIES] =
        std::array::from_fn(|entry| (255.0 * haze(entry).max(solid(entry))) as u16);
    let hazy_below: Vec<usize> = (0..=ENTRIES)
        .scan(0, |count, entry| {
            Some(std::mem::replace(
                count,
                *count + usize::from(entry < ENTRIES && haze(entry) > 1e-4),
            ))
        })
        .collect();
    let spared = if let Some(cutaway) = shot.look.cutaway() {
        model.scaled(cutaway.spared_from) * 255.0
    } else {
        0.0
    };
    let (clip, cut) = (shot.clip_box(), shot.cut_box(eye));
    let (marked, density): (Vec<u8>, Vec<u8>) =
        (model.bricks.par_iter().enumerate().with_min_len(4096))
            .map(|(index, brick)| {
                let [low, high] = brick.extremes;
                let [first, last] = [low * 255.0, high * 255.0 + 1.0]
                    .map(|entry| (entry as usize).min(ENTRIES - 1));
                let marked = hazy_below[last + 1] > hazy_below[first]
                    || isovalues
                        .iter()
                        .any(|&isovalue| low < isovalue && isovalue <= high);
                let total = |least: f32| {
                    brick
                        .samples
                        .iter()
                        .filter(|&&sample| f32::from(sample) >= least)
                        .map(|&sample| opacity[usize::from(sample)])
                        .sum::<u16>()
                        / 8
                };
                let within = |[low, high]: [Vec3; 2]| {
                    let corner = position(dims, index) * model.brick_side as f32;
                    (corner + model.brick_side as f32 / 2.0).cmpge(low).all()
                        && corner.cmple(high).all()
                };
                (
                    u8::from(marked),
                    match total(0.0) {
                        0 => 0,
                        _ if !within(clip) => 0,
                        _ if within(cut) => total(spared) as u8,
                        all => all as u8,
                    },
                )
            })
            .unzip();
    let shading = || {
        let near = blurred(&density, dims, &[1]);
        let lit = if matches!(shot.look, Look::Cloud(..) | Look::Medium(..)) {
            light(&density, dims, eye.voxel_from_view.z_axis)
        } else {
            vec![255; density.len()]
        };
        (blurred(&near, dims, &[2, 4]), near, lit)
    };
    let (skips, (far, near, lit)) = rayon::join(|| distances(marked, dims), shading);
    skips
        .into_iter()
        .zip(near)
        .zip(far)
        .zip(lit)
        .map(|(((skip, near), far), lit)| [skip, near, far, lit])
        .collect()
}
