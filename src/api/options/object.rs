//! The shared options that prepare the data and say what the object is.

use serde::Deserialize;
use std::path::PathBuf;

use super::places::*;
use super::values::*;
use crate::field::{Inside, Threshold};
use crate::geometry::object::{Kept, Step, USUAL_PROMINENCE};
use crate::io::prepare::Crop;
use crate::scene::{Colouring, Isovalue, Scene, ThresholdRule, Within};

#[derive(clap::Args, Debug, Default, Deserialize)]
#[serde(default)]
#[command(next_help_heading = "The object, in the order of its steps")]
pub(crate) struct ObjectOptions {
    /// The samples to keep, without the end; either end may be left out
    #[arg(long, value_name = "X0:X1,Y0:Y1,Z0:Z1")]
    crop: Option<Given<Crop>>,
    /// Take the median of each 3 × 3 × 3 voxels
    #[arg(long)]
    median: bool,
    /// Blur by this many voxels of the finest spacing
    #[arg(long, value_name = "SIGMA")]
    smooth: Option<Given<Radius>>,
    /// Even out a sloping background, fading and cupping
    #[arg(long)]
    flatten: bool,
    /// The region that is analysed: the specimen's outline, a cylinder fitted to it, or a mask file
    #[arg(long, value_name = "sample|cylinder|MASK")]
    within: Option<PathBuf>,
    /// The Kth suggestion, with its side and steps [default: 1]
    #[arg(long, value_name = "K", conflicts_with_all = ["isovalue", "band", "label", "at"])]
    suggestion: Option<Given<Count<1, UNLIMITED>>>,
    /// The one structure at this voxel of the uncropped scan, at its own isovalue and side
    #[arg(long, value_name = "I,J,K", conflicts_with_all = ["isovalue", "inside", "band", "label"])]
    at: Option<Given<Voxel>>,
    /// A value, deviations above the mean as in 1.5sigma, or the share of samples above it as in
    /// 10%. It means the untouched values
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    isovalue: Option<Given<Isovalue>>,
    /// The side of the isovalue that the object is on [default: above a given isovalue]
    #[arg(long, value_parser = choice::<Inside>())]
    inside: Option<Inside>,
    /// The object is the values from LO to HI
    #[arg(long, value_name = "LO,HI", conflicts_with_all = ["isovalue", "inside", "label"])]
    #[arg(allow_hyphen_values = true)]
    band: Option<Given<Interval>>,
    /// The object is this label of a mask or label map
    #[arg(long, value_name = "N", conflicts_with_all = ["isovalue", "inside"])]
    #[arg(allow_hyphen_values = true)]
    label: Option<Given<f64>>,
    /// Over time, keep the isovalue on the same structure while its brightness drifts
    #[arg(long)]
    follow: bool,
    /// Seal the gaps that a ball of so many voxels of the finest spacing cannot enter
    #[arg(long, value_name = "R")]
    closing: Option<Given<Radius>>,
    /// Remove what such a ball does not fit into
    #[arg(long, value_name = "R")]
    opening: Option<Given<Radius>>,
    /// Tell touching objects apart
    #[arg(long)]
    split: bool,
    /// How far an object must stand above its neck to be split off. Less gives more pieces [default: 0.12]
    #[arg(long, value_name = "SHARE")]
    prominence: Option<Given<Probability>>,
    /// Leave out the piece at this voxel. If it is joined to one that --keep names, they are cut at the
    /// weakest place between them
    #[arg(long, value_name = "I,J,K")]
    drop: Vec<Given<Voxel>>,
    /// Leave out the pieces that the border cuts
    #[arg(long)]
    drop_border: bool,
    /// The pieces to keep. A voxel of the uncropped scan keeps its piece, and may be given again
    #[arg(long, value_name = "all|largest|I,J,K")]
    keep: Vec<Given<Piece>>,
    /// Leave out the pieces of fewer voxels
    #[arg(long, value_name = "VOXELS")]
    min_size: Option<usize>,
    /// Fill the cavities
    #[arg(long)]
    fill: bool,
    /// Colour the surface by another volume's values at the same places
    #[arg(long, value_name = "INPUT")]
    colour_by: Option<PathBuf>,
    /// The variable or channel to colour by; without --colour-by it is one of the input's own
    #[arg(long, value_name = "NAME")]
    colour_variable: Option<String>,
}

impl ObjectOptions {
    pub(super) fn conflict(&self) -> Option<&'static str> {
        let has_level =
            self.isovalue.is_some() || (self.inside.is_some() && self.suggestion.is_none());
        let thresholds = [
            has_level,
            self.band.is_some(),
            self.label.is_some(),
            self.at.is_some(),
            self.suggestion.is_some(),
        ];
        let count = thresholds.into_iter().filter(|&is_given| is_given).count();
        (count > 1)
            .then_some("an isovalue, a band, a label, a voxel and a suggestion exclude each other")
    }
    pub(crate) fn apply(&self, scene: &mut Scene) {
        set(
            &mut scene.recipe.preparation.crop,
            self.crop.map(|given| given.0),
        );
        scene.recipe.preparation.median |= self.median;
        set(
            &mut scene.recipe.preparation.smooth,
            self.smooth.map(|given| given.0.0),
        );
        self.apply_to_threshold(scene);
        scene.recipe.preparation.flatten |= self.flatten;
        scene.recipe.follow |= self.follow;
        if let Some(kept) = self.kept() {
            scene.first_object_mut().keep(kept);
        }
        for step in self.steps() {
            scene.first_object_mut().set_step(step);
        }
        set(
            &mut scene.recipe.preparation.within,
            self.within.clone().map(|path| match path.to_str() {
                Some("sample") => Within::Sample,
                Some("cylinder") => Within::Cylinder,
                _ => Within::Mask(path),
            }),
        );

        let colours = &mut scene.view.colours;
        set(&mut colours.file, self.colour_by.clone());
        set(&mut colours.variable, self.colour_variable.clone());
        if self.colour_by.is_some() || self.colour_variable.is_some() {
            colours.colouring = Colouring::Other;
        }
    }

    fn steps(&self) -> Vec<Step> {
        let prominence = self.prominence.map(|given| given.0.0);
        let dropped: Vec<[usize; 3]> = self.drop.iter().map(|given| given.0.0).collect();
        let steps = [
            self.closing.map(|given| Step::Closing(given.0.0)),
            self.opening.map(|given| Step::Opening(given.0.0)),
            self.min_size.map(Step::MinSize),
            self.fill.then_some(Step::Fill),
            prominence
                .or(self.split.then_some(USUAL_PROMINENCE))
                .map(Step::Split),
            self.drop_border.then_some(Step::DropBorder),
            (!dropped.is_empty()).then_some(Step::Drop(dropped)),
        ];
        steps.into_iter().flatten().collect()
    }

    fn apply_to_threshold(&self, scene: &mut Scene) {
        if let Some(Given(Interval(band))) = self.band {
            scene
                .first_object_mut()
                .set_threshold(Threshold::band(band));
        } else if let Some(Given(label)) = self.label {
            scene
                .first_object_mut()
                .set_threshold(ThresholdRule::Label(label));
        } else if let Some(Given(value)) = self.isovalue {
            let side = self.inside.unwrap_or(Inside::Above);
            scene
                .first_object_mut()
                .set_threshold(ThresholdRule::new(value, side, None));
        } else if let Some(Given(Voxel(voxel))) = self.at {
            scene
                .first_object_mut()
                .set_threshold(ThresholdRule::At { voxel, level: None });
        } else if let Some(number) = self.suggestion {
            scene
                .first_object_mut()
                .set_threshold(ThresholdRule::Suggested {
                    rank: number.get() - 1,
                    side: self.inside,
                });
        } else if let Some(side) = self.inside {
            let rule = &mut scene.first_object_mut().threshold;
            *rule = rule.on_side(side);
        }
    }

    /// The last `--keep` says which kind it is, and voxels add up.
    fn kept(&self) -> Option<Kept> {
        let mut voxels = Vec::new();
        for Given(piece) in &self.keep {
            if let Piece::Holding(voxel) = piece {
                voxels.push(*voxel);
            }
        }
        Some(match self.keep.last()?.0 {
            Piece::All => Kept::All,
            Piece::Largest => Kept::Largest,
            Piece::Holding(_) => Kept::Holding(voxels),
        })
    }
}
