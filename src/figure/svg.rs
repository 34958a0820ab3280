//! A figure as SVG with real text, on white.

use base64::Engine;

use super::colour::{self, Ink, hex};
use super::{Axis, Figure, Heat, Point, Shape, Style, png};
use crate::text::escaped;

const FONT: f64 = 12.0;
const ROW: f64 = 17.0;

fn on_paper(ink: Ink) -> String {
    hex(match ink {
        Ink::Text => [24, 26, 30],
        Ink::Muted => [176, 182, 192],
        Ink::Accent => [226, 134, 0],
        Ink::Fixed(colour) => colour,
    })
}

/// Generous enough for Inter and for the fonts that stand in for it.
fn width_of(text: &str) -> f64 {
    text.chars().count() as f64 * FONT * 0.56
}

#[derive(Default)]
struct Sheet {
    body: String,
    /// The plot's left, top, width and height.
    frame: [f64; 4],
}

impl Sheet {
    fn at(&self, [x, y]: Point) -> Point {
        [
            self.frame[0] + x * self.frame[2],
            self.frame[1] + (1.0 - y) * self.frame[3],
        ]
    }

    fn text(&mut self, [x, y]: Point, anchor: &str, extra: &str, text: &str) {
        self.body += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\"{extra}>{}</text>\n",
            y + 0.35 * FONT,
            escaped(text)
        );
    }

    fn upright_text(&mut self, [x, y]: Point, text: &str) {
        self.text(
            [x, y],
            "middle",
            &format!(" transform=\"rotate(-90 {x:.1} {y:.1})\""),
            text,
        );
    }

    fn path(&mut self, points: impl IntoIterator<Item = Point>, paint: &str) {
        let points: Vec<String> = points
            .into_iter()
            .map(|[x, y]| format!("{x:.2} {y:.2}"))
            .collect();
        self.body += &format!("<path d=\"M{}\" {paint}/>\n", points.join(" L"));
    }

    fn line(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        colour: &str,
        width: f64,
        dashed: bool,
    ) {
        let dashes = if dashed {
            " stroke-dasharray=\"5 3\""
        } else {
            ""
        };
        self.path(
            points,
            &format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" stroke-linejoin=\"round\"{dashes}"),
        );
    }

    fn disc(&mut self, [x, y]: Point, radius: f64, paint: &str) {
        self.body += &format!("<circle cx=\"{x:.2}\" cy=\"{y:.2}\" r=\"{radius}\" {paint}/>\n");
    }

    fn marks(&mut self, points: Vec<Point>, style: Style, ink: Ink, floor: f64) {
        let (colour, ends) = (on_paper(ink), [points[points.len() - 1][0], points[0][0]]);
        match style {
            Style::Points => points
                .into_iter()
                .for_each(|point| self.disc(point, 3.0, &format!("fill=\"{colour}\""))),
            Style::Area => self.path(
                points.into_iter().chain(ends.map(|x| [x, floor])),
                &format!("fill=\"{colour}\" fill-opacity=\"0.8\""),
            ),
            _ => self.line(points, &colour, 1.5, style == Style::Dashed),
        }
    }

    fn picture(&mut self, [x, y, width, height]: [f64; 4], side: usize, pixels: &[[u8; 4]]) {
        let picture =
            image::RgbaImage::from_raw(side as u32, (pixels.len() / side) as u32, pixels.concat())
                .unwrap_or_default();
        // Enlarged here, since viewers differ in whether they would blur it.
        let factor = (768 / picture.height().max(1)).max(1);
        let large = image::imageops::resize(
            &picture,
            picture.width() * factor,
            picture.height() * factor,
            image::imageops::Nearest,
        );
        let data = base64::prelude::BASE64_STANDARD.encode(png(&large));
        self.body += &format!(
            "<image x=\"{x:.2}\" y=\"{y:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{data}\"/>\n"
        );
    }

    fn colour_bar(&mut self, heat: &Heat) {
        let ([left, top, width, height], black) = (self.frame, on_paper(Ink::Text));
        let (x, ramp) = (
            left + width + 14.0,
            (0..256u16)
                .rev()
                .map(|step| heat.ramp.at(f32::from(step) / 255.0))
                .map(|[r, g, b]| [r, g, b, 255]),
        );
        self.picture([x, top, 12.0, height], 1, &ramp.collect::<Vec<_>>());
        self.line(
            [
                [x, top],
                [x + 12.0, top],
                [x + 12.0, top + height],
                [x, top + height],
                [x, top],
            ],
            &black,
            0.5,
            false,
        );
        for tick in Axis::new("", [0.0, 1.0]).ticks(5.0) {
            self.text(
                [x + 17.0, top + (1.0 - tick.share) * height],
                "start",
                "",
                &tick.label,
            );
        }
        self.upright_text([x + 52.0, top + height / 2.0], heat.name);
    }

    fn shape(&mut self, figure: &Figure, shape: &Shape) {
        let at = |sheet: &Self, point| sheet.at(figure.place(point));
        match shape {
            &Shape::Rectangle([[x0, y0], [x1, y1]], ink) => {
                let corners =
                    [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]].map(|point| at(self, point));
                self.path(
                    corners,
                    &format!(
                        "fill=\"{0}\" fill-opacity=\"0.3\" stroke=\"{0}\"",
                        on_paper(ink)
                    ),
                );
            }
            &Shape::Segment(ends, ink) => self.line(
                ends.map(|point| at(self, point)),
                &on_paper(ink),
                1.3,
                false,
            ),
            Shape::Level(level, label) => {
                let ends @ [_, [x, y]] = [0.0, 1.0].map(|x| self.at([x, figure.y.share(*level)]));
                self.line(ends, "#70757f", 0.8, true);
                self.text(
                    [
                        x - 4.0,
                        y + if figure.y.share(*level) < 0.5 {
                            10.0
                        } else {
                            -9.0
                        },
                    ],
                    "end",
                    " fill=\"#70757f\"",
                    label,
                );
            }
            &Shape::Badge(point, index, dimmed) => {
                let fill = colour::mix(
                    colour::numbered(index),
                    [255; 3],
                    if dimmed { 0.6 } else { 0.0 },
                );
                self.disc(
                    at(self, point),
                    if dimmed { 7.0 } else { 9.0 },
                    &format!("fill=\"{}\" stroke=\"#181a1e\"", hex(fill)),
                );
                self.text(
                    at(self, point),
                    "middle",
                    " font-weight=\"600\"",
                    &(index + 1).to_string(),
                );
            }
            &Shape::Cursor(value, ink) => {
                self.line(
                    [0.0, 1.0].map(|y| self.at([figure.x.share(value), y])),
                    &on_paper(ink),
                    1.3,
                    false,
                );
                if figure.heat.is_some() {
                    self.line(
                        [0.0, 1.0].map(|x| self.at([x, figure.y.share(value)])),
                        &on_paper(ink),
                        1.3,
                        false,
                    );
                }
            }
        }
    }

    fn axes(&mut self, figure: &Figure) {
        let ([left, top, width, height], black) = (self.frame, on_paper(Ink::Text));
        for (axis, ticks) in [figure.x.ticks(width / 75.0), figure.y.ticks(height / 45.0)]
            .into_iter()
            .enumerate()
        {
            for tick in ticks {
                let [from @ [x, y], to] = [0.0, 1.0].map(|across| {
                    self.at(if axis == 0 {
                        [tick.share, across]
                    } else {
                        [across, tick.share]
                    })
                });
                let length = if tick.label.is_empty() { 2.0 } else { 4.0 };
                self.line(
                    [
                        from,
                        if axis == 0 {
                            [x, y + length]
                        } else {
                            [x - length, y]
                        },
                    ],
                    &black,
                    0.8,
                    false,
                );
                if !tick.label.is_empty() {
                    self.line([from, to], "#e8eaee", 0.8, false);
                    self.text(
                        if axis == 0 {
                            [x, y + 14.0]
                        } else {
                            [x - 7.0, y]
                        },
                        ["middle", "end"][axis],
                        "",
                        &tick.label,
                    );
                }
            }
        }
        self.text(
            [left + width / 2.0, top + height + 33.0],
            "middle",
            "",
            &figure.x.label,
        );
    }
}

impl Figure {
    /// `size` is in pixels at 96 to the inch.
    pub(crate) fn svg(&self, [width, height]: [f64; 2]) -> String {
        let mut sheet = Sheet::default();
        let left = 36.0
            + self
                .y
                .ticks(height / 50.0)
                .iter()
                .map(|tick| width_of(&tick.label))
                .fold(0.0, f64::max);
        sheet.text([left, 16.0], "start", " font-weight=\"600\"", &self.title);
        let cursor = self.shapes.iter().find_map(|shape| match shape {
            Shape::Cursor(value, Ink::Accent) => Some((
                format!("Chosen: {}", crate::text::rounded(*value, 5)),
                Style::Line,
                Ink::Accent,
            )),
            _ => None,
        });
        let [mut x, mut y] = [left, 18.0 + ROW];
        for (name, style, ink) in self
            .legend()
            .map(|series| (series.name.clone(), series.style, series.ink))
            .chain(cursor)
        {
            if x > left && x + 24.0 + width_of(&name) > width {
                [x, y] = [left, y + ROW];
            }
            let key = match style {
                Style::Points => vec![[x + 9.0, y]],
                Style::Area => vec![[x, y - 4.0], [x + 18.0, y - 4.0]],
                _ => vec![[x, y], [x + 18.0, y]],
            };
            sheet.marks(key, style, ink, y + 4.0);
            sheet.text([x + 23.0, y], "start", "", &name);
            x += 34.0 + width_of(&name);
        }
        let top = y + if x > left { 14.0 } else { -4.0 };
        let [across, down] = [
            width - left - if self.heat.is_some() { 80.0 } else { 22.0 },
            height - top - 46.0,
        ]
        .map(|room| room.max(10.0));
        let [across, down] = if self.heat.is_some() {
            [across.min(down); 2]
        } else {
            [across, down]
        };
        sheet.frame = [left, top, across, down];
        sheet.axes(self);
        sheet.upright_text([15.0, top + down / 2.0], &self.y.label);
        // Several figures can share a page, so the name follows from the rectangle.
        let (clip, frame) = (
            format!("frame-{left:.0}-{top:.0}-{across:.0}-{down:.0}"),
            format!("x=\"{left:.2}\" y=\"{top:.2}\" width=\"{across:.2}\" height=\"{down:.2}\""),
        );
        sheet.body += &format!(
            "<clipPath id=\"{clip}\"><rect {frame}/></clipPath>\n<g clip-path=\"url(#{clip})\">\n"
        );
        if let Some(heat) = &self.heat {
            let [[x0, y0], [x1, y1]] = heat.range.map(|end| sheet.at(self.place([end; 2])));
            sheet.picture(
                [x0, y1, x1 - x0, y0 - y1],
                heat.places.len(),
                &heat.pixels(),
            );
        }
        for series in &self.series {
            for run in self.runs(series) {
                sheet.marks(
                    run.into_iter().map(|point| sheet.at(point)).collect(),
                    series.style,
                    series.ink,
                    top + down,
                );
            }
        }
        self.shapes
            .iter()
            .for_each(|shape| sheet.shape(self, shape));
        sheet.body += &format!(
            "</g>\n<rect {frame} fill=\"none\" stroke=\"#181a1e\" stroke-width=\"0.8\"/>\n"
        );
        self.dots()
            .for_each(|(place, ink)| sheet.marks(vec![sheet.at(place)], Style::Points, ink, 0.0));
        self.heat.iter().for_each(|heat| sheet.colour_bar(heat));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"Inter, Helvetica, Arial, sans-serif\" font-size=\"{FONT}\" fill=\"#181a1e\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            sheet.body
        )
    }
}
