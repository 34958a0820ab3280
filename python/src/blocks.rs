//! The library's block functions. Their partial results travel between workers as bytes.

use isoscope::Grid;
use isoscope::blocks::{Census, Surface, Tally};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::analysis::{Answer, answer};
use crate::data::{Mesh, Volume};
use crate::waiting::value_error;

pub(crate) fn packed(value: &impl Serialize) -> PyResult<Vec<u8>> {
    postcard::to_extend(value, Vec::new()).map_err(value_error)
}

fn unpacked<T: DeserializeOwned>(bytes: &[u8]) -> PyResult<T> {
    postcard::from_bytes(bytes).map_err(value_error)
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
        py.detach(|| packed(&Census::of(&self.0)))
    }

    fn tally(&self, py: Python, levels: &[u8], only: Vec<String>) -> PyResult<Vec<u8>> {
        let only: Vec<&str> = only.iter().map(String::as_str).collect();
        py.detach(|| packed(&Tally::of(&self.0, unpacked(levels)?, &only).map_err(value_error)?))
    }

    fn surface(&self, py: Python, threshold: &[u8]) -> PyResult<Vec<u8>> {
        py.detach(|| packed(&Surface::of(&self.0, unpacked(threshold)?).map_err(value_error)?))
    }

    fn mask<'py>(&self, py: Python<'py>, threshold: &[u8]) -> PyResult<Bound<'py, PyByteArray>> {
        let threshold = unpacked(threshold)?;
        Ok(PyByteArray::new(py, &py.detach(|| self.0.mask(threshold))))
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
    py.detach(|| match kind {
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
pub(crate) fn stand_in(census: &[u8], thinned: &Volume) -> PyResult<Volume> {
    Ok(Volume(unpacked::<Census>(census)?.stand_in(&thinned.0)))
}

#[pyfunction]
pub(crate) fn stats_of(
    tally: &[u8],
    dims: [usize; 3],
    spacing: [f64; 3],
    only: Vec<String>,
) -> PyResult<Answer> {
    let only: Vec<&str> = only.iter().map(String::as_str).collect();
    let whole = Grid::of_blocks(dims, spacing).map_err(value_error)?;
    answer(
        unpacked::<Tally>(tally)?
            .stats(&whole, &only)
            .map_err(value_error)?,
    )
}

#[pyfunction]
pub(crate) fn mesh_of(
    py: Python,
    surface: &[u8],
    dims: [usize; 3],
    spacing: [f64; 3],
    relax: usize,
    triangles: Option<usize>,
) -> PyResult<Mesh> {
    py.detach(|| {
        let whole = Grid::of_blocks(dims, spacing).map_err(value_error)?;
        let mesh = unpacked::<Surface>(surface)?.into_mesh(&whole);
        mesh.and_then(|mesh| mesh.finished(relax, triangles))
            .map(Mesh)
            .map_err(value_error)
    })
}
