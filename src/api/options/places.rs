//! The values of options that are places and sizes.

use super::values::{OptionValue, numbers};
use crate::field::TensorSlice;
use crate::io::prepare::Crop;
use crate::output::export::{COLUMN_WIDTHS, LONGEST_SIDE};

const SHORTEST_SIDE: usize = 16;

/// The end of a crop that leaves its end out.
const WHOLE_AXIS: usize = u32::MAX as usize;

/// A value for each axis. `spare` stands in for z if that is left out.
fn per_axis<T>(mut values: Vec<T>, spare: T) -> Option<[T; 3]> {
    if values.len() == 2 {
        values.push(spare);
    }
    values.try_into().ok()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Voxel(pub [usize; 3]);

impl OptionValue for Voxel {
    type Typed = Vec<usize>;

    fn expected() -> String {
        "I,J,K".to_owned()
    }

    fn from_typed(indices: Vec<usize>) -> Option<Self> {
        per_axis(indices, 0).map(Self)
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(numbers(text)?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dims(pub [usize; 3]);

impl OptionValue for Dims {
    type Typed = Vec<usize>;

    fn expected() -> String {
        "three whole numbers".to_owned()
    }

    fn from_typed(sizes: Vec<usize>) -> Option<Self> {
        per_axis(sizes, 1).map(Self)
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(numbers(text)?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spacing(pub [f64; 3]);

impl OptionValue for Spacing {
    type Typed = Vec<f64>;

    fn expected() -> String {
        "three positive numbers".to_owned()
    }

    fn from_typed(steps: Vec<f64>) -> Option<Self> {
        let are_lengths = steps.iter().all(|step| step.is_normal() && *step > 0.0);
        per_axis(steps, 1.0).filter(|_| are_lengths).map(Self)
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(numbers(text)?)
    }
}

/// A value of `--keep`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Piece {
    All,
    Largest,
    Holding([usize; 3]),
}

impl OptionValue for Piece {
    type Typed = Vec<usize>;

    fn expected() -> String {
        "all, largest or I,J,K".to_owned()
    }

    fn from_typed(indices: Vec<usize>) -> Option<Self> {
        per_axis(indices, 0).map(Self::Holding)
    }

    fn from_text(text: &str) -> Option<Self> {
        match text {
            "all" => Some(Self::All),
            "largest" => Some(Self::Largest),
            _ => Self::from_typed(numbers(text)?),
        }
    }
}

/// Two or three ranges like `10:20`, `10:`, `:20` or `:`.
impl OptionValue for Crop {
    type Typed = Vec<[Option<usize>; 2]>;

    fn expected() -> String {
        "X0:X1,Y0:Y1,Z0:Z1".to_owned()
    }

    fn from_typed(ranges: Self::Typed) -> Option<Self> {
        let ranges = per_axis(ranges, [None; 2])?;
        Some(ranges.map(|[start, end]| [start.unwrap_or(0), end.unwrap_or(WHOLE_AXIS)]))
    }

    fn from_text(text: &str) -> Option<Self> {
        let index = |word: &str| match word.trim() {
            "" => Some(None),
            word => word.parse().ok().map(Some),
        };
        let mut ranges = Vec::new();
        for range in text.split(',') {
            let (start, end) = range.split_once(':')?;
            ranges.push([index(start)?, index(end)?]);
        }
        Self::from_typed(ranges)
    }
}

impl OptionValue for TensorSlice {
    type Typed = Self;

    fn expected() -> String {
        "x=K, y=K or z=K".to_owned()
    }

    fn from_typed(slice: Self) -> Option<Self> {
        (slice.axis < 3).then_some(slice)
    }

    fn from_text(text: &str) -> Option<Self> {
        let (name, index) = text.split_once('=')?;
        let axis = ["x", "y", "z"]
            .iter()
            .position(|axis| axis.eq_ignore_ascii_case(name))?;
        Some(Self {
            axis,
            index: index.parse().ok()?,
        })
    }
}

/// The width and height of a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PictureSize(pub [usize; 2]);

impl OptionValue for PictureSize {
    type Typed = [usize; 2];

    fn expected() -> String {
        format!("WxH, each from {SHORTEST_SIDE} to {LONGEST_SIDE}")
    }

    fn from_typed(size: [usize; 2]) -> Option<Self> {
        let allowed = SHORTEST_SIDE..=LONGEST_SIDE;
        size.iter()
            .all(|side| allowed.contains(side))
            .then_some(Self(size))
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(numbers(text)?.try_into().ok()?)
    }
}

/// In millimetres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PageWidth(pub f64);

impl OptionValue for PageWidth {
    type Typed = f64;

    fn expected() -> String {
        "column, page, or 20 to 2000 millimetres".to_owned()
    }

    fn from_typed(width: f64) -> Option<Self> {
        (20.0..=2000.0).contains(&width).then_some(Self(width))
    }

    fn from_text(text: &str) -> Option<Self> {
        match text {
            "column" => Some(Self(COLUMN_WIDTHS[0])),
            "page" => Some(Self(COLUMN_WIDTHS[1])),
            _ => Self::from_typed(text.trim_end_matches("mm").trim().parse().ok()?),
        }
    }
}
