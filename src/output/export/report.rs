//! A web page and a table about several datasets.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::section::{Numbers, Painter, Section, section};
use crate::analysis::papers::statistics::Fit;
use crate::base::colour::{BLUE, Ink};
use crate::base::text::escaped;
use crate::io::formats::display_name;
use crate::io::formats::write::Target;
use crate::output::figure::{Axis, CsvTable, Figure, Scale, Series, Style};
use crate::scene::Scene;
use crate::study::{Jobs, Study};
use crate::{Error, Progress, Result};

const STYLE: &str = include_str!("../../../resources/report.css");
const OVERVIEW_SIZE: [f64; 2] = [640.0, 400.0];
const COLUMNS: [&str; 8] = [
    "Dataset",
    "Samples",
    "Minimum",
    "Maximum",
    "Homogeneous fraction",
    "Average triangles",
    "Top isovalue",
    "Distinct structures",
];

/// A dataset to report on.
pub(crate) struct Reported {
    pub path: PathBuf,
    /// An error here is reported like any other failure.
    pub scene: Result<Scene>,
}

struct Row {
    path: PathBuf,
    numbers: Numbers,
}

/// Writes `index.html` and `datasets.csv`, and returns the errors of the datasets that failed.
pub(crate) fn report(
    datasets: Vec<Reported>,
    folder: &Path,
    painter: &Painter,
    progress: &Arc<Progress>,
) -> Result<Vec<Error>> {
    let inputs: Vec<PathBuf> = datasets.iter().map(|one| one.path.clone()).collect();
    let page_file = Target::new(&folder.join("index.html"), &inputs)?;
    let table_file = Target::new(&folder.join("datasets.csv"), &inputs)?;
    if let Err(error) = std::fs::create_dir_all(folder) {
        let cause = format!("the folder cannot be made ({error})");
        return Err(Error::new(cause, "Choose another").in_file(folder));
    }

    let mut sections = String::new();
    let mut rows = Vec::new();
    let mut failures = Vec::new();
    for Reported { path, scene } in datasets {
        sections += &format!("<h2>{}</h2>\n", escaped(&display_name(&path)));
        match analyse(scene, painter, progress) {
            Ok(section) => {
                sections += &section.html;
                if let Some(numbers) = section.numbers {
                    rows.push(Row { path, numbers });
                }
            }
            Err(error) => {
                let error = error.in_file(&path);
                sections += &format!("<p class=\"error\">{}</p>\n", escaped(&error.to_string()));
                failures.push(error);
            }
        }
        progress.check()?;
    }

    let analysed = inputs.len() - failures.len();
    let tally = format!("{analysed} of {} datasets analysed.", inputs.len());
    table_file.write_bytes(table(&rows))?;
    page_file.write_bytes(page(&tally, &sections, &rows))?;
    Ok(failures)
}

/// Each dataset has jobs of its own, so that its results are freed before the next is read.
fn analyse(scene: Result<Scene>, painter: &Painter, progress: &Arc<Progress>) -> Result<Section> {
    let mut jobs = Jobs::blocking();
    jobs.progress = progress.clone();
    let study = Study {
        scene: &scene?,
        jobs: &jobs,
    };
    section(study, painter)
}

fn table(rows: &[Row]) -> String {
    let mut table = CsvTable::new(',', &COLUMNS);
    for Row { path, numbers } in rows {
        let cells = [
            numbers.samples as f64,
            numbers.min,
            numbers.max,
            numbers.homogeneous_fraction,
            numbers.average_triangles,
            numbers.top_isovalue,
            numbers.structures as f64,
        ];
        table.row(&[&path.display().to_string()], &cells);
    }
    table.finish()
}

fn page(tally: &str, sections: &str, rows: &[Row]) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let mut overview = String::new();
    if !rows.is_empty() {
        overview = growth(rows).svg(OVERVIEW_SIZE);
    }
    format!(
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Isoscope report</title>
<style>{STYLE}</style>
<h1>Isoscope report</h1>
<p>Isoscope {version}. {tally}</p>
{sections}<h2>Across datasets</h2>
<p>The numbers are in <a href="datasets.csv">datasets.csv</a>.</p>
{overview}</html>
"#
    )
}

/// Scheidegger et al., figure 7.
fn growth(rows: &[Row]) -> Figure {
    let mut samples = Vec::new();
    let mut triangles = Vec::new();
    for Row { numbers, .. } in rows {
        if numbers.average_triangles > 0.0 {
            samples.push(numbers.samples as f64);
            triangles.push(numbers.average_triangles);
        }
    }
    // The axis reaches a factor of two beyond the smallest and the largest dataset.
    let smallest = samples.iter().copied().reduce(f64::min).unwrap_or(2.0);
    let largest = samples.iter().copied().fold(smallest, f64::max);
    let ends = [smallest / 2.0, largest * 2.0];

    let mut series = vec![Series::new(
        "Datasets",
        BLUE,
        Style::Points,
        &samples,
        &triangles,
    )];
    let fit = Fit::new(&samples, &triangles);
    if fit.exponent.is_finite() {
        let name = format!("Fit, exponent {:.2}", fit.exponent);
        let fitted = ends.map(|samples| fit.factor * samples.powf(fit.exponent));
        series.push(Series::new(name, Ink::Text, Style::Dashed, &ends, &fitted));
    }
    Figure::new(
        "Average triangle count against size",
        Axis::new("Samples", ends).scaled(Scale::Log),
        Axis::fitted("Triangles", Scale::Log, &series),
        series,
    )
}
