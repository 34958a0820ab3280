//! Turns what egui has drawn into SVG: pictures stay images, and all else becomes vectors and text.

use egui::epaint::BandShape;
use std::collections::HashMap;
use std::sync::Arc;

use egui::epaint::{ClippedShape, ColorMode, RectShape, TextShape};
use egui::{Color32, ColorImage, FontFamily, Mesh, Pos2, Rect, Shape, Stroke, TextureId, Vec2};

use super::theme;
use crate::base::colour::hex;
use crate::base::text::escaped;
use crate::output::figure::{Svg, png_link};
use crate::picture::raster::Canvas;

pub(super) type Pictures = HashMap<TextureId, Arc<ColorImage>>;

/// `points` is the size that the shapes were laid out in, and `page` that of the document.
pub(super) fn svg(
    shapes: &[ClippedShape],
    pictures: &Pictures,
    points: Vec2,
    page: [f64; 2],
) -> Svg {
    let mut writer = Writer {
        pictures,
        text: String::new(),
    };
    let groups = shapes.chunk_by(|a, b| a.clip_rect == b.clip_rect);
    for (number, group) in groups.enumerate() {
        let clip = group[0]
            .clip_rect
            .intersect(Rect::from_min_size(Pos2::ZERO, points));
        if !clip.is_positive() {
            continue;
        }
        writer.add(&format!(
            r#"<clipPath id="clip{number}"><rect {}/></clipPath>"#,
            place(clip)
        ));
        writer.add(&format!(r#"<g clip-path="url(#clip{number})">"#));
        for clipped in group {
            writer.shape(&clipped.shape);
        }
        writer.add("</g>");
    }
    let [width, height] = page;
    let text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {} {}\" \
         font-family=\"Inter, Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n{}</svg>\n",
        points.x, points.y, writer.text
    );
    Svg { text, size: page }
}

struct Writer<'a> {
    pictures: &'a Pictures,
    text: String,
}

impl Writer<'_> {
    fn add(&mut self, element: &str) {
        self.text += element;
        self.text.push('\n');
    }

    fn shape(&mut self, shape: &Shape) {
        match shape {
            Shape::Vec(shapes) => {
                for shape in shapes {
                    self.shape(shape);
                }
            }
            Shape::Circle(circle) => {
                let Pos2 { x, y } = circle.center;
                let paint = paint(circle.fill, circle.stroke);
                self.add(&format!(
                    r#"<circle cx="{x:.2}" cy="{y:.2}" r="{}" {paint}/>"#,
                    circle.radius
                ));
            }
            Shape::LineSegment { points, stroke } => {
                self.path(&steps(points), Color32::TRANSPARENT, *stroke);
            }
            Shape::Path(path) => {
                let colour = match path.stroke.color {
                    ColorMode::Solid(colour) => colour,
                    _ => Color32::TRANSPARENT,
                };
                let ending = if path.closed { "Z" } else { "" };
                self.path(
                    &(steps(&path.points) + ending),
                    path.fill,
                    Stroke::new(path.stroke.width, colour),
                );
            }
            Shape::Rect(rectangle) => self.rectangle(rectangle),
            Shape::Text(text) => self.lettering(text),
            Shape::Mesh(mesh) => self.mesh(mesh),
            Shape::Band(band) => self.band(band),
            // The panels draw no Bézier curves or ellipses.
            _ => {}
        }
    }

    fn path(&mut self, steps: &str, fill: Color32, stroke: Stroke) {
        self.add(&format!(r#"<path d="{steps}" {}/>"#, paint(fill, stroke)));
    }

    /// egui_plot draws a dense curve as the band that it covers.
    fn band(&mut self, band: &BandShape) {
        let turn = egui::emath::Rot2::from_angle(band.angle);
        let corner = |x: f32, y: f32| (turn * Vec2::new(x, y)).to_pos2();
        let upper = band.points.iter().map(|point| corner(point.x, point.y.min));
        let lower = band
            .points
            .iter()
            .rev()
            .map(|point| corner(point.x, point.y.max));
        let outline: Vec<Pos2> = upper.chain(lower).collect();
        self.path(&(steps(&outline) + "Z"), band.fill, band.stroke);
    }

    fn rectangle(&mut self, shape: &RectShape) {
        if let Some(brush) = &shape.brush {
            return self.picture(brush.fill_texture_id, shape.rect, shape.fill);
        }
        if shape.rect.is_positive() {
            let paint = paint(shape.fill, shape.stroke);
            self.add(&format!(
                r#"<rect {} rx="{}" {paint}/>"#,
                place(shape.rect),
                shape.corner_radius.nw
            ));
        }
    }

    fn picture(&mut self, texture: TextureId, rect: Rect, tint: Color32) {
        let Some(picture) = self.pictures.get(&texture) else {
            return;
        };
        let pixels = picture.pixels.iter().map(Color32::to_array).collect();
        let link = png_link(
            &Canvas {
                size: picture.size,
                pixels,
            }
            .to_image(),
        );
        let opacity = f32::from(tint.a()) / 255.0;
        self.add(&format!(
            r#"<image {} opacity="{opacity:.2}" preserveAspectRatio="none" xlink:href="{link}"/>"#,
            place(rect)
        ));
    }

    /// Triangles of one colour become one path, so that no seams show between them.
    fn mesh(&mut self, mesh: &Mesh) {
        if mesh.texture_id != TextureId::default() && !mesh.vertices.is_empty() {
            return self.picture(mesh.texture_id, mesh.calc_bounds(), mesh.vertices[0].color);
        }
        let vertex = |index: u32| mesh.vertices[index as usize];
        let (triangles, _) = mesh.indices.as_chunks::<3>();
        for run in triangles.chunk_by(|a, b| vertex(a[0]).color == vertex(b[0]).color) {
            let outline =
                |corners: &[u32; 3]| steps(&corners.map(|corner| vertex(corner).pos)) + "Z";
            let outlines: String = run.iter().map(outline).collect();
            let fill = colour("fill", vertex(run[0][0]).color);
            self.add(&format!(
                r#"<path d="{outlines}" {fill} shape-rendering="crispEdges"/>"#
            ));
        }
    }

    fn lettering(&mut self, shape: &TextShape) {
        let Some(section) = shape.galley.job.sections.first() else {
            return;
        };
        let font = &section.format.font_id;
        if font.family == theme::icons(1.0).family {
            return;
        }
        let weight = if font.family == FontFamily::Proportional {
            400
        } else {
            600
        };
        let own = Some(section.format.color).filter(|&own| own != Color32::PLACEHOLDER);
        let fill = colour(
            "fill",
            shape
                .override_text_color
                .or(own)
                .unwrap_or(shape.fallback_color),
        );
        let mut style = format!(r#"font-size="{}" font-weight="{weight}" {fill}"#, font.size);
        if shape.angle != 0.0 {
            let Pos2 { x, y } = shape.pos;
            style += &format!(
                r#" transform="rotate({} {x:.2} {y:.2})""#,
                shape.angle.to_degrees()
            );
        }
        for row in &shape.galley.rows {
            let Some(first) = row.glyphs.first() else {
                continue;
            };
            let Pos2 { x, y } = shape.pos + row.pos.to_vec2() + first.pos.to_vec2();
            let text = escaped(&row.text());
            self.add(&format!(
                r#"<text x="{x:.2}" y="{y:.2}" {style}>{text}</text>"#
            ));
        }
    }
}

fn place(rect: Rect) -> String {
    format!(
        r#"x="{:.2}" y="{:.2}" width="{:.2}" height="{:.2}""#,
        rect.left(),
        rect.top(),
        rect.width(),
        rect.height()
    )
}

fn steps(points: &[Pos2]) -> String {
    let mut steps = String::new();
    for Pos2 { x, y } in points {
        let verb = if steps.is_empty() { 'M' } else { 'L' };
        steps += &format!("{verb}{x:.2} {y:.2}");
    }
    steps
}

fn paint(fill: Color32, stroke: Stroke) -> String {
    let outline = colour("stroke", stroke.color);
    format!(
        r#"{} {outline} stroke-width="{}""#,
        colour("fill", fill),
        stroke.width
    )
}

/// The attributes for a fill or a stroke.
fn colour(attribute: &str, colour: Color32) -> String {
    let [red, green, blue, alpha] = colour.to_srgba_unmultiplied();
    let code = hex([red, green, blue]);
    match alpha {
        0 => format!(r#"{attribute}="none""#),
        u8::MAX => format!(r#"{attribute}="{code}""#),
        _ => format!(
            r#"{attribute}="{code}" {attribute}-opacity="{:.2}""#,
            f32::from(alpha) / 255.0
        ),
    }
}
