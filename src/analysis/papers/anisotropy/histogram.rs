//! Cumulative histograms of anisotropy under the three interpolations (sections 6 and 7).

use std::cell::LazyCell;

use rayon::prelude::*;

use super::fan::Fan;
use super::sublevel::{Image, linear_share};
use super::{Interpolation, MOST_BINS, deviator};
use crate::base::footprint::footprint;
use crate::field::TensorMesh;
use crate::{Error, Progress, Result};

/// The triangles are summed in this many parts on any number of threads, so the rounding is the same.
const PARTS: usize = 64;

/// How a mesh's area is spread over the values of anisotropy.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Histograms {
    pub area: f64,
    pub edges: Vec<f64>,
    /// A curve for each [`Interpolation`].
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
        let before = |edge: usize| if edge > 1 { cumulative[edge - 1] } else { 0.0 };
        (1..cumulative.len())
            .map(|edge| cumulative[edge] - before(edge))
            .collect()
    }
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
    let parts: Vec<[PrepareOptions; 3]> = mesh
        .triangles
        .par_chunks(mesh.triangles.len().div_ceil(PARTS))
        .map(|triangles| steps_of(mesh, triangles, &edges, progress))
        .collect::<Result<_>>()?;

    let mut cumulative: [Vec<f64>; 3] = Default::default();
    for (index, curve) in cumulative.iter_mut().enumerate() {
        let mut total = 0.0;
        for edge in 0..=bins {
            total += parts
                .iter()
                .map(|part| part[index].areas[edge])
                .sum::<f64>();
            curve.push(total);
        }
    }
    Ok(Histograms {
        area: cumulative[0][bins],
        edges,
        cumulative,
    })
}

/// What some triangles add to the curve of each [`Interpolation`].
fn steps_of<'a>(
    mesh: &TensorMesh,
    triangles: &[[u32; 3]],
    edges: &'a [f64],
    progress: &Progress,
) -> Result<[PrepareOptions<'a>; 3]> {
    let mut linear = PrepareOptions::new(edges);
    let mut subdivided = PrepareOptions::new(edges);
    let mut exact = PrepareOptions::new(edges);
    for &corners in triangles {
        let [a, b, c] = corners.map(|corner| mesh.points[corner as usize]);
        let area = (b - a).perp_dot(c - a).abs() / 2.0;
        let w = corners.map(|corner| deviator(mesh.tensors[corner as usize]));
        let values = w.map(|w| w.length_squared());
        linear.add_linear(values, area);

        let fan = Fan::new(corners, w);
        let hub = fan.hub;
        for [from, to] in fan.pieces() {
            let share = (from.at - hub.at).perp_dot(to.at - hub.at).abs();
            subdivided.add_linear([hub.value, from.value, to.value], share * area);
        }

        // A triangle that lies within one bin never needs its image.
        let image = LazyCell::new(|| Image::new(w));
        let highest = values[0].max(values[1]).max(values[2]);
        exact.add([hub.value, highest], area, |level| image.share(level));
        progress.check()?;
    }
    progress.advance(triangles.len())?;
    Ok([linear, subdivided, exact])
}

/// The area by which a cumulative histogram rises at each edge.
struct PrepareOptions<'a> {
    edges: &'a [f64],
    areas: Vec<f64>,
}

impl<'a> PrepareOptions<'a> {
    fn new(edges: &'a [f64]) -> Self {
        let areas = vec![0.0; edges.len()];
        Self { edges, areas }
    }

    /// Adds a triangle whose values run from `low` to `high`. Only the edges between are touched.
    #[inline(always)]
    fn add(&mut self, [low, high]: [f64; 2], area: f64, share_up_to: impl Fn(f64) -> f64) {
        let edges = self.edges;
        let last = edges.len() - 1;
        let mut edge = ((low / edges[last] * last as f64) as usize).min(last);
        let mut so_far = 0.0;
        while edge < last && edges[edge] < high {
            if edges[edge] > low {
                let share = share_up_to(edges[edge]).max(so_far);
                self.areas[edge] += (share - so_far) * area;
                so_far = share;
            }
            edge += 1;
        }
        self.areas[edge] += (1.0 - so_far) * area;
    }

    /// Adds a triangle that is linear between these values at its corners.
    #[inline]
    fn add_linear(&mut self, [a, b, c]: [f64; 3], area: f64) {
        let low = a.min(b).min(c);
        let middle = a.min(b).max(a.max(b).min(c));
        let high = a.max(b).max(c);
        self.add([low, high], area, |level| {
            linear_share([low, middle, high], level)
        });
    }
}

footprint!(Histograms { edges, cumulative });
