//! The measures of the whole object, from the last pass over the blocks.

use std::sync::Arc;

use super::components::Joined;
use super::passes::Source;
use super::plan::{Pass, Plan};
use super::samples::Samples;
use super::survey::{Sizes, Survey};
use crate::Result;
use crate::analysis::trust::{self, Event, Evidence, Firmness, Judgement};
use crate::base::footprint::Footprint;
use crate::field::{Grid, Inside, Threshold, Volume, is_label_map};
use crate::geometry::object::{
    Measures, Piece, PoreCounts, Shaping, Size, Specimen, Stairs, VoxelSums,
};

pub(crate) struct Measured {
    pub measures: Arc<Measures>,
    /// How many pieces the rules left out.
    pub hidden: usize,
    pub firmness: Option<Firmness>,
    pub volume_range: [f64; 2],
    threshold: Threshold,
    /// The boxes on which the surface was judged.
    samples: Volume,
}

impl Measured {
    pub(crate) fn judgement(&self, events: &[Event]) -> Judgement {
        Judgement::of(&Evidence {
            threshold: self.threshold,
            firmness: self.firmness,
            events,
            measures: &self.measures,
            volume_range: self.volume_range,
            values: &self.samples,
            severed_share: 0.0,
            cause: "Noise",
        })
    }
}

impl Footprint for Measured {
    fn footprint(&self) -> usize {
        self.measures.footprint() + self.samples.footprint()
    }
}

impl Plan {
    /// Of a plan that is settled. `noise` is the scan's deviation, if the user gave it.
    pub(crate) fn measured(
        mut self,
        whole: &Grid,
        source: &impl Source,
        noise: Option<f64>,
    ) -> Result<Measured> {
        self.is_mask = self.threshold.inside == Inside::Equal;
        let mut surveys = self.pass(Pass::Measure, source)?;
        let samples = Samples::at_spots(&self, &surveys, whole, source)?;
        // A thinned scan may look like a mask, so that is told only now.
        if !self.is_mask
            && samples
                .as_ref()
                .is_some_and(|samples| is_label_map(&samples.values))
        {
            self.is_mask = true;
            surveys = self.pass(Pass::Measure, source)?;
        }
        let measures = self.measures(&surveys, whole);
        let sizes: Vec<usize> = measures.pieces.iter().map(|piece| piece.voxels).collect();
        let firmness = match &samples {
            Some(samples) => samples.firmness(&self, &sizes, noise)?,
            None => None,
        };
        let samples = match samples {
            Some(samples) => samples.values,
            None => Volume::generate(whole.part(&whole.dims().map(|size| 0..size.min(2))), |_| {
                0u8
            }),
        };
        Ok(Measured {
            volume_range: trust::volume_range_by_samples(
                &samples,
                self.threshold,
                &measures,
                firmness,
            ),
            measures: Arc::new(measures),
            hidden: self.hidden,
            firmness,
            threshold: self.threshold,
            samples,
        })
    }

    fn measures(&self, surveys: &[Survey], whole: &Grid) -> Measures {
        let joined = Joined::of(&Vec::from_iter(
            surveys.iter().map(|survey| &survey.components),
        ));
        let sums = joined.present();
        let all = || surveys.iter().map(|survey| &survey.sizes);
        let mut sizes = per_piece(&joined, all().map(|sizes| &sizes.meshed[..]), Size::add);
        let meshed_area = Size::sum(sizes.iter().copied()).area;
        if self.is_mask {
            let stairs = per_piece(&joined, all().map(|sizes| &sizes.stairs[..]), Stairs::add);
            sizes = stairs
                .iter()
                .zip(sums)
                .map(|(stairs, sums)| stairs.size(sums.voxels, whole))
                .collect();
        }
        let mut total = Size::sum(sizes.iter().copied());
        let piece =
            |(sums, &size): (&VoxelSums, &Size)| Piece::new(sums, size, whole, whole, [0; 3]);
        let pieces: Vec<Piece> = sums.iter().zip(&sizes).map(piece).collect();
        let open_share =
            all().map(|sizes| sizes.open_area).sum::<f64>() / meshed_area.max(f64::MIN_POSITIVE);
        let mut open_area = total.area * open_share;
        let is_untouched = self.hidden + self.filled == 0 && self.shaping() == Shaping::default();
        if self.threshold.inside == Inside::Band && !self.is_mask && is_untouched {
            let caps = total.area - open_area;
            total = Size::sum(all().map(|sizes| sizes.band));
            open_area = total.area;
            total.area += caps;
        }

        let parts = self.field_threshold().parts().len();
        let cavities: usize = (0..parts)
            .map(|part| closed_hollows(surveys, part, whole).len())
            .sum();
        let euler_number = all().map(|sizes| sizes.euler_sum).sum::<isize>() / 4;
        let tunnels = Measures::tunnels(whole, pieces.len() + cavities, euler_number);
        let voxels: usize = sums.iter().map(|sums| sums.voxels).sum();
        let present = whole.len() - all().map(|sizes| sizes.missing).sum::<usize>();
        let fraction = voxels as f64 / present as f64;
        let is_pores = self.threshold.inside == Inside::Below;
        let counts = PoreCounts {
            is_pores,
            present,
            voxels,
            largest: sums.first().map_or(0, |largest| largest.voxels),
            hollow: closed_hollows(surveys, usize::from(is_pores), whole)
                .iter()
                .sum(),
            handles: cavities + tunnels,
            border_share: all().map(|sizes| sizes.border_voxels).sum::<usize>() as f64
                / whole.border_len() as f64,
        };
        Measures {
            volume: total.volume,
            area: total.area,
            open_area,
            voxel_volume: voxels as f64 * whole.cell_size(),
            fraction,
            is_cut: pieces.iter().any(|piece| piece.is_cut),
            pieces,
            cavities,
            tunnels,
            share: if self.is_mask {
                fraction
            } else {
                Measures::share(whole, total.volume, present)
            },
            porosity: counts
                .porosity(|| specimen(all(), &counts, whole))
                .filter(|_| parts == 1),
        }
    }
}

/// Adds up what each block has for each of its labels.
fn per_piece<'a, T: Copy + Default + 'a>(
    joined: &Joined,
    blocks: impl Iterator<Item = &'a [T]>,
    add: fn(&mut T, T),
) -> Vec<T> {
    let mut totals = vec![T::default(); joined.sums.len()];
    for (own, ranks) in blocks.zip(&joined.ranks) {
        for (&part, &rank) in own.iter().zip(ranks) {
            add(&mut totals[rank as usize], part);
        }
    }
    totals.truncate(joined.present().len());
    totals
}

/// The voxels of each hollow that does not reach the border.
fn closed_hollows(surveys: &[Survey], set: usize, whole: &Grid) -> Vec<usize> {
    let joined = Joined::of(&Vec::from_iter(
        surveys.iter().map(|survey| &survey.sizes.hollows[set]),
    ));
    let closed = joined
        .present()
        .iter()
        .filter(|hollow| hollow.axes_touched(whole) == 0);
    closed.map(|hollow| hollow.voxels).collect()
}

fn specimen<'a>(
    blocks: impl Iterator<Item = &'a Sizes>,
    counts: &PoreCounts,
    whole: &Grid,
) -> Option<Specimen> {
    let strides = Specimen::strides(whole);
    let coarse = whole.thinned(strides);
    let mut solid = vec![None; coarse.len()];
    for &(index, is_in_object) in blocks.flat_map(|sizes| &sizes.outline) {
        solid[index] = Some(is_in_object != counts.is_pores);
    }
    Specimen::of_samples(&coarse, strides, &solid)
}
