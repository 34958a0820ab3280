//! What the dimensions of a variable mean and where their samples lie, by the CF conventions, which
//! NetCDF files and xarray's Zarr stores follow.

use crate::Result;
use crate::field::{Frame, Grid, SampleType};
use crate::io::formats::axes::{Axes, Axis, Clock, Meaning};
use crate::io::formats::rulers::{Ruler, grid_of};

/// Coordinates are even if none is off its place by more than this share of a step, plus its type's rounding.
const EVEN_TOLERANCE: f64 = 0.01;
pub(super) const MOST_COORDINATES: usize = 1 << 24;

pub(super) struct Placement {
    pub grid: Grid,
    pub axes: Axes,
    pub clock: Clock,
    pub notices: Vec<String>,
}

impl Placement {
    /// The fastest dimension comes first.
    pub(super) fn of(dimensions: &[Dimension]) -> Result<Self> {
        let axes = axes_of(dimensions);
        let mut notices = Vec::new();
        let mut rulers = [(); 3].map(|()| Ruler::unknown());
        let mut clock = Clock::default();
        for (axis, dimension) in axes
            .0
            .iter()
            .zip(dimensions)
            .filter(|(axis, _)| axis.size > 1)
        {
            if let Some(space) = axis.meaning.in_space() {
                rulers[space] = dimension.ruler(&mut notices);
            } else if axis.meaning == Meaning::Time {
                clock = Clock {
                    times: dimension.values.clone(),
                    unit: dimension.unit.clone(),
                };
            }
        }
        let grid = grid_of(axes.dims(), rulers, Frame::Plain, &mut notices)?;
        Ok(Self {
            grid,
            axes,
            clock,
            notices,
        })
    }
}

/// The long dimensions that are not time, channels or members span space. They keep their stored
/// order, unless each says which way it runs.
fn axes_of(dimensions: &[Dimension]) -> Axes {
    let mut axes: Vec<Axis> = dimensions
        .iter()
        .map(|one| match one.meaning {
            Some(meaning) if meaning.in_space().is_none() => Axis::new(one.size, meaning),
            _ => Axis::guessed(one.size, Meaning::Member),
        })
        .collect();
    let long = |wanted: &dyn Fn(&Axis) -> bool| -> Vec<usize> {
        (0..axes.len())
            .filter(|&index| axes[index].size > 1 && wanted(&axes[index]))
            .collect()
    };
    let mut spatial = long(&|axis| axis.is_guess);
    // A single line over time is shown as a picture.
    if spatial.len() < 2 {
        spatial = long(&|axis| axis.is_guess || axis.meaning == Meaning::Time);
    }
    let direction = |&index: &usize| dimensions[index].meaning.and_then(Meaning::in_space);
    if spatial
        .iter()
        .filter(|index| direction(index).is_some())
        .count()
        >= spatial.len().clamp(2, 3) - 1
    {
        spatial.sort_by_key(|index| direction(index).unwrap_or(3));
    }
    for (index, meaning) in spatial.into_iter().zip(Meaning::SPACE) {
        axes[index] = Axis::new(axes[index].size, meaning);
    }
    Axes(axes)
}

pub(super) struct Dimension {
    name: String,
    size: usize,
    meaning: Option<Meaning>,
    /// From the variable that has the dimension's name. There are none if there is no such variable.
    values: Vec<f64>,
    unit: String,
    /// The relative rounding of the type that they are stored in.
    rounding: f64,
}

impl Dimension {
    pub(super) fn new(name: &str, size: usize) -> Self {
        Self {
            name: name.to_owned(),
            size,
            meaning: Meaning::named(name),
            values: Vec::new(),
            unit: String::new(),
            rounding: 0.0,
        }
    }

    /// Takes the values of the variable that has its name. `attribute` gives that variable's texts.
    pub(super) fn place(
        &mut self,
        values: Vec<f64>,
        kind: SampleType,
        attribute: impl Fn(&str) -> String,
    ) {
        self.values = values;
        self.unit = attribute("units");
        self.meaning = meaning_of_unit(&self.unit)
            .or_else(|| Meaning::named(&attribute("axis")))
            .or_else(|| Meaning::named(&attribute("standard_name")))
            .or(self.meaning);
        if kind == SampleType::Float32 {
            self.rounding = f32::EPSILON.into();
        }
    }

    pub(super) fn is_placed(&self) -> bool {
        !self.values.is_empty()
    }

    fn ruler(&self, notices: &mut Vec<String>) -> Ruler {
        let [first, .., last] = self.values[..] else {
            return Ruler::unknown();
        };
        let step = (last - first) / (self.values.len() - 1) as f64;
        let tolerance = EVEN_TOLERANCE * step.abs() + self.rounding * first.abs().max(last.abs());
        let is_in_place = |(index, value): (usize, &f64)| {
            (first + index as f64 * step - value).abs() <= tolerance
        };
        if step.is_normal() && self.values.iter().enumerate().all(is_in_place) {
            return Ruler::new(first, step, &self.unit);
        }
        notices.push(format!(
            "The coordinates along {} are uneven, so its samples are shown evenly spaced.",
            self.name
        ));
        // Distances along it are then wrong, so it must not pass for a length.
        let is_angle = self.unit.starts_with("deg");
        Ruler::new(first, step, if is_angle { &self.unit } else { "uneven" })
    }
}

fn meaning_of_unit(unit: &str) -> Option<Meaning> {
    match unit.to_lowercase() {
        unit if unit.contains(" since ") => Some(Meaning::Time),
        unit if unit.starts_with("degree") && unit.ends_with("east") => Some(Meaning::X),
        unit if unit.starts_with("degree") && unit.ends_with("north") => Some(Meaning::Y),
        _ => None,
    }
}
