//! A PET image as standardised uptake by body weight, after QIBA's vendor-neutral calculation.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use dicom_object::InMemDicomObject;

use super::elements::{item, number, text};
use crate::io::formats::axes::Clock;
use crate::{Error, Result};

const GRAMS_PER_KILOGRAM: f64 = 1e3;
const SECONDS_PER_HOUR: f64 = 3_600.0;
const SECONDS_PER_DAY: f64 = 24.0 * SECONDS_PER_HOUR;
/// A tracer with a longer half-life may have been given days before, so its time needs a date.
const SAME_DAY_HALF_LIFE: f64 = SECONDS_PER_DAY / 4.0;
/// Philips stores counts, and the factor from their stored numbers to uptake.
const PHILIPS_FACTOR: Tag = Tag(0x7053, 0x1000);
/// GE keeps the date and time that the decay is corrected to.
const GE_SCAN_START: Tag = Tag(0x0009, 0x100d);
/// Beyond these, a number was entered in another unit, or a time is wrong.
const LEAST_BECQUERELS: f64 = 1e4;
const MOST_KILOGRAMS: f64 = 1e3;
const MOST_HALF_LIVES: f64 = 10.0;

/// The unit of a PET image's values. It is empty for any other image.
pub(super) fn unit(file: &InMemDicomObject) -> &'static str {
    match text(file, tags::UNITS).as_str() {
        "BQML" => "Bq/ml",
        "GML" => "SUV",
        "CNTS" => "counts",
        "CPS" => "counts/s",
        _ => "",
    }
}

/// What one image says. Of a series, the one that was taken first counts.
pub(super) struct Uptake {
    /// In seconds, if it is known.
    pub taken: Option<f64>,
    /// The uptake that a value of 1 stands for.
    pub factor: Result<f64>,
}

impl Uptake {
    pub(super) fn read(file: &InMemDicomObject) -> Option<Self> {
        let taken = moment(
            &date(file, tags::ACQUISITION_DATE),
            &text(file, tags::ACQUISITION_TIME),
        );
        (text(file, tags::MODALITY) == "PT").then(|| Self {
            taken,
            factor: factor(file, taken),
        })
    }
}

fn missing(attribute: &str) -> Error {
    Error::new(
        format!("uptake needs its {attribute}, which is missing"),
        "Export it again with that attribute, or use the values as they are",
    )
}

fn implausible(finding: &str) -> Error {
    Error::new(
        format!("{finding}, so its uptake would be wrong"),
        "Correct that attribute, or use the values as they are",
    )
}

/// Anonymisers empty some dates and leave others.
fn date(file: &InMemDicomObject, preferred: Tag) -> String {
    let all = [
        preferred,
        tags::SERIES_DATE,
        tags::ACQUISITION_DATE,
        tags::STUDY_DATE,
    ];
    let mut dates = all.into_iter().map(|tag| text(file, tag));
    dates.find(|date| !date.is_empty()).unwrap_or_default()
}

fn positive(object: &InMemDicomObject, tag: Tag, attribute: &str) -> Result<f64> {
    number(object, tag)
        .filter(|&value| value > 0.0)
        .ok_or_else(|| missing(attribute))
}

fn factor(file: &InMemDicomObject, taken: Option<f64>) -> Result<f64> {
    match text(file, tags::UNITS).as_str() {
        "BQML" => {}
        "GML" if matches!(text(file, tags::SUV_TYPE).as_str(), "" | "BW") => return Ok(1.0),
        "CNTS" if let Some(factor) = philips_factor(file) => return Ok(factor),
        "" => return Err(missing("Units (0054,1001)")),
        other => {
            return Err(Error::new(
                format!("its values are in {other}, and uptake needs them in Bq/ml"),
                "Export the corrected, calibrated series",
            ));
        }
    }
    let weight = positive(file, tags::PATIENT_WEIGHT, "Patient's Weight (0010,1030)")?;
    let drug = item(file, tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE, 0)
        .ok_or_else(|| missing("Radiopharmaceutical Information Sequence (0054,0016)"))?;
    let dose = positive(
        drug,
        tags::RADIONUCLIDE_TOTAL_DOSE,
        "Radionuclide Total Dose (0018,1074)",
    )?;
    if weight > MOST_KILOGRAMS {
        return Err(implausible(&format!("its Patient's Weight is {weight} kg")));
    }
    if dose < LEAST_BECQUERELS {
        return Err(implausible(&format!(
            "its Radionuclide Total Dose is only {dose} Bq"
        )));
    }
    let share_left = match text(file, tags::DECAY_CORRECTION).as_str() {
        "ADMIN" => 1.0,
        "START" => share_left(file, drug, taken)?,
        _ => {
            return Err(missing(
                "Decay Correction (0054,1102) to the start or the injection",
            ));
        }
    };
    Ok(weight * GRAMS_PER_KILOGRAM / (dose * share_left))
}

/// A private attribute comes as bytes where the file does not say what type it has.
fn private_text(file: &InMemDicomObject, maker: &str, tag: Tag) -> Option<String> {
    let is_theirs = text(file, tags::MANUFACTURER)
        .to_lowercase()
        .starts_with(maker);
    let bytes = file.get(tag).filter(|_| is_theirs)?.to_bytes().ok()?;
    Some(
        String::from_utf8_lossy(&bytes)
            .trim_matches([' ', '\0'])
            .to_owned(),
    )
}

fn philips_factor(file: &InMemDicomObject) -> Option<f64> {
    let factor: f64 = private_text(file, "philips", PHILIPS_FACTOR)?
        .parse()
        .ok()?;
    (factor > 0.0).then_some(factor)
}

/// A series that was made later, by reprocessing, has the time of that.
fn scan_start(file: &InMemDicomObject, taken: Option<f64>) -> Option<f64> {
    let series = moment(
        &date(file, tags::SERIES_DATE),
        &text(file, tags::SERIES_TIME),
    );
    if series.is_some_and(|series| taken.is_none_or(|taken| series <= taken)) {
        return series;
    }
    let kept = private_text(file, "ge", GE_SCAN_START);
    kept.and_then(|stamp| stamped_moment(&stamp)).or(taken)
}

/// The injection's date and time, on the clock of the file's other times.
fn stamped_injection(file: &InMemDicomObject, drug: &InMemDicomObject) -> Option<f64> {
    let stamp = text(drug, tags::RADIOPHARMACEUTICAL_START_DATE_TIME);
    let local = zone_offset(&text(file, tags::TIMEZONE_OFFSET_FROM_UTC));
    let shift = local
        .zip(zone_offset(&stamp))
        .map_or(0.0, |(local, own)| local - own);
    Some(stamped_moment(&stamp)? + shift)
}

/// The share of the dose that had not decayed when the scan started.
fn share_left(file: &InMemDicomObject, drug: &InMemDicomObject, taken: Option<f64>) -> Result<f64> {
    let half_life = positive(
        drug,
        tags::RADIONUCLIDE_HALF_LIFE,
        "Radionuclide Half Life (0018,1075)",
    )?;
    let start = scan_start(file, taken).ok_or_else(|| missing("Series Time (0008,0031)"))?;
    let stamped = stamped_injection(file, drug);
    let elapsed = if half_life > SAME_DAY_HALF_LIFE {
        if date(file, tags::SERIES_DATE).is_empty() {
            return Err(missing("Series Date (0008,0021)"));
        }
        start - stamped.ok_or_else(|| missing("Radiopharmaceutical Start DateTime (0018,1078)"))?
    } else {
        // The times of day suffice, and anonymisers shift the dates unevenly. The plain time is local,
        // while the stamp may be in another zone.
        let by_time = moment("", &text(drug, tags::RADIOPHARMACEUTICAL_START_TIME));
        let has_zone =
            zone_offset(&text(drug, tags::RADIOPHARMACEUTICAL_START_DATE_TIME)).is_some();
        let injected = if has_zone {
            by_time.or(stamped)
        } else {
            stamped.or(by_time)
        };
        let injected =
            injected.ok_or_else(|| missing("Radiopharmaceutical Start Time (0018,1072)"))?;
        // A dynamic scan may start just before the injection.
        (start - injected + SECONDS_PER_HOUR).rem_euclid(SECONDS_PER_DAY) - SECONDS_PER_HOUR
    };
    if elapsed < -SECONDS_PER_HOUR || elapsed > MOST_HALF_LIVES * half_life {
        let hours = elapsed / SECONDS_PER_HOUR;
        return Err(implausible(&format!(
            "its times put the scan {hours:.1} hours after the injection"
        )));
    }
    Ok((-elapsed / half_life).exp2())
}

/// In seconds, from the end of a text such as `20200131093000-0500`.
fn zone_offset(stamp: &str) -> Option<f64> {
    let signed: i32 = stamp[stamp.find(['+', '-'])?..].parse().ok()?;
    Some(f64::from(signed / 100) * SECONDS_PER_HOUR + f64::from(signed % 100) * 60.0)
}

fn stamped_moment(stamp: &str) -> Option<f64> {
    let (date, time) = stamp.split_at_checked(8)?;
    moment(date, time)
}

/// In seconds, from a date such as `20200131`, which may be empty, and a time such as `093000.25`.
fn moment(date: &str, time: &str) -> Option<f64> {
    let time = time.split(['+', '-']).next()?.replace(':', "");
    let field = |text: &str, start: usize, end: usize| text.get(start..end)?.parse::<f64>().ok();
    let [year, month, day] =
        [[0, 4], [4, 6], [6, 8]].map(|[start, end]| field(date, start, end).unwrap_or(1.0));
    let minute = field(&time, 2, 4).unwrap_or(0.0);
    let second = field(&time, 4, time.len()).unwrap_or(0.0);
    Some(Clock::seconds_at([
        year,
        month,
        day,
        field(&time, 0, 2)?,
        minute,
        second,
    ]))
}

#[cfg(test)]
mod tests {
    use dicom_core::value::DataSetSequence;
    use dicom_core::{DataElement, VR};

    use super::*;

    fn object(elements: &[(Tag, &str)]) -> InMemDicomObject {
        InMemDicomObject::from_element_iter(
            elements
                .iter()
                .map(|&(tag, value)| DataElement::new(tag, VR::LO, value)),
        )
    }

    /// Of a scan that is one half-life after its injection, with some attributes changed.
    fn factor_with(changes: &[(Tag, &str)]) -> Result<f64> {
        let drug = [
            (tags::RADIONUCLIDE_TOTAL_DOSE, "3.5e8"),
            (tags::RADIONUCLIDE_HALF_LIFE, "3600"),
            (tags::RADIOPHARMACEUTICAL_START_TIME, "233000"),
        ];
        let scan = [
            (tags::MODALITY, "PT"),
            (tags::UNITS, "BQML"),
            (tags::DECAY_CORRECTION, "START"),
            (tags::PATIENT_WEIGHT, "70"),
            (tags::SERIES_TIME, "090000"),
            (tags::ACQUISITION_TIME, "003000.00"),
        ];
        let mut file = object(&[&scan, changes].concat());
        let sequence = DataSetSequence::from(vec![object(&[&drug, changes].concat())]);
        file.put(DataElement::new(
            tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE,
            VR::SQ,
            sequence,
        ));
        Uptake::read(&file).unwrap().factor
    }

    #[test]
    fn one_half_life_doubles_the_factor_however_the_times_are_given() {
        let stamp = tags::RADIOPHARMACEUTICAL_START_DATE_TIME;
        for changes in [
            &[][..],
            &[(tags::ACQUISITION_DATE, "20200201")],
            &[(stamp, "20200201043000+0000")],
            &[
                (stamp, "20200201043000+0000"),
                (tags::RADIOPHARMACEUTICAL_START_TIME, ""),
                (tags::TIMEZONE_OFFSET_FROM_UTC, "-0500"),
            ],
            &[
                (tags::MANUFACTURER, "GE MEDICAL SYSTEMS"),
                (tags::ACQUISITION_TIME, "004500"),
                (GE_SCAN_START, "20200201003000.00"),
            ],
        ] {
            assert_eq!(factor_with(changes), Ok(1.0 / 2500.0), "{changes:?}");
        }
    }

    #[test]
    fn what_is_missing_or_cannot_be_true_is_named() {
        for (change, word) in [
            ((tags::PATIENT_WEIGHT, ""), "Patient's Weight"),
            ((tags::PATIENT_WEIGHT, "70000"), "70000 kg"),
            ((tags::RADIONUCLIDE_TOTAL_DOSE, "350"), "350 Bq"),
            (
                (tags::RADIOPHARMACEUTICAL_START_TIME, "033000"),
                "21.0 hours",
            ),
            ((tags::RADIONUCLIDE_HALF_LIFE, "280000"), "Series Date"),
        ] {
            let error = factor_with(&[change]).unwrap_err().to_string();
            assert!(error.contains(word), "{error}");
        }
    }
}
