//! The plots of Bruckner and Möller.

use crate::figure::colour::{BLUE, GREEN, Ink, PINK, Ramp};
use crate::figure::{Axis, Figure, Heat, Scale, Series, Shape, Style};
use crate::similarity::{Mapping, Slider};
use crate::study::{Outcome, Study};
use crate::text::{self, Choice};

impl Study<'_> {
    pub(super) fn map_figure(self) -> Outcome<Figure> {
        let (map, axis) = (self.map()?.map, self.value_axis("Isovalue")?);
        let (range, ramp) = (
            [0.0, map.len() as f64].map(|level| map.levels.value(level)),
            if self.scene.similarity.grey {
                Ramp::Paper
            } else {
                Ramp::Magma
            },
        );
        let mut figure = Figure::new(
            "",
            Axis {
                range,
                ..axis.clone()
            },
            Axis { range, ..axis },
            Vec::new(),
        );
        figure.heat = Some(Heat {
            name: "Similarity",
            places: map.levels.isovalues(),
            range,
            values: map.values().clone(),
            ramp,
        });
        figure.shapes.extend(
            self.scene
                .selection
                .map(|ends| Shape::Rectangle(ends.map(|end| [end; 2]), GREEN)),
        );
        figure.shapes.extend(
            self.representatives()?
                .iter()
                .enumerate()
                .rev()
                .map(|(rank, pick)| Shape::Badge([pick.isovalue; 2], rank, pick.is_variant())),
        );
        Ok(figure)
    }

    pub(super) fn mean_similarity_figure(self) -> Outcome<Figure> {
        let map = self.map()?.map;
        let isovalues = map.levels.isovalues();
        let mut series = vec![Series::new(
            "Mean similarity",
            PINK,
            Style::Line,
            &isovalues,
            &map.distribution(),
        )];
        series.extend(self.selection(&map).map(|(range, _)| {
            Series::new(
                "Within the selection",
                GREEN,
                Style::Line,
                &isovalues[range.clone()],
                &map.distribution_within(range),
            )
        }));
        Ok(Figure::new(
            "",
            self.value_axis("Isovalue")?,
            Axis::new("Similarity", [0.0, 1.0]),
            series,
        ))
    }

    /// Figure 4b.
    pub(super) fn slider_figure(self, difference: bool) -> Outcome<Figure> {
        let (map, positions): (_, Vec<f64>) = (
            self.map()?.map,
            (0..=200).map(|step| f64::from(step) / 200.0).collect(),
        );
        let linear = Slider::new(&map, Mapping::Linear);
        let curve = |(&mapping, ink): (&Mapping, _)| {
            let slider = Slider::new(&map, mapping);
            let values: Vec<f64> = positions
                .iter()
                .map(|&at| {
                    if difference {
                        linear.value(at) - slider.value(at)
                    } else {
                        slider.value(at)
                    }
                })
                .collect();
            Series::new(
                mapping.label(),
                ink,
                if mapping == Mapping::Linear {
                    Style::Dashed
                } else {
                    Style::Line
                },
                &positions,
                &values,
            )
        };
        let series: Vec<_> = Mapping::ALL
            .iter()
            .zip([BLUE, PINK, Ink::Muted])
            .map(curve)
            .collect();
        let y = if difference {
            Axis::fitted(
                text::with_unit("Linear less mapped", self.volume()?.unit()),
                Scale::Linear,
                &series[..1],
            )
        } else {
            self.value_axis("Isovalue")?
        };
        let reach = series
            .iter()
            .flat_map(|series| &series.points)
            .fold(y.range, |[low, high], point| {
                [low.min(point[1]), high.max(point[1])]
            });
        Ok(Figure::new(
            "",
            Axis::new("Slider position", [0.0, 1.0]),
            Axis { range: reach, ..y },
            series,
        ))
    }
}
