//! ParaView's `.pvd`, which lists a file for each time step.

use std::path::PathBuf;

use super::xml::parse_elements;
use crate::io::formats::Input;
use crate::io::formats::header::{Lines, mentions};
use crate::{Error, Result};

pub(in crate::io::formats) fn is_collection(head: &[u8]) -> bool {
    mentions(head, "<vtkfile") && mentions(head, "<collection")
}

/// Each step's time and file, in the order of time. There is at least one.
pub(in crate::io::formats) fn collection_steps(input: &Input) -> Result<Vec<(f64, PathBuf)>> {
    let mut steps = Vec::new();
    for element in parse_elements(&Lines::new(input)?.rest())? {
        if element.name == "DataSet" {
            let time = element.fields.number("timestep")?.unwrap_or(0.0);
            steps.push((
                time,
                input
                    .path
                    .with_file_name(element.fields.required("file")?.replace('\\', "/")),
            ));
        }
    }
    steps.sort_by(|a: &(f64, _), b| a.0.total_cmp(&b.0));
    steps.dedup();
    if steps.is_empty() || steps.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return Err(Error::new(
            "it does not list exactly one file for each time step",
            "Save each step as one image, or open one of its files",
        ));
    }
    Ok(steps)
}
