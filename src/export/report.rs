//! A web page and a table about several datasets.

use std::path::Path;

use base64::Engine;

use crate::figure::colour::{BLUE, Ink};
use crate::figure::{self, Axis, Figure, Scale, Series, Style};
use crate::formats::display_name;
use crate::formats::write::Target;
use crate::scene::Scene;
use crate::statistics::{self, Fit};
use crate::study::{Jobs, Outcome, Plot, Study};
use crate::text::{self, Choice, escaped};
use crate::{Error, Progress, Result};

const STYLE: &str = "body{font:15px/1.5 Inter,system-ui,sans-serif;color:#181a1e;max-width:1120px;margin:32px auto;padding:0 24px}\
h2{margin-top:48px;border-top:1px solid #dde;padding-top:24px;overflow-wrap:anywhere}th{text-align:left;font-weight:400;color:#667;padding-right:24px;vertical-align:top}\
td{overflow-wrap:anywhere}.row{display:flex;flex-wrap:wrap;gap:12px;margin:16px 0}figure{margin:0;text-align:center}figure img{width:168px;background:#14161a;border-radius:8px;display:block}\
.variant{color:#667}svg{max-width:100%;height:auto}.error{color:#b3261e}";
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

#[cfg(feature = "gui")]
fn picture(study: Study, isovalue: f64, rank: usize) -> Option<Vec<u8>> {
    Some(figure::png(
        &study
            .thumbnail(isovalue, figure::colour::numbered(rank), 336, true)
            .ok()?
            .to_image(),
    ))
}

/// Without the renderer there are no pictures.
#[cfg(not(feature = "gui"))]
fn picture(_: Study, _: f64, _: usize) -> Option<Vec<u8>> {
    None
}

fn facts(rows: &[(&str, String)]) -> String {
    let rows: String = rows
        .iter()
        .map(|(name, value)| format!("<tr><th>{name}</th><td>{}</td></tr>\n", escaped(value)))
        .collect();
    format!("<table>\n{rows}</table>\n")
}

/// A dataset's part of the page, and its row of the table unless it is a mesh of tensors.
fn section(study: Study) -> Outcome<(String, Option<Vec<f64>>)> {
    let dataset = study.dataset()?;
    let settings: Vec<String> = study
        .scene
        .changed_settings()
        .iter()
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    let mut rows = vec![
        ("File", dataset.path.display().to_string()),
        ("Format", dataset.format.to_owned()),
    ];
    let (mut pictures, mut plots, mut numbers) = (String::new(), Vec::new(), None);
    if dataset.tensors.is_some()
        && (dataset.scalars.is_none() || study.scene.data.reading.prefer_tensors)
    {
        rows.push((
            "Degenerate points",
            study.topology()?.monotone.degenerate.len().to_string(),
        ));
        plots.extend([Plot::Anisotropy, Plot::JoinTree]);
    } else {
        let (volume, levels, counts, picks) = (
            study.volume()?,
            study.levels()?,
            study.counts(false)?,
            study.representatives()?,
        );
        let (summary, options) = (volume.summary(), study.scene.similarity.options);
        rows.extend([
            (
                "Size",
                format!(
                    "{} {}",
                    volume.grid().size_text(),
                    volume.samples().kind().label()
                ),
            ),
            (
                "Spacing",
                format!(
                    "{} {}",
                    text::product(volume.grid().spacing().map(text::number)),
                    volume.grid().unit
                ),
            ),
            (
                "Values",
                format!(
                    "{} to {} {}",
                    levels.text(summary.min),
                    levels.text(summary.max),
                    volume.unit()
                ),
            ),
            (
                "Analysed",
                format!(
                    "{} in {} levels",
                    levels.range().map(|end| levels.text(end)).join(" to "),
                    levels.count()
                ),
            ),
            (
                "Similarity",
                format!(
                    "{}³ samples, {} bins, {} ranking",
                    options.samples,
                    options.bins,
                    study.scene.similarity.ranking.keyword()
                ),
            ),
            ("Advice", statistics::recommendation(&counts)),
        ]);
        for (rank, pick) in picks.iter().enumerate() {
            let data = picture(study, pick.isovalue, rank)
                .map(|png| base64::prelude::BASE64_STANDARD.encode(png));
            let image = data
                .map(|data| {
                    format!(
                        "<img alt=\"Isosurface {}\" src=\"data:image/png;base64,{data}\">",
                        rank + 1
                    )
                })
                .unwrap_or_default();
            let (class, note) = if pick.is_variant() {
                (" class=\"variant\"", ", a variant")
            } else {
                ("", "")
            };
            pictures += &format!(
                "<figure{class}>{image}<figcaption><b>{}</b> {}{note}</figcaption></figure>\n",
                rank + 1,
                levels.text(pick.isovalue)
            );
        }
        plots.extend([
            Plot::SimilarityMap,
            Plot::Distribution,
            Plot::SimilarityDistribution,
            Plot::Surface,
            Plot::Complexity,
            Plot::EntropyBoxplot,
        ]);
        let (triangles, distinct) = (
            statistics::average_triangles(&volume, levels, &*study.areas(false)?),
            study.structures(None)?.len(),
        );
        numbers = Some(vec![
            volume.grid().len() as f64,
            summary.min,
            summary.max,
            counts.homogeneous_fraction,
            triangles,
            picks[0].isovalue,
            distinct as f64,
        ]);
    }
    rows.extend(
        dataset
            .notices
            .iter()
            .map(|notice| ("Note", notice.clone())),
    );
    rows.push((
        "Other settings",
        if settings.is_empty() {
            "Defaults".to_owned()
        } else {
            settings.join("; ")
        },
    ));
    // A volume too small for one of the plots still gets the others.
    let plots: String = plots
        .into_iter()
        .filter_map(|plot| study.figure(plot).ok())
        .map(|figure| figure.svg([540.0, 380.0]))
        .collect();
    Ok((
        format!(
            "{}<div class=\"row\">{pictures}</div>\n<div class=\"row\">{plots}</div>\n",
            facts(&rows)
        ),
        numbers,
    ))
}

/// Scheidegger et al., figure 7.
fn growth(table: &[(String, Vec<f64>)]) -> Figure {
    let (samples, triangles): (Vec<f64>, Vec<f64>) = table
        .iter()
        .map(|(_, row)| (row[0], row[4]))
        .filter(|&(_, triangles)| triangles > 0.0)
        .unzip();
    let (fit, ends) = (
        Fit::new(&samples, &triangles),
        samples.iter().fold([1e18f64, 1.0f64], |[low, high], &n| {
            [low.min(n / 2.0), high.max(n * 2.0)]
        }),
    );
    let mut series = vec![Series::new(
        "Datasets",
        BLUE,
        Style::Points,
        &samples,
        &triangles,
    )];
    let line = || {
        Series::new(
            format!("Fit, exponent {:.2}", fit.exponent),
            Ink::Text,
            Style::Dashed,
            &ends,
            &ends.map(|n| fit.factor * n.powf(fit.exponent)),
        )
    };
    series.extend(fit.exponent.is_finite().then(line));
    Figure::new(
        "Average triangle count against size",
        Axis::new("Samples", ends).scaled(Scale::Log),
        Axis::fitted("Triangles", Scale::Log, &series),
        series,
    )
}

/// Writes `index.html` and `datasets.csv`, and returns the errors of the datasets that failed.
pub(crate) fn report(
    scenes: Vec<(std::path::PathBuf, Result<Scene>)>,
    folder: &Path,
    progress: &std::sync::Arc<Progress>,
) -> Result<Vec<Error>> {
    let inputs: Vec<_> = scenes.iter().map(|(path, _)| path.clone()).collect();
    let [page, csv] =
        ["index.html", "datasets.csv"].map(|name| Target::new(&folder.join(name), &inputs));
    let (page, csv, mut body, mut table, mut failures) =
        (page?, csv?, String::new(), Vec::new(), Vec::new());
    std::fs::create_dir_all(folder).map_err(|error| {
        Error::new(
            format!("the folder cannot be made ({error})"),
            "Choose another",
        )
        .in_file(folder)
    })?;
    for (path, scene) in scenes {
        let mut jobs = Jobs::blocking();
        jobs.progress = progress.clone();
        body += &format!("<h2>{}</h2>\n", escaped(&display_name(&path)));
        match scene
            .and_then(|scene| {
                Ok(section(Study {
                    scene: &scene,
                    jobs: &jobs,
                })?)
            })
            .map_err(|error| error.in_file(&path))
        {
            Ok((html, numbers)) => {
                body += &html;
                table.extend(numbers.map(|numbers| (path.display().to_string(), numbers)));
            }
            Err(error) => {
                body += &format!("<p class=\"error\">{}</p>\n", escaped(&error.to_string()));
                failures.push(error);
            }
        }
        progress.check()?;
    }
    let overview = if table.is_empty() {
        String::new()
    } else {
        growth(&table).svg([640.0, 400.0])
    };
    csv.write_bytes(figure::csv_table(
        ',',
        &COLUMNS,
        table
            .iter()
            .map(|(name, numbers)| (vec![name.as_str()], numbers.clone())),
    ))?;
    page.write_bytes(format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n<title>Isoscope report</title>\n\
         <style>{STYLE}</style>\n<h1>Isoscope report</h1>\n<p>Isoscope {}. {} of {} datasets analysed.</p>\n{body}\
         <h2>Across datasets</h2>\n<p>The numbers are in <a href=\"datasets.csv\">datasets.csv</a>.</p>\n{overview}</html>\n",
        env!("CARGO_PKG_VERSION"),
        inputs.len() - failures.len(),
        inputs.len(),
    ))?;
    Ok(failures)
}
