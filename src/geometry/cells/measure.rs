//! An object's volume, area and pieces on the cells.

use glam::DVec3;

use super::boundary;
use super::spline::Spline;
use super::surface::{cap_of, place_of};
use crate::field::{CellField, Grid, Inside, Threshold};
use crate::geometry::object::{Measures, Piece};
use crate::geometry::topology::Sets;

#[derive(Clone)]
struct Tally {
    volume: f64,
    open_area: f64,
    caps: f64,
    /// The places and the values of its simplices, each times its volume.
    moment: DVec3,
    values: f64,
    least: DVec3,
    greatest: DVec3,
}

/// Replaces the sizes that were measured on a grid. Its cavities and tunnels stay.
pub(crate) fn measured(
    field: &CellField,
    grid: &Grid,
    threshold: Threshold,
    on_grid: Measures,
) -> Measures {
    let mut tallies: Vec<Tally> = threshold
        .parts()
        .into_iter()
        .flat_map(|part| tallies(field, part))
        .collect();
    tallies.sort_by(|a, b| b.volume.total_cmp(&a.volume));
    let sum = |part: fn(&Tally) -> f64| tallies.iter().map(part).sum::<f64>();
    let present = field
        .mesh
        .simplices
        .iter()
        .filter(|simplex| field.is_present(simplex));
    let volume = sum(|tally| tally.volume);
    let share = volume / present.map(|simplex| field.mesh.size(simplex)).sum::<f64>();
    Measures {
        pieces: tallies.iter().map(|tally| tally.piece(grid)).collect(),
        volume,
        open_area: sum(|tally| tally.open_area),
        area: sum(|tally| tally.open_area + tally.caps),
        is_cut: sum(|tally| tally.caps) > 0.0,
        share,
        fraction: share,
        porosity: None,
        ..on_grid
    }
}

/// One for each piece. Points inside that share a simplex are of one piece.
fn tallies(field: &CellField, part: Threshold) -> Vec<Tally> {
    let mesh = &field.mesh;
    let is_inside = |corner: u32| part.contains(field.values[corner as usize]);
    let touching = || {
        let present = mesh
            .simplices
            .iter()
            .filter(|simplex| field.is_present(simplex));
        present.filter_map(|simplex| {
            Some((
                simplex,
                simplex.iter().copied().find(|&corner| is_inside(corner))?,
            ))
        })
    };
    let mut sets = Sets::new(mesh.points.len());
    for (simplex, first) in touching() {
        for &corner in simplex.iter().filter(|&&corner| is_inside(corner)) {
            sets.join(first as usize, corner as usize);
        }
    }
    let mut ranks: Vec<Option<usize>> = vec![None; mesh.points.len()];
    let mut tallies: Vec<Tally> = Vec::new();
    for (simplex, first) in touching() {
        let rank = *ranks[sets.root_of(first as usize)].get_or_insert(tallies.len());
        if rank == tallies.len() {
            tallies.push(Tally::EMPTY);
        }
        let tally = &mut tallies[rank];
        let spline = Spline::of(field, simplex);
        let section = spline.at(part.isovalue);
        let volume = if part.inside == Inside::Below {
            section.size_below
        } else {
            spline.size - section.size_below
        };
        tally.volume += volume;
        tally.open_area += section.area;
        let corners = mesh.corners(simplex);
        for &corner in corners {
            let vertex = if is_inside(corner) {
                [corner; 2]
            } else {
                [first, corner]
            };
            let place = place_of(field, vertex, part.isovalue, 0.0);
            let value = if is_inside(corner) {
                field.values[corner as usize]
            } else {
                part.isovalue
            };
            tally.moment += place * volume / corners.len() as f64;
            tally.values += value * volume / corners.len() as f64;
            tally.least = tally.least.min(place);
            tally.greatest = tally.greatest.max(place);
        }
    }
    for face in boundary::faces(field, is_inside) {
        let ring = cap_of(face, is_inside);
        if let Some(rank) = ranks[sets.root_of(ring[0][0] as usize)] {
            let places: Vec<DVec3> = ring
                .into_iter()
                .map(|vertex| place_of(field, vertex, part.isovalue, 0.0))
                .collect();
            tallies[rank].caps += cap_size(&places, field);
        }
    }
    tallies.retain(|tally| tally.volume > 0.0);
    tallies
}

/// The area of a flat ring, or on a flat mesh the length of a side.
fn cap_size(places: &[DVec3], field: &CellField) -> f64 {
    let first = places[0];
    if field.mesh.flat_axis.is_some() {
        return places
            .iter()
            .map(|place| place.distance(first))
            .fold(0.0, f64::max);
    }
    let triangle = |pair: &[DVec3]| (pair[0] - first).cross(pair[1] - first).length() / 2.0;
    places.windows(2).map(triangle).sum()
}

impl Tally {
    const EMPTY: Self = Self {
        volume: 0.0,
        open_area: 0.0,
        caps: 0.0,
        moment: DVec3::ZERO,
        values: 0.0,
        least: DVec3::INFINITY,
        greatest: DVec3::NEG_INFINITY,
    };
    fn piece(&self, grid: &Grid) -> Piece {
        let centre = self.moment / self.volume;
        let area = self.open_area + self.caps;
        let [diameter, sphericity] = Piece::roundness(self.volume, area, grid.dimension());
        Piece {
            voxels: (self.volume / grid.cell_size()).round() as usize,
            volume: self.volume,
            area,
            centre,
            extent: self.greatest - self.least,
            mean: self.values / self.volume,
            voxel: grid.clamped(
                grid.voxel_from_world(centre)
                    .round()
                    .to_array()
                    .map(|at| at as usize),
            ),
            diameter,
            sphericity,
            is_cut: self.caps > 0.0,
            label: None,
        }
    }
}
