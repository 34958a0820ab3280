//! The library's analyses. Each answer goes to Python as its JSON and its table.

use std::fmt::Display;
use std::path::PathBuf;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde::Serialize;

use crate::blocks::{Plan, Whole};
use crate::data::{Lent, Mesh, Place, Volume};
use crate::packing::{packed, unpacked};
use crate::source::served_by;
use crate::threads::on_all_cores;
use crate::waiting::{os_error, value_error, wait};

pub(crate) type Answer = (String, String);

pub(crate) fn answer(value: impl Serialize + Display) -> PyResult<Answer> {
    Ok((
        serde_json::to_string(&value).map_err(value_error)?,
        value.to_string(),
    ))
}

/// With the table of pieces: each column's name, and the bytes of its numbers.
type Measured<'py> = (Answer, Vec<(&'static str, Bound<'py, PyByteArray>)>);

fn measured<'py>(py: Python<'py>, measure: &isoscope::results::Measure) -> PyResult<Measured<'py>> {
    let mut columns = Vec::new();
    for (name, values) in measure.table() {
        let bytes: Vec<u8> = values
            .iter()
            .flat_map(|value| value.to_le_bytes())
            .collect();
        columns.push((name, PyByteArray::new(py, &bytes)));
    }
    Ok((answer(measure)?, columns))
}

#[pyclass(frozen)]
pub(crate) struct Analysis(pub isoscope::Analysis);

impl Analysis {
    fn new(analysis: isoscope::Analysis, options: &str) -> PyResult<Self> {
        let options = serde_json::from_str(options).map_err(value_error)?;
        analysis
            .with_options(&options)
            .map(Self)
            .map_err(value_error)
    }

    fn get<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&isoscope::Analysis) -> isoscope::Result<T> + Send,
    ) -> PyResult<T> {
        wait(py, &self.0, work)?.map_err(value_error)
    }
}

#[pymethods]
impl Analysis {
    #[staticmethod]
    fn of_files(py: Python, paths: Vec<PathBuf>, options: &str) -> PyResult<Self> {
        let analysis = Self::new(isoscope::Analysis::of_files(paths), options)?;
        wait(py, &analysis.0, isoscope::Analysis::notices)?.map_err(os_error)?;
        Ok(analysis)
    }

    /// Only headers are read.
    #[staticmethod]
    fn dims_of_files(py: Python, paths: Vec<PathBuf>, options: &str) -> PyResult<[usize; 3]> {
        let analysis = Self::new(isoscope::Analysis::of_files(paths), options)?;
        let grid = wait(py, &analysis.0, isoscope::Analysis::grid)?;
        Ok(grid.map_err(os_error)?.dims())
    }

    #[staticmethod]
    fn of_array(
        bytes: PyBuffer<u8>,
        dtype: &str,
        shape: Vec<usize>,
        place: Option<Place>,
        options: &str,
    ) -> PyResult<Self> {
        let mut analysis =
            isoscope::Analysis::of_array(Lent::new(bytes)?, dtype, &shape).map_err(value_error)?;
        if let Some((origin, directions)) = place {
            analysis = analysis
                .placed_at(origin, directions)
                .map_err(value_error)?;
        }
        Self::new(analysis, options)
    }

    #[staticmethod]
    fn of_volume(volume: &Volume, options: &str) -> PyResult<Self> {
        Self::new(isoscope::Analysis::of(volume.0.clone()), options)
    }

    fn dims(&self, py: Python) -> PyResult<[usize; 3]> {
        Ok(self.get(py, isoscope::Analysis::grid)?.dims())
    }

    fn notices(&self, py: Python) -> PyResult<Vec<String>> {
        self.get(py, isoscope::Analysis::notices)
    }

    fn volume(&self, py: Python) -> PyResult<Volume> {
        self.get(py, isoscope::Analysis::volume).map(Volume)
    }

    fn suggest(&self, py: Python, top: Option<usize>) -> PyResult<Answer> {
        answer(self.get(py, |analysis| analysis.suggest(top))?)
    }

    fn stats(&self, py: Python, only: Vec<String>) -> PyResult<Answer> {
        let only: Vec<&str> = only.iter().map(String::as_str).collect();
        answer(self.get(py, |analysis| analysis.stats(&only))?)
    }

    fn similarity(&self, py: Python, top: usize) -> PyResult<Answer> {
        answer(self.get(py, |analysis| analysis.similarity(top))?)
    }

    fn similarity_map(&self, py: Python) -> PyResult<Volume> {
        self.get(py, isoscope::Analysis::similarity_map).map(Volume)
    }

    #[staticmethod]
    fn table(py: Python, paths: Vec<PathBuf>, options: &str) -> PyResult<Answer> {
        answer(
            Self::new(isoscope::Analysis::of_files(paths), options)?
                .get(py, isoscope::Analysis::table)?,
        )
    }

    fn compare(&self, py: Python, other: &Self) -> PyResult<Answer> {
        answer(self.get(py, |first| first.compare(&other.0))?)
    }

    fn measure<'py>(&self, py: Python<'py>) -> PyResult<Measured<'py>> {
        measured(py, &self.get(py, isoscope::Analysis::measure)?)
    }

    fn uncertainty(&self, py: Python) -> PyResult<Answer> {
        answer(self.get(py, isoscope::Analysis::uncertainty)?)
    }

    fn field(&self, py: Python, name: &str) -> PyResult<Volume> {
        self.get(py, |analysis| analysis.field(name)).map(Volume)
    }

    fn anisotropy(&self, py: Python) -> PyResult<Answer> {
        answer(self.get(py, isoscope::Analysis::anisotropy)?)
    }

    fn mask(&self, py: Python) -> PyResult<Volume> {
        self.get(py, isoscope::Analysis::mask).map(Volume)
    }

    fn numbered_mask(&self, py: Python) -> PyResult<Volume> {
        self.get(py, isoscope::Analysis::numbered_mask).map(Volume)
    }

    fn mesh(&self, py: Python) -> PyResult<Mesh> {
        self.get(py, isoscope::Analysis::mesh).map(Mesh)
    }

    fn figure(&self, py: Python, plot: &str) -> PyResult<String> {
        self.get(py, |analysis| analysis.figure(plot))
    }

    fn picture(&self, py: Python, size: [usize; 2]) -> PyResult<Vec<u8>> {
        self.get(py, |analysis| analysis.picture(size))
    }

    fn levels(&self, py: Python) -> PyResult<Vec<u8>> {
        packed(&self.get(py, isoscope::Analysis::levels)?)
    }

    fn plan(&self, py: Python, whole: &Whole) -> PyResult<Plan> {
        self.get(py, |analysis| analysis.plan(&whole.0)).map(Plan)
    }

    fn settled_plan(&self, whole: &Whole, chunks: &Bound<PyAny>) -> PyResult<Plan> {
        served_by(chunks, |source| {
            self.0.plan(&whole.0)?.settled(&whole.0, source)
        })
        .map(Plan)
    }

    fn measure_blocks<'py>(
        &self,
        whole: &Whole,
        chunks: &Bound<'py, PyAny>,
    ) -> PyResult<Measured<'py>> {
        let measure = served_by(chunks, |source| self.0.measure_blocks(&whole.0, source))?;
        measured(chunks.py(), &measure)
    }

    fn mesh_of_blocks(&self, py: Python, whole: &Whole, surface: &[u8]) -> PyResult<Mesh> {
        on_all_cores(py, || {
            let mesh = self.0.mesh_of_blocks(&whole.0, unpacked(surface)?);
            mesh.map(Mesh).map_err(value_error)
        })
    }

    fn stats_of_blocks(
        &self,
        py: Python,
        whole: &Whole,
        tally: &[u8],
        only: Vec<String>,
    ) -> PyResult<Answer> {
        let only: Vec<&str> = only.iter().map(String::as_str).collect();
        on_all_cores(py, || {
            let stats = self.0.stats_of_blocks(&whole.0, &unpacked(tally)?, &only);
            answer(stats.map_err(value_error)?)
        })
    }
}
