//! Writes SVG elements. Positions are in pixels from the top left.

use base64::Engine;
use image::{RgbaImage, imageops};

use super::{FONTS, Point, png};
use crate::base::colour::{Rgb, hex};
use crate::base::text::escaped;

const FONT_SIZE: f64 = 12.0;
/// How far the baseline lies below the middle of a line of text.
const BASELINE_DROP: f64 = 0.35 * FONT_SIZE;
/// A small picture is enlarged to nearly this many rows.
const PICTURE_ROWS: u32 = 768;

pub(super) const BLACK: Rgb = [24, 26, 30];

/// Its width in Inter, with room for the fonts that a viewer may put in its place.
pub(super) fn width_of(text: &str) -> f64 {
    const ROOM: f64 = 1.05;
    let font = ttf_parser::Face::parse(FONTS[0], 0).ok();
    let ems = |letter: char| {
        let font = font.as_ref()?;
        let advance = font.glyph_hor_advance(font.glyph_index(letter)?)?;
        Some(f64::from(advance) / f64::from(font.units_per_em()))
    };
    // A letter that Inter lacks may be as wide as it is high.
    let ems: f64 = text.chars().map(|letter| ems(letter).unwrap_or(1.0)).sum();
    ems * FONT_SIZE * ROOM
}

/// A picture as a link that holds it.
pub(crate) fn png_link(picture: &RgbaImage) -> String {
    let data = base64::prelude::BASE64_STANDARD.encode(png(picture));
    format!("data:image/png;base64,{data}")
}

#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Rectangle {
    /// The point at these shares of the width and height, from the lower left.
    pub(super) fn at(self, [x, y]: Point) -> Point {
        [
            self.left + x * self.width,
            self.top + (1.0 - y) * self.height,
        ]
    }

    pub(super) fn right(self) -> f64 {
        self.left + self.width
    }

    pub(super) fn bottom(self) -> f64 {
        self.top + self.height
    }

    fn attributes(self) -> String {
        format!(
            r#"x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}""#,
            self.left, self.top, self.width, self.height
        )
    }
}

/// The part of a text that lies at its position.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// How a text is set.
#[derive(Clone, Copy)]
pub(super) enum Lettering {
    Plain,
    Bold,
    Coloured(Rgb),
    /// It reads from the bottom up.
    Upright,
}

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    colour: Rgb,
    width: f64,
    dashed: bool,
}

impl Stroke {
    pub(super) const fn solid(colour: Rgb, width: f64) -> Self {
        Self {
            colour,
            width,
            dashed: false,
        }
    }

    pub(super) const fn dashed(colour: Rgb, width: f64) -> Self {
        Self {
            colour,
            width,
            dashed: true,
        }
    }
}

/// An SVG document on white. Later elements cover earlier ones.
#[derive(Default)]
pub(super) struct Sheet {
    body: String,
}

impl Sheet {
    fn add(&mut self, element: &str) {
        self.body += element;
        self.body.push('\n');
    }

    /// Sets a line of text whose middle is at the height of the point.
    pub(super) fn text(&mut self, [x, y]: Point, anchor: Anchor, lettering: Lettering, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let style = match lettering {
            Lettering::Plain => String::new(),
            Lettering::Bold => r#" font-weight="600""#.to_owned(),
            Lettering::Coloured(colour) => format!(r#" fill="{}""#, hex(colour)),
            Lettering::Upright => format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#),
        };
        let baseline = y + BASELINE_DROP;
        let text = escaped(text);
        self.add(&format!(
            r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}"{style}>{text}</text>"#
        ));
    }

    /// `paint` holds the attributes for the fill and the stroke.
    pub(super) fn path(&mut self, points: &[Point], paint: &str) {
        let steps: Vec<String> = points
            .iter()
            .map(|[x, y]| format!("{x:.2} {y:.2}"))
            .collect();
        self.add(&format!(r#"<path d="M{}" {paint}/>"#, steps.join(" L")));
    }

    pub(super) fn line(&mut self, points: &[Point], stroke: Stroke) {
        let colour = hex(stroke.colour);
        let width = stroke.width;
        let mut paint = format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#);
        paint += r#" stroke-linejoin="round""#;
        if stroke.dashed {
            paint += r#" stroke-dasharray="5 3""#;
        }
        self.path(points, &paint);
    }

    pub(super) fn disc(&mut self, [x, y]: Point, radius: f64, paint: &str) {
        self.add(&format!(
            r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius}" {paint}/>"#
        ));
    }

    pub(super) fn outline(&mut self, rectangle: Rectangle, width: f64) {
        let place = rectangle.attributes();
        let colour = hex(BLACK);
        self.add(&format!(
            r#"<rect {place} fill="none" stroke="{colour}" stroke-width="{width}"/>"#
        ));
    }

    /// Stretches RGBA pixels, top row first, over a rectangle.
    pub(super) fn picture(&mut self, rectangle: Rectangle, columns: usize, pixels: &[[u8; 4]]) {
        let rows = pixels.len() / columns;
        let small =
            RgbaImage::from_raw(columns as u32, rows as u32, pixels.concat()).unwrap_or_default();
        // It is enlarged here, since viewers differ in whether they would blur it.
        let factor = (PICTURE_ROWS / small.height().max(1)).max(1);
        let width = small.width() * factor;
        let height = small.height() * factor;
        let large = imageops::resize(&small, width, height, imageops::Nearest);

        let place = rectangle.attributes();
        let link = png_link(&large);
        self.add(&format!(
            r#"<image {place} preserveAspectRatio="none" xlink:href="{link}"/>"#
        ));
    }

    /// Shows only the part of a drawing that lies within a rectangle.
    pub(super) fn clipped(&mut self, rectangle: Rectangle, draw: impl FnOnce(&mut Self)) {
        // Several figures can share a page, so the name follows from the rectangle.
        let name = format!(
            "frame-{:.0}-{:.0}-{:.0}-{:.0}",
            rectangle.left, rectangle.top, rectangle.width, rectangle.height
        );
        let place = rectangle.attributes();
        self.add(&format!(
            r#"<clipPath id="{name}"><rect {place}/></clipPath>"#
        ));
        self.add(&format!(r#"<g clip-path="url(#{name})">"#));
        draw(self);
        self.add("</g>");
    }

    pub(super) fn finish(
        self,
        [width, height]: [f64; 2],
        [page_width, page_height]: [f64; 2],
    ) -> String {
        let black = hex(BLACK);
        let body = self.body;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
             width=\"{page_width}\" height=\"{page_height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"Inter, Helvetica, Arial, sans-serif\" font-size=\"{FONT_SIZE}\" \
             fill=\"{black}\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             {body}</svg>\n"
        )
    }
}
