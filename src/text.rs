//! Numbers and names as people read them.

/// A number with about `digits` significant digits and no trailing zeros. Digits before the point are never dropped
/// below a million.
pub(crate) fn rounded(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return if value == 0.0 {
            "0".to_owned()
        } else {
            value.to_string()
        };
    }
    let digits = digits.clamp(1, 17);
    let exponent = value.abs().log10().floor() as i32;
    let trimmed = |text: &str| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.')
        } else {
            text
        }
        .to_owned()
    };
    if (-4..(digits as i32).max(6)).contains(&exponent) {
        return trimmed(&format!(
            "{value:.*}",
            (digits as i32 - 1 - exponent).max(0) as usize
        ));
    }
    let scientific = format!("{value:.*e}", digits - 1);
    let (mantissa, power) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    format!("{}e{power}", trimmed(mantissa))
}

/// A number with four significant digits.
pub(crate) fn number(value: f64) -> String {
    rounded(value, 4)
}

/// A number with just enough digits to tell it from its neighbours `step` away.
pub(crate) fn resolved(value: f64, step: f64) -> String {
    let magnitude = |x: f64| x.abs().log10().floor();
    if value.abs() < step.abs() * 1e-6 {
        return "0".to_owned();
    }
    rounded(
        value,
        (magnitude(value) - magnitude(step) + 2.0)
            .max(magnitude(value).min(5.0) + 2.0)
            .max(2.0) as usize,
    )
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

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}\u{a0}%", 100.0 * share)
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

/// Declares a plain enum of choices, with the label of each, for menus, scene files and the command line alike.
macro_rules! choices {
    ($(#[$meta:meta])* $vis:vis enum $name:ident { $($(#[$each:meta])* $variant:ident = $label:literal),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize, clap::ValueEnum)]
        #[serde(rename_all = "kebab-case")]
        $vis enum $name { $($(#[$each])* $variant),+ }

        $crate::key::bitwise!($name);

        impl $crate::text::Choice for $name {
            const ALL: &[Self] = &[$(Self::$variant),+];

            fn label(self) -> &'static str {
                match self { $(Self::$variant => $label),+ }
            }
        }
    };
}
pub(crate) use choices;

pub(crate) trait Choice: Copy + PartialEq + clap::ValueEnum + 'static {
    const ALL: &[Self];

    fn label(self) -> &'static str;

    /// The word for it on the command line.
    fn keyword(self) -> String {
        self.to_possible_value()
            .map(|value| value.get_name().to_owned())
            .unwrap_or_default()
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
    }

    #[test]
    fn markup_in_names_stays_text() {
        assert_eq!(escaped("<b>&\"\u{1}"), "&lt;b&gt;&amp;&quot;");
    }
}
