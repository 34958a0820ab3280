//! The numbers of a row, by their headings.

use super::row::{Row, Surfaces};
use crate::base::text;
use crate::field::millimetres_in;
use crate::output::answers::Measure;

/// How a number depends on the unit of length. In an image, a volume is an area and an area a length.
#[derive(Clone, Copy)]
enum Power {
    None,
    Length,
    Area,
    Volume,
}

#[derive(Clone, Copy)]
enum Origin {
    Object(fn(&Measure) -> f64),
    Surfaces(fn(&Surfaces) -> f64),
}

#[derive(Clone, Copy)]
pub(crate) struct Quantity {
    pub key: &'static str,
    power: Power,
    origin: Origin,
}

const fn of_object(key: &'static str, power: Power, value: fn(&Measure) -> f64) -> Quantity {
    Quantity {
        key,
        power,
        origin: Origin::Object(value),
    }
}

const fn of_surfaces(key: &'static str, power: Power, value: fn(&Surfaces) -> f64) -> Quantity {
    Quantity {
        key,
        power,
        origin: Origin::Surfaces(value),
    }
}

pub(crate) const QUANTITIES: &[Quantity] = &[
    of_object("isovalue", Power::None, |one| one.isovalue),
    Quantity::VOLUME,
    Quantity::VOLUME_RANGE[0],
    Quantity::VOLUME_RANGE[1],
    of_object("voxel_volume", Power::Volume, |one| one.voxel_volume),
    of_object("area", Power::Area, |one| one.area),
    of_object("open_area", Power::Area, |one| one.open_area),
    of_object("pieces", Power::None, |one| one.pieces as f64),
    of_object("cavities", Power::None, |one| one.cavities as f64),
    of_object("tunnels", Power::None, |one| one.tunnels as f64),
    of_object("cut", Power::None, |one| one.cut.into()),
    of_object("share", Power::None, |one| one.share),
    of_object("fraction", Power::None, |one| one.fraction),
    of_object("porosity", Power::None, |one| one.porosity),
    of_object("open_porosity", Power::None, |one| one.open_porosity),
    of_object("closed_porosity", Power::None, |one| one.closed_porosity),
    of_object("thickness", Power::Length, |one| {
        one.thickness.map_or(f64::NAN, |found| found.mean)
    }),
    of_object("separation", Power::Length, |one| {
        one.separation.map_or(f64::NAN, |found| found.mean)
    }),
    of_object("noise", Power::None, |one| one.noise.unwrap_or(f64::NAN)),
    of_object("shift", Power::Length, |one| one.shift.unwrap_or(f64::NAN)),
    of_object("edge_isovalue", Power::None, |one| {
        one.edge_isovalue.unwrap_or(f64::NAN)
    }),
    of_object("edge_offset", Power::Length, |one| {
        one.edge_offset.unwrap_or(f64::NAN)
    }),
    Quantity::CELLS,
    Quantity::TRIANGLES,
    of_surfaces("naive_average_area", Power::Area, |one| {
        one.average_area.naive
    }),
    of_surfaces("weighted_average_area", Power::Area, |one| {
        one.average_area.weighted
    }),
    of_surfaces("equalised_average_area", Power::Area, |one| {
        one.average_area.equalised
    }),
    of_surfaces("sampled_average_area", Power::Area, |one| {
        one.average_area.sampled
    }),
    of_surfaces("cell_exponent", Power::None, |one| one.cell_exponent),
    of_surfaces("triangle_exponent", Power::None, |one| {
        one.triangle_exponent
    }),
];

impl Quantity {
    pub(crate) const VOLUME: Self = of_object("volume", Power::Volume, |one| one.volume);
    pub(crate) const VOLUME_RANGE: [Self; 2] = [
        of_object("volume_low", Power::Volume, |one| one.volume_range[0]),
        of_object("volume_high", Power::Volume, |one| one.volume_range[1]),
    ];
    pub(crate) const CELLS: Self = of_surfaces("cells", Power::None, |one| one.cells);
    pub(crate) const TRIANGLES: Self = of_surfaces("triangles", Power::None, |one| one.triangles);

    pub(crate) fn named(key: &str) -> Option<&'static Self> {
        QUANTITIES.iter().find(|one| one.key == key)
    }

    pub(crate) fn label(&self) -> String {
        text::capitalised(&self.key.replace('_', " "))
    }

    pub(crate) fn has_unit(&self) -> bool {
        !matches!(self.power, Power::None)
    }

    fn exponent(&self, like: &Measure) -> usize {
        match self.power {
            Power::None => 0,
            Power::Length => 1,
            Power::Area => like.dimension - 1,
            Power::Volume => like.dimension,
        }
    }

    /// Its unit in a row like this one.
    pub(super) fn unit(&self, like: &Measure) -> String {
        if self.has_unit() {
            text::unit_power(&like.unit, self.exponent(like))
        } else {
            String::new()
        }
    }

    /// In some unit of length, if the row's own can be converted to that. It is NaN if the row has none.
    pub(super) fn of(&self, row: &Row, unit: &str) -> f64 {
        let measure = row.measure.as_ref().ok();
        let value = match self.origin {
            Origin::Object(value) => measure.map(value),
            Origin::Surfaces(value) => row.surfaces.as_ref().map(value),
        };
        let factor = measure.and_then(|own| {
            Some(
                (millimetres_in(&own.unit)? / millimetres_in(unit)?)
                    .powi(self.exponent(own) as i32),
            )
        });
        value.unwrap_or(f64::NAN) * factor.unwrap_or(1.0)
    }
}
