//! Writes the object as a mask, and its pieces as a table.

use super::surfaces::no_surface;
use crate::Result;
use crate::field::{Grid, SampleType, Volume};
use crate::io::formats::write::{self, Target};
use crate::output::answers::{PieceTable, Written};
use crate::study::{Holding, Study};

/// What a mask's voxels hold inside the object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Marking {
    Ones,
    /// The number of their piece, from 1 for the largest.
    Numbered,
    /// The number of their object in the recipe. Where several overlap, the smallest wins.
    Objects,
}

pub(super) fn write_mask(study: Study, marking: Marking, target: &Target) -> Result<Written> {
    if study.holding() != Holding::All && marking == Marking::Ones {
        return write_mask_by_rows(study, target);
    }
    study.require_all("numbering pieces")?;
    if study.scan()?.0.len() as u64 > crate::field::MOST_HELD {
        return Err(crate::field::Grid::too_large_to_hold());
    }
    let object = study.chosen().pieces()?;
    if object.sizes.is_empty() {
        return Err(no_surface(study, study.chosen().threshold()?));
    }
    let (scan, _) = study.scan()?;
    let first = study.chosen().region()?.map(|kept| kept.start);
    let mask = match marking {
        Marking::Ones => object.mask(&scan, first),
        Marking::Numbered => object.numbered(&scan, first),
        Marking::Objects => object_numbers(study, &scan)?,
    };
    let notices = write::mask(target, &mask, &study.recording()?.about.native)?;
    Ok(Written {
        isovalue: study.chosen().isovalue()?,
        triangles: None,
        pieces: Some(object.sizes.len()),
        unit: scan.unit,
        other_objects: 0,
        notices,
    })
}

/// The mask has the grid of the whole scan, which does not fit in memory.
fn write_mask_by_rows(study: Study, target: &Target) -> Result<Written> {
    let (scan, _) = study.scan()?;
    let region = study.chosen().region()?;
    let threshold = study.chosen().threshold()?;
    let plan = study.chosen().plan()?;
    let stream = study.stream()?;
    let object = if stream.is_none() {
        Some(study.chosen().pieces()?)
    } else {
        None
    };
    let [nx, ny, nz] = scan.dims();
    let native = &study.recording()?.about.native;
    let notices = write::mask_in_parts(target, &scan, SampleType::Uint8, native, |take| {
        let mut row = vec![0; nx];
        let mut given = 0;
        let mut written = 0;
        // The rows and the ends of rows that the crop leaves out are zeros.
        let mut place = |kept: &[u8]| {
            let index = region[1].start
                + given % region[1].len()
                + ny * (region[2].start + given / region[1].len());
            for _ in written..index {
                take(&vec![0; nx])?;
            }
            row[region[0].clone()].copy_from_slice(kept);
            given += 1;
            written = index + 1;
            take(&row)
        };
        if let (Some(stream), Some(plan)) = (&stream, &plan) {
            stream.mask_rows(plan, &study.jobs.progress, place)?;
        } else if let Some(object) = &object {
            for kept in object
                .mask(&scan.part(&region), [0; 3])
                .samples()
                .bytes()
                .chunks(region[0].len())
            {
                place(kept)?;
            }
        }
        for _ in written..ny * nz {
            take(&vec![0; nx])?;
        }
        Ok(())
    })?;
    Ok(Written {
        isovalue: threshold.isovalue,
        triangles: None,
        pieces: object.map(|object| object.sizes.len()),
        unit: scan.unit,
        other_objects: 0,
        notices,
    })
}

fn object_numbers(study: Study, scan: &Grid) -> Result<Volume> {
    let mut visible = Vec::new();
    for (number, object) in (1u8..)
        .zip(&study.scene.recipe.objects)
        .filter(|(_, object)| object.visible)
    {
        let object = study.object(object);
        visible.push((number, object.pieces()?, object.region()?));
    }
    visible.sort_by_key(|(_, pieces, _)| std::cmp::Reverse(pieces.voxels()));
    let mut numbers = vec![0; scan.len()];
    for (number, pieces, region) in visible {
        let own = pieces.painted(scan, region.map(|kept| kept.start), |_| number);
        for (all, &own) in numbers
            .iter_mut()
            .zip(own.samples().bytes().iter())
            .filter(|(_, own)| **own > 0)
        {
            *all = own;
        }
    }
    Ok(Volume::of_values(scan.clone(), numbers))
}

pub(super) fn table(study: Study) -> Result<String> {
    let measures = study.with_full_measures(|study| study.chosen().measures())?;
    Ok(PieceTable::of(&measures.of_scan()?.pieces).csv(&study.scan()?.0.unit))
}
