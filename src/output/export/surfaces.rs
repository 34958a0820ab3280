//! Writes the object as a mesh.

use crate::scene::Object;
use crate::study::ObjectStudy;
use rayon::prelude::*;

use crate::base::colour::{self, Ramp, Rgb};
use crate::base::text;
use crate::field::{Inside, Threshold, millimetres_in};
use crate::geometry::object;
use crate::geometry::surface::{Border, MARGIN, MOST_MARGIN, TriangleMesh, margin_for};
use crate::io::formats::write::{self, Colours, Model, Surface, Target};
use crate::output::answers::Written;
use crate::scene::Colouring;
use crate::study::{Outcome, Paint, Study, no_such_label};
use crate::{Error, Result};

/// The colour where the volume to colour by has no value.
const NO_VALUE: Rgb = [150; 3];
/// Reducing says so if it changes a volume by more than this share.
const NOTABLE_CHANGE: f64 = 0.02;

/// The objects that go into the file, each with a colour. The chosen one is first.
fn meshed(study: Study) -> Outcome<Vec<Object>> {
    let settings = &study.scene.recipe.mesh;
    let chosen = study.chosen();
    let mut rank = chosen.object.rank().unwrap_or(0);
    let mut others = Vec::new();
    if settings.with_pins {
        others.extend(study.others().map(|(_, other)| Object {
            colour: Some(other.colour()),
            ..other.object.clone()
        }));
    }
    if chosen.takes_all_labels()? {
        rank = study.advice().rank_of(chosen.threshold()?).unwrap_or(rank);
    }
    let mut all = vec![chosen.object.clone()];
    all[0]
        .colour
        .get_or_insert(study.scene.recipe.free_colour(rank));
    let is_chosen = |other: &Object| {
        other.steps == chosen.object.steps
            && study.object(other).threshold().ok() == chosen.threshold().ok()
    };
    for other in others {
        if is_chosen(&other) {
            all[0].colour = other.colour;
        } else if all
            .iter()
            .all(|known| known.threshold != other.threshold || known.steps != other.steps)
        {
            all.push(other);
        }
    }
    Ok(all)
}

pub(super) fn write(
    study: Study,
    border: Border,
    target: &Target,
    format: &str,
) -> Result<Written> {
    let (scan, region) = study.scan()?;
    let grid = scan.part(&region);
    // STL has only single precision. Vertices keep further from the samples so that they stay apart in it.
    let stl_margin = margin_for(grid.farthest_coordinate(), &grid);
    let is_too_far = format == "stl" && stl_margin > MOST_MARGIN;
    let margin = if format == "stl" && !is_too_far {
        stl_margin.max(MARGIN)
    } else {
        MARGIN
    };
    let Finished {
        surfaces,
        pieces,
        other_objects,
        mut notices,
    } = surfaces(study, border, margin)?;
    let mut model = Model::new(surfaces, format);
    if is_too_far {
        model.shift = model.surfaces[0].mesh.origin;
        let way = (-model.shift * model.scale)
            .to_array()
            .map(|length| text::rounded(length, 12))
            .join(", ");
        notices.push(format!(
            "STL cannot hold these coordinates, so the mesh was moved by {way}. The other \
             formats keep its place."
        ));
    }
    if matches!(format, "glb" | "3mf") && millimetres_in(&grid.unit).is_none() {
        notices.push(
            "The data has no known unit of length, so it was taken as millimetres.".to_owned(),
        );
    }
    let has_vertex_colours = matches!(model.surfaces[0].colours, Colours::PerVertex(_));
    if (format == "stl" && model.surfaces.len() > 1)
        || (matches!(format, "stl" | "3mf") && has_vertex_colours)
    {
        notices.push(format!(
            "{} cannot hold these colours. PLY, OBJ and glTF can.",
            format.to_uppercase()
        ));
    }
    write::model(target, &model)?;
    Ok(Written {
        isovalue: study.chosen().isovalue()?,
        triangles: Some(model.triangles()),
        pieces: Some(pieces),
        unit: model.unit,
        other_objects,
        notices,
    })
}

pub(crate) struct Finished {
    pub surfaces: Vec<Surface>,
    pub pieces: usize,
    pub other_objects: usize,
    pub notices: Vec<String>,
}

pub(crate) fn surfaces(study: Study, border: Border, margin: f64) -> Result<Finished> {
    let progress = &study.jobs.progress;
    let chosen = study.chosen().threshold()?;
    let mut surfaces = Vec::new();
    let mut chosen_parts = 0;
    let mut pieces = 0;
    let objects = meshed(study)?;
    for (index, object) in objects.iter().enumerate() {
        let object = study.object(object);
        let threshold = object.threshold()?;
        let (meshes, own_pieces) = meshes_of(object, border, margin)?;
        pieces += own_pieces;
        for ((mesh, named), colour) in meshes
            .into_iter()
            .zip(threshold.parts())
            .zip(colour::of_parts(object.colour()))
        {
            if !mesh.triangles.is_empty() {
                let own_name = Some(object.object.name.clone()).filter(|name| !name.is_empty());
                let name = own_name.unwrap_or_else(|| named.text(|value| text::rounded(value, 7)));
                surfaces.push(Surface {
                    name,
                    mesh,
                    colours: Colours::Uniform(colour),
                    values: None,
                });
            }
        }
        if index == 0 {
            chosen_parts = surfaces.len();
        }
    }
    if chosen_parts == 0 {
        return Err(no_surface(study, chosen));
    }
    let labels = study.chosen().other_labels(border, margin)?;
    for label in labels.iter().flat_map(|labels| labels.iter()) {
        pieces += label.pieces;
        surfaces.push(Surface {
            name: label.name.clone(),
            mesh: label.mesh.clone(),
            colours: Colours::Uniform(colour::numbered(label.rank)),
            values: None,
        });
    }
    let settings = &study.scene.recipe.mesh;
    let notices = finish(&mut surfaces, settings.relax, settings.triangles, progress)?;
    for surface in &mut surfaces[..chosen_parts] {
        colour_in(study, surface)?;
    }
    Ok(Finished {
        surfaces,
        pieces,
        other_objects: objects.len() - 1,
        notices,
    })
}

/// Relaxes the surfaces, and shares a budget of triangles among them by their sizes. Returns what that
/// has cost.
pub(crate) fn finish(
    surfaces: &mut [Surface],
    relax: usize,
    triangles: Option<usize>,
    progress: &crate::Progress,
) -> Result<Vec<String>> {
    let mut unreduced: usize = surfaces
        .iter()
        .map(|surface| surface.mesh.triangles.len())
        .sum();
    let mut budget = triangles.unwrap_or(unreduced).min(unreduced);
    let mut worst_change: f64 = 0.0;
    let mut crossing = 0;
    for Surface { mesh, .. } in surfaces {
        let own = mesh.triangles.len();
        let most = (budget as u128 * own as u128 / unreduced as u128) as usize;
        mesh.relax(relax, progress)?;
        if most < own {
            let before = mesh.enclosed_volume();
            mesh.reduce(most, progress)?;
            crossing += mesh.untangle(progress)?;
            let change = mesh.enclosed_volume() / before - 1.0;
            if mesh.is_closed() && change.abs() > worst_change.abs() {
                worst_change = change;
            }
        }
        budget -= mesh.triangles.len();
        unreduced -= own;
    }
    let mut notices = Vec::new();
    if worst_change.abs() > NOTABLE_CHANGE {
        notices.push(format!(
            "Reducing made the volume {} {}. Allow more triangles to keep it.",
            text::percent(worst_change.abs()),
            if worst_change < 0.0 {
                "smaller"
            } else {
                "larger"
            }
        ));
    }
    if crossing > 0 {
        notices.push(format!(
            "The reduced surface passes through itself in {}. Allow more triangles.",
            text::counted(crossing, "triangle")
        ));
    }
    Ok(notices)
}

/// A mesh for each part of a threshold, and the number of their pieces.
fn meshes_of(
    object: ObjectStudy,
    border: Border,
    margin: f64,
) -> Result<(Vec<TriangleMesh>, usize)> {
    let study = object.study;
    let progress = &study.jobs.progress;
    if study.scene.view.colours.colouring == Colouring::Piece {
        study.require_all("colouring the pieces")?;
    }
    let (Some(plan), Some(stream)) = (object.plan()?, study.stream()?) else {
        let solid = object.solid()?;
        let meshes = solid
            .threshold
            .parts()
            .into_iter()
            .map(|part| solid.mesh(part, border, margin, progress));
        return Ok((
            meshes.collect::<Result<_>>()?,
            object.surface_piece_count()?,
        ));
    };
    let surface = stream.surface(&plan, border, margin, progress)?;
    let meshes = surface.into_meshes(&stream.grid(), border);
    let pieces = meshes.iter().map(TriangleMesh::outer_shells).sum();
    Ok((meshes, pieces))
}

fn colour_in(study: Study, surface: &mut Surface) -> Result<()> {
    let mesh = &surface.mesh;
    if study.scene.view.colours.colouring == Colouring::Piece {
        let object = study.chosen().pieces()?;
        let rank_of = |&anchor: &u32| object.piece_at(anchor as usize).unwrap_or(0);
        let ranks: Vec<usize> = mesh.anchors.par_iter().map(rank_of).collect();
        surface.values = Some(ranks.iter().map(|&rank| rank as f32 + 1.0).collect());
        surface.colours = Colours::PerVertex(ranks.into_iter().map(colour::numbered).collect());
    } else if let Some(Paint {
        values,
        range: [low, high],
    }) = study.chosen().paint()?
    {
        let sample = object::sampler(&values, &mesh.grid);
        let values: Vec<f64> = (0..mesh.points.len())
            .into_par_iter()
            .map(|vertex| sample(mesh.world(vertex)))
            .collect();
        let colour = |&value: &f64| {
            if value.is_nan() {
                NO_VALUE
            } else {
                Ramp::Viridis.at(((value - low) / (high - low)) as f32)
            }
        };
        surface.colours = Colours::PerVertex(values.iter().map(colour).collect());
        surface.values = Some(values.into_iter().map(|value| value as f32).collect());
    }
    Ok(())
}

pub(super) fn no_surface(study: Study, threshold: Threshold) -> Error {
    if study
        .chosen()
        .pieces()
        .is_ok_and(|object| object.hidden > 0)
    {
        return Error::new(
            "every piece is under the least size",
            "Allow smaller pieces",
        );
    }
    if threshold.inside == Inside::Equal {
        return no_such_label(threshold);
    }
    let volume = match study.volume() {
        Ok(volume) => volume,
        Err(absent) => return absent.into(),
    };
    let min = text::number(volume.summary().min);
    let max = text::number(volume.summary().max);
    Error::new(
        format!(
            "there is no surface at {}",
            threshold.text(|value| text::rounded(value, 7))
        ),
        format!("Choose an isovalue between {min} and {max}"),
    )
}

/// The triangles that the file will have.
pub(crate) fn triangles(study: Study, border: Border) -> Outcome<usize> {
    let mut count = 0;
    for object in &meshed(study)? {
        count += study.object(object).triangles(border)?;
    }
    for label in study
        .chosen()
        .other_labels(border, MARGIN)?
        .iter()
        .flat_map(|labels| labels.iter())
    {
        count += label.mesh.triangles.len();
    }
    Ok(count.min(study.scene.recipe.mesh.triangles.unwrap_or(count)))
}
