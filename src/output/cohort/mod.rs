//! One recipe over many datasets: a row for each dataset and object.

mod columns;
mod glimpse;
mod outliers;
mod row;
mod table;

pub(crate) use columns::{QUANTITIES, Quantity};
pub(crate) use glimpse::Glimpse;
pub(crate) use row::{Row, rows_of};
pub use table::DatasetTable;
pub(crate) use table::keep_up;
