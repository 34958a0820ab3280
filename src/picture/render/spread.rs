//! Spreads values over a small grid of bytes: blurs, distances and light.

use glam::Vec3;

/// The greatest distance that is told apart from longer ones.
const LONGEST_DISTANCE: u8 = 10;
/// From one layer to the next, this share of the light goes to each of the two sides.
const SCATTERED: f32 = 0.2;
/// The rest goes on in its direction.
const UNSCATTERED: f32 = 0.6;

/// Combines each value with the two that lie `apart` from it along an axis. Beyond the grid is 0.
fn spread(
    values: &[u8],
    dims: [usize; 3],
    axis: usize,
    apart: usize,
    combine: impl Fn(u8, u8, u8) -> u8,
) -> Vec<u8> {
    let stride: usize = dims[..axis].iter().product();
    let slab = stride * dims[axis];
    let offset = stride * apart;
    let mut combined = vec![0; values.len()];
    let mut padded = vec![0; slab + 2 * offset];
    for (combined, values) in combined.chunks_mut(slab).zip(values.chunks(slab)) {
        padded[offset..][..slab].copy_from_slice(values);
        let neighbours = padded.iter().zip(&padded[2 * offset..]);
        for ((out, &own), (&before, &after)) in combined.iter_mut().zip(values).zip(neighbours) {
            *out = combine(before, own, after);
        }
    }
    combined
}

/// Blurs with the weights 1, 2, 1 along each axis, once for each radius.
pub(super) fn blurred(values: &[u8], dims: [usize; 3], radii: &[usize]) -> Vec<u8> {
    let mean = |before: u8, own: u8, after: u8| {
        ((u16::from(before) + 2 * u16::from(own) + u16::from(after) + 2) / 4) as u8
    };
    let mut values = values.to_vec();
    for &radius in radii {
        for axis in (0..3).filter(|&axis| dims[axis] > 1) {
            values = spread(&values, dims, axis, radius, mean);
        }
    }
    values
}

/// The number of steps from each place to the nearest that is marked with 1. A diagonal step counts
/// as one.
pub(super) fn distances(marked: Vec<u8>, dims: [usize; 3]) -> Vec<u8> {
    let mut reached = marked;
    let mut distances = vec![0; reached.len()];
    for _ in 0..LONGEST_DISTANCE {
        for (distance, reached) in distances.iter_mut().zip(&reached) {
            *distance += 1 - reached;
        }
        for axis in 0..3 {
            reached = spread(&reached, dims, axis, 1, |before, own, after| {
                before | own | after
            });
        }
    }
    distances
}

/// Directional occlusion. Light comes from the viewer, and is dimmed and blurred layer by layer, so
/// that each place gathers it from a cone.
pub(super) fn light(density: &[u8], dims: [usize; 3], towards_viewer: Vec3) -> Vec<u8> {
    let axis = towards_viewer.abs().max_position();
    let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    let strides = [1, dims[0], dims[0] * dims[1]];
    let shear = towards_viewer / towards_viewer[axis].abs();
    let along_u = gathering_weights(shear[u]);
    let along_v = gathering_weights(shear[v]);
    let mut layers: Vec<usize> = (0..dims[axis]).collect();
    if towards_viewer[axis] > 0.0 {
        layers.reverse();
    }

    // A layer has a margin of one place all round, which is fully lit.
    let width = dims[u] + 2;
    let mut leaving = vec![1.0f32; width * (dims[v] + 2)];
    let mut gathered_along_u = leaving.clone();
    let mut light = vec![u8::MAX; density.len()];
    for layer in layers {
        for (gathered, three) in gathered_along_u[1..].iter_mut().zip(leaving.windows(3)) {
            *gathered = three[0] * along_u[0] + three[1] * along_u[1] + three[2] * along_u[2];
        }
        for j in 0..dims[v] {
            for i in 0..dims[u] {
                let in_layer = (j + 1) * width + i + 1;
                let in_grid = layer * strides[axis] + i * strides[u] + j * strides[v];
                let arriving = gathered_along_u[in_layer - width] * along_v[0]
                    + gathered_along_u[in_layer] * along_v[1]
                    + gathered_along_u[in_layer + width] * along_v[2];
                light[in_grid] = (arriving * 255.0) as u8;
                leaving[in_layer] = arriving * (1.0 - f32::from(density[in_grid]) / 255.0);
            }
        }
    }
    light
}

/// How much a place gets from the three nearest in the layer before it, if the light comes from
/// `shear` places to the side.
fn gathering_weights(shear: f32) -> [f32; 3] {
    [
        (-shear).max(0.0) * UNSCATTERED + SCATTERED,
        UNSCATTERED - shear.abs() * UNSCATTERED,
        shear.max(0.0) * UNSCATTERED + SCATTERED,
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_diagonal_step_counts_as_one() {
        let marked = vec![1, 0, 0, 0, 0, 0];
        assert_eq!(distances(marked, [3, 2, 1]), [0, 1, 2, 1, 1, 2]);
    }

    #[test]
    fn a_wall_shades_what_lies_behind_it() {
        let dims = [3, 3, 3];
        let wall: Vec<u8> = (0..27)
            .map(|at| if at / 9 == 1 { 255 } else { 0 })
            .collect();
        let lit = light(&wall, dims, Vec3::Z);
        let middle_of = |layer: usize| lit[9 * layer + 4];
        assert!(middle_of(2) >= 254 && middle_of(1) >= 254);
        assert_eq!(middle_of(0), 0);
    }
}
