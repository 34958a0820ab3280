//! `isoscope figure`

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};

use super::compare::OtherOptions;
use super::input::Input;
use crate::api::options::{Given, Interval, PageWidth, PictureSize, one_of, possible_value, set};
use crate::api::requests;
use crate::base::error::{Error, Result};
use crate::base::text::Choice;
use crate::output::export::{Export, page_of_width};
use crate::output::plots::Plot;
use crate::scene::{Curve, Panel, Scene};

#[derive(clap::Args)]
pub(super) struct Figure {
    #[arg(long, value_name = "NAME", value_parser = figure_names())]
    plot: String,
    /// The curves of the overlay, the distribution or the surface statistics
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    #[arg(value_parser = one_of(Curve::ALL.iter().copied().map(Curve::key).collect()))]
    curves: Vec<String>,
    /// An empty one leaves the title out
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
    /// Do not mark the isovalue
    #[arg(long)]
    no_marker: bool,
    #[arg(long)]
    no_legend: bool,
    #[arg(long, value_name = "LO,HI", allow_hyphen_values = true)]
    x_range: Option<Given<Interval>>,
    #[arg(long, value_name = "LO,HI", allow_hyphen_values = true)]
    y_range: Option<Given<Interval>>,
    /// In points, from 4 to 36 [default: 9]
    #[arg(long, value_name = "SIZE")]
    font_size: Option<Given<f64>>,
    /// In millimetres, or one or two columns of a journal
    #[arg(long, value_name = "MM|column|page", conflicts_with = "size")]
    width: Option<Given<PageWidth>>,
    /// In pixels at 96 to the inch; a PNG has three times as many [default: 640x420]
    #[arg(long, value_name = "WxH")]
    size: Option<Given<PictureSize>>,
    /// .svg, .pdf, .png or .csv
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    other: OtherOptions,
    #[command(flatten)]
    input: Input,
}

fn figure_names() -> PossibleValuesParser {
    let mut names: Vec<PossibleValue> = Plot::ALL.iter().copied().map(possible_value).collect();
    names.extend(Panel::plates().map(possible_value));
    PossibleValuesParser::new(names)
}

impl Figure {
    pub(super) fn run(self) -> Result<()> {
        let Some(plot) = Plot::from_keyword(&self.plot) else {
            return self.write_plate();
        };
        let mut scene = if plot.is_of_datasets() {
            self.input.options.scene_of_all(&self.input.inputs)?
        } else if plot.is_of_pair() {
            self.other.scene(&self.input)?
        } else {
            self.input.scene_for(&requests::Figure { plot }, |_| {})?
        };
        self.apply(&mut scene);
        self.choose_curves(&mut scene, Some(plot))?;
        let export = Export::Figure {
            plot,
            size: self.page(plot.usual_size()),
        };
        self.input.export(&scene, export, &self.output)
    }

    #[cfg(feature = "gui")]
    fn write_plate(&self) -> Result<()> {
        let plate = Panel::from_keyword(&self.plot).unwrap_or(Panel::StabilityPlate);
        let mut scene = self
            .input
            .options
            .scene(&self.input.inputs, crate::scene::Defaults::Window)?;
        self.apply(&mut scene);
        self.choose_curves(&mut scene, None)?;
        scene.view.workspace = plate.workspace();
        scene.sources.data.reading.prefer_tensors |= plate == Panel::RegionPlate;
        let mut capture = crate::app::Capture::of_plate(plate);
        capture.size = self.page(capture.size);
        let renderer = crate::picture::render::Renderer::default();
        self.input
            .run(&scene, |study| capture.save(study, &renderer, &self.output))
    }

    #[cfg(not(feature = "gui"))]
    fn write_plate(&self) -> Result<()> {
        Err(Error::new(
            "this build draws no pictures",
            "Choose a plot of curves",
        ))
    }

    fn page(&self, usual: [usize; 2]) -> [usize; 2] {
        match (self.size, self.width) {
            (Some(Given(PictureSize(size))), _) => size,
            (None, Some(Given(PageWidth(width)))) => page_of_width(width, usual),
            (None, None) => usual,
        }
    }

    fn apply(&self, scene: &mut Scene) {
        let print = &mut scene.view.print;
        print.marker &= !self.no_marker;
        print.legend &= !self.no_legend;
        set(&mut print.font_size, self.font_size.map(|given| given.0));
        let mut own = print.of_figure(&self.plot);
        set(&mut own.title, self.title.clone());
        set(&mut own.x_range, self.x_range.map(|given| given.0.0));
        set(&mut own.y_range, self.y_range.map(|given| given.0.0));
        print.set_figure(self.plot.clone(), own);
    }

    fn choose_curves(&self, scene: &mut Scene, plot: Option<Plot>) -> Result<()> {
        if self.curves.is_empty() {
            return Ok(());
        }
        let statistics = &mut scene.view.statistics;
        let settings = match plot {
            Some(Plot::Overlay) => &mut statistics.overlay,
            Some(Plot::Distribution) => &mut statistics.volume,
            Some(Plot::Surface) => &mut statistics.surface,
            _ => {
                return Err(Error::new(
                    "this plot has no curves to choose",
                    "Use --plot overlay",
                ));
            }
        };
        let is_named = |curve: &Curve| self.curves.contains(&curve.key());
        settings.shown = Curve::ALL.iter().copied().filter(is_named).collect();
        Ok(())
    }
}
