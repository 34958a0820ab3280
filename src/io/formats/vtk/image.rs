//! The arrays of a VTK image or rectilinear grid.

use glam::{DMat3, DVec3};

use super::{Attribute, Location};
use crate::field::{ComponentOrder, Grid, SampleType, Samples};
use crate::io::formats::array::{Array, Contents, point, spacing_or_one};
use crate::io::formats::axes::Meaning;
use crate::io::formats::loader::{Loader, check_len};
use crate::io::formats::uneven::{even_places, resampled};
use crate::{Error, Result};

/// The bits of `vtkGhostType` that hide a point and a cell.
const HIDDEN_POINT: u8 = 2;
const HIDDEN_CELL: u8 = 32;

/// Where the points of a structured dataset lie.
pub(super) enum Lattice {
    Even(Grid),
    /// The coordinates along each axis.
    Rectilinear([Vec<f64>; 3]),
}

/// An array that marks samples as lying outside the data.
#[derive(Clone)]
struct Mask {
    location: Location,
    is_ghost_type: bool,
    load: Loader,
}

impl Mask {
    fn hides(&self, flag: f64) -> bool {
        match (self.is_ghost_type, self.location) {
            (false, _) => flag == 0.0,
            (true, Location::Points) => flag as u8 & HIDDEN_POINT != 0,
            (true, Location::Cells) => flag as u8 & HIDDEN_CELL != 0,
        }
    }
}

pub(super) fn on_lattice(lattice: &Lattice, mut attributes: Vec<Attribute>) -> Result<Contents> {
    // Names that start with "vtk" are bookkeeping.
    attributes.sort_by_key(|attribute| (attribute.name.starts_with("vtk"), attribute.location));
    let mut loaders = Vec::new();
    let mut masks = Vec::new();
    for attribute in &attributes {
        let [nx, ny, nz] = lattice.dims(attribute.location);
        let load =
            (attribute.make_loader)(Grid::checked_len(&[nx, ny, nz, attribute.components])?)?;
        let is_ghost_type = attribute.name == "vtkGhostType";
        if (is_ghost_type || attribute.name == "vtkValidPointMask") && attribute.components == 1 {
            masks.push(Mask {
                location: attribute.location,
                is_ghost_type,
                load: load.clone(),
            });
        }
        loaders.push(load);
    }
    let mut arrays = Vec::new();
    for (attribute, mut load) in attributes.iter().zip(loaders) {
        for mask in masks.iter().filter(|mask| {
            mask.location == attribute.location && !attribute.name.starts_with("vtk")
        }) {
            load = masked(load, mask.clone(), attribute.components);
        }
        arrays.push(lattice.array(attribute, load)?);
    }
    Ok(arrays.into())
}

fn masked(load: Loader, mask: Mask, components: usize) -> Loader {
    Loader::whole(move |progress| {
        let samples = load.all(progress)?;
        let flags = mask.load.all(progress)?.to_f64();
        if !flags.iter().any(|&flag| mask.hides(flag)) {
            return Ok(samples);
        }
        let mut values = samples.to_f64();
        for (tuple, &flag) in values.chunks_mut(components).zip(&flags) {
            if mask.hides(flag) {
                tuple.fill(f64::NAN);
            }
        }
        Ok(Samples::from(values))
    })
}

impl Lattice {
    fn dims(&self, location: Location) -> [usize; 3] {
        let points = match self {
            Self::Even(grid) => grid.dims(),
            Self::Rectilinear(coordinates) => coordinates.each_ref().map(Vec::len),
        };
        points.map(|count| {
            if location == Location::Cells && count > 1 {
                count - 1
            } else {
                count
            }
        })
    }

    fn array(&self, attribute: &Attribute, load: Loader) -> Result<Array> {
        match (self, attribute.location) {
            (Self::Even(grid), Location::Points) => Ok(on_grid(grid, attribute, load)),
            (Self::Even(grid), Location::Cells) => {
                Ok(on_grid(&grid.cell_centres(), attribute, load))
            }
            (Self::Rectilinear(coordinates), Location::Points) => {
                evened(coordinates, attribute, load)
            }
            (Self::Rectilinear(coordinates), Location::Cells) => evened(
                &coordinates.each_ref().map(|along| centres(along)),
                attribute,
                load,
            ),
        }
    }
}

fn centres(coordinates: &[f64]) -> Vec<f64> {
    if coordinates.len() < 2 {
        return coordinates.to_vec();
    }
    coordinates
        .windows(2)
        .map(|pair| pair[0].midpoint(pair[1]))
        .collect()
}

/// Resamples the axes whose coordinates are uneven.
fn evened(coordinates: &[Vec<f64>; 3], attribute: &Attribute, mut load: Loader) -> Result<Array> {
    let mut dims = coordinates.each_ref().map(Vec::len);
    let first = point(&coordinates.each_ref().map(|along| along[0]));
    let way = point(&coordinates.each_ref().map(|along| along[along.len() - 1])) - first;
    let mut notices = Vec::new();
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let rising: Vec<f64> = coordinates[axis]
            .iter()
            .map(|at| at * way[axis].signum())
            .collect();
        if !rising.is_sorted_by(|a, b| a < b && (b - a).is_finite()) {
            return Err(Error::damaged(format!(
                "its {name} coordinates neither rise nor fall"
            )));
        }
        let Some(places) = even_places(&rising) else {
            continue;
        };
        notices.push(format!(
            "The {} uneven samples along {name} were resampled to {} even ones.",
            dims[axis],
            places.len()
        ));
        let sizes = [attribute.components, dims[0], dims[1], dims[2]];
        dims[axis] = places.len();
        load = Loader::whole(move |progress| {
            let samples = load.all(progress)?;
            check_len(&samples, sizes.iter().product())?;
            Ok(resampled(&samples, &sizes, axis + 1, &places))
        });
    }
    let spacing =
        spacing_or_one(&(way / DVec3::from(dims.map(|count| count as f64 - 1.0))).to_array());
    let grid = Grid::placed(dims, DMat3::from_diagonal(spacing), first)?;
    Ok(Array {
        notices,
        ..on_grid(&grid, attribute, load)
    })
}

fn on_grid(grid: &Grid, attribute: &Attribute, load: Loader) -> Array {
    let components = attribute.components;
    let is_colour = attribute.kind == SampleType::Uint8 && components <= 4;
    let parts = if is_colour {
        Meaning::Colour
    } else {
        Meaning::Vector
    };
    let mut array = Array::new(grid.clone(), 1, attribute.kind, load)
        .named(&attribute.name)
        .interleaving(components, parts);
    // Three or four components can be a tensor only in a plane, and may be a vector even there.
    let order = ComponentOrder::of_vtk(components);
    if components >= 6 {
        array = array.only_tensors(order);
    } else if !is_colour && grid.dimension() == 2 {
        array = array.also_tensors(order);
    }
    if let Some(view) = &mut array.tensors {
        view.grid_from_components = grid.directions().inverse();
    }
    array
}
