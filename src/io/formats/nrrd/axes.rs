//! What the axes of a NRRD array mean: up to three span space, and the others count components or members.

use crate::field::voxel::per_axis;
use crate::field::{length_unit, millimetres_in};
use crate::io::formats::axes::{self, Axis, Clock, Meaning};
use crate::io::formats::native::Native;
use glam::{DMat3, DVec3};

use crate::Result;
use crate::field::{ComponentOrder, Frame, Grid, SampleType};
use crate::io::formats::array::{Array, point, spacing_or_one};
use crate::io::formats::header::{Fields, numbers};
use crate::io::formats::loader::Loader;

/// The kinds of axis that are taken as spatial where the header gives no directions.
const SPATIAL_KINDS: [&str; 5] = ["", "domain", "space", "???", "none"];

pub(super) fn describe(
    fields: &Fields,
    sizes: &[usize],
    kind: SampleType,
    load: Loader,
) -> Result<Array> {
    let axes = Axes::new(fields, sizes)?;
    let space = Space::new(fields);
    let grid = axes.grid(&space)?;

    let first_other = axes.others.first().copied();
    let meaning = first_other.map_or("", |axis| &axes.kinds[axis]);
    let apart = first_other.map_or(grid.len(), |axis| axes.voxels_before(axis));
    let count = axes.others.iter().map(|&axis| sizes[axis]).product();
    let order = component_order(meaning, count, apart);
    let mut array = Array::with_axes(grid.clone(), axes.meanings(), kind, load);
    array.clock = axes.clock()?;
    array.native = Native::Nrrd;
    let mut array = if meaning.ends_with("matrix") {
        array.only_tensors(order)
    } else {
        array.also_tensors(order)
    };
    if let Some(view) = &mut array.tensors {
        let grid_from_space = grid.directions().inverse() * DMat3::from_diagonal(space.signs);
        view.grid_from_components = grid_from_space * measurement_frame(fields)?;
    }
    let unit = fields.text("sample units").unwrap_or_default();
    array.calibration.unit = unit.trim_matches('"').to_owned();
    Ok(array)
}

/// The coordinate system that the header's vectors refer to.
struct Space {
    frame: Frame,
    /// The factors that turn a patient's coordinates into left, posterior and superior.
    signs: DVec3,
}

impl Space {
    fn new(fields: &Fields) -> Self {
        let patient = |x, y| Self {
            frame: Frame::Patient,
            signs: DVec3::new(x, y, 1.0),
        };
        match fields.word("space").trim_end_matches("-time") {
            "right-anterior-superior" | "ras" | "rast" => patient(-1.0, -1.0),
            "left-anterior-superior" | "las" | "last" => patient(1.0, -1.0),
            "left-posterior-superior" | "lps" | "lpst" => patient(1.0, 1.0),
            _ => Self {
                frame: Frame::Plain,
                signs: DVec3::ONE,
            },
        }
    }

    /// The unit of the first axis, and the factors that bring each coordinate to it.
    fn unit(&self, fields: &Fields) -> (String, DVec3) {
        let listed = quoted(fields.text("space units|units").unwrap_or_default());
        let units: Vec<String> = listed
            .into_iter()
            .map(length_unit)
            .filter(|unit| !unit.is_empty())
            .collect();
        let lengths: Vec<&String> = units
            .iter()
            .filter(|unit| millimetres_in(unit).is_some())
            .collect();
        let usual = if self.frame == Frame::Patient {
            "mm"
        } else {
            ""
        };
        let unit = lengths
            .first()
            .copied()
            .or(units.first())
            .map_or(usual, String::as_str);
        let factor =
            |axis: usize| Some(millimetres_in(lengths.get(axis)?)? / millimetres_in(unit)?);
        (
            unit.to_owned(),
            per_axis(|axis| factor(axis).unwrap_or(1.0)).into(),
        )
    }
}

/// The array's axes, fastest first.
struct Axes<'a> {
    fields: &'a Fields,
    sizes: &'a [usize],
    kinds: Vec<String>,
    directions: Vec<Option<DVec3>>,
    /// The indices of the axes that make the grid.
    spatial: Vec<usize>,
    /// The indices of the remaining axes that have more than one sample.
    others: Vec<usize>,
}

impl<'a> Axes<'a> {
    fn new(fields: &'a Fields, sizes: &'a [usize]) -> Result<Self> {
        let mut kinds: Vec<String> = fields.word("kinds").split(' ').map(str::to_owned).collect();
        kinds.resize(sizes.len(), String::new());
        let directions = vectors(fields, "space directions")?;
        let has_directions =
            directions.len() == sizes.len() && directions.iter().any(Option::is_some);
        let is_spatial = |&axis: &usize| {
            if has_directions {
                directions[axis].is_some() && kinds[axis] != "time"
            } else {
                SPATIAL_KINDS.contains(&kinds[axis].as_str())
            }
        };
        let spatial: Vec<usize> = (0..sizes.len()).filter(is_spatial).take(3).collect();
        let others = (0..sizes.len())
            .filter(|axis| !spatial.contains(axis) && sizes[*axis] > 1)
            .collect();
        Ok(Self {
            fields,
            sizes,
            kinds,
            directions,
            spatial,
            others,
        })
    }

    fn meanings(&self) -> axes::Axes {
        let labels = quoted(self.fields.text("labels").unwrap_or_default());
        let axis = |index: usize| {
            let size = self.sizes[index];
            if let Some(place) = self.spatial.iter().position(|&spatial| spatial == index) {
                return Axis::new(size, Meaning::SPACE[place]);
            }
            let labelled = labels
                .get(index)
                .and_then(|label| Meaning::named(label))
                .filter(|meaning| meaning.in_space().is_none());
            meaning_of(&self.kinds[index])
                .or(labelled)
                .map_or(Axis::guessed(size, Meaning::Member), |meaning| {
                    Axis::new(size, meaning)
                })
        };
        axes::Axes((0..self.sizes.len()).map(axis).collect())
    }

    fn clock(&self) -> Result<Clock> {
        let Some(time) = self
            .meanings()
            .0
            .iter()
            .position(|axis| axis.meaning == Meaning::Time)
        else {
            return Ok(Clock::default());
        };
        let interval = self.per_axis("spacings")?.get(time).copied().unwrap_or(0.0);
        let units = quoted(self.fields.text("units").unwrap_or_default());
        Ok(Clock::even(
            self.sizes[time],
            interval,
            units.get(time).unwrap_or(&""),
        ))
    }

    /// The product of the sizes of the spatial axes that run faster than this axis.
    fn voxels_before(&self, axis: usize) -> usize {
        let faster = self.spatial.iter().filter(|&&spatial| spatial < axis);
        faster.map(|&spatial| self.sizes[spatial]).product()
    }

    fn grid(&self, space: &Space) -> Result<Grid> {
        let mut dims = [1; 3];
        for (dim, &axis) in dims.iter_mut().zip(&self.spatial) {
            *dim = self.sizes[axis];
        }
        let (unit, factors) = space.unit(self.fields);
        let steps = DMat3::from_diagonal(space.signs * factors) * self.steps()?;
        let origin = self.origin()? * space.signs * factors;
        Ok(Grid::placed(dims, steps, origin)?.in_frame(space.frame, &unit))
    }

    fn steps(&self) -> Result<DMat3> {
        let mut steps = DMat3::from_diagonal(self.spacing()?);
        let given: Vec<DVec3> = self.directions.iter().flatten().copied().take(3).collect();
        for (axis, &step) in given.iter().enumerate() {
            *steps.col_mut(axis) = step;
        }
        if given.len() == 2 {
            steps.z_axis = steps.x_axis.cross(steps.y_axis).normalize_or_zero();
        }
        Ok(steps)
    }

    /// An axis without a spacing takes it from the range that it spans.
    fn spacing(&self) -> Result<DVec3> {
        let spacings = self.per_axis("spacings")?;
        let lows = self.per_axis("axis mins")?;
        let highs = self.per_axis("axis maxs")?;
        let centres = self.fields.word("centers|centerings");
        let from_range = |axis: usize| {
            let is_on_nodes = centres.split(' ').nth(axis) == Some("node");
            let intervals = self.sizes[axis] - usize::from(is_on_nodes);
            Some((highs.get(axis)? - lows.get(axis)?) / intervals as f64)
        };
        let step = |&axis: &usize| match spacings.get(axis) {
            Some(&step) if step.is_normal() => step,
            _ => from_range(axis).unwrap_or(1.0),
        };
        let steps: Vec<f64> = self.spatial.iter().map(step).collect();
        Ok(spacing_or_one(&steps))
    }

    fn origin(&self) -> Result<DVec3> {
        let given = vectors(self.fields, "space origin")?;
        if let Some(origin) = given.into_iter().flatten().next() {
            return Ok(origin);
        }
        let lows = self.per_axis("axis mins")?;
        let centres = self.fields.word("centers|centerings");
        let spacing = self.spacing()?;
        let mut first = Vec::new();
        for (place, &axis) in self.spatial.iter().enumerate() {
            // The minimum is the edge of the first cell, unless the samples lie on the nodes. Cells are the default.
            let is_on_nodes = centres.split(' ').nth(axis) == Some("node");
            first.extend(lows.get(axis).map(|low| {
                if is_on_nodes {
                    *low
                } else {
                    low + spacing[place] / 2.0
                }
            }));
        }
        Ok(point(&first))
    }

    fn per_axis(&self, name: &str) -> Result<Vec<f64>> {
        self.fields.per_axis(name, self.sizes.len())
    }
}

/// Reads a list such as `none (1,0,0) (0, 1, 0)`. A vector that is not finite counts as `none`.
fn vectors(fields: &Fields, name: &str) -> Result<Vec<Option<DVec3>>> {
    let mut found = Vec::new();
    for piece in fields.text(name).unwrap_or_default().split(')') {
        let mut halves = piece.splitn(2, '(');
        let words = halves.next().unwrap_or_default();
        found.extend(words.split_whitespace().map(|_| None));
        if let Some(inside) = halves.next() {
            let coordinates: Vec<f64> = numbers(&inside.replace(',', " "), name)?;
            let is_finite = coordinates.iter().all(|value| value.is_finite());
            found.push(is_finite.then(|| point(&coordinates)));
        }
    }
    Ok(found)
}

/// The directions in space that the components of a tensor refer to.
fn measurement_frame(fields: &Fields) -> Result<DMat3> {
    let axes: Vec<DVec3> = vectors(fields, "measurement frame")?
        .into_iter()
        .flatten()
        .collect();
    Ok(match axes[..] {
        [x, y, z] => DMat3::from_cols(x, y, z),
        _ => DMat3::IDENTITY,
    })
}

fn meaning_of(axis_kind: &str) -> Option<Meaning> {
    match axis_kind {
        "time" => Some(Meaning::Time),
        "rgb-color" | "rgba-color" | "3-color" | "4-color" => Some(Meaning::Colour),
        "complex" | "point" | "normal" | "3-gradient" | "3-normal" => Some(Meaning::Vector),
        _ => axis_kind.ends_with("vector").then_some(Meaning::Vector),
    }
}

/// The texts in a list such as `"" "mm" "mm"`.
fn quoted(list: &str) -> Vec<&str> {
    list.split('"').skip(1).step_by(2).collect()
}

/// Components that are not called a matrix may still be one, if they are interleaved and their count fits.
fn component_order(axis_kind: &str, count: usize, apart: usize) -> Option<ComponentOrder> {
    match axis_kind {
        "2d-symmetric-matrix" => Some(ComponentOrder::Upper2d),
        "2d-matrix" => Some(ComponentOrder::Matrix2d),
        _ if apart == 1 || axis_kind.ends_with("matrix") => [
            ComponentOrder::Upper,
            ComponentOrder::Masked,
            ComponentOrder::Matrix,
        ]
        .into_iter()
        .find(|order| order.len() == count),
        _ => None,
    }
}
