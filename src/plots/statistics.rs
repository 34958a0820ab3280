//! The plots of Duffy et al. and Scheidegger et al.

use crate::builtin;
use crate::field::Levels;
use crate::figure::colour::{BLUE, GREEN, Ink, OCHRE, PINK, RED, VIOLET};
use crate::figure::{Axis, Figure, Scale, Series, Shape, Style};
use crate::scene::{Curve, Experiment};
use crate::statistics::{self, Fit, Resolution};
use crate::study::{Outcome, Study};
use crate::text::{self, Choice};

impl Study<'_> {
    /// A curve's name and unit, which in 2D speak of one dimension less.
    pub(crate) fn curve_name(self, curve: Curve) -> Outcome<(String, String)> {
        let volume = self.volume()?;
        let (unit, dimension) = (&volume.grid().unit, volume.grid().dimension());
        let flat = [
            ("Area", "Length"),
            ("d area", "d length"),
            ("m area", "m length"),
            ("Triangles", "Segments"),
            ("triangles", "segments"),
            ("d volume", "d area"),
        ];
        let name = flat
            .iter()
            .find(|(word, _)| dimension == 2 && curve.label().contains(word))
            .map_or(curve.label().to_owned(), |(word, flat)| {
                curve.label().replace(word, flat)
            });
        Ok((
            name,
            match curve {
                Curve::Area | Curve::WeightedArea | Curve::GradientHistogram => {
                    text::unit_power(unit, dimension.saturating_sub(1))
                }
                Curve::EnclosedVolume => text::unit_power(unit, dimension),
                _ => String::new(),
            },
        ))
    }

    pub(super) fn statistics_figure(self, of_volume: bool) -> Outcome<Figure> {
        let (settings, levels) = (
            if of_volume {
                &self.scene.statistics.volume
            } else {
                &self.scene.statistics.surface
            },
            self.levels()?,
        );
        let mut series = Vec::new();
        for in_box in [false, true]
            .into_iter()
            .filter(|&in_box| !in_box || self.scene.statistics.region.is_some())
        {
            for &curve in settings
                .shown
                .iter()
                .filter(|curve| curve.is_of_volume() == of_volume)
            {
                let (mut y, (name, unit)) = (self.curve(curve, in_box)?, self.curve_name(curve)?);
                if settings.cumulative {
                    (1..y.len()).for_each(|index| y[index] += y[index - 1]);
                }
                let largest = y.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
                y.iter_mut()
                    .filter(|_| settings.normalised)
                    .for_each(|value| *value /= largest);
                let name = text::with_unit(
                    &if in_box {
                        format!("{name} in the box")
                    } else {
                        name
                    },
                    if settings.normalised { "" } else { &unit },
                );
                let ink = [
                    Ink::Muted,
                    BLUE,
                    GREEN,
                    BLUE,
                    GREEN,
                    OCHRE,
                    PINK,
                    RED,
                    VIOLET,
                    Ink::Muted,
                    Ink::Text,
                ][curve as usize];
                let (ink, style) = match (curve, in_box) {
                    (Curve::Histogram, false) => (ink, Style::Area),
                    (Curve::Histogram, true) => (RED, Style::Dashed),
                    _ => (ink, if in_box { Style::Dashed } else { Style::Line }),
                };
                series.push(Series::new(
                    name,
                    ink,
                    style,
                    &if y.len() == levels.count() {
                        levels.values()
                    } else {
                        levels.isovalues()
                    },
                    &y,
                ));
            }
        }
        let label = match (settings.normalised, of_volume) {
            (true, _) => "Share of largest",
            (_, true) => "Share of domain",
            _ => "Size",
        };
        let label = if settings.cumulative {
            format!("{label}, summed")
        } else {
            label.to_owned()
        };
        let y = Axis::fitted(
            label,
            if settings.log {
                Scale::Log
            } else {
                Scale::Linear
            },
            &series,
        );
        Ok(Figure::new(
            "",
            self.value_axis(if of_volume { "Value" } else { "Isovalue" })?,
            y,
            series,
        ))
    }

    fn exponent_figure(self, x: Axis, series: Vec<Series>) -> Outcome<Figure> {
        let dimension = self.volume()?.grid().dimension() as f64;
        let exponents = series
            .iter()
            .flat_map(|series| &series.points)
            .map(|point| point[1]);
        let (low, high) = exponents.fold((0.9 - 1.0 / dimension, 1.06), |(low, high), exponent| {
            (exponent.min(low), exponent.max(high))
        });
        let shapes = vec![
            Shape::Level(1.0 - 1.0 / dimension, "smooth".to_owned()),
            Shape::Level(1.0, "noise".to_owned()),
        ];
        Ok(Figure {
            shapes,
            ..Figure::new(
                "",
                x,
                Axis::new("Growth exponent", [low - 0.02, high + 0.04]),
                series,
            )
        })
    }

    pub(super) fn complexity_figure(self) -> Outcome<Figure> {
        let (growth, isovalues) = (self.growth()?, self.levels()?.isovalues());
        let curves = [
            (Curve::ActiveCells, PINK, &growth.active_cells),
            (Curve::Triangles, VIOLET, &growth.triangles),
        ];
        let series = curves.into_iter().map(|(curve, ink, sizes)| {
            Ok(Series::new(
                self.curve_name(curve)?.0,
                ink,
                Style::Line,
                &isovalues,
                &growth.exponents(sizes),
            ))
        });
        self.exponent_figure(
            self.value_axis("Isovalue")?,
            series.collect::<Outcome<_>>()?,
        )
    }

    pub(super) fn fit_figure(self) -> Outcome<Figure> {
        let (growth, index, mut series) = (
            self.growth()?,
            self.levels()?.nearest_isovalue(self.isovalue()?),
            Vec::new(),
        );
        for (curve, ink, sizes) in [
            (Curve::ActiveCells, PINK, &growth.active_cells[index]),
            (Curve::Triangles, VIOLET, &growth.triangles[index]),
        ] {
            let fit = Fit::new(&growth.cells, sizes);
            let fitted: Vec<f64> = growth
                .cells
                .iter()
                .map(|cells| fit.factor * cells.powf(fit.exponent))
                .collect();
            series.push(Series::new(
                self.curve_name(curve)?.0,
                ink,
                Style::Points,
                &growth.cells,
                sizes,
            ));
            series.extend(fit.exponent.is_finite().then(|| {
                Series::new(
                    format!("Slope {:.2}", fit.exponent),
                    ink,
                    Style::Line,
                    &growth.cells,
                    &fitted,
                )
            }));
        }
        let x = Axis::new(
            "Cells",
            [
                growth.cells[growth.cells.len() - 1].max(1.0) / 2.0,
                growth.cells[0].max(1.0) * 2.0,
            ],
        )
        .scaled(Scale::Log);
        Ok(Figure::new(
            "",
            x,
            Axis::fitted("Count", Scale::Log, &series),
            series,
        ))
    }

    pub(super) fn convergence_figure(self) -> Outcome<Figure> {
        let experiment = self.scene.statistics.experiment;
        let (title, x, found) = if self.picks_isovalue(super::Plot::Convergence) {
            let (volume, levels) = (self.volume()?, self.levels()?);
            let found = self.job("Convergence", (volume.clone(), levels), move |progress| {
                Ok((
                    levels,
                    statistics::by_resolution(&volume, levels, progress)?,
                ))
            })?;
            ("", self.value_axis("Value")?, found)
        } else {
            let (generate, top): (fn(usize) -> _, _) = if experiment == Experiment::Sphere {
                (builtin::sphere, 3.0)
            } else {
                (builtin::marschner_lobb, 1.0)
            };
            let found = self.job("Convergence", experiment, move |progress| {
                let levels = Levels::new(&generate(9)?, Levels::DEFAULT, Some([0.0, top]))?;
                Ok((
                    levels,
                    [41, 96, 256]
                        .into_iter()
                        .map(|size| Resolution::new(&generate(size)?, levels, progress))
                        .collect::<crate::Result<Vec<_>>>()?,
                ))
            })?;
            (experiment.label(), Axis::new("Value", [0.0, top]), found)
        };
        let (values, resolutions) = (found.0.values(), &found.1);
        let histograms = resolutions
            .iter()
            .zip([Ink::Muted, Ink::Text])
            .zip([0, resolutions.len() - 1]);
        let histogram = |((_, ink), index): (_, usize)| {
            Series::new(
                format!("Histogram, {}", resolutions[index].size),
                ink,
                Style::Line,
                &values,
                &resolutions[index].counts.histogram,
            )
        };
        let interval = |(one, ink): (&Resolution, _)| {
            Series::new(
                format!("Interval, {}", one.size),
                ink,
                Style::Line,
                &values,
                &one.counts.interval_volume,
            )
        };
        let series: Vec<_> = histograms
            .map(histogram)
            .chain(
                resolutions
                    .iter()
                    .rev()
                    .zip([BLUE, GREEN, RED, PINK])
                    .map(interval)
                    .rev(),
            )
            .collect();
        Ok(Figure::new(
            title,
            x,
            Axis::fitted(
                "Share of domain",
                if title.is_empty() {
                    Scale::Log
                } else {
                    Scale::Linear
                },
                &series,
            ),
            series,
        ))
    }

    pub(super) fn growth_experiment_figure(self, noise: bool) -> Outcome<Figure> {
        let (volume, levels) = (self.volume()?, self.levels()?);
        let run = if noise {
            statistics::growth_by_noise
        } else {
            statistics::growth_by_bits
        };
        let found = self.job(
            "Growth experiment",
            (volume.clone(), levels, noise),
            move |progress| run(&volume, levels, progress),
        )?;
        let series = [(Curve::ActiveCells, PINK), (Curve::Triangles, VIOLET)]
            .into_iter()
            .enumerate()
            .map(|(column, (curve, ink))| {
                Ok(Series {
                    name: self.curve_name(curve)?.0,
                    ink,
                    style: Style::Line,
                    points: found
                        .iter()
                        .map(|(x, exponents)| [*x, exponents[column]])
                        .collect(),
                })
            });
        let x = if noise {
            Axis::new(
                "Deviation of added noise, as a share of the range",
                [0.001, 1.0],
            )
            .scaled(Scale::Log)
        } else {
            Axis::new("Bits", [1.0, 8.0])
        };
        self.exponent_figure(x, series.collect::<Outcome<_>>()?)
    }
}
