//! The library's block functions. Their partial results travel between workers as bytes.

use isoscope::Grid;
use isoscope::blocks::{Census, Surface, Tally};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::data::{Place, Volume};
use crate::packing::{Pickled, packed, pickled, unpacked};
use crate::threads::on_all_cores;
use crate::waiting::value_error;

/// The grid that all blocks make up.
#[pyclass(frozen)]
pub(crate) struct Whole(pub Grid);

#[pymethods]
impl Whole {
    #[new]
    fn new(dims: [usize; 3], spacing: [f64; 3], place: Option<Place>) -> PyResult<Self> {
        let mut grid = Grid::of_blocks(dims, spacing).map_err(value_error)?;
        if let Some((origin, directions)) = place {
            grid = grid.placed_at(origin, directions).map_err(value_error)?;
        }
        Ok(Self(grid))
    }
}

#[pyclass(frozen, module = "isoscope._native")]
pub(crate) struct Plan(pub isoscope::blocks::Plan);

#[pymethods]
impl Plan {
    fn halo(&self) -> [usize; 3] {
        self.0.halo()
    }

    fn for_block(&self, first: [usize; 3]) -> Self {
        Self(self.0.for_block(first))
    }

    #[staticmethod]
    fn unpacked(bytes: &[u8]) -> PyResult<Self> {
        unpacked(bytes).map(Self)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Pickled<'py>> {
        pickled(this, &this.get().0)
    }
}

#[pyclass(frozen)]
pub(crate) struct Block(isoscope::blocks::Block);

#[pymethods]
impl Block {
    #[new]
    fn new(
        samples: &Volume,
        first: [usize; 3],
        own: [[usize; 2]; 3],
        whole: [usize; 3],
    ) -> PyResult<Self> {
        let own = own.map(|[start, end]| start..end);
        isoscope::blocks::Block::new(samples.0.clone(), first, own, whole)
            .map(Self)
            .map_err(value_error)
    }

    fn census(&self, py: Python) -> PyResult<Vec<u8>> {
        on_all_cores(py, || packed(&Census::of(&self.0)))
    }

    fn tally(&self, py: Python, levels: &[u8], only: Vec<String>) -> PyResult<Vec<u8>> {
        let only: Vec<&str> = only.iter().map(String::as_str).collect();
        on_all_cores(py, || {
            packed(&Tally::of(&self.0, unpacked(levels)?, &only).map_err(value_error)?)
        })
    }

    fn survey(&self, py: Python, plan: &Plan) -> PyResult<Vec<u8>> {
        on_all_cores(py, || packed(&plan.0.survey(&self.0).map_err(value_error)?))
    }

    fn surface(&self, py: Python, plan: &Plan) -> PyResult<Vec<u8>> {
        on_all_cores(py, || {
            let (field, threshold) = plan.0.applied_to(&self.0).map_err(value_error)?;
            packed(&Surface::of(&field, threshold).map_err(value_error)?)
        })
    }

    fn mask<'py>(&self, py: Python<'py>, plan: &Plan) -> PyResult<Bound<'py, PyByteArray>> {
        let mask = on_all_cores(py, || {
            let (field, threshold) = plan.0.applied_to(&self.0).map_err(value_error)?;
            Ok(field.mask(threshold))
        })?;
        Ok(PyByteArray::new(py, &mask))
    }
}

fn merged<T: Serialize + DeserializeOwned>(
    parts: &[PyBackedBytes],
    add: fn(&mut T, T) -> isoscope::Result<()>,
) -> PyResult<Vec<u8>> {
    let (first, others) = parts
        .split_first()
        .ok_or_else(|| value_error("there are no blocks"))?;
    let mut whole = unpacked(first)?;
    for other in others {
        add(&mut whole, unpacked(other)?).map_err(value_error)?;
    }
    packed(&whole)
}

#[pyfunction]
pub(crate) fn merge(py: Python, kind: &str, parts: Vec<PyBackedBytes>) -> PyResult<Vec<u8>> {
    on_all_cores(py, || match kind {
        "census" => merged(&parts, |ours: &mut Census, theirs| {
            ours.merge(theirs);
            Ok(())
        }),
        "tally" => merged(&parts, Tally::merge),
        "surface" => merged(&parts, Surface::merge),
        _ => Err(value_error(format!("blocks give no {kind}"))),
    })
}

#[pyfunction]
pub(crate) fn stand_in(py: Python, census: &[u8], thinned: &Volume) -> PyResult<Volume> {
    on_all_cores(py, || {
        Ok(Volume(unpacked::<Census>(census)?.stand_in(&thinned.0)))
    })
}
