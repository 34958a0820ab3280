//! A PET image as standardised uptake by body weight, after QIBA's vendor-neutral calculation.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use dicom_object::InMemDicomObject;

use super::elements::{item, number, text};
use crate::io::formats::axes::Clock;
use crate::{Error, Result};

const GRAMS_PER_KILOGRAM: f64 = 1e3;
const SECONDS_PER_DAY: f64 = 86_400.0;
/// A tracer with a longer half-life may have been given days before, so its time needs a date.
const SAME_DAY_HALF_LIFE: f64 = SECONDS_PER_DAY / 4.0;
/// Philips stores counts, and the factor from their stored numbers to uptake.
const PHILIPS_FACTOR: Tag = Tag(0x7053, 0x1000);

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
            &text(file, tags::ACQUISITION_DATE),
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

/// A private number comes as its text where the file does not say what type it has.
fn philips_factor(file: &InMemDicomObject) -> Option<f64> {
    let bytes = file.get(PHILIPS_FACTOR)?.to_bytes().ok()?;
    let factor: f64 = String::from_utf8_lossy(&bytes)
        .trim_matches([' ', '\0'])
        .parse()
        .ok()?;
    let is_philips = text(file, tags::MANUFACTURER)
        .to_lowercase()
        .contains("philips");
    (is_philips && factor > 0.0).then_some(factor)
}

/// The share of the dose that had not decayed when the scan started.
fn share_left(file: &InMemDicomObject, drug: &InMemDicomObject, taken: Option<f64>) -> Result<f64> {
    let half_life = positive(
        drug,
        tags::RADIONUCLIDE_HALF_LIFE,
        "Radionuclide Half Life (0018,1075)",
    )?;
    let series = moment(
        &text(file, tags::SERIES_DATE),
        &text(file, tags::SERIES_TIME),
    );
    // A series that was made later, by reprocessing, has the time of that.
    let start = series
        .into_iter()
        .chain(taken)
        .reduce(f64::min)
        .ok_or_else(|| missing("Series Time (0008,0031)"))?;
    let stamp = text(drug, tags::RADIOPHARMACEUTICAL_START_DATE_TIME);
    let given = stamp
        .split_at_checked(8)
        .and_then(|(date, time)| moment(date, time));
    let elapsed = if half_life > SAME_DAY_HALF_LIFE {
        start - given.ok_or_else(|| missing("Radiopharmaceutical Start DateTime (0018,1078)"))?
    } else {
        // The times of day suffice, and anonymisers shift the dates unevenly.
        let by_time = moment("", &text(drug, tags::RADIOPHARMACEUTICAL_START_TIME));
        let injected = given
            .or(by_time)
            .ok_or_else(|| missing("Radiopharmaceutical Start Time (0018,1072)"))?;
        // A dynamic scan may start just before the injection.
        (start - injected + SECONDS_PER_DAY / 24.0).rem_euclid(SECONDS_PER_DAY)
            - SECONDS_PER_DAY / 24.0
    };
    Ok((-elapsed / half_life).exp2())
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

    #[test]
    fn one_half_life_across_midnight_doubles_the_factor_and_what_is_missing_is_named() {
        let drug = object(&[
            (tags::RADIONUCLIDE_TOTAL_DOSE, "3.5e8"),
            (tags::RADIONUCLIDE_HALF_LIFE, "3600"),
            (tags::RADIOPHARMACEUTICAL_START_TIME, "233000"),
        ]);
        let mut file = object(&[
            (tags::MODALITY, "PT"),
            (tags::UNITS, "BQML"),
            (tags::DECAY_CORRECTION, "START"),
            (tags::PATIENT_WEIGHT, "70"),
            (tags::SERIES_TIME, "090000"),
            (tags::ACQUISITION_TIME, "003000.00"),
        ]);
        let sequence = DataSetSequence::from(vec![drug]);
        file.put(DataElement::new(
            tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE,
            VR::SQ,
            sequence,
        ));
        assert_eq!(Uptake::read(&file).unwrap().factor, Ok(1.0 / 2500.0));
        file.remove_element(tags::PATIENT_WEIGHT);
        let error = Uptake::read(&file).unwrap().factor.unwrap_err();
        assert!(error.to_string().contains("Patient's Weight"));
    }
}
