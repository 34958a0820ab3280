//! What a mesh, contours or a mask that was written holds.

use std::fmt::{self, Display};

use serde::Serialize;

use crate::base::text;

#[derive(Debug, Serialize)]
pub(crate) struct Written {
    pub isovalue: f64,
    /// Only a mesh has any.
    pub triangles: Option<usize>,
    /// They are not counted in a mask that is written a block at a time.
    pub pieces: Option<usize>,
    /// The file's unit of length, empty if unknown.
    pub unit: String,
    /// What the format could not hold.
    #[serde(skip)]
    pub notices: Vec<String>,
}

impl Display for Written {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(
            out,
            "{} at {}",
            self.pieces
                .map_or("the object".to_owned(), |count| text::counted(
                    count, "piece"
                )),
            text::rounded(self.isovalue, 7)
        )?;
        if let Some(triangles) = self.triangles {
            write!(out, ", {}", text::counted(triangles, "triangle"))?;
        }
        if !self.unit.is_empty() {
            write!(out, ", in {}", self.unit)?;
        }
        writeln!(out)
    }
}
