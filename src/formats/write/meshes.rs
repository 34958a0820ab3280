//! Meshes as binary STL, binary PLY and OBJ.

use std::io::{self, Write};

use glam::Vec3;
use rayon::prelude::*;

use super::Target;
use crate::Result;
use crate::field::Frame;
use crate::surface::Mesh;

/// Encodes items on all cores and writes them in order.
fn write_all<T: Sync>(
    out: &mut dyn Write,
    items: &[T],
    encode: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    const CHUNK: usize = 1 << 14;
    let mut buffers = vec![Vec::new(); 16];
    for batch in items.chunks(buffers.len() * CHUNK) {
        buffers.iter_mut().for_each(Vec::clear);
        buffers
            .par_iter_mut()
            .zip(batch.par_chunks(CHUNK))
            .for_each(|(buffer, items)| items.iter().for_each(|item| encode(item, buffer)));
        buffers
            .iter()
            .try_for_each(|buffer| out.write_all(buffer))?;
    }
    Ok(())
}

pub(crate) fn mesh(target: &Target, mesh: &Mesh) -> Result<()> {
    // The tag that 3D Slicer looks for.
    let title = if mesh.frame == Frame::Patient {
        "Isoscope isosurface. SPACE=LPS"
    } else {
        "Isoscope isosurface"
    };
    let (
        format,
        Mesh {
            points, triangles, ..
        },
    ) = (target.extension(&["stl", "ply", "obj"])?, mesh);
    let put = |vector: [f32; 3], out: &mut Vec<u8>| {
        out.extend_from_slice(vector.map(f32::to_le_bytes).as_flattened())
    };
    target.write(|out| match format {
        "stl" => {
            write!(out, "{title:80}")?;
            out.write_all(&(triangles.len() as u32).to_le_bytes())?;
            write_all(out, triangles, |triangle, out| {
                let [a, b, c] = triangle.map(|vertex| Vec3::from(points[vertex as usize]));
                [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
                    .into_iter()
                    .for_each(|vector| put(vector.into(), out));
                out.extend_from_slice(&[0; 2]);
            })
        }
        "ply" => {
            writeln!(
                out,
                "ply\nformat binary_little_endian 1.0\ncomment {title}\nelement vertex {}",
                points.len()
            )?;
            writeln!(
                out,
                "property float x\nproperty float y\nproperty float z\nelement face {}",
                triangles.len()
            )?;
            writeln!(out, "property list uchar int vertex_indices\nend_header")?;
            write_all(out, points, |&point, out| put(point, out))?;
            write_all(out, triangles, |triangle, out| {
                let mut face = [3; 13];
                face[1..].copy_from_slice(triangle.map(u32::to_le_bytes).as_flattened());
                out.extend_from_slice(&face);
            })
        }
        _ => {
            writeln!(out, "# {title}")?;
            write_all(out, points, |[x, y, z], out| {
                out.extend(format!("v {x} {y} {z}\n").bytes())
            })?;
            write_all(out, triangles, |[a, b, c], out| {
                out.extend(format!("f {} {} {}\n", a + 1, b + 1, c + 1).bytes())
            })
        }
    })
}
