//! The plots of Athawale et al.

use crate::figure::colour::{BLUE, Ink};
use crate::figure::{Axis, Figure, Series, Shape, Style};
use crate::study::{Outcome, Study};
use crate::surface::cases::symmetry_class;
use crate::uncertainty::{BoxPlot, Field};

impl Study<'_> {
    /// Figure 3.
    pub(super) fn box_figure(self) -> Outcome<Figure> {
        let (boxes, x) = (self.boxes()?, self.value_axis("Isovalue")?);
        let (half, top) = (
            0.32 * (x.range[1] - x.range[0]) / boxes.len() as f64,
            Field::Entropy.scale(self.source()?.grid()).0,
        );
        let numbers = |found: &BoxPlot| {
            [
                found.whiskers[0],
                found.quartiles[0],
                found.quartiles[1],
                found.quartiles[2],
                found.whiskers[1],
                found.cells as f64,
            ]
        };
        let names = [
            "Lower whisker",
            "First quartile",
            "Median",
            "Third quartile",
            "Upper whisker",
            "Uncertain cells",
        ];
        let column = |(column, name): (usize, &str)| Series {
            name: name.to_owned(),
            ink: BLUE,
            style: Style::Tabled,
            points: boxes
                .iter()
                .map(|(isovalue, found)| [*isovalue, numbers(found)[column]])
                .collect(),
        };
        let mut figure = Figure::new(
            "",
            x,
            Axis::new("Entropy (bits)", [0.0, 1.02 * top]),
            names.into_iter().enumerate().map(column).collect(),
        );
        for (x, [bottom, low, median, high, top, _]) in boxes
            .iter()
            .filter(|(_, found)| found.cells > 0)
            .map(|(x, found)| (*x, numbers(found)))
        {
            figure.shapes.extend(
                [[bottom, low], [high, top]].map(|ends| Shape::Segment(ends.map(|y| [x, y]), BLUE)),
            );
            figure.shapes.extend([
                Shape::Rectangle([[x - half, low], [x + half, high]], BLUE),
                Shape::Segment([[x - half, median], [x + half, median]], Ink::Text),
            ]);
        }
        Ok(figure)
    }

    /// The crosshair's cell's possible cases, or symmetry classes by their lowest case, likeliest first.
    pub(crate) fn likely_cases(self) -> Outcome<Vec<(usize, f64)>> {
        let (cases, dimension) = (self.cases()?, self.source()?.grid().dimension());
        let mut totals = vec![0.0; cases.len()];
        for (case, probability) in cases
            .iter()
            .enumerate()
            .filter(|(_, probability)| **probability > 0.0)
        {
            totals[if self.scene.uncertainty.by_class {
                symmetry_class(case, dimension)
            } else {
                case
            }] += probability;
        }
        let mut likely: Vec<_> = totals
            .into_iter()
            .enumerate()
            .filter(|(_, probability)| *probability > 0.0)
            .collect();
        likely.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(likely)
    }

    pub(super) fn cases_figure(self) -> Outcome<Figure> {
        let mut points: Vec<_> = self
            .likely_cases()?
            .into_iter()
            .map(|(case, probability)| [case as f64, probability])
            .collect();
        let y = Axis::new(
            "Probability",
            [0.0, 1.08 * points.first().map_or(1.0, |point| point[1])],
        );
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let shapes = points
            .iter()
            .map(|&[case, probability]| {
                Shape::Rectangle([[case - 0.4, 0.0], [case + 0.4, probability]], BLUE)
            })
            .collect();
        let x = Axis::new(
            if self.scene.uncertainty.by_class {
                "Lowest case of the class"
            } else {
                "Case"
            },
            [-1.0, self.cases()?.len() as f64],
        );
        Ok(Figure {
            shapes,
            ..Figure::new(
                "",
                x,
                y,
                vec![Series {
                    name: "Probability".to_owned(),
                    ink: BLUE,
                    style: Style::Tabled,
                    points,
                }],
            )
        })
    }
}
