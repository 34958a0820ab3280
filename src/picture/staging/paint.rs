//! Colours the object's surface by piece, or by another volume's values.

use super::models::{self, VolumeModel};
use crate::base::colour;
use crate::base::key::Exact;
use crate::field::voxel::thinned_dims;
use crate::field::{Volume, position_of};
use crate::geometry::object::{self};
use crate::picture::render::{Look, Painted, Renderer, Scaling};
use crate::scene::Colouring;
use crate::study::{Held, Job, Outcome, PIECE_COLOURS, Study};
use crate::{Progress, Result};

/// A volume on another grid is sampled at up to this many places.
const MOST_RESAMPLED: usize = 1 << 22;

/// Brings some values onto axes that run along a volume's own, as the shader needs.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Resample {
    values: Held<Volume>,
    volume: Held<Volume>,
}

impl Job for Resample {
    type Output = Volume;
    const LABEL: &str = "Sampling the other volume";

    fn run(&self, _: &Progress) -> Result<Volume> {
        let own = self.volume.grid();
        let theirs = self.values.grid();
        if theirs.unit == own.unit && theirs.directions().abs_diff_eq(own.directions(), 1e-6) {
            return Ok(Volume::clone(&self.values));
        }
        let strides = own.strides_within(&own.whole(), MOST_RESAMPLED);
        let dims = thinned_dims(own.dims(), strides);
        let grid = own.resampled(dims, glam::DVec3::ZERO, position_of(strides));
        let sample = object::sampler(&self.values, own);
        Ok(Volume::generate(grid.clone(), |voxel| {
            sample(grid.world_from_voxel(position_of(voxel)))
        }))
    }
}

/// How the object's surface looks under the scene's colouring.
pub(super) fn look(study: Study, renderer: &Renderer) -> Outcome<Look> {
    let volume = study.volume()?;
    let painted = if study.scene.view.colours.colouring == Colouring::Piece {
        let numbers = study.chosen().colour_numbers()?;
        let palette = (0..PIECE_COLOURS).map(colour::numbered).collect();
        Painted {
            paint: models::numbers(study, renderer, numbers)?,
            palette: Some(palette),
            shell: None,
        }
    } else if let Some(paint) = study.chosen().paint()? {
        let paint = study.jobs.ask(VolumeModel {
            renderer: renderer.clone(),
            volume: study.jobs.ask(Resample {
                values: paint.values,
                volume,
            })?,
            scaling: Exact(Scaling {
                keeps_extremes: true,
                ..Scaling::linear(paint.range)
            }),
        })?;
        Painted {
            paint,
            palette: None,
            shell: None,
        }
    } else {
        return Ok(Look::Surfaces);
    };
    Ok(Look::Painted(Exact(painted)))
}
