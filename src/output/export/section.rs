//! One dataset's part of a report.

use crate::analysis::trust::Judgement;
use crate::scene::{Defaults, Object};
use crate::study::notices;
use base64::Engine;

use crate::Result;
use crate::analysis::papers::statistics;
use crate::base::text::{self, Choice, escaped};
use crate::output::answers;
use crate::output::plots::{self, Plot};
use crate::study::{Offer, Scope, Study};

const PLOT_SIZE: [f64; 2] = [540.0, 380.0];
const TENSOR_PLOTS: [Plot; 2] = [Plot::Anisotropy, Plot::JoinTree];
const VOLUME_PLOTS: [Plot; 6] = [
    Plot::SimilarityMap,
    Plot::Distribution,
    Plot::SimilarityDistribution,
    Plot::Surface,
    Plot::Complexity,
    Plot::EntropyBoxplot,
];

pub(super) struct Section {
    pub html: String,
    /// Tensors have none.
    pub numbers: Option<Numbers>,
}

/// What volumes are compared by.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    pub samples: usize,
    pub min: f64,
    pub max: f64,
    pub homogeneous_fraction: f64,
    pub average_triangles: f64,
    pub top_isovalue: f64,
    pub structures: usize,
}

/// Draws an offer of some rank as a PNG, if it can.
pub(crate) type Painter<'a> = dyn Fn(Study, &Offer, usize) -> Option<Vec<u8>> + 'a;

/// The rows of an HTML table of names and values.
#[derive(Default)]
struct Facts(String);

impl Facts {
    fn add(&mut self, name: &str, value: &str) {
        self.0 += &format!("<tr><th>{name}</th><td>{}</td></tr>\n", escaped(value));
    }
}

pub(super) fn section(study: Study, painter: &Painter) -> Result<Section> {
    let dataset = study.dataset()?;
    let mut facts = Facts::default();
    facts.add("File", &dataset.path.display().to_string());
    facts.add("Format", dataset.format);

    let wants_tensors =
        dataset.scalars.is_none() || study.scene.sources.data.reading.prefer_tensors;
    let mut pictures = String::new();
    let mut numbers = None;
    let plots = if dataset.tensors.is_some() && wants_tensors {
        let points = study.tensors().topology()?.monotone.degenerate.len();
        facts.add("Degenerate points", &points.to_string());
        drawn(study, &TENSOR_PLOTS)
    } else {
        add_volume_facts(study, &mut facts)?;
        pictures = pictures_of_picks(study, painter)?;
        numbers = Some(numbers_of(study)?);
        drawn(study, &VOLUME_PLOTS)
    };
    for notice in notices::about_data(study) {
        facts.add("Note", &notice);
    }
    facts.add("Other settings", &other_settings(study));

    let mut html = format!("<table>\n{}</table>\n", facts.0);
    for row in [pictures, plots] {
        html += &format!("<div class=\"row\">{row}</div>\n");
    }
    Ok(Section { html, numbers })
}

fn add_volume_facts(study: Study, facts: &mut Facts) -> Result<()> {
    let volume = study.volume()?;
    let grid = volume.grid();
    let levels = study.levels()?;
    let span = |ends: [f64; 2]| ends.map(|end| levels.text(end)).join(" to ");

    let kind = volume.samples().kind().label();
    facts.add("Size", &format!("{} {kind}", grid.size_text()));
    let spacing = text::product(grid.spacing().map(text::number));
    facts.add("Spacing", &format!("{spacing} {}", grid.unit));
    let values = span([volume.summary().min, volume.summary().max]);
    facts.add("Values", &format!("{values} {}", volume.unit()));
    let analysed = span(levels.range());
    facts.add(
        "Analysed",
        &format!("{analysed} in {} levels", levels.count()),
    );

    let settings = &study.scene.view.similarity;
    let similarity = format!(
        "{}³ samples, {} bins, {} ranking",
        settings.options.samples,
        settings.options.bins,
        settings.ranking.keyword()
    );
    facts.add("Similarity", &similarity);
    let counts = study.statistics().counts_in(Scope::Whole)?;
    if let Ok(summary) = answers::summary(study) {
        facts.add("Object", &summary);
    }
    facts.add("Advice", &statistics::recommendation(&counts));
    Ok(())
}

fn pictures_of_picks(study: Study, painter: &Painter) -> Result<String> {
    let levels = study.levels()?;
    let mut html = String::new();
    for (rank, offer) in study.advice().offers()?.iter().enumerate() {
        let number = rank + 1;
        let value = offer.threshold.text(|value| levels.text(value));
        let mut caption = format!(
            "<b>{number}</b> {} {value}",
            offer.name().unwrap_or_default()
        );
        if let Some(suggestion) = &offer.suggestion {
            caption += &format!("<br><small>{}</small>", escaped(&suggestion.reason));
        }
        let object = Object {
            steps: study.scene.chosen().steps.clone(),
            ..offer.object(rank)
        };
        if let Ok(trust) = study.object(&object).trust() {
            let Judgement { verdict, sentence } = trust.judgement;
            caption += &format!(
                "<br><small><b>{}.</b> {}</small>",
                verdict.label(),
                escaped(&sentence)
            );
        }
        if offer.is_variant {
            html += "<figure class=\"variant\">";
            caption += ", a variant";
        } else {
            html += "<figure>";
        }
        if let Some(png) = painter(study, offer, rank) {
            let data = base64::prelude::BASE64_STANDARD.encode(png);
            html +=
                &format!("<img alt=\"Isosurface {number}\" src=\"data:image/png;base64,{data}\">");
        }
        html += &format!("<figcaption>{caption}</figcaption></figure>\n");
    }
    Ok(html)
}

fn numbers_of(study: Study) -> Result<Numbers> {
    let volume = study.volume()?;
    let areas = study.statistics().areas_in(Scope::Whole)?;
    let offers = study.advice().offers()?;
    Ok(Numbers {
        samples: volume.grid().len(),
        min: volume.summary().min,
        max: volume.summary().max,
        homogeneous_fraction: study
            .statistics()
            .counts_in(Scope::Whole)?
            .homogeneous_fraction,
        average_triangles: statistics::average_triangles(&volume, study.levels()?, &areas),
        top_isovalue: offers
            .first()
            .map_or(f64::NAN, |best| best.threshold.isovalue),
        structures: offers.iter().filter(|offer| !offer.is_variant).count(),
    })
}

fn drawn(study: Study, plots: &[Plot]) -> String {
    let mut svg = String::new();
    for &plot in plots {
        // A volume too small for one of the plots still gets the others.
        if let Ok(figure) = plots::figure(study, plot) {
            svg += &figure.svg(PLOT_SIZE);
        }
    }
    svg
}

fn other_settings(study: Study) -> String {
    let changed = study.scene.changed_settings(&Defaults::Commands.scene());
    if changed.is_empty() {
        return "Defaults".to_owned();
    }
    let listed: Vec<String> = changed
        .iter()
        .map(|setting| format!("{} = {}", setting.name, setting.value))
        .collect();
    listed.join("; ")
}
