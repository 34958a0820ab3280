//! The compiled part of the Python package. `isoscope/_native.pyi` describes it to Python.

#![deny(unsafe_code)]

mod analysis;
mod blocks;
mod data;
mod packing;
mod source;
mod threads;
mod waiting;

use std::ffi::OsString;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the program, and says whether it succeeded.
#[pyfunction]
fn run(py: Python, arguments: Vec<OsString>) -> bool {
    py.detach(|| isoscope::run_with(arguments)) == ExitCode::SUCCESS
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        analysis::Analysis,
        blocks::{Block, Plan, Whole, merge, stand_in},
        data::{Mesh, Volume},
        run,
    };
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
