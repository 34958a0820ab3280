//! Symmetric tensor fields, as files hold them and as the 2D triangle meshes that are analysed.

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};

use super::{Calibration, Grid, Samples, Volume};
use crate::text::{Choice, choices};
use crate::{Error, Result};

choices! {
    /// Which stored component is which entry of the matrix.
    pub(crate) enum ComponentOrder {
        /// xx, xy, yy
        Upper2d = "xx xy yy",
        /// xx, yy, xy
        Voigt2d = "xx yy xy",
        /// xx, yy, zz, xy, as finite-element codes write plane stress and strain
        PlaneStrain = "xx yy zz xy",
        /// xx, xy, yx, yy
        Matrix2d = "xx xy yx yy",
        /// xx, xy, xz, yy, yz, zz (FSL, NRRD)
        Upper = "xx xy xz yy yz zz",
        /// xx, xy, yy, xz, yz, zz (NIfTI SYMMATRIX)
        Lower = "xx xy yy xz yz zz",
        /// xx, yy, zz, xy, yz, xz (VTK)
        Vtk = "xx yy zz xy yz xz",
        /// xx, yy, zz, xy, xz, yz (MRtrix, Abaqus)
        DiagonalFirst = "xx yy zz xy xz yz",
        /// xx, yy, zz, yz, xz, xy
        Voigt = "xx yy zz yz xz xy",
        /// A confidence, then xx, xy, xz, yy, yz, zz (NRRD)
        Masked = "mask xx xy xz yy yz zz",
        /// All nine, row by row
        Matrix = "xx xy xz yx yy yz zx zy zz",
    }
}

impl ComponentOrder {
    pub(crate) fn len(self) -> usize {
        self.label().split(' ').count()
    }

    /// The order that VTK files use for this many components.
    pub(crate) fn of_vtk(components: usize) -> Option<Self> {
        [Self::Voigt2d, Self::PlaneStrain, Self::Vtk, Self::Matrix]
            .into_iter()
            .find(|order| order.len() == components)
    }

    /// The row and column of each component; `None` for a confidence.
    fn entries(self) -> Vec<Option<[usize; 2]>> {
        let entry = |name: &str| {
            (name.len() == 2).then(|| [0, 1].map(|i| usize::from(name.as_bytes()[i] - b'x')))
        };
        self.label().split(' ').map(entry).collect()
    }
}

choices! {
    /// A scalar that a 3D tensor volume can be viewed as.
    pub(crate) enum Invariant {
        /// Fractional anisotropy
        Fa = "Fractional anisotropy",
        /// Mean diffusivity
        Md = "Mean diffusivity",
        /// Von Mises stress
        VonMises = "Von Mises stress",
    }
}

#[derive(Clone, Debug)]
pub(crate) enum TensorDomain {
    Grid(Grid),
    /// Triangles in the plane of the two given world axes.
    Mesh {
        points: Arc<[DVec2]>,
        triangles: Arc<[[u32; 3]]>,
        axes: [usize; 2],
    },
}

/// Tensors at the points of a grid or mesh, as stored.
#[derive(Clone)]
pub(crate) struct TensorField {
    pub domain: TensorDomain,
    pub samples: Samples,
    pub calibration: Calibration,
    /// The order that the file's format implies.
    pub order: ComponentOrder,
    /// Whether a point's components lie together; otherwise each component is a whole volume.
    pub interleaved: bool,
    /// Turns the axes that the components refer to into the grid's own.
    pub grid_from_components: DMat3,
}

/// A 2D field of tensors `[xx, xy, yy]`, linear in each triangle. Every triangle's corners are finite.
#[derive(Clone, Debug)]
pub(crate) struct TensorMesh {
    pub points: Arc<[DVec2]>,
    pub triangles: Arc<[[u32; 3]]>,
    pub tensors: Vec<[f64; 3]>,
}

impl TensorField {
    /// Interleaved, unscaled components along the domain's own axes.
    pub(crate) fn new(domain: TensorDomain, samples: Samples, order: ComponentOrder) -> Self {
        Self {
            domain,
            samples,
            calibration: Calibration::default(),
            order,
            interleaved: true,
            grid_from_components: DMat3::IDENTITY,
        }
    }

    pub(crate) fn grid(&self) -> Option<&Grid> {
        match &self.domain {
            TensorDomain::Grid(grid) => Some(grid),
            TensorDomain::Mesh { .. } => None,
        }
    }

    /// The same numbers read in another order, if one is given.
    pub(crate) fn reordered(&self, order: Option<ComponentOrder>) -> Result<Self> {
        let order = order.unwrap_or(self.order);
        if order.len() != self.order.len() {
            let cause = format!(
                "its tensors have {} components, not the {} of {}",
                self.order.len(),
                order.len(),
                order.keyword()
            );
            return Err(Error::new(cause, "Choose an order of that length"));
        }
        Ok(Self {
            order,
            ..self.clone()
        })
    }

    /// A function from a point's index to the symmetric part of its matrix.
    fn matrices(&self) -> impl Fn(usize) -> [[f64; 3]; 3] + Sync {
        let entries = self.order.entries();
        let (count, points) = (entries.len(), self.samples.len() / entries.len());
        let share = if matches!(
            self.order,
            ComponentOrder::Matrix | ComponentOrder::Matrix2d
        ) {
            0.5
        } else {
            1.0
        };
        move |point| {
            let mut matrix = [[0.0; 3]; 3];
            for (component, entry) in entries.iter().enumerate() {
                let index = if self.interleaved {
                    point * count + component
                } else {
                    component * points + point
                };
                let mut value = [self.samples.get(index)];
                self.calibration.apply(&mut value);
                match *entry {
                    None if value[0] < 0.5 => return [[f64::NAN; 3]; 3],
                    None => {}
                    Some([row, column]) if row == column => matrix[row][row] = value[0],
                    Some([row, column]) => {
                        matrix[row][column] += share * value[0];
                        matrix[column][row] = matrix[row][column];
                    }
                }
            }
            match self.grid_from_components {
                turn if turn == DMat3::IDENTITY || count < 6 => matrix,
                turn => (turn * DMat3::from_cols_array_2d(&matrix) * turn.transpose())
                    .to_cols_array_2d(),
            }
        }
    }

    /// The slice `(axis, index)` that is shown until another is chosen; `None` for a mesh.
    pub(crate) fn default_slice(&self) -> Option<(usize, usize)> {
        let dims = self.grid()?.dims();
        let axis = dims.iter().rposition(|&n| n == 1).unwrap_or(2);
        Some((axis, dims[axis] / 2))
    }

    /// The in-plane part of the mesh, or of the slice `(axis, index)` of the grid.
    pub(crate) fn plane(&self, slice: Option<(usize, usize)>) -> Result<TensorMesh> {
        let matrices = self.matrices();
        let in_plane = |point, [u, v]: [usize; 2]| {
            let matrix = matrices(point);
            [matrix[u][u], matrix[u][v], matrix[v][v]]
        };
        let grid = match &self.domain {
            TensorDomain::Mesh {
                points,
                triangles,
                axes,
            } => {
                // Components of a 2D tensor are in the mesh's own plane, wherever that lies.
                let axes = if self.order.len() < 6 { [0, 1] } else { *axes };
                let tensors = (0..points.len())
                    .map(|point| in_plane(point, axes))
                    .collect();
                return TensorMesh::new(points.clone(), triangles.clone(), tensors);
            }
            TensorDomain::Grid(grid) => grid,
        };
        let (axis, index) = slice.or(self.default_slice()).unwrap_or_default();
        let (dims, spacing) = (grid.dims(), grid.spacing());
        let Some(&[u, v]) = [[1, 2], [0, 2], [0, 1]]
            .get(axis)
            .filter(|_| index < dims[axis])
        else {
            return Err(Error::new(
                format!("slice {index} is outside its size {}", grid.size_text()),
                "Choose a slice inside",
            ));
        };
        let axes = if self.order.len() < 6 && grid.dimension() == 2 {
            [0, 1]
        } else {
            [u, v]
        };
        let at = || (0..dims[v]).flat_map(|j| (0..dims[u]).map(move |i| (i, j)));
        let origin = grid.directions().inverse() * grid.world_from_voxel(DVec3::ZERO);
        let points = at()
            .map(|(i, j)| {
                DVec2::new(
                    origin[u] + i as f64 * spacing[u],
                    origin[v] + j as f64 * spacing[v],
                )
            })
            .collect();
        let tensor = |(i, j)| {
            let mut voxel = [index; 3];
            (voxel[u], voxel[v]) = (i, j);
            in_plane(grid.index(voxel), axes)
        };
        TensorMesh::new(
            points,
            TensorMesh::grid_triangles(dims[u], dims[v]),
            at().map(tensor).collect(),
        )
    }

    /// Fractional anisotropy suits diffusion, whose diagonal is positive; anything else is taken for stress.
    pub(crate) fn default_invariant(&self) -> Invariant {
        let (matrices, points) = (self.matrices(), self.samples.len() / self.order.len());
        let diagonal = (0..points)
            .step_by(points / 997 + 1)
            .map(matrices)
            .flat_map(|m| [m[0][0], m[1][1], m[2][2]]);
        let (negative, nonzero) = diagonal.fold((0, 0), |(n, all), d| {
            (n + usize::from(d < 0.0), all + usize::from(d != 0.0))
        });
        if negative * 10 < nonzero {
            Invariant::Fa
        } else {
            Invariant::VonMises
        }
    }

    /// A scalar volume of an invariant; `None` for a mesh.
    pub(crate) fn invariant(&self, invariant: Invariant) -> Option<Volume> {
        let (grid, matrices) = (self.grid()?, self.matrices());
        let volume = Volume::generate(grid.clone(), |voxel| {
            let matrix = matrices(grid.index(voxel));
            let mean = (matrix[0][0] + matrix[1][1] + matrix[2][2]) / 3.0;
            let norm: f64 = matrix
                .as_flattened()
                .iter()
                .map(|entry| entry * entry)
                .sum();
            let deviator: f64 = (0..9)
                .map(|i| (matrix[i / 3][i % 3] - if i % 4 == 0 { mean } else { 0.0 }).powi(2))
                .sum();
            (match invariant {
                Invariant::Fa if norm == 0.0 => 0.0,
                Invariant::Fa => (1.5 * deviator / norm).sqrt(),
                Invariant::Md => mean,
                Invariant::VonMises => (1.5 * deviator).sqrt(),
            }) as f32
        });
        Some(volume.with_unit(if invariant == Invariant::Fa {
            ""
        } else {
            &self.calibration.unit
        }))
    }
}

impl TensorMesh {
    /// Triangles with a missing corner are left out.
    pub(crate) fn new(
        points: Arc<[DVec2]>,
        mut triangles: Arc<[[u32; 3]]>,
        tensors: Vec<[f64; 3]>,
    ) -> Result<Self> {
        let usable = |&corner: &u32| {
            points[corner as usize]
                .abs()
                .cmplt(DVec2::splat(1e70))
                .all()
                && tensors[corner as usize]
                    .iter()
                    .all(|component| component.abs() < 1e70)
        };
        if !triangles.as_flattened().iter().all(usable) {
            triangles = triangles
                .iter()
                .copied()
                .filter(|corners| corners.iter().all(usable))
                .collect();
        }
        if triangles.is_empty() {
            return Err(Error::new(
                "no triangle has a tensor at all three corners",
                "Choose another slice, region or variable",
            ));
        }
        Ok(Self {
            points,
            triangles,
            tensors,
        })
    }

    /// Each cell of an `nx` by `ny` grid cut along its diagonal from (i, j) to (i + 1, j + 1).
    pub(crate) fn grid_triangles(nx: usize, ny: usize) -> Arc<[[u32; 3]]> {
        let (nx, ny) = (nx as u32, ny as u32);
        let corners = (0..ny - 1).flat_map(|j| (0..nx - 1).map(move |i| j * nx + i));
        corners
            .flat_map(|a| [[a, a + 1, a + nx + 1], [a, a + nx + 1, a + nx]])
            .collect()
    }

    /// The triangles whose centre lies in a rectangle.
    pub(crate) fn within(&self, [low, high]: [DVec2; 2]) -> Result<Self> {
        let inside = |corners: &[u32; 3]| {
            let centre = corners
                .iter()
                .map(|&corner| self.points[corner as usize])
                .sum::<DVec2>()
                / 3.0;
            centre.cmpge(low).all() && centre.cmple(high).all()
        };
        Self::new(
            self.points.clone(),
            self.triangles.iter().copied().filter(inside).collect(),
            self.tensors.clone(),
        )
    }

    pub(crate) fn bounds(&self) -> [DVec2; 2] {
        let corners = self
            .triangles
            .as_flattened()
            .iter()
            .map(|&corner| self.points[corner as usize]);
        corners.fold(
            [DVec2::INFINITY, DVec2::NEG_INFINITY],
            |[low, high], point| [low.min(point), high.max(point)],
        )
    }

    pub(crate) fn footprint(&self) -> usize {
        self.points.len() * 40 + self.triangles.len() * 12
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::assert_close;
    use super::*;

    fn uniform(order: ComponentOrder, components: &[f64]) -> TensorField {
        let domain = TensorDomain::Grid(Grid::new([2, 2, 2], [1.0; 3]).unwrap());
        TensorField::new(domain, components.repeat(8).into(), order)
    }

    #[test]
    fn every_order_gives_the_same_matrix() {
        let entry = |name: &str| match name {
            "xx" | "mask" => 1.0,
            "yy" => 2.0,
            "zz" => 3.0,
            "xy" | "yx" => 4.0,
            "xz" | "zx" => 5.0,
            _ => 6.0,
        };
        for &order in ComponentOrder::ALL {
            let field = uniform(
                order,
                &order.label().split(' ').map(entry).collect::<Vec<_>>(),
            );
            assert_eq!(
                field.plane(None).unwrap().tensors[0],
                [1.0, 4.0, 2.0],
                "{order:?}"
            );
            if order.len() >= 6 {
                assert_eq!(
                    field.plane(Some((0, 1))).unwrap().tensors[3],
                    [2.0, 6.0, 3.0],
                    "{order:?}"
                );
            }
        }
    }

    #[test]
    fn invariants_of_uniaxial_tension() {
        let field = uniform(ComponentOrder::Vtk, &[6.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        for (invariant, expected) in [
            (Invariant::Fa, 1.0),
            (Invariant::Md, 2.0),
            (Invariant::VonMises, 6.0),
        ] {
            assert_close(field.invariant(invariant).unwrap().at(0), expected, 1e-6);
        }
    }
}
