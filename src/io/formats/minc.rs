//! MINC's conventions, which version 1 lays on NetCDF and version 2 on HDF5: axes with a place in
//! the world, and whole numbers that are scaled slice by slice.

use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::array::point;
use super::axes::{Axes, Clock, Meaning};
use super::loader::{Loader, Span, offsets};
use super::{Array, Contents};
use crate::field::{Calibration, Frame, Grid, LPS_FROM_RAS, SampleType, Samples, length_unit};
use crate::{Error, Progress, Result};

const SPACE_NAMES: [&str; 3] = ["xspace", "yspace", "zspace"];

/// The attributes of a variable or a dataset. What is absent is empty.
pub(super) trait Attributes {
    fn numbers(&self, name: &str) -> Vec<f64>;
    fn text(&self, name: &str) -> String;
}

pub(super) struct Dimension {
    name: String,
    size: usize,
    start: f64,
    step: f64,
    cosines: Vec<f64>,
    unit: String,
    is_irregular: bool,
}

impl Dimension {
    pub(super) fn new(name: &str, size: usize, attributes: Option<&impl Attributes>) -> Self {
        let numbers = |key: &str| attributes.map(|all| all.numbers(key)).unwrap_or_default();
        let text = |key: &str| attributes.map(|all| all.text(key)).unwrap_or_default();
        let step = numbers("step").into_iter().find(|step| step.is_normal());
        Self {
            name: name.to_owned(),
            size,
            start: numbers("start").first().copied().unwrap_or(0.0),
            step: step.unwrap_or(1.0),
            cosines: numbers("direction_cosines"),
            unit: text("units"),
            is_irregular: text("spacing").starts_with("irregular"),
        }
    }

    /// Any axis of space takes the next free place, so that the samples keep their stored order.
    fn meaning(&self) -> Option<Meaning> {
        match self.name.as_str() {
            name if SPACE_NAMES.contains(&name) => None,
            "time" => Some(Meaning::Time),
            "vector_dimension" => Some(Meaning::Vector),
            _ => Some(Meaning::Channel),
        }
    }

    fn direction(&self) -> DVec3 {
        let own = SPACE_NAMES.iter().position(|name| *name == self.name);
        point(&self.cosines).normalize_or(DVec3::AXES[own.unwrap_or(0)])
    }
}

/// The values that the least and the greatest stored number stand for, in each slice.
pub(super) struct Scales {
    /// The names of the dimensions along which they vary.
    pub dimensions: Vec<String>,
    pub lows: Vec<f64>,
    pub highs: Vec<f64>,
}

pub(super) struct Image {
    /// The fastest first.
    pub dimensions: Vec<Dimension>,
    pub kind: SampleType,
    pub load: Loader,
    pub scales: Option<Scales>,
}

impl Image {
    pub(super) fn contents(self, attributes: &impl Attributes) -> Result<Contents> {
        let sizes = self.sizes();
        let meanings: Vec<_> = self.dimensions.iter().map(Dimension::meaning).collect();
        let axes = Axes::completed(&sizes, &meanings);
        let mut array = Array::with_axes(self.grid(&axes)?, axes, self.kind, self.load.clone());
        array.calibration.unit = attributes.text("units");
        for dimension in self.dimensions.iter().filter(|one| one.size > 1) {
            if dimension.is_irregular {
                array.notices.push(format!(
                    "Its samples along {} are uneven, and are shown evenly spaced.",
                    dimension.name
                ));
            } else if dimension.meaning() == Some(Meaning::Time) {
                array.clock = Clock::even(dimension.size, dimension.step, &dimension.unit);
            }
        }
        if let Some(scales) = self.scales.as_ref().filter(|_| self.kind.letter() != 'f') {
            let valid = valid_range(attributes, self.kind);
            self.scale(&mut array, scales, valid)?;
        }
        Ok(Contents {
            format: Some("MINC"),
            ..vec![array].into()
        })
    }

    fn sizes(&self) -> Vec<usize> {
        self.dimensions.iter().map(|one| one.size).collect()
    }

    fn grid(&self, axes: &Axes) -> Result<Grid> {
        let in_space = self.dimensions.iter().filter(|one| one.meaning().is_none());
        let mut steps = Vec::new();
        let mut origin = DVec3::ZERO;
        let mut unit = "mm".to_owned();
        for dimension in in_space {
            steps.push(dimension.direction() * dimension.step);
            origin += dimension.direction() * dimension.start;
            if !dimension.unit.is_empty() {
                unit = length_unit(&dimension.unit);
            }
        }
        let steps = match steps[..] {
            [across, down] => DMat3::from_cols(across, down, across.cross(down).normalize()),
            [across, down, deep] => DMat3::from_cols(across, down, deep),
            _ => {
                return Err(Error::damaged(
                    "it does not have two or three axes of space",
                ));
            }
        };
        let grid = Grid::placed(axes.dims(), LPS_FROM_RAS * steps, LPS_FROM_RAS * origin)?;
        Ok(grid.in_frame(Frame::Patient, &unit))
    }

    fn scale(&self, array: &mut Array, scales: &Scales, valid: [f64; 2]) -> Result<()> {
        let calibration = |(&low, &high): (&f64, &f64)| {
            let slope = (high - low) / (valid[1] - valid[0]);
            Calibration {
                slope,
                intercept: low - slope * valid[0],
                valid,
                unit: array.calibration.unit.clone(),
                ..Calibration::default()
            }
        };
        let slices: Vec<Calibration> = scales
            .lows
            .iter()
            .zip(&scales.highs)
            .map(calibration)
            .collect();
        if let Some(first) = slices.first()
            && first.slope.is_normal()
            && slices.iter().all(|slice| slice == first)
        {
            array.calibration = first.clone();
            return Ok(());
        }
        // The scales vary along the slowest dimensions.
        let sizes = self.sizes();
        let rank = sizes.len().saturating_sub(scales.dimensions.len());
        let slowest = self.dimensions[rank..].iter().rev().map(|one| &one.name);
        if !slowest.eq(&scales.dimensions)
            || slices.len() != sizes[rank..].iter().product::<usize>()
        {
            return Err(Error::damaged("its scales do not fit its slices"));
        }
        let stored = self.load.clone();
        let all_sizes = sizes.clone();
        let read = move |spans: &[Span], progress: &Progress| {
            let samples = stored.read(&all_sizes, spans, progress)?;
            let chosen = offsets(&all_sizes[rank..], &spans[rank..]);
            Ok(scaled(&samples, chosen.iter().map(|&slice| &slices[slice])))
        };
        array.kind = SampleType::Float32;
        array.load = Loader::Boxes {
            tile: vec![1; sizes.len()],
            sizes,
            read: Arc::new(read),
        };
        Ok(())
    }
}

/// The samples are those of the slices in turn.
fn scaled<'a>(
    samples: &Samples,
    slices: impl ExactSizeIterator<Item = &'a Calibration>,
) -> Samples {
    let slice_len = samples.len() / slices.len();
    let mut all = Vec::with_capacity(samples.len());
    let mut values = vec![0.0; slice_len];
    for (number, slice) in slices.enumerate() {
        samples.read(number * slice_len, &mut values);
        slice.apply(&mut values);
        all.extend(values.iter().map(|&value| value as f32));
    }
    all.into()
}

/// By default it is all that the type can hold.
fn valid_range(attributes: &impl Attributes, kind: SampleType) -> [f64; 2] {
    let count = 256f64.powi(kind.size() as i32);
    let least = if kind.letter() == 'i' {
        -count / 2.0
    } else {
        0.0
    };
    let given = |name: &str| attributes.numbers(name).first().copied();
    let ends = match attributes.numbers("valid_range")[..] {
        [first, second] => [first.min(second), first.max(second)],
        _ => [
            given("valid_min").unwrap_or(least),
            given("valid_max").unwrap_or(least + count - 1.0),
        ],
    };
    if ends[0] < ends[1] {
        ends
    } else {
        [least, least + count - 1.0]
    }
}
