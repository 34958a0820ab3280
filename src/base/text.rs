//! Numbers and names as people read them.

/// The most significant digits that an `f64` has.
const MOST_DIGITS: usize = 17;
/// Numbers from 10^-4 up to 10^6 never need an exponent.
const PLAIN_POWERS: std::ops::Range<i32> = -4..6;
/// A quotient that is this near to a whole number is taken for it.
const ROUNDING_ERROR: f64 = 1e-9;

/// A number with about `digits` significant digits and no trailing zeros. Below a million, the
/// digits before the point are never dropped.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    if !value.is_finite() {
        return value.to_string();
    }
    let digits = digits.clamp(1, MOST_DIGITS);
    let power = magnitude(value) as i32;
    if power >= PLAIN_POWERS.start && power < PLAIN_POWERS.end.max(digits as i32) {
        let decimals = (digits as i32 - 1 - power).max(0) as usize;
        return without_trailing_zeros(&format!("{value:.decimals$}")).to_owned();
    }
    scientific(value, digits)
}

fn scientific(value: f64, digits: usize) -> String {
    let padded = format!("{value:.*e}", digits.clamp(1, MOST_DIGITS) - 1);
    let (mantissa, power) = padded.split_once('e').unwrap_or((&padded, "0"));
    format!("{}e{power}", without_trailing_zeros(mantissa))
}

/// The power of ten of a number's first digit.
fn magnitude(value: f64) -> f64 {
    value.abs().log10().floor()
}

fn without_trailing_zeros(number: &str) -> &str {
    if !number.contains('.') {
        return number;
    }
    number.trim_end_matches('0').trim_end_matches('.')
}

/// A number with four significant digits.
pub(crate) fn number(value: f64) -> String {
    rounded(value, 4)
}

/// A number with just enough digits to tell it from its neighbours `step` away.
pub(crate) fn resolved(value: f64, step: f64) -> String {
    // This is zero with a rounding error.
    if value.abs() < step.abs() * 1e-6 {
        return "0".to_owned();
    }
    let to_a_tenth_of_the_step = magnitude(value) - magnitude(step) + 2.0;
    let to_one_decimal = magnitude(value).min(f64::from(PLAIN_POWERS.end - 1)) + 2.0;
    let digits = to_a_tenth_of_the_step.max(to_one_decimal).max(2.0);
    rounded(value, digits as usize)
}

/// The same for a multiple of a round step. All on an axis get an exponent if the `largest` is a
/// million or more, and is shorter with one.
pub(crate) fn tick_label(value: f64, step: f64, largest: f64) -> String {
    let with_exponent = |value: f64| {
        let digits = (magnitude(value) - magnitude(step) + 1.0).max(1.0);
        scientific(value, digits as usize)
    };
    let plain = resolved(value, step);
    let is_shorter = with_exponent(largest).len() < resolved(largest, step).len();
    if largest >= 1e6 && is_shorter && plain != "0" {
        with_exponent(value)
    } else {
        plain
    }
}

/// The least of 1, 2 and 5 times a power of ten that is at least `step`.
pub(crate) fn round_step(step: f64) -> f64 {
    let power = 10f64.powf(step.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .find(|digit| digit * power >= step * (1.0 - 1e-9))
        .unwrap_or(10.0)
        * power
}

/// A count with its thousands set apart.
pub(crate) fn count(value: usize) -> String {
    let digits = value.to_string();
    let groups: Vec<_> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .map(String::from_utf8_lossy)
        .collect();
    groups.join(",")
}

/// A count with its noun: `1 piece`, `2 cavities`.
pub(crate) fn counted(number: usize, noun: &str) -> String {
    match noun.strip_suffix('y') {
        _ if number == 1 => format!("1 {noun}"),
        Some(stem) => format!("{} {stem}ies", count(number)),
        None => format!("{} {noun}s", count(number)),
    }
}

/// One decimal, and more where that would hide a small share.
pub(crate) fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    if percent > 0.0 && percent < 1.0 {
        return format!("{}\u{a0}%", rounded(percent, 2));
    }
    format!("{percent:.1}\u{a0}%")
}

/// `name (unit)`, or the name alone without a unit.
pub(crate) fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() {
        name.to_owned()
    } else {
        format!("{name} ({unit})")
    }
}

/// A unit of length raised to a power from 1 to 3.
pub(crate) fn unit_power(unit: &str, power: usize) -> String {
    match power {
        _ if unit.is_empty() => String::new(),
        2 => format!("{unit}²"),
        3 => format!("{unit}³"),
        _ => unit.to_owned(),
    }
}

/// What the size of an object and that of its boundary are called in so many dimensions.
pub(crate) fn size_names(dimension: usize) -> [&'static str; 2] {
    if dimension == 3 {
        ["Volume", "Area"]
    } else {
        ["Area", "Outline"]
    }
}

/// A length, an area or a volume with its unit. Large ones in millimetres are given in centimetres.
pub(crate) fn size(value: f64, unit: &str, power: usize) -> String {
    let (factor, unit) = handy_unit(value, unit, power);
    format!("{} {unit}", amount(value * factor))
        .trim()
        .to_owned()
}

/// A size with its range, as in `651 cm³ (630 to 672)`.
pub(crate) fn size_within(value: f64, range: [f64; 2], unit: &str, power: usize) -> String {
    if range == [value; 2] {
        return size(value, unit, power);
    }
    format!(
        "{} ({})",
        size(value, unit, power),
        size_range(value, range, unit, power)
    )
}

/// The range alone, in the unit that suits the size. Its ends are rounded outward, so that it
/// claims no more than is known.
pub(crate) fn size_range(value: f64, range: [f64; 2], unit: &str, power: usize) -> String {
    let (factor, _) = handy_unit(value, unit, power);
    let [low, high] = range.map(|end| end * factor);
    if !(low < high && high.is_finite()) {
        return [low, high].map(amount).join(" to ");
    }
    // They end at the third digit of the size, or at the fourth if the range is narrow.
    let first_digit = magnitude((value * factor).max(high - low));
    let last_digit = magnitude(high - low).clamp(first_digit - 2.0, first_digit - 1.0) - 1.0;
    let step = 10f64.powf(last_digit);
    let outward = [
        (low / step + ROUNDING_ERROR).floor() * step,
        (high / step - ROUNDING_ERROR).ceil() * step,
    ];
    outward.map(amount).join(" to ")
}

/// The factor that turns a size into a unit that suits it, and that unit.
fn handy_unit(value: f64, unit: &str, power: usize) -> (f64, String) {
    if unit == "mm" && power > 1 && value >= 1e4 {
        return (0.1f64.powi(power as i32), unit_power("cm", power));
    }
    (1.0, unit_power(unit, power))
}

/// A number with four significant digits, or a whole one with its thousands set apart.
pub(crate) fn amount(value: f64) -> String {
    if (1e3..1e9).contains(&value) {
        count(value.round() as usize)
    } else {
        number(value)
    }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    match letters.next() {
        Some(first) => first.to_uppercase().chain(letters).collect(),
        None => String::new(),
    }
}

/// Sizes as `a × b × c`.
pub(crate) fn product<T: ToString>(factors: impl IntoIterator<Item = T>) -> String {
    factors
        .into_iter()
        .map(|factor| factor.to_string())
        .collect::<Vec<_>>()
        .join(" × ")
}

/// Text made safe for XML and HTML, in content and in quoted attributes.
pub(crate) fn escaped(text: &str) -> String {
    let allowed: String = text
        .chars()
        .filter(|&c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'))
        .collect();
    quick_xml::escape::escape(allowed).into_owned()
}

/// Declares a plain enum of choices for menus, scene files and the command line alike.
///
/// Each variant has a label. Its doc comment is its help. Its keyword is its name in kebab case,
/// unless it says `as "keyword"`.
macro_rules! choices {
    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident {
            $(
                $(#[doc = $help:literal])*
                $variant:ident $(as $keyword:literal)? = $label:literal
            ),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case")]
        $vis enum $name {
            $(
                #[doc = $label] #[doc = ""] $(#[doc = $help])* $(#[serde(rename = $keyword)])?
                $variant
            ),+
        }

        $crate::base::key::bitwise!($name);

        impl $crate::base::text::Choice for $name {
            const ALL: &[Self] = &[$(Self::$variant),+];

            fn label(self) -> &'static str {
                match self { $(Self::$variant => $label),+ }
            }

            fn help(self) -> &'static str {
                match self { $(Self::$variant => concat!($($help),*).trim()),+ }
            }
        }
    };
}
pub(crate) use choices;

pub(crate) trait Choice: Copy + PartialEq + serde::Serialize + 'static {
    const ALL: &[Self];

    fn label(self) -> &'static str;

    /// A short explanation, which may be empty.
    fn help(self) -> &'static str;

    /// The word for it in scene files and on the command line.
    fn keyword(self) -> String {
        match serde_json::to_value(self) {
            Ok(serde_json::Value::String(word)) => word,
            _ => String::new(),
        }
    }

    fn from_keyword(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|one| one.keyword() == word)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_that_matter() {
        assert_eq!(
            [
                number(87.5),
                number(123456.7),
                number(2.5e-9),
                number(-1e30)
            ],
            ["87.5", "123457", "2.5e-9", "-1e30"]
        );
        assert_eq!(
            [resolved(1e9 + 0.25, 0.01), resolved(1023.5, 13.0)],
            ["1000000000.25", "1023.5"]
        );
        assert_eq!(
            [resolved(0.30000000000000004, 0.1), resolved(1e-17, 0.1)],
            ["0.3", "0"]
        );
        assert_eq!(count(1234567), "1,234,567");
        assert_eq!(
            [0.0, 0.000_031_4, 0.004_26, 0.5].map(percent),
            ["0.0", "0.0031", "0.43", "50.0"].map(|number| format!("{number}\u{a0}%"))
        );
    }

    #[test]
    fn a_range_is_rounded_outward_to_the_digits_that_it_supports() {
        let within = |value, range| size_within(value, range, "µm", 3);
        assert_eq!(within(374.2, [362.7, 389.1]), "374.2 µm³ (362 to 390)");
        assert_eq!(
            within(374.2, [374.11, 374.31]),
            "374.2 µm³ (374.1 to 374.4)"
        );
        assert_eq!(within(0.35, [0.3, 0.7]), "0.35 µm³ (0.3 to 0.7)");
        assert_eq!(
            within(984_665.0, [984_665.0, 1_142_599.0]),
            "984,665 µm³ (984,000 to 1,143,000)"
        );
        assert_eq!(size_range(0.0, [0.0, 12.34], "", 3), "0 to 12.4");
        assert_eq!(size_range(0.0, [0.0, 0.0], "", 3), "0 to 0");
    }

    #[test]
    fn markup_in_names_stays_text() {
        assert_eq!(escaped("<b>&\"\u{1}"), "&lt;b&gt;&amp;&quot;");
    }
}
