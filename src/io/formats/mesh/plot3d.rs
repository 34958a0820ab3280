//! PLOT3D: a file with a curvilinear grid, and one with the flow on it.
//!
//! Neither says how it was written, so each way is tried until one accounts for every byte.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::cells::Cells;
use super::part::{Location, Part, Variable};
use crate::field::{ByteOrder, Bytes, Grid, SampleType, Samples};
use crate::io::formats::array::Contents;
use crate::io::formats::input::Input;
use crate::{Error, Result};

pub(in crate::io::formats) const NAME: &str = "PLOT3D";
const GRID_EXTENSIONS: [&str; 6] = ["xyz", "x", "g", "grd", "p3d", "gu"];
/// Each variable of a solution, with its components.
const VARIABLES: [(&str, usize); 3] = [("Density", 1), ("Momentum", 3), ("StagnationEnergy", 1)];
/// A solution's block starts with the Mach number, the angle of attack, the Reynolds number and the time.
const CONDITIONS: usize = 4;

/// The grid and the solution, if the path names one of two such files: `a.xyz` and `a.q`, or `axyz.bin` and `aq.bin`.
pub(in crate::io::formats) fn pair_of(path: &Path) -> Option<[PathBuf; 2]> {
    let stem = path.file_stem()?.to_str()?;
    let extension = path.extension()?.to_str()?;
    let mut pairs: Vec<[PathBuf; 2]> = GRID_EXTENSIONS
        .iter()
        .map(|grid| [path.with_extension(grid), path.with_extension("q")])
        .collect();
    if let Some(base) = stem.strip_suffix("xyz").or(stem.strip_suffix('q')) {
        pairs.push(
            ["xyz", "q"].map(|ending| path.with_file_name(format!("{base}{ending}.{extension}"))),
        );
    }
    pairs
        .into_iter()
        .find(|pair| pair.iter().any(|one| one == path) && pair.iter().all(|one| one.is_file()))
}

#[derive(Clone, Copy)]
struct Layout {
    order: ByteOrder,
    real: SampleType,
    /// Fortran puts the length of each record before and after it.
    has_marks: bool,
    is_multiblock: bool,
    axes: usize,
    has_blanking: bool,
}

/// Reads a file's records in one layout. Text is turned into doubles beforehand.
struct Records {
    rest: Bytes,
    layout: Layout,
    whole: SampleType,
}

impl Records {
    fn take(&mut self, kind: SampleType, count: usize) -> Option<Samples> {
        let len = count
            .checked_mul(kind.size())
            .filter(|&len| len <= self.rest.len())?;
        let taken = self.rest.part(0..len);
        self.rest = self.rest.after(len);
        Some(self.layout.order.samples(taken, kind))
    }

    /// One record, which holds runs of numbers of some types.
    fn record(&mut self, runs: &[(SampleType, usize)]) -> Option<Vec<Samples>> {
        let marks = usize::from(self.layout.has_marks);
        let before = self.take(SampleType::Int32, marks)?;
        let found: Vec<Samples> = runs
            .iter()
            .map(|&(kind, count)| self.take(kind, count))
            .collect::<Option<_>>()?;
        (before.to_f64() == self.take(SampleType::Int32, marks)?.to_f64()).then_some(found)
    }

    fn block_sizes(&mut self) -> Option<Vec<[usize; 3]>> {
        let Layout {
            axes,
            is_multiblock,
            ..
        } = self.layout;
        let count = if is_multiblock {
            self.record(&[(self.whole, 1)])?[0].get(0) as usize
        } else {
            1
        };
        let sizes = self.record(&[(self.whole, count.checked_mul(axes)?)])?[0].to_f64();
        let dims =
            |sizes: &[f64]| [0, 1, 2].map(|axis| sizes.get(axis).map_or(1, |&size| size as usize));
        let all: Vec<[usize; 3]> = sizes.chunks(axes).map(dims).collect();
        (count > 0 && all.iter().all(|dims| Grid::checked_len(dims).is_ok())).then_some(all)
    }
}

/// Every way in which a file may have been written.
fn readings(input: &Input) -> Result<Vec<Records>> {
    let mut bytes = input.all()?;
    let is_text = input
        .head
        .iter()
        .all(|&byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    if is_text {
        let count = bytes
            .split(|byte| byte.is_ascii_whitespace() || *byte == b',')
            .filter(|word| !word.is_empty())
            .count();
        bytes = crate::io::formats::header::ascii_samples(&bytes, SampleType::Float64, count)?
            .bytes()
            .clone();
    }
    let mut all = Vec::new();
    for choices in 0..64 {
        let is_set = |bit: usize| (choices >> bit) & 1 == 1;
        let layout = Layout {
            order: if is_set(0) {
                ByteOrder::Big
            } else {
                ByteOrder::Little
            },
            real: if is_set(1) {
                SampleType::Float64
            } else {
                SampleType::Float32
            },
            has_marks: is_set(2),
            is_multiblock: is_set(3),
            has_blanking: is_set(4),
            axes: if is_set(5) { 2 } else { 3 },
        };
        if !is_text
            || (layout.order == ByteOrder::Little
                && layout.real == SampleType::Float64
                && !layout.has_marks)
        {
            all.push(Records {
                rest: bytes.clone(),
                layout,
                whole: if is_text {
                    SampleType::Float64
                } else {
                    SampleType::Int32
                },
            });
        }
    }
    Ok(all)
}

/// A block's size, and its runs of numbers.
type Block = ([usize; 3], Vec<Samples>);

fn grid_blocks(mut records: Records) -> Option<Vec<Block>> {
    let Layout {
        real,
        axes,
        has_blanking,
        ..
    } = records.layout;
    let mut blocks = Vec::new();
    for dims in records.block_sizes()? {
        let points: usize = dims.iter().product();
        blocks.push((
            dims,
            records.record(&[
                (real, axes * points),
                (records.whole, points * usize::from(has_blanking)),
            ])?,
        ));
    }
    records.rest.is_empty().then_some(blocks)
}

fn solution_blocks(mut records: Records) -> Option<Vec<Block>> {
    let Layout { real, axes, .. } = records.layout;
    let mut blocks = Vec::new();
    for dims in records.block_sizes()? {
        records.record(&[(real, CONDITIONS)])?;
        blocks.push((
            dims,
            records.record(&[(real, (axes + 2) * dims.iter().product::<usize>())])?,
        ));
    }
    records.rest.is_empty().then_some(blocks)
}

pub(in crate::io::formats) fn read([grid_file, solution_file]: [PathBuf; 2]) -> Result<Contents> {
    let unknown = |path: &Path| {
        Error::new(
            "its size fits no layout of PLOT3D",
            "Copy it again, or save it as .vts from ParaView",
        )
        .in_file(path)
    };
    let grids = readings(&Input::open(&grid_file)?)?
        .into_iter()
        .find_map(grid_blocks)
        .ok_or_else(|| unknown(&grid_file))?;
    let fits = |blocks: &Vec<Block>| {
        blocks
            .iter()
            .map(|block| block.0)
            .eq(grids.iter().map(|block| block.0))
    };
    let solutions = readings(&Input::open(&solution_file)?)?
        .into_iter()
        .filter_map(solution_blocks)
        .find(fits)
        .ok_or_else(|| unknown(&solution_file))?;
    let parts = grids
        .iter()
        .zip(&solutions)
        .map(|((dims, grid), (_, solution))| part_of(*dims, &grid[0], &grid[1], &solution[0]));
    let contents: Contents = Part::joined(parts.collect::<Result<_>>()?)?
        .into_arrays()?
        .into();
    Ok(contents.with_files(vec![grid_file, solution_file]))
}

/// A point that is blanked with a zero has no values.
fn part_of(
    dims: [usize; 3],
    coordinates: &Samples,
    blanking: &Samples,
    solution: &Samples,
) -> Result<Part> {
    let count: usize = dims.iter().product();
    let axes = coordinates.len() / count;
    let point = |index: usize| {
        DVec3::from([0, 1, 2].map(|axis| {
            if axis < axes {
                coordinates.get(axis * count + index)
            } else {
                0.0
            }
        }))
    };
    let mut part = Part {
        points: (0..count).map(point).collect(),
        cells: Cells::of_lattice(dims, count)?,
        ..Part::default()
    };
    let mut first = 0;
    for (name, components) in VARIABLES {
        let components = components.min(solution.len() / count - 2);
        let [solution, blanking] = [solution, blanking].map(Samples::clone);
        let read = move |_: usize, _: &_| {
            let value = |index: usize| {
                let point = index / components;
                if blanking.len() > 0 && blanking.get(point) == 0.0 {
                    f64::NAN
                } else {
                    solution.get((first + index % components) * count + point)
                }
            };
            Ok((0..count * components).map(value).collect())
        };
        part.variables.push(Variable {
            name: name.to_owned(),
            components,
            location: Location::Points,
            read: Arc::new(read),
        });
        first += components;
    }
    if let [density, momentum, ..] = &part.variables[..] {
        part.variables.push(velocity(density, momentum));
    }
    Ok(part)
}

/// The file holds only what is conserved, but vortices and speeds are those of the velocity.
fn velocity(density: &Variable, momentum: &Variable) -> Variable {
    let components = momentum.components;
    let [read_density, read_momentum] = [density.read.clone(), momentum.read.clone()];
    let read = move |step: usize, progress: &_| {
        let densities = read_density(step, progress)?;
        let mut values = read_momentum(step, progress)?;
        for (index, value) in values.iter_mut().enumerate() {
            let density = densities[index / components];
            *value = if density > 0.0 {
                *value / density
            } else {
                f64::NAN
            };
        }
        Ok(values)
    };
    Variable {
        name: "Velocity".to_owned(),
        components,
        location: Location::Points,
        read: Arc::new(read),
    }
}
