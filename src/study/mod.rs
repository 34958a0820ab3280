//! Everything that follows from a scene. The window and the command line both ask a [`Study`].

mod jobs;
mod plots;
mod tensors;
mod uncertain;

use std::ops::Range as Indices;

pub(crate) use jobs::{Absent, Held, Job, Jobs, Outcome, Pace};
pub(crate) use plots::Plot;
pub(crate) use tensors::{Plane, Topology};

use crate::field::{Levels, Region, Volume};
use crate::figure::colour;
use crate::formats::Dataset;
use crate::scene::{Curve, Knot, MOST_REPRESENTATIVES, Range, Scene, Workspace};
use crate::similarity::{self, Mapping, Pick, SimilarityMap, Slider};
use crate::statistics::{self, Areas, Counts, Growth};
use crate::{Progress, Result, text};

#[derive(Clone, Copy)]
pub(crate) struct Study<'a> {
    pub scene: &'a Scene,
    pub jobs: &'a Jobs,
}

/// The similarity map, or its preview while that is being computed.
pub(crate) struct Map {
    pub map: Held<SimilarityMap>,
    pub exact: bool,
}

/// An isovalue that usually clears the background, for when no similarity map is at hand.
pub(crate) fn guessed_isovalue(volume: &Volume, levels: Levels) -> f64 {
    levels.isovalue(levels.nearest_isovalue(0.8 * volume.summary().mean + 0.2 * levels.range()[1]))
}

impl Study<'_> {
    /// A background job whose result is small.
    fn job<T: Send + Sync + 'static>(
        self,
        name: &'static str,
        key: impl std::fmt::Debug,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Outcome<Held<T>> {
        self.jobs.get((name, Pace::Slow), key, |_| 1 << 16, work)
    }

    pub(crate) fn dataset(self) -> Outcome<Held<Dataset>> {
        let data = self.scene.data.clone();
        self.jobs.get(
            ("Opening", Pace::Slow),
            &self.scene.data,
            Dataset::footprint,
            move |progress| Dataset::open(&data.inputs, &data.reading, progress),
        )
    }

    pub(crate) fn volume(self) -> Outcome<Held<Volume>> {
        let (dataset, member, invariant) =
            (self.dataset()?, self.scene.member, self.scene.invariant);
        self.jobs.get(
            ("Reading values", Pace::Slow),
            (dataset.clone(), member, invariant),
            Volume::footprint,
            move |_| {
                dataset
                    .volume(member, invariant)
                    .inspect(|volume| _ = volume.summary())
            },
        )
    }

    /// What the user should know about how the data was read and is analysed.
    pub(crate) fn notices(self) -> Vec<String> {
        let Ok(dataset) = self.dataset() else {
            return Vec::new();
        };
        let mut notices = dataset.notices.clone();
        notices.extend(dataset.series.as_ref().map(|folder| {
            format!(
                "This is one image of a series. Open the folder {} for all of it.",
                folder.display()
            )
        }));
        // A command that did not need the range is not made to wait for it.
        if let Some(Ok(volume)) = self.jobs.has("Reading values").then(|| self.volume()) {
            let summary = volume.summary();
            let [low, high, min, max] =
                [summary.range[0], summary.range[1], summary.min, summary.max]
                    .map(|value| text::rounded(value, 6));
            let trimmed = format!(
                "Padding or outliers were left out: {low} to {high} is analysed, of {min} to {max}."
            );
            notices.extend(
                (summary.is_trimmed() && self.scene.range == Range::Auto).then_some(trimmed),
            );
            notices.extend((summary.missing > 0).then(|| {
                format!(
                    "{} missing values are left out.",
                    text::count(summary.missing)
                )
            }));
        }
        notices
    }

    /// The scene's workspace if that can show the data, and otherwise one that can.
    pub(crate) fn suited_workspace(self) -> Outcome<Workspace> {
        let dataset = self.dataset()?;
        // An array of three columns is hardly a volume.
        let is_scalar = self.scene.invariant.is_some()
            || dataset.scalars.as_ref().is_some_and(|scalars| {
                dataset.tensors.is_none() || scalars.grid().dims()[0] > 6 && dataset.members() != 6
            });
        Ok(match self.scene.workspace {
            Workspace::Tensors if dataset.tensors.is_none() => Workspace::Isovalues,
            _ if !is_scalar => Workspace::Tensors,
            workspace => workspace,
        })
    }

    fn levels_up_to(self, most: usize) -> Outcome<Levels> {
        let volume = self.volume()?;
        let range = match self.scene.range {
            Range::Auto => None,
            Range::Full => Some([volume.summary().min, volume.summary().max]),
            Range::Between(range) => Some(range),
        };
        Ok(Levels::new(&volume, self.scene.levels.min(most), range)?)
    }

    pub(crate) fn levels(self) -> Outcome<Levels> {
        self.levels_up_to(usize::MAX)
    }

    pub(crate) fn exact_map(self) -> Outcome<Held<SimilarityMap>> {
        let (volume, levels, options) = (
            self.volume()?,
            self.levels_up_to(similarity::MOST_LEVELS)?,
            self.scene.similarity.options,
        );
        let work = (volume.clone(), levels, options);
        self.jobs.get(
            ("Similarity map", Pace::Slow),
            work,
            |map: &SimilarityMap| 12 * map.values().len(),
            move |progress| similarity::similarity(&volume, levels, options, progress),
        )
    }

    pub(crate) fn map(self) -> Outcome<Map> {
        let (volume, levels) = (self.volume()?, self.levels_up_to(similarity::MOST_LEVELS)?);
        if self.jobs.is_blocking() {
            return Ok(Map {
                map: self.exact_map()?,
                exact: true,
            });
        }
        // The preview goes first, so that it has the cores to itself.
        let coarse = self.job(
            "Coarse similarity map",
            (volume.clone(), levels),
            move |progress| similarity::coarse_similarity(&volume, levels, progress),
        )?;
        match self.exact_map() {
            Ok(map) => Ok(Map { map, exact: true }),
            Err(Absent::Pending | Absent::Failed(crate::Error::Cancelled)) => Ok(Map {
                map: coarse,
                exact: false,
            }),
            Err(failed) => Err(failed),
        }
    }

    /// The first picks of the chosen ranking.
    pub(crate) fn ranked(self, count: usize) -> Outcome<Held<Vec<Pick>>> {
        let (map, ranking) = (self.map()?.map, self.scene.similarity.ranking);
        let pace = if count <= MOST_REPRESENTATIVES {
            Pace::Quick
        } else {
            Pace::Slow
        };
        self.jobs.get(
            ("Ranking", pace),
            (map.clone(), ranking, count),
            |_| 1 << 16,
            move |_| Ok(map.ranked(ranking, count)),
        )
    }

    pub(crate) fn representatives(self) -> Outcome<Held<Vec<Pick>>> {
        self.ranked(self.scene.similarity.representatives)
    }

    /// The representatives that stand for structures, each with its place in the ranking: `count` of them, or the distinct ones.
    pub(crate) fn structures(self, count: Option<usize>) -> Outcome<Vec<(usize, Pick)>> {
        let ranked = self.ranked(
            count
                .unwrap_or(self.scene.similarity.representatives)
                .clamp(1, MOST_REPRESENTATIVES),
        )?;
        Ok(ranked
            .iter()
            .copied()
            .enumerate()
            .filter(|(rank, pick)| count.is_some() || *rank == 0 || !pick.is_variant())
            .collect())
    }

    /// The chosen isovalue; until one is chosen, the top representative, or a guess while that is unknown.
    pub(crate) fn isovalue(self) -> Outcome<f64> {
        let guess = || Ok(guessed_isovalue(&*self.volume()?, self.levels()?));
        self.scene
            .isovalue
            .or_else(|| Some(self.representatives().ok()?[0].isovalue))
            .map_or_else(guess, Ok)
    }

    pub(crate) fn slider(self) -> Outcome<Slider> {
        if self.scene.workspace == Workspace::Tensors {
            return Ok(Slider::root(self.plane()?.largest));
        }
        let (levels, mapping) = (self.levels()?, self.scene.similarity.mapping);
        let linear = || Slider::linear([levels.isovalue(0), levels.isovalue(levels.count() - 2)]);
        Ok(self
            .map()
            .ok()
            .filter(|_| mapping != Mapping::Linear)
            .map_or_else(linear, |found| Slider::new(&found.map, mapping)))
    }

    /// The isovalues of the map that are selected, and the best of them.
    pub(crate) fn selection(self, map: &SimilarityMap) -> Option<(Indices<usize>, f64)> {
        let [first, last] = self
            .scene
            .selection?
            .map(|value| map.levels.nearest_isovalue(value));
        (first < last).then(|| {
            (
                first..last + 1,
                map.levels.isovalue(map.best_within(first..last + 1)),
            )
        })
    }

    pub(crate) fn crosshair(self) -> Outcome<[usize; 3]> {
        let dims = self.volume()?.grid().dims();
        let chosen = self.scene.crosshair.or_else(|| {
            (self.scene.workspace == Workspace::Uncertainty)
                .then(|| self.most_uncertain().ok())
                .flatten()
        });
        Ok([0, 1, 2]
            .map(|axis| chosen.map_or(dims[axis] / 2, |voxel| voxel[axis].min(dims[axis] - 1))))
    }

    /// The samples that statistics are taken of: all, wrapped around if so chosen, or those in the user's box.
    fn sample(self, in_box: bool) -> Outcome<Held<Volume>> {
        let (volume, region) = (
            self.volume()?,
            self.scene.statistics.region.filter(|_| in_box),
        );
        if region.is_none() && !self.scene.statistics.periodic {
            return Ok(volume);
        }
        let dims = volume.grid().dims();
        let clamped = move |ends: [[usize; 2]; 3]| -> Region {
            [0, 1, 2].map(|axis| {
                ends[axis][0].min(ends[axis][1]).min(dims[axis] - 1)
                    ..ends[axis][1].min(dims[axis] - 1) + 1
            })
        };
        self.jobs.get(
            ("Copying samples", Pace::Slow),
            (volume.clone(), region),
            Volume::footprint,
            move |_| {
                Ok(region.map_or_else(|| volume.wrapped(), |ends| volume.cropped(&clamped(ends))))
            },
        )
    }

    pub(crate) fn counts(self, in_box: bool) -> Outcome<Held<Counts>> {
        let (sample, levels) = (self.sample(in_box)?, self.levels()?);
        self.job(
            "Counting cells",
            (sample.clone(), levels),
            move |progress| statistics::counts(&sample, levels, progress),
        )
    }

    pub(crate) fn areas(self, in_box: bool) -> Outcome<Held<Areas>> {
        let (sample, levels) = (self.sample(in_box)?, self.levels()?);
        self.job("Surface areas", (sample.clone(), levels), move |progress| {
            statistics::areas(&sample, levels, progress)
        })
    }

    /// A statistic's value at each level or at each isovalue.
    pub(crate) fn curve(self, curve: Curve, in_box: bool) -> Outcome<Vec<f64>> {
        let cell_size = self.volume()?.grid().cell_size();
        // Wrapping adds cells, but no samples.
        let plain = Scene {
            statistics: crate::scene::Statistics {
                periodic: false,
                ..self.scene.statistics.clone()
            },
            ..self.scene.clone()
        };
        let plain = Study {
            scene: &plain,
            jobs: self.jobs,
        };
        Ok(match curve {
            Curve::Histogram => plain.counts(in_box)?.histogram.clone(),
            Curve::IntervalVolume => self.counts(in_box)?.interval_volume.clone(),
            Curve::ActiveCells => self.counts(in_box)?.active_cells.clone(),
            Curve::WeightedCells => self.counts(in_box)?.weighted_cells.clone(),
            Curve::EnclosedVolume => self.counts(in_box)?.enclosed_volume(cell_size),
            Curve::Area => self.areas(in_box)?.area.clone(),
            Curve::Triangles => self.areas(in_box)?.triangles.clone(),
            Curve::WeightedArea => self.areas(in_box)?.weighted_area.clone(),
            Curve::WeightedTriangles => self.areas(in_box)?.weighted_triangles.clone(),
            // Duffy et al. measure area in faces of a cell.
            Curve::IntervalVolumeArea => {
                let dimension = self.volume()?.grid().dimension() as f64;
                self.counts(in_box)?.per_level(
                    &self.areas(in_box)?.weighted_area,
                    cell_size.powf(1.0 - 1.0 / dimension),
                )
            }
            Curve::GradientHistogram => {
                let (sample, levels) = (plain.sample(in_box)?, self.levels()?);
                self.job("Gradients", (sample.clone(), levels), move |progress| {
                    statistics::gradient_histogram(&sample, levels, progress)
                })?
                .to_vec()
            }
        })
    }

    pub(crate) fn growth(self) -> Outcome<Held<Growth>> {
        let (sample, levels, counts, areas) = (
            self.sample(false)?,
            self.levels()?,
            self.counts(false)?,
            self.areas(false)?,
        );
        self.job(
            "Growth exponents",
            (sample.clone(), levels),
            move |progress| statistics::growth(&sample, levels, (&counts, &areas), progress),
        )
    }

    pub(crate) fn average_area(self) -> Outcome<Held<statistics::AverageArea>> {
        let (sample, levels, counts, areas) = (
            self.sample(false)?,
            self.levels()?,
            self.counts(false)?,
            self.areas(false)?,
        );
        self.job("Average areas", (sample.clone(), levels), move |_| {
            Ok(statistics::average_area(&sample, levels, &counts, &areas))
        })
    }

    /// The commonest value, which is taken for what surrounds the structures.
    pub(crate) fn background(self) -> Outcome<f64> {
        let shares = self.curve(Curve::IntervalVolume, false)?;
        Ok(self.levels()?.value(
            (0..shares.len())
                .max_by(|&a, &b| shares[a].total_cmp(&shares[b]))
                .unwrap_or(0) as f64,
        ))
    }

    /// The user's transfer function, or else a peak at each structure, more opaque the further inside it lies.
    pub(crate) fn transfer_function(self) -> Outcome<Vec<Knot>> {
        if let Some(knots) = &self.scene.view.transfer {
            return Ok(knots.clone());
        }
        let ([low, high], mut structures) = (self.levels()?.range(), self.structures(None)?);
        let (background, top) = (self.background()?, structures[0].1);
        // A surface within the background's noise would be a fog over all the others.
        structures.retain(|(_, pick)| {
            *pick == top || (pick.isovalue - background).abs() > 0.04 * (high - low)
        });
        structures.sort_by_key(|(_, pick)| pick.index);
        let mut knots = Vec::new();
        for (place, &(rank, Pick { isovalue, .. })) in structures.iter().enumerate() {
            let [before, after] = [(place.wrapping_sub(1), low), (place + 1, high)]
                .map(|(place, end)| structures.get(place).map_or(end, |(_, pick)| pick.isovalue));
            let [before, after] = [before, after].map(|beside| {
                if (beside - background) * (isovalue - background) < 0.0 {
                    background
                } else {
                    beside
                }
            });
            let knot = |towards: f64, share: f64, opacity| Knot {
                value: isovalue + share * (towards - isovalue),
                opacity,
                colour: colour::numbered(rank),
            };
            knots.push(knot(before, 0.35, 0.0));
            if place + 1 == structures.len() {
                knots.extend([
                    knot(after, 0.0, if place == 0 { 0.3 } else { 0.7 }),
                    knot(after, 1.0, 0.95),
                ]);
            } else {
                knots.extend([knot(after, 0.0, 0.22), knot(after, 0.35, 0.0)]);
            }
        }
        Ok(knots)
    }
}
