//! Meshes as binary STL, binary PLY and OBJ.

use std::io::{self, Write};

use glam::Vec3;
use rayon::prelude::*;

use super::Target;
use crate::Result;
use crate::field::Frame;
use crate::surface::Mesh;

const STL_TITLE_LEN: usize = 80;
/// Each triangle of an STL file ends in a count of further bytes.
const STL_NO_ATTRIBUTES: [u8; 2] = [0; 2];
/// A face in a PLY file is a byte that counts its corners, and three indices of four bytes.
const PLY_FACE_LEN: usize = 13;

const ITEMS_PER_TASK: usize = 1 << 14;
const TASKS_PER_BATCH: usize = 16;

pub(crate) fn mesh(target: &Target, mesh: &Mesh) -> Result<()> {
    let format = target.extension(&["stl", "ply", "obj"])?;
    // 3D Slicer looks for this tag.
    let title = if mesh.frame == Frame::Patient {
        "Isoscope isosurface. SPACE=LPS"
    } else {
        "Isoscope isosurface"
    };
    target.write(|out| match format {
        "stl" => write_stl(out, mesh, title),
        "ply" => write_ply(out, mesh, title),
        _ => write_obj(out, mesh, title),
    })
}

fn write_stl(out: &mut dyn Write, mesh: &Mesh, title: &str) -> io::Result<()> {
    write!(out, "{title:STL_TITLE_LEN$}")?;
    out.write_all(&(mesh.triangles.len() as u32).to_le_bytes())?;
    write_items(out, &mesh.triangles, |triangle, buffer| {
        let [a, b, c] = triangle.map(|vertex| Vec3::from(mesh.points[vertex as usize]));
        let normal = (b - a).cross(c - a).normalize_or_zero();
        for vector in [normal, a, b, c] {
            push_vector(vector.into(), buffer);
        }
        buffer.extend_from_slice(&STL_NO_ATTRIBUTES);
    })
}

fn write_ply(out: &mut dyn Write, mesh: &Mesh, title: &str) -> io::Result<()> {
    writeln!(out, "ply")?;
    writeln!(out, "format binary_little_endian 1.0")?;
    writeln!(out, "comment {title}")?;
    writeln!(out, "element vertex {}", mesh.points.len())?;
    for axis in ["x", "y", "z"] {
        writeln!(out, "property float {axis}")?;
    }
    writeln!(out, "element face {}", mesh.triangles.len())?;
    writeln!(out, "property list uchar int vertex_indices")?;
    writeln!(out, "end_header")?;
    write_items(out, &mesh.points, |&point, buffer| {
        push_vector(point, buffer);
    })?;
    write_items(out, &mesh.triangles, |triangle, buffer| {
        let mut face = [0; PLY_FACE_LEN];
        face[0] = triangle.len() as u8;
        face[1..].copy_from_slice(triangle.map(u32::to_le_bytes).as_flattened());
        buffer.extend_from_slice(&face);
    })
}

fn write_obj(out: &mut dyn Write, mesh: &Mesh, title: &str) -> io::Result<()> {
    writeln!(out, "# {title}")?;
    write_items(out, &mesh.points, |[x, y, z], buffer| {
        buffer.extend(format!("v {x} {y} {z}\n").bytes());
    })?;
    // OBJ counts vertices from 1.
    write_items(out, &mesh.triangles, |[a, b, c], buffer| {
        buffer.extend(format!("f {} {} {}\n", a + 1, b + 1, c + 1).bytes());
    })
}

#[inline]
fn push_vector(vector: [f32; 3], buffer: &mut Vec<u8>) {
    buffer.extend_from_slice(vector.map(f32::to_le_bytes).as_flattened());
}

/// Encodes items on all cores and writes them in order.
fn write_items<T: Sync>(
    out: &mut dyn Write,
    items: &[T],
    encode: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let mut buffers = vec![Vec::new(); TASKS_PER_BATCH];
    for batch in items.chunks(TASKS_PER_BATCH * ITEMS_PER_TASK) {
        let tasks = buffers.par_iter_mut().zip(batch.par_chunks(ITEMS_PER_TASK));
        tasks.for_each(|(buffer, items)| {
            for item in items {
                encode(item, buffer);
            }
        });
        for buffer in &mut buffers {
            out.write_all(buffer)?;
            buffer.clear();
        }
    }
    Ok(())
}
