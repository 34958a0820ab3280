//! Symmetric tensor fields, as files hold them.

use std::sync::Arc;

use glam::{DMat3, DVec2, DVec3};

use super::invariant::{Invariant, Matrix};
use super::tensor_mesh::PLANE_AXES;
use super::{Calibration, CellField, CellMesh, Grid, Samples, TensorMesh, Volume};
use crate::base::text::{Choice, choices};
use crate::{Error, Result};

/// The components of a symmetric 3D tensor. Orders with fewer describe 2D tensors.
const COMPONENTS_3D: usize = 6;
/// A point whose confidence is lower than this is missing (NRRD).
const LEAST_CONFIDENCE: f64 = 0.5;
/// About how many points decide the default invariant. A prime, so that they fall in no pattern.
const PROBED_POINTS: usize = 997;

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
        let axis = |letter: u8| usize::from(letter - b'x');
        let entry = |name: &str| match *name.as_bytes() {
            [row, column] => Some([axis(row), axis(column)]),
            _ => None,
        };
        self.label().split(' ').map(entry).collect()
    }
}

/// One layer of a 3D field. A scene file has it as `[axis, index]`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(from = "[usize; 2]", into = "[usize; 2]")]
pub(crate) struct TensorSlice {
    pub axis: usize,
    pub index: usize,
}

impl From<[usize; 2]> for TensorSlice {
    fn from([axis, index]: [usize; 2]) -> Self {
        Self { axis, index }
    }
}

impl From<TensorSlice> for [usize; 2] {
    fn from(slice: TensorSlice) -> Self {
        [slice.axis, slice.index]
    }
}

#[derive(Clone, Debug)]
pub(crate) enum TensorDomain {
    Grid(Grid),
    /// The points of a 3D mesh, and the grid on which it is viewed.
    Cells(Arc<CellMesh>, Grid),
    /// Triangles in the plane of the two given world axes.
    Mesh {
        points: Arc<[DVec2]>,
        triangles: Arc<[[u32; 3]]>,
        axes: [usize; 2],
    },
}

impl TensorDomain {
    pub(crate) fn grid(&self) -> Option<&Grid> {
        match self {
            Self::Grid(grid) | Self::Cells(_, grid) => Some(grid),
            Self::Mesh { .. } => None,
        }
    }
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
        self.domain.grid()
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
    fn matrices(&self) -> impl Fn(usize) -> Matrix + Sync {
        let entries = self.order.entries();
        move |point| self.matrix(&entries, point)
    }

    fn matrix(&self, entries: &[Option<[usize; 2]>], point: usize) -> Matrix {
        let components = entries.len();
        let points = self.samples.len() / components;
        // A full matrix has each off-diagonal entry twice, and they are averaged.
        let share = match self.order {
            ComponentOrder::Matrix | ComponentOrder::Matrix2d => 0.5,
            _ => 1.0,
        };
        let mut matrix = [[0.0; 3]; 3];
        for (component, entry) in entries.iter().enumerate() {
            let index = if self.interleaved {
                point * components + component
            } else {
                component * points + point
            };
            let value = self.calibration.value_of(self.samples.get(index));
            match *entry {
                None if value < LEAST_CONFIDENCE => return [[f64::NAN; 3]; 3],
                None => {}
                Some([row, column]) if row == column => matrix[row][row] = value,
                Some([row, column]) => {
                    matrix[row][column] += share * value;
                    matrix[column][row] = matrix[row][column];
                }
            }
        }
        let turn = self.grid_from_components;
        if turn == DMat3::IDENTITY || components < COMPONENTS_3D {
            return matrix;
        }
        (turn * DMat3::from_cols_array_2d(&matrix) * turn.transpose()).to_cols_array_2d()
    }

    /// The slice `(axis, index)` that is shown until another is chosen; `None` for a mesh.
    pub(crate) fn default_slice(&self) -> Option<TensorSlice> {
        let dims = self.grid()?.dims();
        let axis = dims.iter().rposition(|&n| n == 1).unwrap_or(2);
        Some(TensorSlice {
            axis,
            index: dims[axis] / 2,
        })
    }

    /// The in-plane part of the mesh, or of a slice of the grid.
    pub(crate) fn plane(&self, slice: Option<TensorSlice>) -> Result<TensorMesh> {
        match &self.domain {
            TensorDomain::Grid(grid) => {
                let TensorSlice { axis, index } =
                    slice.or(self.default_slice()).unwrap_or_default();
                self.slice_of(grid, axis, index)
            }
            TensorDomain::Cells(mesh, grid) => {
                let TensorSlice { axis, index } =
                    slice.or(self.default_slice()).unwrap_or_default();
                require_slice(grid, axis, index)?;
                // A plane on the mesh's lower face would have all of it on one side.
                let place = grid.world_from_voxel(DVec3::splat((index as f64).max(1e-6)))[axis];
                let matrices = self.matrices();
                let axes = PLANE_AXES[axis];
                TensorMesh::section(mesh, axis, place, |point| in_plane(matrices(point), axes))
            }
            TensorDomain::Mesh {
                points,
                triangles,
                axes,
            } => {
                // Components of a 2D tensor are in the mesh's own plane, wherever that lies.
                let axes = if self.is_2d() { [0, 1] } else { *axes };
                let matrices = (0..points.len()).map(self.matrices());
                let tensors = matrices.map(|matrix| in_plane(matrix, axes)).collect();
                TensorMesh::new(points.clone(), triangles.clone(), tensors)
            }
        }
    }

    fn is_2d(&self) -> bool {
        self.order.len() < COMPONENTS_3D
    }

    fn slice_of(&self, grid: &Grid, axis: usize, index: usize) -> Result<TensorMesh> {
        let dims = grid.dims();
        require_slice(grid, axis, index)?;
        let [u, v] = PLANE_AXES[axis];
        let axes = if self.is_2d() && grid.dimension() == 2 {
            [0, 1]
        } else {
            [u, v]
        };
        let spacing = grid.spacing();
        let origin = grid.directions().inverse() * grid.world_from_voxel(DVec3::ZERO);
        let matrices = self.matrices();
        let mut points = Vec::with_capacity(dims[u] * dims[v]);
        let mut tensors = Vec::with_capacity(dims[u] * dims[v]);
        let mut voxel = [index; 3];
        for j in 0..dims[v] {
            for i in 0..dims[u] {
                voxel[u] = i;
                voxel[v] = j;
                points.push(DVec2::new(
                    origin[u] + i as f64 * spacing[u],
                    origin[v] + j as f64 * spacing[v],
                ));
                tensors.push(in_plane(matrices(grid.index(voxel)), axes));
            }
        }
        TensorMesh::new(
            points.into(),
            TensorMesh::grid_triangles(dims[u], dims[v]),
            tensors,
        )
    }

    /// Fractional anisotropy suits diffusion, whose diagonal is positive; anything else is taken for stress.
    pub(crate) fn default_invariant(&self) -> Invariant {
        let points = self.samples.len() / self.order.len();
        let probed = (0..points).step_by(points / PROBED_POINTS + 1);
        let mut negative = 0;
        let mut nonzero = 0;
        for matrix in probed.map(self.matrices()) {
            for entry in [matrix[0][0], matrix[1][1], matrix[2][2]] {
                negative += usize::from(entry < 0.0);
                nonzero += usize::from(entry != 0.0);
            }
        }
        // Noise makes a few diffusivities negative.
        if negative * 10 < nonzero {
            Invariant::Fa
        } else {
            Invariant::VonMises
        }
    }

    /// A scalar volume of an invariant; `None` for a mesh.
    pub(crate) fn invariant(&self, invariant: Invariant) -> Option<Volume> {
        let grid = self.grid()?;
        let matrices = self.matrices();
        let volume = match &self.domain {
            TensorDomain::Cells(mesh, _) => {
                let values = (0..mesh.points.len())
                    .map(|point| invariant.of(matrices(point)))
                    .collect();
                CellField {
                    mesh: mesh.clone(),
                    values: mesh.completed(values),
                }
                .into_volume(grid)
            }
            _ => Volume::generate(grid.clone(), |voxel| {
                invariant.of(matrices(grid.index(voxel))) as f32
            }),
        };
        let unit = match invariant {
            Invariant::Fa => "",
            _ => &self.calibration.unit,
        };
        Some(volume.with_unit(unit))
    }
}

fn require_slice(grid: &Grid, axis: usize, index: usize) -> Result<()> {
    if axis >= 3 || index >= grid.dims()[axis] {
        let cause = format!("slice {index} is outside its size {}", grid.size_text());
        return Err(Error::new(cause, "Choose a slice inside"));
    }
    Ok(())
}

/// The components `[uu, uv, vv]` in the plane of two axes.
fn in_plane(matrix: Matrix, [u, v]: [usize; 2]) -> [f64; 3] {
    [matrix[u][u], matrix[u][v], matrix[v][v]]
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
                    field.plane(Some([0, 1].into())).unwrap().tensors[3],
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
