//! A web page and a table about several datasets.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::section::{Numbers, Painter, Section, section};
use crate::base::text::escaped;
use crate::io::formats::display_name;
use crate::io::formats::write::Target;
use crate::output::cohort::{DatasetTable, Row, rows_of};
use crate::output::figure::CsvTable;
use crate::output::plots;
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
    let mut numbers = Vec::new();
    let mut failures = Vec::new();
    for Reported { path, scene } in datasets {
        sections += &format!("<h2>{}</h2>\n", escaped(&display_name(&path)));
        match analyse(scene, painter, progress) {
            Ok((section, own)) => {
                sections += &section.html;
                numbers.extend(own.iter().map(|_| section.numbers));
                rows.extend(own);
            }
            Err(error) => {
                let error = error.in_file(&path);
                sections += &format!("<p class=\"error\">{}</p>\n", escaped(&error.to_string()));
                failures.push(error.clone());
                numbers.push(None);
                rows.push(Row::failed(path, error));
            }
        }
        progress.check()?;
    }

    let analysed = inputs.len() - failures.len();
    let tally = format!("{analysed} of {} datasets analysed.", inputs.len());
    let rows = DatasetTable::of_rows(rows);
    table_file.write_bytes(table(&rows, &numbers))?;
    page_file.write_bytes(page(&tally, &sections, &rows))?;
    Ok(failures)
}

/// Each dataset has jobs of its own, so that its results are freed before the next is read.
fn analyse(
    scene: Result<Scene>,
    painter: &Painter,
    progress: &Arc<Progress>,
) -> Result<(Section, Vec<Row>)> {
    let mut jobs = Jobs::blocking();
    jobs.progress = progress.clone();
    let study = Study {
        scene: &scene?,
        jobs: &jobs,
    };
    let section = section(study, painter)?;
    let rows = if section.numbers.is_some() {
        rows_of(study)
    } else {
        Vec::new()
    };
    Ok((section, rows))
}

/// The report's own columns come first, and then those of the table of datasets.
fn table(table: &DatasetTable, numbers: &[Option<Numbers>]) -> String {
    let mut csv = CsvTable::new(',', &[&COLUMNS[..], &DatasetTable::headings()].concat());
    for (index, numbers) in numbers.iter().enumerate() {
        let own = numbers.map_or([f64::NAN; 7], |numbers| {
            [
                numbers.samples as f64,
                numbers.min,
                numbers.max,
                numbers.homogeneous_fraction,
                numbers.average_triangles,
                numbers.top_isovalue,
                numbers.structures as f64,
            ]
        });
        let (texts, values) = table.cells(index);
        csv.cells(&[&table.rows[index].path.display().to_string()], &own);
        csv.row(&texts, &values);
    }
    csv.finish()
}

fn page(tally: &str, sections: &str, table: &DatasetTable) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let mut overview = String::new();
    if table.rows.iter().any(|row| row.surfaces.is_some()) {
        overview = plots::area_growth(table).svg(OVERVIEW_SIZE);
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
