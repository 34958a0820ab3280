//! Arrays, volumes and meshes on their way between Python and the library.

use std::path::PathBuf;

use isoscope::Grid;
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::packing::{Pickled, pickled, unpacked};
use crate::threads::on_all_cores;
use crate::waiting::{os_error, value_error};

/// An array's origin, and the directions of its axes, the fastest first.
pub(crate) type Place = ([f64; 3], [[f64; 3]; 3]);

/// The memory of a NumPy array, which is read in place as a mapped file is.
pub(crate) struct Lent(PyBuffer<u8>);

impl Lent {
    pub(crate) fn new(buffer: PyBuffer<u8>) -> PyResult<Self> {
        if !buffer.is_c_contiguous() || buffer.len_bytes() == 0 {
            return Err(value_error(
                "the array is empty or not contiguous. Give one with samples.",
            ));
        }
        Ok(Self(buffer))
    }
}

impl AsRef<[u8]> for Lent {
    #[allow(
        unsafe_code,
        reason = "there is no safe way to borrow another runtime's memory"
    )]
    fn as_ref(&self) -> &[u8] {
        // SAFETY: The buffer is contiguous and not empty, and Python keeps it in place for as long
        // as we hold it. It is only read, as plain numbers.
        unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), self.0.len_bytes()) }
    }
}

#[pyclass(frozen, module = "isoscope._native")]
pub(crate) struct Volume(pub isoscope::Volume);

#[pymethods]
impl Volume {
    #[new]
    fn new(
        bytes: PyBuffer<u8>,
        dtype: &str,
        dims: [usize; 3],
        spacing: [f64; 3],
    ) -> PyResult<Self> {
        let grid = Grid::new(dims, spacing).map_err(value_error)?;
        let volume = isoscope::Volume::from_bytes(grid, Lent::new(bytes)?, dtype);
        volume.map(Self).map_err(value_error)
    }

    #[getter]
    fn dims(&self) -> [usize; 3] {
        self.0.grid().dims()
    }

    #[getter]
    fn spacing(&self) -> [f64; 3] {
        self.0.grid().spacing()
    }

    #[getter]
    fn unit(&self) -> &str {
        self.0.grid().length_unit()
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyByteArray>, String)> {
        let (bytes, dtype) = on_all_cores(py, || Ok(self.0.to_bytes()))?;
        Ok((PyByteArray::new(py, &bytes), dtype))
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        on_all_cores(py, || self.0.save(path).map_err(os_error))
    }

    #[staticmethod]
    fn unpacked(bytes: &[u8]) -> PyResult<Self> {
        unpacked(bytes).map(Self)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Pickled<'py>> {
        pickled(this, &this.get().0)
    }
}

#[pyclass(frozen, module = "isoscope._native")]
pub(crate) struct Mesh(pub isoscope::Mesh);

#[pymethods]
impl Mesh {
    fn vertices<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        let bytes: Vec<u8> = py.detach(|| {
            self.0
                .vertices()
                .into_flattened()
                .into_iter()
                .flat_map(f64::to_le_bytes)
                .collect()
        });
        PyByteArray::new(py, &bytes)
    }

    fn faces<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        let bytes: Vec<u8> = py.detach(|| {
            self.0
                .faces()
                .into_flattened()
                .into_iter()
                .flat_map(u32::to_le_bytes)
                .collect()
        });
        PyByteArray::new(py, &bytes)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        on_all_cores(py, || self.0.save(path).map_err(os_error))
    }

    #[staticmethod]
    fn unpacked(bytes: &[u8]) -> PyResult<Self> {
        unpacked(bytes).map(Self)
    }

    fn __reduce__<'py>(this: &Bound<'py, Self>) -> PyResult<Pickled<'py>> {
        pickled(this, &this.get().0)
    }
}
