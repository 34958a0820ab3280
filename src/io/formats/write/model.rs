//! What a mesh file holds: coloured surfaces, in one unit of length.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::field::{Frame, Grid, millimetres_in};
use crate::geometry::surface::TriangleMesh;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Colours {
    Uniform([u8; 3]),
    PerVertex(Vec<[u8; 3]>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Surface {
    pub name: String,
    pub mesh: TriangleMesh,
    pub colours: Colours,
    /// For each vertex, the number that its colour stands for.
    pub values: Option<Vec<f32>>,
}

impl Surface {
    pub(super) fn colour(&self, vertex: usize) -> [u8; 3] {
        match &self.colours {
            Colours::Uniform(colour) => *colour,
            Colours::PerVertex(colours) => colours[vertex],
        }
    }
}

pub(crate) struct Model {
    /// There is at least one.
    pub surfaces: Vec<Surface>,
    /// The unit of length in the file, and how many of it make one of the grid's.
    pub unit: String,
    pub scale: f64,
    /// What is taken off every point, in the grid's unit, where a format cannot hold it.
    pub shift: DVec3,
}

impl Model {
    /// glTF is in metres, and 3MF names one of a few units. The other formats name none, and for a
    /// patient are read as millimetres. Data without a unit counts as millimetres where one is needed.
    pub(crate) fn new(surfaces: Vec<Surface>, format: &str) -> Self {
        let grid = &surfaces[0].mesh.grid;
        let millimetres = millimetres_in(&grid.unit);
        let (unit, scale) = match (format, millimetres) {
            ("glb", _) => ("m", millimetres.unwrap_or(1.0) / 1e3),
            ("3mf", Some(small)) if small < 1.0 => ("µm", small * 1e3),
            ("3mf", _) => ("mm", millimetres.unwrap_or(1.0)),
            (_, Some(millimetres)) if grid.frame == Frame::Patient => ("mm", millimetres),
            _ => (grid.unit.as_str(), 1.0),
        };
        Self {
            unit: unit.to_owned(),
            scale,
            shift: DVec3::ZERO,
            surfaces,
        }
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.surfaces[0].mesh.grid
    }

    pub(crate) fn triangles(&self) -> usize {
        self.surfaces
            .iter()
            .map(|surface| surface.mesh.triangles.len())
            .sum()
    }

    pub(super) fn vertices(&self) -> usize {
        self.surfaces
            .iter()
            .map(|surface| surface.mesh.points.len())
            .sum()
    }

    /// Whether colours tell anything. One plain surface is left without, for the viewer to choose.
    pub(super) fn is_coloured(&self) -> bool {
        !matches!(
            &self.surfaces[..],
            [Surface {
                colours: Colours::Uniform(_),
                ..
            }]
        )
    }

    /// A vertex's place in the file.
    #[inline]
    pub(super) fn place(&self, mesh: &TriangleMesh, vertex: usize) -> DVec3 {
        (mesh.world(vertex) - self.shift) * self.scale
    }

    /// The decimals that keep a text's vertices apart.
    pub(super) fn decimals(&self) -> usize {
        (4.5 - (self.grid().finest_spacing() * self.scale).log10())
            .clamp(0.0, 60.0)
            .ceil() as usize
    }
}
