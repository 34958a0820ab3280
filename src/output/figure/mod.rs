//! A plot as data. The window draws the same [`Figure`] that is written to a file, so the two cannot differ.

mod axis;
mod csv;
mod paper;
mod sheet;
mod svg;
mod ticks;

pub(crate) use self::csv::CsvTable;
use crate::base::colour::{Ink, Ramp};
pub(crate) use axis::{Axis, Scale};
pub(crate) use paper::{FONTS, Svg, png};
pub(crate) use sheet::png_link;
pub(crate) use ticks::Tick;

pub(crate) type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Style {
    Line,
    Dashed,
    /// Filled down to the axis.
    Area,
    Points,
    /// Each two points are a line of their own.
    Segments,
    /// It appears only in the table, because shapes draw it.
    Tabled,
}

/// Points that are drawn alike and share a name in the legend and the table.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    /// Its column's heading in a table, if that is not its name.
    pub heading: Option<String>,
    pub ink: Ink,
    pub style: Style,
    /// A line breaks at NaN.
    pub points: Vec<Point>,
    /// Each point's dataset, if it stands for one.
    pub labels: Vec<String>,
}

impl Series {
    pub(crate) fn new(name: impl ToString, ink: Ink, style: Style, x: &[f64], y: &[f64]) -> Self {
        let points = x.iter().zip(y).map(|(&x, &y)| [x, y]).collect();
        Self::of_points(name, ink, style, points)
    }

    pub(crate) fn line(name: impl ToString, ink: Ink, x: &[f64], y: &[f64]) -> Self {
        Self::new(name, ink, Style::Line, x, y)
    }

    pub(crate) fn of_points(
        name: impl ToString,
        ink: Ink,
        style: Style,
        points: Vec<Point>,
    ) -> Self {
        Self {
            name: name.to_string(),
            heading: None,
            ink,
            style,
            points,
            labels: Vec::new(),
        }
    }

    /// A range of y, widened until it holds every point of some series.
    pub(crate) fn widen([mut low, mut high]: [f64; 2], series: &[Self]) -> [f64; 2] {
        for &[_, y] in series.iter().flat_map(|series| &series.points) {
            low = low.min(y);
            high = high.max(y);
        }
        [low, high]
    }
}

/// How far to the right and down a representative is drawn, so that it clears a badge.
pub(crate) const REPRESENTATIVE_OFFSET: f64 = 12.0;
pub(crate) const REPRESENTATIVE_RADIUS: f64 = 8.0;

/// Drawn, but not in the legend or the table.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Rectangle([Point; 2], Ink),
    Segment([Point; 2], Ink),
    /// A labelled level across the plot.
    Level(f64, String),
    /// A disc with a rank, counted from 0. The flag dims it.
    Badge {
        at: Point,
        rank: usize,
        dimmed: bool,
    },
    /// One of Bruckner and Möller's representatives, beside its place on the map's diagonal.
    Representative {
        isovalue: f64,
        rank: usize,
    },
    /// A value of x that the user has chosen.
    Cursor(f64, Ink),
    /// A named value of x. Its name stands so many rows from the top, clear of the others.
    Mark {
        value: f64,
        name: &'static str,
        row: usize,
    },
}

/// A table of values from 0 to 1, drawn as colours; the first row is the lowest.
#[derive(Clone, Debug)]
pub(crate) struct Heat {
    pub name: &'static str,
    /// The centre of each column, and of each row.
    pub places: [Vec<f64>; 2],
    /// What it covers along x, and along y.
    pub ranges: [[f64; 2]; 2],
    pub values: std::sync::Arc<[f32]>,
    pub ramp: Ramp,
}

impl Heat {
    fn rows(&self) -> impl DoubleEndedIterator<Item = &[f32]> {
        self.values.chunks(self.places[0].len())
    }

    /// The lower left and the upper right corner.
    pub(crate) fn corners(&self) -> [Point; 2] {
        [0, 1].map(|end| self.ranges.map(|range| range[end]))
    }

    /// RGBA, top row first.
    pub(crate) fn pixels(&self) -> Vec<[u8; 4]> {
        self.rows()
            .rev()
            .flatten()
            .map(|&value| self.ramp.at(value))
            .map(|[r, g, b]| [r, g, b, 255])
            .collect()
    }
}

/// A heat map is drawn first, then the series, then the shapes.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub shapes: Vec<Shape>,
    pub heat: Option<Heat>,
    pub has_legend: bool,
    /// How many times larger than usual its lettering and lines are on paper.
    pub scale: f64,
}

impl Figure {
    pub(crate) fn new(title: impl ToString, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self {
            title: title.to_string(),
            x,
            y,
            series,
            shapes: Vec::new(),
            heat: None,
            has_legend: true,
            scale: 1.0,
        }
    }

    pub(crate) fn on_page(&self, size: [usize; 2]) -> Svg {
        let size = size.map(|side| side as f64);
        Svg {
            text: self.svg(size),
            size,
        }
    }

    /// The series that have a legend entry.
    pub(crate) fn legend(&self) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(|series| {
            self.has_legend && series.style != Style::Tabled && !series.name.is_empty()
        })
    }

    /// A point as shares of the plot's width and height, from the lower left.
    pub(crate) fn place(&self, [x, y]: Point) -> Point {
        [self.x.share(x), self.y.share(y)]
    }

    /// The [placed](Self::place) points that are drawn as dots. They are not clipped, so that a dot
    /// on the frame is drawn whole, and those outside it are left out.
    pub(crate) fn dots(&self) -> impl Iterator<Item = (Point, Ink)> {
        let mut dots = Vec::new();
        for series in &self.series {
            if series.style != Style::Points {
                continue;
            }
            for &point in &series.points {
                let place = self.place(point);
                if place.iter().all(|share| (0.0..=1.0).contains(share)) {
                    dots.push((place, series.ink));
                }
            }
        }
        dots.into_iter()
    }

    /// The unbroken runs of a series, as [placed](Self::place) points.
    pub(crate) fn runs(&self, series: &Series) -> Vec<Vec<Point>> {
        let placed = |run: &[Point]| run.iter().map(|&point| self.place(point)).collect();
        match series.style {
            Style::Tabled | Style::Points => Vec::new(),
            Style::Segments => series.points.chunks(2).map(placed).collect(),
            Style::Line | Style::Dashed | Style::Area => series
                .points
                .split(|[x, y]| x.is_nan() || y.is_nan())
                .filter(|run| !run.is_empty())
                .map(placed)
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [f64; 2] = [400.0, 300.0];

    /// A figure whose names look like markup and formulas.
    fn hostile() -> Figure {
        let values = [0.1, f64::NAN, -1e-30];
        let series = Series::line("=cmd|<b>", Ink::Text, &[1.0, 2.0, 3.0], &values);
        let x = Axis::new("x \"1\"", [1.0, 3.0]);
        let y = Axis::fitted("y", Scale::Linear, [&series]);
        Figure::new("<script>&", x, y, vec![series])
    }

    #[test]
    fn names_stay_text_and_numbers_stay_exact() {
        assert_eq!(
            hostile().csv(','),
            "\"x \"\"1\"\"\",'=cmd|<b>\n1,0.1\n2,\n3,-1e-30\n"
        );
        let svg = hostile().svg(SIZE);
        assert!(svg.contains("&lt;script&gt;&amp;"));
        assert!(!svg.contains("<b>"));
    }

    #[test]
    fn pdf_and_png_are_made_from_the_svg() {
        assert!(
            hostile()
                .on_page(SIZE.map(|side| side as usize))
                .pdf()
                .unwrap()
                .starts_with(b"%PDF")
        );
        let picture = hostile()
            .on_page(SIZE.map(|side| side as usize))
            .picture(2.0)
            .unwrap();
        assert_eq!(picture.dimensions(), (800, 600));
        let has_ink = picture.pixels().any(|pixel| pixel.0[0] < 99);
        assert!(has_ink);
    }

    #[test]
    fn wide_names_stay_on_the_page() {
        let names = Axis::of_names(vec!["MWmw-MWmw-MWmw".to_owned()]);
        let figure = Figure::new("", Axis::new("x", [0.0, 1.0]), names, Vec::new());
        let picture = figure.on_page([400, 300]).picture(1.0).unwrap();
        let inked = picture
            .enumerate_pixels()
            .filter(|(_, _, pixel)| pixel.0[0] < 200);
        let leftmost = inked.map(|(x, _, _)| x).min().unwrap();
        assert!((3..25).contains(&leftmost), "{leftmost}");
    }
}
