//! The variables of a mesh, as arrays that are viewed on a grid.

use std::sync::Arc;

use super::cells::kind;
use super::part::{Location, Part, Variable};
use crate::field::{
    CellField, CellMesh, ComponentOrder, Derived, Ensemble, Grid, SampleType, TensorDomain,
    TensorField,
};
use crate::io::formats::array::{Array, TensorView};
use crate::io::formats::axes::Meaning;
use crate::io::formats::dataset::Dataset;
use crate::io::formats::loader::Loader;
use crate::{Error, Progress, Result};

/// The fewest components of a tensor in 3D.
const TENSOR_COMPONENTS: usize = 6;

/// One variable of a mesh.
#[derive(Clone)]
pub(in crate::io::formats) struct MeshView {
    pub mesh: Arc<CellMesh>,
    part: Arc<Part>,
    variable: Variable,
}

impl Part {
    pub(in crate::io::formats) fn into_arrays(mut self) -> Result<Vec<Array>> {
        let mesh = Arc::new(self.cut()?);
        self.gather_components();
        // Numbers of points and cells are bookkeeping.
        let is_bookkeeping = |name: &str| {
            name.starts_with("vtk")
                || name.ends_with("ID")
                || name.ends_with("Id")
                || name.ends_with("Ids")
        };
        self.variables
            .sort_by_key(|variable| (is_bookkeeping(&variable.name), variable.location));
        let grid = mesh.grid([[0.0, 1.0]; 3])?;
        let part = Arc::new(self);
        let mut arrays: Vec<Array> = Vec::new();
        for variable in part
            .variables
            .iter()
            .filter(|variable| variable.components > 0)
        {
            let is_taken = arrays.iter().any(|known| known.name == variable.name);
            let name = if is_taken {
                format!("{} (cells)", variable.name)
            } else {
                variable.name.clone()
            };
            let unread = Loader::whole(|_| Err(Error::damaged("its values lie on a mesh")));
            let mut array = Array::new(
                grid.clone(),
                part.clock.times.len().max(1),
                SampleType::Float32,
                unread,
            )
            .counting(Meaning::Time)
            .named(&name);
            let view = MeshView {
                mesh: mesh.clone(),
                part: part.clone(),
                variable: variable.clone(),
            };
            array.tensors = view.tensor_order().map(|order| {
                TensorView::interleaved(TensorDomain::Cells(mesh.clone(), grid.clone()), order)
            });
            array.mesh = Some(view);
            array.clock = part.clock.clone();
            if variable.location == Location::Cells {
                array
                    .notices
                    .push("Values given per cell were averaged at the points.".to_owned());
            }
            arrays.push(array);
        }
        if arrays.is_empty() {
            return Err(Error::new(
                "the mesh has no values on its points or cells",
                "Open the file with the results",
            ));
        }
        Ok(arrays)
    }
}

impl MeshView {
    pub(in crate::io::formats) fn components(&self) -> usize {
        self.variable.components
    }

    fn tensor_order(&self) -> Option<ComponentOrder> {
        let components = self.variable.components;
        ComponentOrder::of_vtk(components)
            .filter(|_| components >= TENSOR_COMPONENTS && self.mesh.flat_axis.is_none())
    }

    /// Gives a dataset the values of one time step, viewed on a grid.
    pub(in crate::io::formats) fn fill(
        &self,
        dataset: &mut Dataset,
        grid: &Grid,
        time: usize,
        derived: Option<Derived>,
        progress: &Progress,
    ) -> Result<()> {
        let mut components = self.read(time, progress)?;
        if let Some(order) = self.tensor_order().filter(|_| derived.is_none()) {
            let points = 0..self.mesh.points.len();
            let values: Vec<f64> = points
                .flat_map(|point| components.iter().map(move |values| values[point]))
                .collect();
            dataset.tensors = Some(TensorField::new(
                TensorDomain::Cells(self.mesh.clone(), grid.clone()),
                values.into(),
                order,
            ));
            return Ok(());
        }

        let values = match derived.or((components.len() > 1).then_some(Derived::Length)) {
            Some(derived) => derived.on_mesh(&self.mesh, components)?,
            None => components.swap_remove(0),
        };
        if dataset.components > 1 && derived.is_none() {
            dataset.notices.push(format!(
                "Vectors of {} components are shown as their length.",
                dataset.components
            ));
        }
        progress.check()?;
        dataset.scalars = Some(Ensemble::new(vec![
            CellField {
                mesh: self.mesh.clone(),
                values,
            }
            .into_volume(grid),
        ]));
        Ok(())
    }

    /// Each component's values at all points.
    fn read(&self, time: usize, progress: &Progress) -> Result<Vec<Vec<f64>>> {
        let count = self.variable.components;
        let all = (self.variable.read)(time, progress)?;
        if all.len() != self.part.count(&self.variable) {
            return Err(Error::damaged(format!(
                "{} has {} numbers where {} belong",
                self.variable.name,
                all.len(),
                self.part.count(&self.variable)
            )));
        }
        let component = |first: usize| {
            let given: Vec<f64> = all.iter().skip(first).step_by(count).copied().collect();
            self.mesh
                .completed(if self.variable.location == Location::Cells {
                    self.part.averaged_at_points(&given)
                } else {
                    given
                })
        };
        Ok((0..count).map(component).collect())
    }
}

impl Part {
    pub(in crate::io::formats) fn averaged_at_points(&self, per_cell: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.points.len()];
        let mut counts = vec![0.0; self.points.len()];
        for (cell, value) in self.cells.iter().zip(per_cell) {
            if cell.kind != kind::EMPTY && !value.is_nan() {
                for &corner in cell.corners().iter() {
                    sums[corner as usize] += value;
                    counts[corner as usize] += 1.0;
                }
            }
        }
        sums.into_iter()
            .zip(counts)
            .map(|(sum, count)| sum / count)
            .collect()
    }
}
