//! Reads the values of options. An error says what was expected.

use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::base::text::Choice;
use crate::field::{Stated, TensorSlice};
use crate::io::prepare::Crop;
use crate::output::export::LONGEST_SIDE;
use crate::scene::{Isovalue, MOST_SMOOTHING, Range};

pub(super) type Parsed<T> = std::result::Result<T, String>;

const SHORTEST_SIDE: usize = 16;
/// The end of a crop that leaves its end out.
const WHOLE_AXIS: usize = u32::MAX as usize;

/// clap keeps the names of possible values for as long as the program runs.
fn lasting(name: String) -> &'static str {
    name.leak()
}

/// A parser that takes only these names.
pub(super) fn one_of(names: Vec<String>) -> PossibleValuesParser {
    PossibleValuesParser::new(names.into_iter().map(lasting))
}

/// A parser for the keywords of a [`Choice`], which also lists them in `--help`.
pub(super) fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    let listed = T::ALL.iter().map(|&choice| {
        let value = PossibleValue::new(lasting(choice.keyword()));
        match choice.help() {
            "" => value,
            help => value.help(help),
        }
    });
    PossibleValuesParser::new(listed).try_map(|word| T::from_keyword(&word).ok_or("unknown"))
}

/// `N` numbers parted by commas or by `x`. The last may be left out if `spare` stands in for it.
fn list<T: FromStr + Copy, const N: usize>(text: &str, spare: Option<T>) -> Parsed<[T; N]> {
    let expected = || format!("expected {N} numbers");
    let mut numbers = Vec::new();
    for word in text.split([',', 'x', 'X', '×']) {
        numbers.push(word.trim().parse().map_err(|_| expected())?);
    }
    if numbers.len() + 1 == N {
        numbers.extend(spare);
    }
    numbers.try_into().map_err(|_| expected())
}

pub(super) fn finite(text: &str) -> Parsed<f64> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err("expected a number".to_owned()),
    }
}

pub(super) fn isovalue(text: &str) -> Parsed<Isovalue> {
    if let Some(stated) = Stated::parse(text) {
        return Ok(Isovalue::Stated(stated));
    }
    finite(text)
        .map(Isovalue::Plain)
        .map_err(|_| "expected a number, or the likes of 1.5sigma or 10%".to_owned())
}

pub(super) fn probability(text: &str) -> Parsed<f64> {
    match finite(text) {
        Ok(value) if (0.0..=1.0).contains(&value) => Ok(value),
        _ => Err("expected 0 to 1".to_owned()),
    }
}

/// The width and height of a picture.
pub(super) fn size(text: &str) -> Parsed<[usize; 2]> {
    let allowed = SHORTEST_SIDE..=LONGEST_SIDE;
    match list(text, None) {
        Ok(size) if size.iter().all(|side| allowed.contains(side)) => Ok(size),
        _ => Err(format!(
            "expected WxH, each from {SHORTEST_SIDE} to {LONGEST_SIDE}"
        )),
    }
}

pub(super) fn dims(text: &str) -> Parsed<[usize; 3]> {
    list(text, Some(1))
}

pub(super) fn voxel(text: &str) -> Parsed<[usize; 3]> {
    list(text, Some(0))
}

pub(super) fn range(text: &str) -> Parsed<Range> {
    match text {
        "auto" => return Ok(Range::Auto),
        "full" => return Ok(Range::Full),
        _ => {}
    }
    match list::<f64, 2>(text, None) {
        Ok([low, high]) if low < high && (high - low).is_finite() => {
            Ok(Range::Between([low, high]))
        }
        _ => Err("expected auto, full, or LO,HI with LO below HI".to_owned()),
    }
}

pub(super) fn band(text: &str) -> Parsed<[f64; 2]> {
    match range(text) {
        Ok(Range::Between(band)) => Ok(band),
        _ => Err("expected LO,HI with LO below HI".to_owned()),
    }
}

/// The standard deviation of the noise, or `None` to estimate it.
#[derive(Clone, Copy)]
pub(super) struct Deviation(pub Option<f64>);

pub(super) fn noise(text: &str) -> Parsed<Deviation> {
    match finite(text) {
        _ if text == "auto" => Ok(Deviation(None)),
        Ok(deviation) if deviation >= 0.0 => Ok(Deviation(Some(deviation))),
        _ => Err("expected auto, or a deviation from 0".to_owned()),
    }
}

pub(super) fn sigma(text: &str) -> Parsed<f64> {
    match finite(text) {
        Ok(sigma) if (0.0..=MOST_SMOOTHING).contains(&sigma) => Ok(sigma),
        _ => Err(format!("expected 0 to {MOST_SMOOTHING} voxels")),
    }
}

/// Two or three ranges like `10:20`, `10:`, `:20` or `:`.
pub(super) fn crop(text: &str) -> Parsed<Crop> {
    let expected = || "expected X0:X1,Y0:Y1,Z0:Z1".to_owned();
    let index = |word: &str, usual: usize| match word.trim() {
        "" => Ok(usual),
        word => word.parse().map_err(|_| expected()),
    };
    let mut crop = [[0, WHOLE_AXIS]; 3];
    let ranges: Vec<&str> = text.split(',').collect();
    if !(2..=3).contains(&ranges.len()) {
        return Err(expected());
    }
    for (kept, range) in crop.iter_mut().zip(ranges) {
        let (start, end) = range.split_once(':').ok_or_else(expected)?;
        *kept = [index(start, 0)?, index(end, WHOLE_AXIS)?];
    }
    Ok(crop)
}

/// A value of `--keep`.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    All,
    Largest,
    Holding([usize; 3]),
}

pub(super) fn piece(text: &str) -> Parsed<Piece> {
    match text {
        "all" => Ok(Piece::All),
        "largest" => Ok(Piece::Largest),
        _ => voxel(text)
            .map(Piece::Holding)
            .map_err(|_| "expected all, largest or I,J,K".to_owned()),
    }
}

pub(super) fn spacing(text: &str) -> Parsed<[f64; 3]> {
    let is_length = |step: &f64| step.is_normal() && *step > 0.0;
    match list(text, Some(1.0)) {
        Ok(steps) if steps.iter().all(is_length) => Ok(steps),
        _ => Err("expected three positive numbers".to_owned()),
    }
}

/// A member's number, or `None` for the mean.
#[derive(Clone, Copy)]
pub(super) struct Member(pub Option<usize>);

pub(super) fn member(text: &str) -> Parsed<Member> {
    if text == "mean" {
        return Ok(Member(None));
    }
    match text.parse() {
        Ok(index) => Ok(Member(Some(index))),
        Err(_) => Err("expected a number from 0, or mean".to_owned()),
    }
}

pub(super) fn slice(text: &str) -> Parsed<TensorSlice> {
    let expected = || "expected x=K, y=K or z=K".to_owned();
    let (name, index) = text.split_once('=').ok_or_else(expected)?;
    let axis = ["x", "y", "z"]
        .iter()
        .position(|axis| axis.eq_ignore_ascii_case(name));
    Ok(TensorSlice {
        axis: axis.ok_or_else(expected)?,
        index: index.parse().map_err(|_| expected())?,
    })
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Time {
    One(usize),
    All,
}

pub(super) fn time(text: &str) -> Parsed<Time> {
    if text == "all" {
        return Ok(Time::All);
    }
    text.parse()
        .map(Time::One)
        .map_err(|_| "expected a step from 0, or all".to_owned())
}

/// A number of bytes, which may end in K, M, G or T for powers of 1024.
pub(super) fn bytes(text: &str) -> Parsed<usize> {
    let text = text.trim().to_uppercase();
    let text = text.trim_end_matches('B').trim_end_matches('I');
    let power = ['K', 'M', 'G', 'T']
        .iter()
        .position(|&letter| text.ends_with(letter))
        .map_or(0, |rank| rank + 1);
    match finite(text[..text.len() - power.min(1)].trim()) {
        Ok(count) if count > 0.0 => Ok((count * 1024f64.powi(power as i32)) as usize),
        _ => Err("expected a size such as 500M or 4G".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_number_of_flat_data_may_be_left_out() {
        assert_eq!(dims("4x5"), Ok([4, 5, 1]));
        assert_eq!(voxel("4, 5"), Ok([4, 5, 0]));
        assert!(dims("4").is_err());
        assert!(spacing("1,0,1").is_err());
    }
}
