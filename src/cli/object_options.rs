//! The shared options that prepare the data and say what the object is.

use std::path::PathBuf;

use super::options::set;
use super::parse::{self, Isovalue, Piece, choice};
use crate::field::Inside;
use crate::io::prepare::Crop;
use crate::scene::{Colouring, Keep, Scene};

#[derive(clap::Args)]
#[command(next_help_heading = "The object, in the order of its steps")]
pub(super) struct ObjectOptions {
    /// The samples to keep, without the end; either end may be left out
    #[arg(long, value_name = "X0:X1,Y0:Y1,Z0:Z1", value_parser = parse::crop)]
    crop: Option<Crop>,
    /// Take the median of each 3 × 3 × 3 voxels
    #[arg(long)]
    median: bool,
    /// Blur by this many voxels of the finest spacing
    #[arg(long, value_name = "SIGMA", value_parser = parse::sigma)]
    smooth: Option<f64>,
    /// A value, deviations above the mean as in 1.5sigma, or the share of samples above it as in
    /// 10%. By default the top suggestion, with its side
    #[arg(long, value_name = "V", allow_hyphen_values = true, value_parser = parse::isovalue)]
    isovalue: Option<Isovalue>,
    /// The side of the isovalue that the object is on [default: above a given isovalue]
    #[arg(long, value_parser = choice::<Inside>())]
    inside: Option<Inside>,
    /// The object is the values from LO to HI
    #[arg(long, value_name = "LO,HI", conflicts_with_all = ["isovalue", "inside", "label"])]
    #[arg(allow_hyphen_values = true, value_parser = parse::band)]
    band: Option<[f64; 2]>,
    /// The object is this label of a mask or label map
    #[arg(long, value_name = "N", conflicts_with_all = ["isovalue", "inside"])]
    #[arg(allow_hyphen_values = true, value_parser = parse::finite)]
    label: Option<f64>,
    /// Over time, keep the isovalue on the same structure while its brightness drifts
    #[arg(long)]
    follow: bool,
    /// The pieces to keep. A voxel of the uncropped scan keeps its piece, and may be given again
    #[arg(long, value_name = "all|largest|I,J,K", value_parser = parse::piece)]
    keep: Vec<Piece>,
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
    pub(super) fn apply(&self, scene: &mut Scene) {
        set(&mut scene.prepare.crop, self.crop);
        scene.prepare.median |= self.median;
        set(&mut scene.prepare.smooth, self.smooth);
        self.apply_to_threshold(scene);
        scene.series.follow |= self.follow;
        let object = &mut scene.object;
        if !self.keep.is_empty() {
            object.clicked.clear();
        }
        for &piece in &self.keep {
            object.keep = match piece {
                Piece::All => Keep::All,
                Piece::Largest => Keep::Largest,
                Piece::Holding(voxel) => {
                    object.clicked.push(voxel);
                    Keep::Clicked
                }
            };
        }
        set(&mut object.min_size, self.min_size);
        object.fill |= self.fill;
        set(&mut object.colour_by, self.colour_by.clone());
        set(&mut object.colour_variable, self.colour_variable.clone());
        if self.colour_by.is_some() || self.colour_variable.is_some() {
            object.colouring = Colouring::Other;
        }
    }

    fn apply_to_threshold(&self, scene: &mut Scene) {
        if self.isovalue.is_some() || self.label.is_some() || self.band.is_some() {
            scene.follow_the_best();
        }
        match self.isovalue {
            Some(Isovalue::Plain(value)) => scene.isovalue = Some(value),
            Some(Isovalue::Stated(stated)) => scene.stated = Some(stated),
            None => {}
        }
        set(&mut scene.inside, self.inside);
        if self.label.is_some() {
            scene.isovalue = self.label;
            scene.inside = Some(Inside::Equal);
        }
        if let Some([low, high]) = self.band {
            scene.isovalue = Some(low);
            scene.band_top = Some(high);
            scene.inside = Some(Inside::Band);
        }
    }
}
