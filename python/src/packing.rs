//! The library's values as bytes, in which they travel between processes.

use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::waiting::value_error;

/// What `__reduce__` gives: a function that unpacks, and its argument.
pub(crate) type Pickled<'py> = (Bound<'py, PyAny>, (Vec<u8>,));

pub(crate) fn packed(value: &impl Serialize) -> PyResult<Vec<u8>> {
    postcard::to_extend(value, Vec::new()).map_err(value_error)
}

pub(crate) fn unpacked<T: DeserializeOwned>(bytes: &[u8]) -> PyResult<T> {
    postcard::from_bytes(bytes).map_err(value_error)
}

/// The object's class must have the static method `unpacked`.
pub(crate) fn pickled<'py>(
    object: &Bound<'py, PyAny>,
    value: &impl Serialize,
) -> PyResult<Pickled<'py>> {
    Ok((object.get_type().getattr("unpacked")?, (packed(value)?,)))
}
