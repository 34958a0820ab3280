//! Lays a figure out as SVG with real text. Lengths are in pixels.

use super::sheet::{Anchor, BLACK, Lettering, Rectangle, Sheet, Stroke, width_of};
use super::{
    Axis, Figure, Heat, Point, REPRESENTATIVE_OFFSET, REPRESENTATIVE_RADIUS, Shape, Style,
};
use crate::base::colour::{self, Ink, Rgb, hex};
use crate::base::text;

const WHITE: Rgb = [255; 3];
const LEVEL_GREY: Rgb = [112, 117, 127];

const CURVE_WIDTH: f64 = 1.5;
const SHAPE_WIDTH: f64 = 1.3;
/// The height of a row for the names of marks.
const MARK_ROW: f64 = 14.0;
const THIN: f64 = 0.8;
const TICK: Stroke = Stroke::solid(BLACK, THIN);
const GRID: Stroke = Stroke::solid([232, 234, 238], THIN);
const DOT_RADIUS: f64 = 3.0;

const TITLE_Y: f64 = 16.0;
const LEGEND_Y: f64 = 35.0;
const LEGEND_ROW: f64 = 17.0;
/// The length of the sample of a series in the legend.
const KEY_WIDTH: f64 = 18.0;
const COLOUR_BAR_WIDTH: f64 = 12.0;

/// The room left of the frame, besides that for the tick labels.
const LEFT_MARGIN: f64 = 36.0;
const UNTITLED_LEFT_MARGIN: f64 = 12.0;
const RIGHT_MARGIN: f64 = 22.0;
const COLOUR_BAR_MARGIN: f64 = 80.0;
const BOTTOM_MARGIN: f64 = 46.0;
const SMALLEST_FRAME: f64 = 10.0;
const PIXELS_PER_X_LABEL: f64 = 75.0;
const PIXELS_PER_Y_LABEL: f64 = 45.0;

impl Figure {
    /// `size` is in pixels at 96 to the inch.
    pub(crate) fn svg(&self, on_page: [f64; 2]) -> String {
        let size @ [width, height] = on_page.map(|side| side / self.scale);
        let mut sheet = Sheet::default();
        let margin = if self.y.label.is_empty() {
            UNTITLED_LEFT_MARGIN
        } else {
            LEFT_MARGIN
        };
        let left = margin + widest_label(&self.y, height);
        let mut legend_y = TITLE_Y;
        if !self.title.is_empty() {
            sheet.text([left, TITLE_Y], Anchor::Start, Lettering::Bold, &self.title);
            legend_y = LEGEND_Y;
        }
        let top = draw_legend(&mut sheet, &legend_entries(self), [left, legend_y], width);

        let frame = frame(self, [left, top], size);
        let plot = Plot {
            figure: self,
            frame,
        };
        plot.x_axis(&mut sheet);
        plot.y_axis(&mut sheet);
        plot.axis_names(&mut sheet);
        sheet.clipped(frame, |sheet| plot.data(sheet));
        sheet.outline(frame, THIN);
        for (place, ink) in self.dots() {
            draw_dot(&mut sheet, frame.at(place), ink);
        }
        if let Some(heat) = &self.heat {
            draw_colour_bar(&mut sheet, heat, frame);
        }
        sheet.finish(size, on_page)
    }
}

fn on_paper(ink: Ink) -> Rgb {
    match ink {
        Ink::Text => BLACK,
        Ink::Muted => [176, 182, 192],
        Ink::Accent => [226, 134, 0],
        Ink::Fixed(colour) => colour,
    }
}

/// The frame's height is not known yet, so the number of labels is guessed from the figure's.
fn widest_label(y: &Axis, figure_height: f64) -> f64 {
    // Any name may turn out to get a label.
    let most = if y.names.is_empty() {
        figure_height / 50.0
    } else {
        y.names.len() as f64
    };
    let ticks = y.ticks(most);
    ticks
        .iter()
        .map(|tick| width_of(&tick.label))
        .fold(0.0, f64::max)
}

/// The rectangle that the axes span. For a heat map it is square.
fn frame(figure: &Figure, [left, top]: Point, [right, bottom]: Point) -> Rectangle {
    let mut height = (bottom - top - BOTTOM_MARGIN).max(SMALLEST_FRAME);
    let mut width = (right - left - RIGHT_MARGIN).max(SMALLEST_FRAME);
    if figure.heat.is_some() {
        let room = (right - left - COLOUR_BAR_MARGIN).max(SMALLEST_FRAME);
        width = room.min(height);
        height = width;
    }
    Rectangle {
        left,
        top,
        width,
        height,
    }
}

struct LegendEntry {
    name: String,
    style: Style,
    ink: Ink,
}

/// The named series, and then the chosen value if the figure marks one.
fn legend_entries(figure: &Figure) -> Vec<LegendEntry> {
    let mut entries = Vec::new();
    for series in figure.legend() {
        entries.push(LegendEntry {
            name: series.name.clone(),
            style: series.style,
            ink: series.ink,
        });
    }
    for shape in &figure.shapes {
        if let &Shape::Cursor(value, Ink::Accent) = shape
            && figure.has_legend
        {
            entries.push(LegendEntry {
                name: format!("Chosen: {}", text::rounded(value, 5)),
                style: Style::Line,
                ink: Ink::Accent,
            });
            break;
        }
    }
    entries
}

/// Sets the entries in rows between `left` and `right`, and returns where the frame can start below.
fn draw_legend(sheet: &mut Sheet, entries: &[LegendEntry], [left, top]: Point, right: f64) -> f64 {
    if entries.is_empty() {
        return top - 4.0;
    }
    let mut x = left;
    let mut y = top;
    for entry in entries {
        let name_width = width_of(&entry.name);
        if x > left && x + 24.0 + name_width > right {
            x = left;
            y += LEGEND_ROW;
        }
        let key = match entry.style {
            Style::Points => vec![[x + KEY_WIDTH / 2.0, y]],
            Style::Area => vec![[x, y - 4.0], [x + KEY_WIDTH, y - 4.0]],
            _ => vec![[x, y], [x + KEY_WIDTH, y]],
        };
        draw_run(sheet, key, entry.style, entry.ink, y + 4.0);
        sheet.text([x + 23.0, y], Anchor::Start, Lettering::Plain, &entry.name);
        x += 34.0 + name_width;
    }
    y + 14.0
}

/// Draws at least one point of a series. An area is filled down to `floor`.
fn draw_run(sheet: &mut Sheet, mut points: Vec<Point>, style: Style, ink: Ink, floor: f64) {
    let colour = on_paper(ink);
    match style {
        Style::Points => {
            for point in points {
                draw_dot(sheet, point, ink);
            }
        }
        Style::Area => {
            let [first_x, _] = points[0];
            let [last_x, _] = points[points.len() - 1];
            points.extend([[last_x, floor], [first_x, floor]]);
            let paint = format!(r#"fill="{}" fill-opacity="0.8""#, hex(colour));
            sheet.path(&points, &paint);
        }
        Style::Dashed => sheet.line(&points, Stroke::dashed(colour, CURVE_WIDTH)),
        _ => sheet.line(&points, Stroke::solid(colour, CURVE_WIDTH)),
    }
}

fn draw_dot(sheet: &mut Sheet, centre: Point, ink: Ink) {
    let paint = format!(r#"fill="{}""#, hex(on_paper(ink)));
    sheet.disc(centre, DOT_RADIUS, &paint);
}

/// The closed path around the rectangle with these opposite corners.
fn around([x0, y0]: Point, [x1, y1]: Point) -> [Point; 5] {
    [[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]
}

fn draw_colour_bar(sheet: &mut Sheet, heat: &Heat, frame: Rectangle) {
    let bar = Rectangle {
        left: frame.right() + 14.0,
        width: COLOUR_BAR_WIDTH,
        ..frame
    };
    let pixels: Vec<[u8; 4]> = (0..=u8::MAX)
        .rev()
        .map(|step| heat.ramp.at(f32::from(step) / 255.0))
        .map(|[r, g, b]| [r, g, b, 255])
        .collect();
    sheet.picture(bar, 1, &pixels);
    let border = around([bar.left, bar.top], [bar.right(), bar.bottom()]);
    sheet.line(&border, Stroke::solid(BLACK, 0.5));
    for tick in Axis::new("", [0.0, 1.0]).ticks(5.0) {
        let [x, y] = bar.at([0.0, tick.share]);
        sheet.text([x + 17.0, y], Anchor::Start, Lettering::Plain, &tick.label);
    }
    let [x, y] = bar.at([0.0, 0.5]);
    sheet.text([x + 52.0, y], Anchor::Middle, Lettering::Upright, heat.name);
}

/// A figure whose frame has its place on the sheet.
struct Plot<'a> {
    figure: &'a Figure,
    frame: Rectangle,
}

impl Plot<'_> {
    fn sheet_from_data(&self, point: Point) -> Point {
        self.frame.at(self.figure.place(point))
    }

    /// The line from the bottom of the frame to its top, at a share of its width.
    fn vertical(&self, share: f64) -> [Point; 2] {
        [0.0, 1.0].map(|y| self.frame.at([share, y]))
    }

    /// The line from the left of the frame to its right, at a share of its height.
    fn horizontal(&self, share: f64) -> [Point; 2] {
        [0.0, 1.0].map(|x| self.frame.at([x, share]))
    }

    fn x_axis(&self, sheet: &mut Sheet) {
        for tick in self.figure.x.ticks(self.frame.width / PIXELS_PER_X_LABEL) {
            let grid_line = self.vertical(tick.share);
            let [x, y] = grid_line[0];
            sheet.line(&[[x, y], [x, y + tick_length(&tick.label)]], TICK);
            if !tick.label.is_empty() {
                sheet.line(&grid_line, GRID);
                sheet.text([x, y + 14.0], Anchor::Middle, Lettering::Plain, &tick.label);
            }
        }
    }

    fn y_axis(&self, sheet: &mut Sheet) {
        for tick in self.figure.y.ticks(self.frame.height / PIXELS_PER_Y_LABEL) {
            let grid_line = self.horizontal(tick.share);
            let [x, y] = grid_line[0];
            sheet.line(&[[x, y], [x - tick_length(&tick.label), y]], TICK);
            if !tick.label.is_empty() {
                sheet.line(&grid_line, GRID);
                sheet.text([x - 7.0, y], Anchor::End, Lettering::Plain, &tick.label);
            }
        }
    }

    fn axis_names(&self, sheet: &mut Sheet) {
        let Figure { x, y, .. } = self.figure;
        let [centre_x, centre_y] = self.frame.at([0.5, 0.5]);
        let below = [centre_x, self.frame.bottom() + 33.0];
        let beside = [15.0, centre_y];
        sheet.text(below, Anchor::Middle, Lettering::Plain, &x.label);
        sheet.text(beside, Anchor::Middle, Lettering::Upright, &y.label);
    }

    /// Draws what the frame clips: the heat map, the curves and the shapes.
    fn data(&self, sheet: &mut Sheet) {
        if let Some(heat) = &self.figure.heat {
            self.heat(sheet, heat);
        }
        for series in &self.figure.series {
            for run in self.figure.runs(series) {
                let points = run.into_iter().map(|place| self.frame.at(place)).collect();
                draw_run(sheet, points, series.style, series.ink, self.frame.bottom());
            }
        }
        for shape in &self.figure.shapes {
            self.shape(sheet, shape);
        }
    }

    fn heat(&self, sheet: &mut Sheet, heat: &Heat) {
        let [[left, bottom], [right, top]] =
            heat.corners().map(|corner| self.sheet_from_data(corner));
        let covered = Rectangle {
            left,
            top,
            width: right - left,
            height: bottom - top,
        };
        sheet.picture(covered, heat.places[0].len(), &heat.pixels());
    }

    fn shape(&self, sheet: &mut Sheet, shape: &Shape) {
        match *shape {
            Shape::Rectangle([from, to], ink) => {
                let corners = around(self.sheet_from_data(from), self.sheet_from_data(to));
                let colour = hex(on_paper(ink));
                let paint = format!(r#"fill="{colour}" fill-opacity="0.3" stroke="{colour}""#);
                sheet.path(&corners, &paint);
            }
            Shape::Segment(ends, ink) => {
                let ends = ends.map(|end| self.sheet_from_data(end));
                sheet.line(&ends, Stroke::solid(on_paper(ink), SHAPE_WIDTH));
            }
            Shape::Mark { value, name, row } => {
                let line = self.vertical(self.figure.x.share(value));
                sheet.line(&line, Stroke::dashed(on_paper(Ink::Muted), 1.0));
                let top = line[0][1].min(line[1][1]);
                let at = [line[0][0] + 3.0, top + MARK_ROW * (row as f64 + 0.6)];
                sheet.text(at, Anchor::Start, Lettering::Plain, name);
            }
            Shape::Level(level, ref label) => self.level(sheet, level, label),
            Shape::Badge {
                at: point,
                rank,
                dimmed,
            } => {
                let centre = self.sheet_from_data(point);
                let radius = if dimmed { 7.0 } else { 9.0 };
                let paleness = if dimmed { 0.6 } else { 0.0 };
                let fill = colour::mix(colour::numbered(rank), WHITE, paleness);
                let paint = format!(r#"fill="{}" stroke="{}""#, hex(fill), hex(BLACK));
                sheet.disc(centre, radius, &paint);
                let number = (rank + 1).to_string();
                sheet.text(centre, Anchor::Middle, Lettering::Bold, &number);
            }
            Shape::Representative { isovalue, rank } => self.representative(sheet, isovalue, rank),
            Shape::Cursor(value, ink) => {
                let stroke = Stroke::solid(on_paper(ink), SHAPE_WIDTH);
                sheet.line(&self.vertical(self.figure.x.share(value)), stroke);
                // Both axes of a heat map show the same quantity.
                if self.figure.heat.is_some() {
                    sheet.line(&self.horizontal(self.figure.y.share(value)), stroke);
                }
            }
        }
    }

    fn representative(&self, sheet: &mut Sheet, isovalue: f64, rank: usize) {
        let [x, y] = self.sheet_from_data([isovalue; 2]);
        let radius = REPRESENTATIVE_RADIUS + 2.0;
        let x = (x + REPRESENTATIVE_OFFSET).min(self.frame.right() - radius);
        let y = (y + REPRESENTATIVE_OFFSET).min(self.frame.bottom() - radius);
        let diamond = [
            [x, y - radius],
            [x + radius, y],
            [x, y + radius],
            [x - radius, y],
            [x, y - radius],
        ];
        sheet.path(
            &diamond,
            &format!(r##"fill="#fff" stroke="{}""##, hex(BLACK)),
        );
        sheet.text(
            [x, y],
            Anchor::Middle,
            Lettering::Plain,
            &(rank + 1).to_string(),
        );
    }

    /// The label lies at the right end, under a low level and over a high one.
    fn level(&self, sheet: &mut Sheet, level: f64, label: &str) {
        let share = self.figure.y.share(level);
        let ends = self.horizontal(share);
        sheet.line(&ends, Stroke::dashed(LEVEL_GREY, THIN));
        let [x, y] = ends[1];
        let drop = if share < 0.5 { 10.0 } else { -9.0 };
        let grey = Lettering::Coloured(LEVEL_GREY);
        sheet.text([x - 4.0, y + drop], Anchor::End, grey, label);
    }
}

fn tick_length(label: &str) -> f64 {
    if label.is_empty() { 2.0 } else { 4.0 }
}
