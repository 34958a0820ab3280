//! Meshes as binary STL, binary PLY and OBJ, and the choice among all formats.

use std::io::{self, Write};

use super::items::write_items;
use super::model::{Model, Surface};
use super::{Target, gltf, three_mf};
use crate::Result;
use crate::field::Frame;
use crate::geometry::surface::{MARGIN, margin_for};

pub(crate) const MESH_FORMATS: &[&str] = &["stl", "ply", "obj", "glb", "3mf"];

const STL_TITLE_LEN: usize = 80;
/// Each triangle of an STL file ends in a count of further bytes.
const STL_NO_ATTRIBUTES: [u8; 2] = [0; 2];
/// A face in a PLY file is a byte that counts its corners, and three indices of four bytes.
const PLY_FACE_LEN: usize = 13;

/// About how much a triangle and its half of a vertex take in a file.
pub(crate) fn bytes_per_triangle(format: &str) -> usize {
    match format {
        "stl" => 50,
        "ply" => 19,
        "obj" => 39,
        "glb" => 24,
        _ => 16,
    }
}

pub(crate) fn model(target: &Target, model: &Model) -> Result<()> {
    let format = target.extension(MESH_FORMATS)?;
    // 3D Slicer looks for this tag.
    let title = if model.grid().frame == Frame::Patient {
        "Isoscope isosurface. SPACE=LPS"
    } else {
        "Isoscope isosurface"
    };
    target.write(|out| match format {
        "stl" => write_stl(out, model, title),
        "ply" => write_ply(out, model, title),
        "obj" => write_obj(out, model, title),
        "glb" => gltf::write(out, model),
        _ => three_mf::write(out, model),
    })
}

fn write_stl(out: &mut dyn Write, model: &Model, title: &str) -> io::Result<()> {
    write!(out, "{title:STL_TITLE_LEN$}")?;
    out.write_all(&(model.triangles() as u32).to_le_bytes())?;
    for Surface { mesh, .. } in &model.surfaces {
        write_items(out, mesh.triangles.len(), |index, buffer| {
            let [a, b, c] = mesh.triangles[index].map(|vertex| model.place(mesh, vertex as usize));
            let normal = (b - a).cross(c - a).normalize_or_zero();
            for vector in [normal, a, b, c] {
                push_floats(vector.as_vec3().into(), buffer);
            }
            buffer.extend_from_slice(&STL_NO_ATTRIBUTES);
        })?;
    }
    Ok(())
}

fn write_ply(out: &mut dyn Write, model: &Model, title: &str) -> io::Result<()> {
    let grid = model.grid();
    let needs_doubles = margin_for(grid.farthest_coordinate(), grid) > MARGIN;
    let is_coloured = model.is_coloured();
    let has_values = model
        .surfaces
        .iter()
        .any(|surface| surface.values.is_some());
    writeln!(out, "ply\nformat binary_little_endian 1.0\ncomment {title}")?;
    writeln!(out, "element vertex {}", model.vertices())?;
    for axis in ["x", "y", "z"] {
        writeln!(
            out,
            "property {} {axis}",
            if needs_doubles { "double" } else { "float" }
        )?;
    }
    if is_coloured {
        writeln!(
            out,
            "property uchar red\nproperty uchar green\nproperty uchar blue"
        )?;
    }
    if has_values {
        writeln!(out, "property float value")?;
    }
    writeln!(out, "element face {}", model.triangles())?;
    writeln!(out, "property list uchar int vertex_indices\nend_header")?;
    for surface in &model.surfaces {
        write_items(out, surface.mesh.points.len(), |vertex, buffer| {
            let place = model.place(&surface.mesh, vertex);
            if needs_doubles {
                buffer.extend_from_slice(place.to_array().map(f64::to_le_bytes).as_flattened());
            } else {
                push_floats(place.as_vec3().into(), buffer);
            }
            if is_coloured {
                buffer.extend_from_slice(&surface.colour(vertex));
            }
            if has_values {
                buffer.extend(
                    surface
                        .values
                        .as_ref()
                        .map_or(f32::NAN, |values| values[vertex])
                        .to_le_bytes(),
                );
            }
        })?;
    }
    let mut first = 0;
    for Surface { mesh, .. } in &model.surfaces {
        write_items(out, mesh.triangles.len(), |index, buffer| {
            let mut face = [3; PLY_FACE_LEN];
            face[1..].copy_from_slice(
                mesh.triangles[index]
                    .map(|vertex| (first + vertex).to_le_bytes())
                    .as_flattened(),
            );
            buffer.extend_from_slice(&face);
        })?;
        first += mesh.points.len() as u32;
    }
    Ok(())
}

fn write_obj(out: &mut dyn Write, model: &Model, title: &str) -> io::Result<()> {
    writeln!(out, "# {title}")?;
    let decimals = model.decimals();
    let is_coloured = model.is_coloured();
    // OBJ counts vertices from 1.
    let mut first = 1;
    for surface in &model.surfaces {
        let mesh = &surface.mesh;
        if model.surfaces.len() > 1 {
            writeln!(
                out,
                "g {}",
                surface
                    .name
                    .replace(|letter: char| letter.is_whitespace(), "_")
            )?;
        }
        write_items(out, mesh.points.len(), |vertex, buffer| {
            let [x, y, z] = model.place(mesh, vertex).to_array();
            _ = write!(buffer, "v {x:.decimals$} {y:.decimals$} {z:.decimals$}");
            if is_coloured {
                let [red, green, blue] = surface
                    .colour(vertex)
                    .map(|channel| f32::from(channel) / 255.0);
                _ = write!(buffer, " {red:.3} {green:.3} {blue:.3}");
            }
            buffer.push(b'\n');
        })?;
        write_items(out, mesh.triangles.len(), |index, buffer| {
            let [a, b, c] = mesh.triangles[index].map(|vertex| first + vertex);
            _ = writeln!(buffer, "f {a} {b} {c}");
        })?;
        first += mesh.points.len() as u32;
    }
    Ok(())
}

#[inline]
fn push_floats(vector: [f32; 3], buffer: &mut Vec<u8>) {
    buffer.extend_from_slice(vector.map(f32::to_le_bytes).as_flattened());
}
