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
    /// How many objects besides the chosen one the pieces belong to.
    #[serde(skip)]
    pub other_objects: usize,
    /// What the format could not hold.
    #[serde(skip)]
    pub notices: Vec<String>,
}

impl Display for Written {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.pieces {
            Some(count) => write!(out, "{}", text::counted(count, "piece"))?,
            None => write!(out, "the object")?,
        }
        match self.other_objects {
            0 => write!(out, " at {}", text::rounded(self.isovalue, 7))?,
            others => write!(out, " of {} objects", others + 1)?,
        }
        if let Some(triangles) = self.triangles {
            write!(out, ", {}", text::counted(triangles, "triangle"))?;
        }
        if !self.unit.is_empty() {
            write!(out, ", in {}", self.unit)?;
        }
        writeln!(out)
    }
}
