//! What the values of many blocks come to, without holding them together.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::scan::{Cluster, Totals, value_counts};
use super::values::{Summary, ValueCount};
use super::{RUN, Volume};

/// Wide numbers are gathered by so many leading bits of their `f32`.
const SKETCH_BITS: u32 = 18;

/// The extremes, the sum and the spread of some samples' values.
#[derive(Clone, Serialize, Deserialize)]
pub struct Census {
    totals: Totals,
    samples: usize,
    /// By the bits of their least possible value. Samples of 8 or 16 bits have one for each value.
    clusters: BTreeMap<u64, Cluster>,
    is_exact: bool,
}

impl Census {
    pub(crate) fn of_volume(volume: &Volume) -> Self {
        let samples = volume.grid().len();
        let Some(counts) = value_counts(volume) else {
            return Self {
                totals: Totals::of_samples(volume),
                samples,
                clusters: sketch(volume),
                is_exact: false,
            };
        };
        let clusters = counts
            .iter()
            .map(|found| (found.value.to_bits(), Cluster::of(found.value, found.count)))
            .collect();
        Self {
            totals: Totals::of_counts(volume, &counts),
            samples,
            clusters,
            is_exact: true,
        }
    }

    /// Adds the census of other samples.
    pub fn merge(&mut self, other: Self) {
        self.totals.all.join(other.totals.all);
        self.totals.sum += other.totals.sum;
        self.totals.whole &= other.totals.whole;
        self.samples += other.samples;
        self.is_exact &= other.is_exact;
        for (key, cluster) in other.clusters {
            self.clusters
                .entry(key)
                .or_insert(Cluster::EMPTY)
                .join(cluster);
        }
    }

    /// A thinned copy of the data, which from now on has the range of all of it. Levels that are cut
    /// for it are those of the whole.
    pub fn stand_in(&self, thinned: &Volume) -> Volume {
        let mut counts = Vec::new();
        for cluster in self.clusters.values() {
            let at_top = usize::from(cluster.max > cluster.min);
            counts.push(ValueCount {
                value: cluster.min,
                count: cluster.count - at_top,
            });
            if at_top > 0 {
                counts.push(ValueCount {
                    value: cluster.max,
                    count: at_top,
                });
            }
        }
        let mut summary = Summary::of_totals(
            thinned,
            self.totals,
            Some(&counts),
            self.is_exact.then_some(&counts),
        );
        summary.missing = self.samples - self.totals.all.count;
        thinned.with_summary(summary)
    }
}

fn sketch(volume: &Volume) -> BTreeMap<u64, Cluster> {
    let dropped = u32::BITS - SKETCH_BITS;
    let mut clusters = vec![Cluster::EMPTY; 1 << SKETCH_BITS];
    let mut buffer = [0.0; RUN];
    let len = volume.grid().len();
    for start in (0..len).step_by(RUN) {
        let run = &mut buffer[..RUN.min(len - start)];
        volume.read(start, run);
        for &value in run.iter().filter(|value| !value.is_nan()) {
            clusters[((value as f32).to_bits() >> dropped) as usize].join(Cluster::of(value, 1));
        }
    }
    let keyed = |(leading, cluster): (u32, Cluster)| {
        (
            f64::from(f32::from_bits(leading << dropped)).to_bits(),
            cluster,
        )
    };
    (0..)
        .zip(clusters)
        .filter(|(_, cluster)| cluster.count > 0)
        .map(keyed)
        .collect()
}
