//! Exodus II, which is a convention on top of NetCDF.

use std::sync::Arc;

use glam::DVec3;
use netcdf_reader::{NcFile, NcSliceInfo, NcSliceInfoElem};

use super::cells::{Cells, kind};
use super::part::{Location, Part, Variable};
use crate::field::Grid;
use crate::io::formats::array::Contents;
use crate::io::formats::axes::Clock;
use crate::io::formats::hdf5::broken;
use crate::io::formats::input::check_plausible;
use crate::{Error, Result};

/// Exodus lists the middles of the upright edges before those of the top ones, and VTK after.
const HEXAHEDRON_ORDER: [usize; 20] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 16, 17, 18, 19, 12, 13, 14, 15,
];
const WEDGE_ORDER: [usize; 15] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 14, 9, 10, 11];

pub(in crate::io::formats) fn recognises(file: &NcFile) -> bool {
    file.dimension("num_nodes").is_ok() && file.dimension("num_el_blk").is_ok()
}

#[derive(Clone)]
struct Exodus {
    file: Arc<NcFile>,
    file_len: usize,
}

pub(in crate::io::formats) fn read(file: Arc<NcFile>, file_len: usize) -> Result<Contents> {
    let exodus = Exodus { file, file_len };
    let mut part = Part {
        points: exodus.points()?,
        ..Part::default()
    };
    let mut block_sizes = Vec::new();
    for block in 1..=exodus.size("num_el_blk").min(file_len) {
        block_sizes.push(exodus.add_block(block, &mut part.cells)?);
    }
    let times = exodus.numbers("time_whole", &[]).unwrap_or_default();
    part.clock = Clock {
        times,
        unit: String::new(),
    };
    for (index, name) in exodus.names("name_nod_var")?.into_iter().enumerate() {
        let exodus = exodus.clone();
        let read = move |step: usize, _: &_| match exodus.has("vals_nod_var") {
            Some(all) => exodus.numbers(all, &[step, index]),
            None => exodus.numbers(&format!("vals_nod_var{}", index + 1), &[step]),
        };
        part.variables.push(Variable {
            name,
            components: 1,
            location: Location::Points,
            read: Arc::new(read),
        });
    }
    for (index, name) in exodus.names("name_elem_var")?.into_iter().enumerate() {
        let exodus = exodus.clone();
        let block_sizes = block_sizes.clone();
        let read = move |step: usize, _: &_| {
            let mut values = Vec::new();
            for (block, &size) in block_sizes.iter().enumerate() {
                let stored = format!("vals_elem_var{}eb{}", index + 1, block + 1);
                values.extend(
                    exodus
                        .has(&stored)
                        .map_or(Ok(vec![f64::NAN; size]), |stored| {
                            exodus.numbers(stored, &[step])
                        })?,
                );
            }
            Ok(values)
        };
        part.variables.push(Variable {
            name,
            components: 1,
            location: Location::Cells,
            read: Arc::new(read),
        });
    }
    Ok(Contents {
        format: Some("Exodus II"),
        ..part.into_arrays()?.into()
    })
}

impl Exodus {
    fn size(&self, dimension: &str) -> usize {
        self.file
            .dimension(dimension)
            .map_or(0, |found| found.size as usize)
    }

    fn has<'a>(&self, name: &'a str) -> Option<&'a str> {
        self.file.variable(name).ok().map(|_| name)
    }

    /// The sizes of a variable's axes, if the file can hold that much.
    fn shape(&self, name: &str) -> Result<Vec<usize>> {
        let variable = self.file.variable(name).map_err(broken)?;
        let shape: Vec<usize> = variable
            .dimensions
            .iter()
            .map(|axis| axis.size as usize)
            .collect();
        check_plausible(Grid::checked_len(&shape)? * size_of::<f64>(), self.file_len)?;
        Ok(shape)
    }

    /// A variable's numbers at some indices along its first axes.
    fn numbers(&self, name: &str, leading: &[usize]) -> Result<Vec<f64>> {
        let selection = |(axis, size): (usize, usize)| {
            let [start, end] = leading
                .get(axis)
                .map_or([0, size], |&index| [index, index + 1])
                .map(|at| at as u64);
            NcSliceInfoElem::Slice {
                start,
                end,
                step: 1,
            }
        };
        let selections = self
            .shape(name)?
            .into_iter()
            .enumerate()
            .map(selection)
            .collect();
        let values = self
            .file
            .read_variable_slice_as_f64(name, &NcSliceInfo { selections })
            .map_err(broken)?;
        Ok(values.iter().copied().collect())
    }

    fn names(&self, name: &str) -> Result<Vec<String>> {
        if self.has(name).is_none() {
            return Ok(Vec::new());
        }
        self.shape(name)?;
        let names = self.file.read_variable_as_strings(name).map_err(broken)?;
        // What follows the first zero is left over from the writer's memory.
        let trimmed = |name: &String| {
            name.split('\0')
                .next()
                .unwrap_or_default()
                .trim()
                .to_owned()
        };
        Ok(names.iter().map(trimmed).collect())
    }

    fn points(&self) -> Result<Vec<DVec3>> {
        let mut points = Vec::new();
        for (axis, own) in ["coordx", "coordy", "coordz"]
            .into_iter()
            .enumerate()
            .take(self.size("num_dim"))
        {
            let along = match self.has(own) {
                Some(own) => self.numbers(own, &[])?,
                None => self.numbers("coord", &[axis])?,
            };
            points.resize(along.len(), DVec3::ZERO);
            for (point, coordinate) in points.iter_mut().zip(along) {
                point[axis] = coordinate;
            }
        }
        Ok(points)
    }

    /// It returns the number of the block's cells.
    fn add_block(&self, block: usize, cells: &mut Cells) -> Result<usize> {
        let name = format!("connect{block}");
        let Ok(variable) = self.file.variable(&name) else {
            if self.has(&format!("facconn{block}")).is_some() {
                return Err(unreadable_elements("NFACED"));
            }
            return Ok(0);
        };
        let element = variable
            .attribute("elem_type")
            .and_then(|found| found.value.as_string())
            .unwrap_or_default()
            .to_uppercase();
        let width = self.shape(&name)?.pop().unwrap_or(1);
        let in_order = |count: usize| (0..count).collect::<Vec<usize>>();
        let (kind, order) = match (element.get(..3).unwrap_or_default(), width) {
            ("HEX", 20..) => (kind::QUADRATIC_HEXAHEDRON, HEXAHEDRON_ORDER.to_vec()),
            ("HEX", 8..) => (kind::HEXAHEDRON, in_order(8)),
            ("TET", 10..) => (kind::QUADRATIC_TETRAHEDRON, in_order(10)),
            ("TET", 4..) => (kind::TETRAHEDRON, in_order(4)),
            ("WED", 15..) => (kind::QUADRATIC_WEDGE, WEDGE_ORDER.to_vec()),
            ("WED", 6..) => (kind::WEDGE, in_order(6)),
            ("PYR", 13..) => (kind::QUADRATIC_PYRAMID, in_order(13)),
            ("PYR", 5..) => (kind::PYRAMID, in_order(5)),
            ("QUA" | "SHE", 8..) => (kind::QUADRATIC_QUAD, in_order(8)),
            ("QUA" | "SHE", 4 | 5) => (kind::QUAD, in_order(4)),
            ("TRI" | "SHE", 6..) => (kind::QUADRATIC_TRIANGLE, in_order(6)),
            ("TRI" | "SHE", 3..) => (kind::TRIANGLE, in_order(3)),
            ("BAR" | "BEA" | "TRU" | "EDG" | "SPH" | "CIR" | "SHE", _) => (kind::EMPTY, Vec::new()),
            _ => return Err(unreadable_elements(&element)),
        };
        let connectivity = self.numbers(&name, &[])?;
        for nodes in connectivity.chunks_exact(width) {
            cells.push(
                kind,
                order
                    .iter()
                    .map(|&place| (nodes[place] as u32).wrapping_sub(1)),
            );
        }
        Ok(connectivity.len() / width)
    }
}

fn unreadable_elements(name: &str) -> Error {
    Error::new(
        format!("its elements of type \"{name}\" cannot be read"),
        "Open it in ParaView, and save it as .vtu",
    )
}
