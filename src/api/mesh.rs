//! A finished surface.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::analysis::blocks;
use crate::base::colour;
use crate::field::Grid;
use crate::geometry::surface::Border;
use crate::io::formats::write::{self, Colours, MESH_FORMATS, Model, Surface, Target};
use crate::scene::MOST_RELAXING;
use crate::{Error, Progress, Result};

/// An object's surface, which faces outward. serde sends it between processes of one version.
#[derive(Serialize, Deserialize)]
pub struct Mesh(pub(super) Vec<Surface>);

impl Mesh {
    /// Each vertex's place in space.
    pub fn vertices(&self) -> Vec<[f64; 3]> {
        let mut vertices = Vec::new();
        for Surface { mesh, .. } in &self.0 {
            vertices.extend((0..mesh.points.len()).map(|vertex| mesh.world(vertex).to_array()));
        }
        vertices
    }

    /// The indices of each triangle's vertices.
    pub fn faces(&self) -> Vec<[u32; 3]> {
        let mut faces = Vec::new();
        let mut first = 0;
        for Surface { mesh, .. } in &self.0 {
            faces.extend(
                mesh.triangles
                    .iter()
                    .map(|corners| corners.map(|corner| corner + first)),
            );
            first += mesh.points.len() as u32;
        }
        faces
    }

    /// Relaxes it by some steps without shrinking it, and then reduces it to at most so many triangles.
    ///
    /// # Errors
    /// If it cannot stay closed with so few.
    pub fn finished(mut self, relax: usize, triangles: Option<usize>) -> Result<Self> {
        crate::output::export::finish(
            &mut self.0,
            relax.min(MOST_RELAXING),
            triangles,
            &Progress::default(),
        )?;
        Ok(self)
    }

    /// Writes an STL, PLY, OBJ, glTF (`.glb`) or 3MF file.
    ///
    /// # Errors
    /// If the name ends otherwise, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let target = Target::new(path.as_ref(), &[])?;
        write::model(
            &target,
            &Model::new(self.0.clone(), target.extension(MESH_FORMATS)?),
        )
    }
}

impl blocks::Surface {
    /// The mesh, once every block of the `whole` grid is merged in.
    ///
    /// # Errors
    /// If it has no triangle.
    pub fn into_mesh(self, whole: &Grid) -> Result<Mesh> {
        let mut surfaces = Vec::new();
        for (mesh, colour) in self
            .into_meshes(whole, Border::Capped)
            .into_iter()
            .zip(colour::of_parts(colour::numbered(0)))
        {
            if !mesh.triangles.is_empty() {
                surfaces.push(Surface {
                    name: "Surface".to_owned(),
                    mesh,
                    colours: Colours::Uniform(colour),
                    values: None,
                });
            }
        }
        if surfaces.is_empty() {
            return Err(Error::new(
                "there is no surface at that isovalue",
                "Choose one within the data's range",
            ));
        }
        Ok(Mesh(surfaces))
    }
}
