//! The samples around a click, and the structure that holds it at each level.

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::voxel::per_axis;
use crate::field::{Region, Threshold, Volume, quantile, spread};
use crate::geometry::filters::gaussian;
use crate::geometry::object::relief::{Relief, is_one_object};
use crate::geometry::topology::Runs;

/// A neighbourhood is thinned to this many samples, in a volume and in an image.
const MOST_SAMPLES: [usize; 2] = [120_000, 40_000];
/// Along an axis of thick slices, it still reaches this many samples to either side.
const LEAST_REACH: usize = 4;
const PROBES: usize = 4096;
/// The Gaussian for clean samples, and those for noise above these shares of the contrast.
const BLURS: [f64; 3] = [0.7, 1.4, 2.0];
const NOISY: [f64; 2] = [0.08, 0.2];

pub(super) struct Neighbourhood {
    pub region: Region,
    pub strides: [usize; 3],
    /// As shares of `range`, and blurred. Missing ones are NaN.
    pub values: Volume,
    pub range: [f64; 2],
    /// The sample that was clicked.
    pub seed: usize,
    /// Its value in the scan, and in the scan after a blur by `sigma`. The thinned values are blurred more.
    clicked: f64,
    clicked_blurred: f64,
    /// The deviation of the unblurred values from sample to sample, as a share of `range`.
    pub noise: f64,
    pub sigma: f64,
    /// Its finest spacing, in that of the scan.
    pub coarseness: f64,
    /// For each axis, whether the scan goes on before its first sample and after its last.
    goes_on: [[bool; 2]; 3],
}

/// The structure that holds the click, at one level.
#[derive(Clone, Debug)]
pub(super) struct Outline {
    pub samples: usize,
    /// The mean fall of the values across its surface, per voxel of the finest spacing.
    pub steepness: f64,
    /// The share of its surface along which it was cut from a neighbour.
    pub cut_share: f64,
    /// The share at which it leaves the neighbourhood, and that at the scan's own border.
    pub open_share: f64,
    pub border_share: f64,
    pub mean: f64,
    /// Its first and last sample along each axis.
    pub bounds: [[usize; 2]; 3],
    pub members: Vec<u32>,
}

impl Neighbourhood {
    /// It reaches so many voxels of the finest spacing to each side. There is none if all is flat.
    pub(super) fn around(
        volume: &Volume,
        voxel: [usize; 3],
        reach: f64,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let grid = volume.grid();
        let reaches = grid
            .spacing()
            .map(|step| ((reach * grid.finest_spacing() / step) as usize).max(LEAST_REACH));
        let wide = grid.region_between(per_axis(|axis| {
            [
                voxel[axis].saturating_sub(reaches[axis]),
                voxel[axis] + reaches[axis],
            ]
        }));
        let strides = grid.strides_within(&wide, MOST_SAMPLES[usize::from(grid.dimension() < 3)]);
        let seed = per_axis(|axis| (voxel[axis] - wide[axis].start) / strides[axis]);
        let region = per_axis(|axis| voxel[axis] - seed[axis] * strides[axis]..wide[axis].end);
        let thinned = volume.thinned(&region, strides);
        let probes = thinned.probes(4 * PROBES);
        let clicked = volume.at(grid.index(voxel));
        let range = [
            probes.first().map_or(clicked, |least| least.min(clicked)),
            probes.last().map_or(clicked, |most| most.max(clicked)),
        ];
        if range[0] >= range[1] {
            return Ok(None);
        }
        let shares = thinned.mapped(|value| ((value - range[0]) / (range[1] - range[0])) as f32);
        let seed = shares.grid().index(seed);
        let noise = roughness(&shares, seed);
        let mut sigma = BLURS[0];
        let mut values = gaussian(&shares, sigma, progress)?;
        let blurred = values.probes(PROBES);
        let contrast = quantile(&blurred, 0.98).max(values.at(seed))
            - quantile(&blurred, 0.02).min(values.at(seed));
        if noise > NOISY[0] * contrast {
            sigma = if noise > NOISY[1] * contrast {
                BLURS[2]
            } else {
                BLURS[1]
            };
            values = gaussian(&shares, sigma, progress)?;
        }
        let goes_on = per_axis(|axis| [wide[axis].start > 0, wide[axis].end < grid.dims()[axis]]);
        let coarseness = values.grid().finest_spacing() / grid.finest_spacing();
        Ok(Some(Self {
            coarseness,
            region,
            strides,
            values,
            range,
            seed,
            clicked,
            clicked_blurred: blurred_at(volume, voxel, sigma, progress)?,
            noise,
            sigma,
            goes_on,
        }))
    }

    fn is_noisy(&self) -> bool {
        self.sigma > BLURS[0]
    }

    /// Whether the structure at a threshold in the scan's values is taken from the blurred scan.
    pub(super) fn needs_blur(&self, threshold: Threshold) -> bool {
        self.is_noisy() || !threshold.contains(self.clicked)
    }

    /// Whether the click lies in that structure.
    pub(super) fn holds_click(&self, threshold: Threshold) -> bool {
        !self.needs_blur(threshold) || threshold.contains(self.clicked_blurred)
    }

    /// The deviation of white noise after the blur.
    pub(super) fn noise_left(&self) -> f64 {
        let grid = self.values.grid();
        let averaged = |axis: usize| {
            (2.0 * std::f64::consts::PI.sqrt() * self.sigma * grid.finest_spacing()
                / grid.spacing()[axis])
                .max(1.0)
        };
        self.noise
            / grid
                .long_axes()
                .into_iter()
                .map(averaged)
                .product::<f64>()
                .sqrt()
    }

    pub(super) fn value_of(&self, share: f64) -> f64 {
        self.range[0] + share * (self.range[1] - self.range[0])
    }

    /// The piece beyond a threshold that holds the seed, filled, and cut from its neighbours at the necks.
    pub(super) fn outline(
        &self,
        threshold: Threshold,
        prominence: f32,
        progress: &Progress,
    ) -> Result<Outline> {
        let grid = self.values.grid();
        let values = self.values.to_f32();
        let piece = self.filled_piece(&values, threshold)?;
        let hills = Relief::new(&self.values, threshold, piece.clone()).hills(progress)?;
        let summits = hills.joined(|meeting| is_one_object(meeting, prominence));
        let summit_of = |index: usize| summits.get(hills.of_voxel[index] as usize);
        let own = summit_of(self.seed);
        let mut outline = Outline {
            samples: 0,
            steepness: 0.0,
            cut_share: 0.0,
            open_share: 0.0,
            border_share: 0.0,
            mean: 0.0,
            bounds: [[usize::MAX, 0]; 3],
            members: Vec::new(),
        };
        let mut area = 0.0;
        let spacing = grid.spacing().map(|step| step / grid.finest_spacing());
        let axes = grid.long_axes();
        for index in (0..values.len()).filter(|&index| piece[index] && summit_of(index) == own) {
            let voxel = grid.voxel(index);
            outline.samples += 1;
            outline.members.push(index as u32);
            outline.mean += f64::from(values[index]);
            outline.bounds = per_axis(|axis| {
                [
                    outline.bounds[axis][0].min(voxel[axis]),
                    outline.bounds[axis][1].max(voxel[axis]),
                ]
            });
            for &axis in &axes {
                let face = 1.0 / spacing[axis];
                for (end, next) in grid.neighbours(index, axis).into_iter().enumerate() {
                    match next {
                        Some(next) if piece[next] && summit_of(next) == own => continue,
                        Some(next) if piece[next] => outline.cut_share += face,
                        Some(next) if !values[next].is_nan() => {
                            outline.steepness += face
                                * f64::from((values[index] - values[next]).abs())
                                / spacing[axis];
                        }
                        None if self.goes_on[axis][end] => outline.open_share += face,
                        _ => outline.border_share += face,
                    }
                    area += face;
                }
            }
        }
        outline.steepness /= (area - outline.border_share).max(f64::MIN_POSITIVE);
        for share in [
            &mut outline.cut_share,
            &mut outline.open_share,
            &mut outline.border_share,
        ] {
            *share /= area;
        }
        outline.mean /= outline.samples as f64;
        Ok(outline)
    }

    fn filled_piece(&self, values: &[f32], threshold: Threshold) -> Result<Vec<bool>> {
        let dims = self.values.grid().squeezed()?.dims();
        let runs = Runs::collect(dims, |row, add| {
            for x in (0..dims[0]).filter(|x| threshold.contains(values[row * dims[0] + x].into())) {
                add(x..x + 1);
            }
        });
        let (pieces, _) = runs.pieces(crate::geometry::topology::Contact::Faces);
        let own = runs.run_at(self.seed).map(|run| pieces[run]);
        let piece = runs.filtered(|run| Some(pieces[run]) == own);
        Ok(piece.with(&piece.cavities().0).flags())
    }
}

fn blurred_at(volume: &Volume, voxel: [usize; 3], sigma: f64, progress: &Progress) -> Result<f64> {
    // A Gaussian has no weight to speak of beyond four deviations.
    let reach = (4.0 * sigma).ceil() as usize + 1;
    let region = volume
        .grid()
        .region_between(voxel.map(|at| [at.saturating_sub(reach), at + reach]));
    let blurred = gaussian(&volume.cropped(&region), sigma, progress)?;
    let within = per_axis(|axis| voxel[axis] - region[axis].start);
    Ok(blurred.at(blurred.grid().index(within)))
}

/// The deviation of white noise that would give the median second difference near the seed.
fn roughness(values: &Volume, seed: usize) -> f64 {
    const REACH: usize = 6;
    /// The median size of the second difference of unit noise.
    const OF_UNIT_NOISE: f64 = 1.652;
    let grid = values.grid();
    let near = values.cropped(
        &grid.region_between(
            grid.voxel(seed)
                .map(|at| [at.saturating_sub(REACH), at + REACH]),
        ),
    );
    let Some(&axis) = near.grid().long_axes().first() else {
        return 0.0;
    };
    let mut bends = vec![0.0];
    for index in spread(near.grid().len(), PROBES) {
        if let [Some(before), Some(after)] = near.grid().neighbours(index, axis) {
            bends.push((near.at(before) - 2.0 * near.at(index) + near.at(after)).abs());
        }
    }
    bends.retain(|bend| !bend.is_nan());
    bends.sort_unstable_by(f64::total_cmp);
    quantile(&bends, 0.5) / OF_UNIT_NOISE
}
