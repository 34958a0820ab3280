//! Cumulative histograms of anisotropy under the three interpolations (sections 6 and 7).

use rayon::prelude::*;

use super::monotone::Fan;
use super::sublevel::{Image, linear_share};
use super::{Interpolation, MOST_BINS, deviator};
use crate::field::TensorMesh;
use crate::{Error, Progress, Result};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Histograms {
    pub area: f64,
    pub edges: Vec<f64>,
    cumulative: [Vec<f64>; 3],
}

impl Histograms {
    /// The area with an anisotropy of at most each edge.
    pub(crate) fn cumulative(&self, interpolation: Interpolation) -> &[f64] {
        &self.cumulative[interpolation as usize]
    }

    /// The area in each bin. The first includes what has no anisotropy at all.
    pub(crate) fn bins(&self, interpolation: Interpolation) -> Vec<f64> {
        let cumulative = self.cumulative(interpolation);
        (1..cumulative.len())
            .map(|edge| cumulative[edge] - if edge > 1 { cumulative[edge - 1] } else { 0.0 })
            .collect()
    }
}

/// Adds to `steps` the area that each edge adds to the one before. Only the edges from `low` to `high` are touched.
#[inline(always)]
fn spread(
    steps: &mut [f64],
    edges: &[f64],
    [low, high]: [f64; 2],
    area: f64,
    share: impl Fn(f64) -> f64,
) {
    let last = edges.len() - 1;
    let (mut edge, mut so_far) = (((low / edges[last] * last as f64) as usize).min(last), 0.0);
    while edge < last && edges[edge] < high {
        if edges[edge] > low {
            let share = share(edges[edge]).max(so_far);
            steps[edge] += (share - so_far) * area;
            so_far = share;
        }
        edge += 1;
    }
    steps[edge] += (1.0 - so_far) * area;
}

/// `bins` equal bins from 0 to `largest`, which is at least the mesh's own largest anisotropy.
pub(crate) fn histograms(
    mesh: &TensorMesh,
    bins: usize,
    largest: f64,
    progress: &Progress,
) -> Result<Histograms> {
    if !(1..=MOST_BINS).contains(&bins) {
        return Err(Error::new(
            format!("{bins} bins are not possible"),
            format!("Ask for 1 to {MOST_BINS}"),
        ));
    }
    if !largest.is_normal() {
        return Err(Error::new(
            "every tensor here is isotropic",
            "Choose another slice, variable or component order",
        ));
    }
    // Algorithm 1, line 39, with its misprint corrected.
    let edges: Vec<f64> = (0..=bins)
        .map(|edge| largest * (edge as f64 / bins as f64))
        .collect();
    progress.begin(mesh.triangles.len());
    let part = |triangles: &[[u32; 3]]| {
        let [mut linear, mut subdivided, mut exact] = [(); 3].map(|()| vec![0.0; bins + 1]);
        let spread_linear = |steps: &mut [f64], [a, b, c]: [f64; 3], area: f64| {
            let values = [
                a.min(b).min(c),
                a.min(b).max(a.max(b).min(c)),
                a.max(b).max(c),
            ];
            spread(steps, &edges, [values[0], values[2]], area, |level| {
                linear_share(values, level)
            });
        };
        for &corners in triangles {
            let [a, b, c] = corners.map(|corner| mesh.points[corner as usize]);
            let (area, w) = (
                (b - a).perp_dot(c - a).abs() / 2.0,
                corners.map(|corner| deviator(mesh.tensors[corner as usize])),
            );
            let (values, fan, image) = (
                w.map(|w| w.length_squared()),
                Fan::new(corners, w),
                std::cell::LazyCell::new(|| Image::new(w)),
            );
            spread_linear(&mut linear, values, area);
            for [from, to] in fan.pieces() {
                let share = (from.at - fan.hub.at).perp_dot(to.at - fan.hub.at).abs();
                spread_linear(
                    &mut subdivided,
                    [fan.hub.value, from.value, to.value],
                    share * area,
                );
            }
            spread(
                &mut exact,
                &edges,
                [fan.hub.value, values[0].max(values[1]).max(values[2])],
                area,
                |level| image.share(level),
            );
            progress.check()?;
        }
        progress
            .advance(triangles.len())
            .map(|()| [linear, subdivided, exact])
    };
    let parts: Vec<_> = mesh
        .triangles
        .par_chunks(mesh.triangles.len().div_ceil(64))
        .map(part)
        .collect::<Result<_>>()?;
    let cumulative: [Vec<f64>; 3] = [0, 1, 2].map(|curve| {
        let steps = (0..=bins).map(|edge| parts.iter().map(|part| part[curve][edge]).sum::<f64>());
        steps
            .scan(0.0, |total, step| {
                Some(*total + step).inspect(|sum| *total = *sum)
            })
            .collect()
    });
    Ok(Histograms {
        area: cumulative[0][bins],
        edges,
        cumulative,
    })
}
