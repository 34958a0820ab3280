//! PDF and PNG, made from the SVG.

use image::RgbaImage;
use krilla_svg::SurfaceExt;
use resvg::{tiny_skia, usvg};

use crate::{Error, Result};

/// Inter in its regular and semibold weights.
pub(crate) const FONTS: [&[u8]; 2] = [
    include_bytes!("../../../resources/fonts/Inter-Regular.otf"),
    include_bytes!("../../../resources/fonts/Inter-SemiBold.otf"),
];

const POINTS_PER_INCH: f32 = 72.0;
const PIXELS_PER_INCH: f32 = 96.0;

fn failed(error: impl std::fmt::Debug) -> Error {
    Error::new(
        format!("the figure cannot be drawn ({error:?})"),
        "Try another size, or SVG",
    )
}

pub(crate) fn png(picture: &RgbaImage) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    // Only an empty picture fails to encode.
    picture
        .write_to(&mut bytes, image::ImageFormat::Png)
        .map(|()| bytes.into_inner())
        .unwrap_or_default()
}

/// Whether a character is of a script that the bundled fonts lack, such as Devanagari or Chinese.
fn needs_system_font(character: char) -> bool {
    matches!(character, '\u{700}'..'\u{1d00}' | '\u{2e80}'..)
}

/// An SVG document, and its size in pixels at 96 to the inch.
pub(crate) struct Svg {
    pub text: String,
    pub size: [f64; 2],
}

impl Svg {
    fn parsed(&self) -> Result<usvg::Tree> {
        let mut options = usvg::Options::default();
        for font in FONTS.into_iter().chain([dejavu::sans::regular()]) {
            options.fontdb_mut().load_font_data(font.to_vec());
        }
        // Looking through the system's fonts is slow.
        if self.text.chars().any(needs_system_font) {
            options.fontdb_mut().load_system_fonts();
        }
        usvg::Tree::from_str(&self.text, &options).map_err(failed)
    }

    pub(crate) fn pdf(&self) -> Result<Vec<u8>> {
        let tree = self.parsed()?;
        let size = self.size;
        let [width, height] = size.map(|pixels| pixels as f32 * POINTS_PER_INCH / PIXELS_PER_INCH);
        let page_size = krilla::geom::Size::from_wh(width, height).ok_or_else(|| failed(size))?;
        let mut document = krilla::Document::new();
        let mut page = document.start_page_with(krilla::page::PageSettings::new(page_size));
        let mut surface = page.surface();
        surface.draw_svg(&tree, page_size, krilla_svg::SvgSettings::default());
        surface.finish();
        page.finish();
        document.finish().map_err(failed)
    }

    /// With `scale` times as many pixels along each side.
    pub(crate) fn picture(&self, scale: f64) -> Result<RgbaImage> {
        let size = self.size;
        let [width, height] = size.map(|side| (side * scale).round() as u32);
        let mut pixels = tiny_skia::Pixmap::new(width, height).ok_or_else(|| failed(size))?;
        let tree = self.parsed()?;
        let transform = tiny_skia::Transform::from_scale(scale as f32, scale as f32);
        resvg::render(&tree, transform, &mut pixels.as_mut());
        RgbaImage::from_raw(width, height, pixels.take()).ok_or_else(|| failed(size))
    }
}
