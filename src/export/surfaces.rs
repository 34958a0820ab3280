//! Writes the isosurface as a mesh.

use crate::field::{Inside, Threshold};
use crate::formats::write::{self, Target};
use crate::study::Study;
use crate::surface::{Border, Mesh};
use crate::{Error, Result, text};

pub(super) fn write(study: Study, border: Border, target: &Target) -> Result<()> {
    let solid = study.solid()?;
    let mesh = Mesh::extract(&solid.field, solid.threshold, border, &study.jobs.progress)?;
    if mesh.triangles.is_empty() {
        return Err(no_surface(study, study.threshold()?));
    }
    write::mesh(target, &mesh)
}

pub(super) fn no_surface(study: Study, threshold: Threshold) -> Error {
    let isovalue = threshold.isovalue;
    if threshold.inside == Inside::Equal {
        return Error::new(
            format!("no voxel has the label {isovalue}"),
            "See the labels with isoscope suggest",
        );
    }
    let volume = match study.volume() {
        Ok(volume) => volume,
        Err(absent) => return absent.into(),
    };
    let min = text::number(volume.summary().min);
    let max = text::number(volume.summary().max);
    Error::new(
        format!("there is no surface at {}", text::rounded(isovalue, 7)),
        format!("Choose an isovalue between {min} and {max}"),
    )
}
