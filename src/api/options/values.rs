//! The values of options. Programs give them typed and the command line as text, and both are
//! checked by the same rule.

use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::base::text::Choice;
use crate::field::{Stated, length_unit, millimetres_in};
use crate::scene::{Isovalue, MOST_SMOOTHING, Range};

pub(crate) const UNLIMITED: usize = u32::MAX as usize;

pub(crate) trait OptionValue: Sized {
    /// What a program gives, unless it gives text too.
    type Typed: DeserializeOwned;

    fn expected() -> String;
    fn from_typed(typed: Self::Typed) -> Option<Self>;
    fn from_text(text: &str) -> Option<Self>;
}

/// The value of an option that was given, which clap and serde can both read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Given<T>(pub T);

impl<T: OptionValue> FromStr for Given<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let value = T::from_text(text.trim()).map(Self);
        value.ok_or_else(|| format!("expected {}", T::expected()))
    }
}

impl<'de, T: OptionValue> Deserialize<'de> for Given<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let json = Value::deserialize(from)?;
        let value = match &json {
            Value::String(text) => T::from_text(text.trim()),
            typed => T::Typed::deserialize(typed).ok().and_then(T::from_typed),
        };
        let refusal = || D::Error::custom(format!("expected {}, and not {json}", T::expected()));
        value.map(Self).ok_or_else(refusal)
    }
}

/// Replaces a setting if its option was given.
pub(crate) fn set<T>(setting: &mut T, given: Option<impl Into<T>>) {
    if let Some(value) = given {
        *setting = value.into();
    }
}

/// clap keeps the names of possible values for as long as the program runs.
fn lasting(name: String) -> &'static str {
    name.leak()
}

/// A parser that takes only these names.
pub(crate) fn one_of(names: Vec<String>) -> PossibleValuesParser {
    PossibleValuesParser::new(names.into_iter().map(lasting))
}

/// A keyword as `--help` lists it.
pub(crate) fn possible_value(choice: impl Choice) -> PossibleValue {
    let value = PossibleValue::new(lasting(choice.keyword()));
    match choice.help() {
        "" => value,
        help => value.help(help),
    }
}

/// A parser for the keywords of a [`Choice`].
pub(crate) fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let listed = T::ALL.iter().copied().map(possible_value);
    PossibleValuesParser::new(listed).try_map(|word| T::from_keyword(&word).ok_or("unknown"))
}

/// Numbers parted by commas or by `x`.
pub(super) fn numbers<T: FromStr>(text: &str) -> Option<Vec<T>> {
    let words = text.split([',', 'x', 'X', '×']);
    words.map(|word| word.trim().parse().ok()).collect()
}

/// A whole number within bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Count<const LEAST: usize, const MOST: usize>(pub usize);

impl<const LEAST: usize, const MOST: usize> OptionValue for Count<LEAST, MOST> {
    type Typed = usize;

    fn expected() -> String {
        match MOST {
            UNLIMITED => format!("a whole number from {LEAST}"),
            _ => format!("a whole number from {LEAST} to {MOST}"),
        }
    }

    fn from_typed(count: usize) -> Option<Self> {
        (LEAST..=MOST).contains(&count).then_some(Self(count))
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(text.parse().ok()?)
    }
}

impl OptionValue for f64 {
    type Typed = f64;

    fn expected() -> String {
        "a number".to_owned()
    }

    fn from_typed(number: f64) -> Option<Self> {
        number.is_finite().then_some(number)
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(text.parse().ok()?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Probability(pub f64);

impl OptionValue for Probability {
    type Typed = f64;

    fn expected() -> String {
        "0 to 1".to_owned()
    }

    fn from_typed(share: f64) -> Option<Self> {
        (0.0..=1.0).contains(&share).then_some(Self(share))
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(text.parse().ok()?)
    }
}

/// A length in voxels of the finest spacing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Radius(pub f64);

impl OptionValue for Radius {
    type Typed = f64;

    fn expected() -> String {
        format!("0 to {MOST_SMOOTHING} voxels")
    }

    fn from_typed(voxels: f64) -> Option<Self> {
        (0.0..=MOST_SMOOTHING)
            .contains(&voxels)
            .then_some(Self(voxels))
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(text.parse().ok()?)
    }
}

impl OptionValue for Isovalue {
    type Typed = f64;

    fn expected() -> String {
        "a number, or the likes of 1.5sigma or 10%".to_owned()
    }

    fn from_typed(value: f64) -> Option<Self> {
        f64::from_typed(value).map(Self::Plain)
    }

    fn from_text(text: &str) -> Option<Self> {
        match Stated::parse(text) {
            Some(stated) => Some(Self::Stated(stated)),
            None => Self::from_typed(text.parse().ok()?),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval(pub [f64; 2]);

impl OptionValue for Interval {
    type Typed = [f64; 2];

    fn expected() -> String {
        "LO,HI with LO below HI".to_owned()
    }

    fn from_typed([low, high]: [f64; 2]) -> Option<Self> {
        (low < high && (high - low).is_finite()).then_some(Self([low, high]))
    }

    fn from_text(text: &str) -> Option<Self> {
        Self::from_typed(numbers(text)?.try_into().ok()?)
    }
}

impl OptionValue for Range {
    type Typed = [f64; 2];

    fn expected() -> String {
        "auto, full, or LO,HI with LO below HI".to_owned()
    }

    fn from_typed(ends: [f64; 2]) -> Option<Self> {
        Some(Self::Between(Interval::from_typed(ends)?.0))
    }

    fn from_text(text: &str) -> Option<Self> {
        match text {
            "auto" => Some(Self::Auto),
            "full" => Some(Self::Full),
            _ => Some(Self::Between(Interval::from_text(text)?.0)),
        }
    }
}

/// The standard deviation of the noise, or `None` to estimate it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Deviation(pub Option<f64>);

impl OptionValue for Deviation {
    type Typed = f64;

    fn expected() -> String {
        "auto, or a deviation from 0".to_owned()
    }

    fn from_typed(deviation: f64) -> Option<Self> {
        (deviation.is_finite() && deviation >= 0.0).then_some(Self(Some(deviation)))
    }

    fn from_text(text: &str) -> Option<Self> {
        if text == "auto" {
            return Some(Self(None));
        }
        Self::from_typed(text.parse().ok()?)
    }
}

/// A member's number, or `None` for the mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Member(pub Option<usize>);

impl OptionValue for Member {
    type Typed = usize;

    fn expected() -> String {
        "a number from 0, or mean".to_owned()
    }

    fn from_typed(index: usize) -> Option<Self> {
        Some(Self(Some(index)))
    }

    fn from_text(text: &str) -> Option<Self> {
        if text == "mean" {
            return Some(Self(None));
        }
        Self::from_typed(text.parse().ok()?)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Time {
    One(usize),
    All,
}

impl OptionValue for Time {
    type Typed = usize;

    fn expected() -> String {
        "a step from 0, or all".to_owned()
    }

    fn from_typed(step: usize) -> Option<Self> {
        Some(Self::One(step))
    }

    fn from_text(text: &str) -> Option<Self> {
        if text == "all" {
            return Some(Self::All);
        }
        Self::from_typed(text.parse().ok()?)
    }
}

/// As text, it may end in K, M, G or T for powers of 1024.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ByteCount(pub usize);

impl OptionValue for ByteCount {
    type Typed = f64;

    fn expected() -> String {
        "a size such as 500M or 4G".to_owned()
    }

    fn from_typed(bytes: f64) -> Option<Self> {
        (bytes.is_finite() && bytes > 0.0).then_some(Self(bytes as usize))
    }

    fn from_text(text: &str) -> Option<Self> {
        let text = text.to_uppercase();
        let text = text.trim_end_matches('B').trim_end_matches('I');
        for (letter, power) in ['K', 'M', 'G', 'T'].into_iter().zip(1..) {
            if let Some(count) = text.strip_suffix(letter) {
                return Self::from_typed(f64::from_text(count.trim())? * 1024f64.powi(power));
            }
        }
        Self::from_typed(text.parse().ok()?)
    }
}

impl<const LEAST: usize, const MOST: usize> Given<Count<LEAST, MOST>> {
    pub(crate) fn get(self) -> usize {
        self.0.0
    }
}

/// The symbol of a unit of length.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LengthUnit(pub String);

impl OptionValue for LengthUnit {
    type Typed = String;

    fn expected() -> String {
        "a unit of length, such as m, mm, um, nm or A".to_owned()
    }

    fn from_typed(name: String) -> Option<Self> {
        Self::from_text(&name)
    }

    fn from_text(text: &str) -> Option<Self> {
        let symbol = length_unit(text);
        millimetres_in(&symbol).map(|_| Self(symbol))
    }
}
