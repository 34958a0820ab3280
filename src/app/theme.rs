//! Every colour and font of the interface.

use std::sync::Arc;

use eframe::egui::{self, Color32, CornerRadius, FontFamily, FontId, Stroke, TextStyle, Ui, vec2};

use crate::figure::FONTS;
use crate::figure::colour::{Ink, Rgb};

pub(super) const ROW: f32 = 24.0;

pub(super) struct Theme {
    pub panel: Color32,
    pub gutter: Color32,
    /// Fields, wells and hovered buttons.
    pub raised: Color32,
    pub selected: Color32,
    pub line: Color32,
    pub strong: Color32,
    pub text: Color32,
    pub weak: Color32,
    pub accent: Color32,
    pub error: Color32,
}

const fn hex(code: u32) -> Color32 {
    Color32::from_rgb((code >> 16) as u8, (code >> 8) as u8, code as u8)
}

pub(super) const fn rgb([r, g, b]: Rgb) -> Color32 {
    Color32::from_rgb(r, g, b)
}

/// For marks on pictures of data, which are the same in both themes.
pub(super) const ON_PICTURE: Color32 = hex(0xe8eaee);
pub(super) const UNDER_MARK: Color32 = hex(0x101216);
pub(super) const AXES: [Color32; 3] = [hex(0xe8685f), hex(0x6cbf5a), hex(0x5b9df0)];

const DARK: Theme = Theme {
    panel: hex(0x16181c),
    gutter: hex(0x0b0c0f),
    raised: hex(0x22252c),
    selected: hex(0x363d4c),
    line: hex(0x2a2e36),
    strong: hex(0xf2f3f5),
    text: hex(0xc9cdd4),
    weak: hex(0x8b919c),
    accent: hex(0xffb020),
    error: hex(0xff7b72),
};
const LIGHT: Theme = Theme {
    panel: hex(0xfcfcfd),
    gutter: hex(0xe6e8ec),
    raised: hex(0xeff1f4),
    selected: hex(0xd3d9e4),
    line: hex(0xe0e3e8),
    strong: hex(0x14161a),
    text: hex(0x30343c),
    weak: hex(0x666c78),
    accent: hex(0xd97d00),
    error: hex(0xb3261e),
};

impl Theme {
    pub(super) fn of(ui: &Ui) -> &'static Self {
        Self::named(!ui.visuals().dark_mode)
    }

    pub(super) fn named(light: bool) -> &'static Self {
        if light { &LIGHT } else { &DARK }
    }

    pub(super) fn ink(&self, ink: Ink) -> Color32 {
        match ink {
            Ink::Text => self.strong,
            Ink::Muted => self.weak.lerp_to_gamma(self.panel, 0.35),
            Ink::Accent => self.accent,
            Ink::Fixed(colour) => rgb(colour),
        }
    }

    fn style(&self, style: &mut egui::Style) {
        style.text_styles = [
            (TextStyle::Small, small()),
            (TextStyle::Body, body()),
            (TextStyle::Button, body()),
            (TextStyle::Monospace, body()),
            (TextStyle::Heading, bold(14.0)),
        ]
        .into();
        let (spacing, visuals) = (&mut style.spacing, &mut style.visuals);
        (
            spacing.item_spacing,
            spacing.button_padding,
            spacing.interact_size,
        ) = (vec2(8.0, 2.0), vec2(8.0, 3.0), vec2(ROW, 22.0));
        (
            spacing.slider_width,
            spacing.slider_rail_height,
            spacing.tooltip_width,
            spacing.menu_margin,
            spacing.window_margin,
        ) = (110.0, 4.0, 340.0, 8.into(), 16.into());
        (
            style.interaction.selectable_labels,
            style.interaction.tooltip_delay,
            style.animation_time,
        ) = (false, 0.35, 0.0);
        (
            visuals.panel_fill,
            visuals.window_fill,
            visuals.extreme_bg_color,
            visuals.weak_text_color,
        ) = (self.panel, self.panel, self.raised, Some(self.weak));
        (
            visuals.window_stroke,
            visuals.window_corner_radius,
            visuals.menu_corner_radius,
        ) = (
            Stroke::new(1.0, self.selected),
            CornerRadius::same(8),
            CornerRadius::same(6),
        );
        (
            visuals.selection.bg_fill,
            visuals.selection.stroke,
            visuals.error_fg_color,
        ) = (self.selected, Stroke::new(1.0, self.strong), self.error);
        (
            visuals.handle_shape,
            visuals.text_cursor.blink,
            visuals.window_shadow,
        ) = (
            egui::style::HandleShape::Circle,
            false,
            visuals.popup_shadow,
        );
        let widgets = &mut visuals.widgets;
        let states = [
            (&mut widgets.noninteractive, self.panel, self.text),
            (&mut widgets.inactive, self.raised, self.text),
            (&mut widgets.hovered, self.line, self.strong),
            (&mut widgets.active, self.selected, self.strong),
            (&mut widgets.open, self.line, self.strong),
        ];
        for (state, fill, text) in states {
            *state = egui::style::WidgetVisuals {
                bg_fill: self.selected,
                weak_bg_fill: fill,
                bg_stroke: Stroke::NONE,
                corner_radius: CornerRadius::same(4),
                fg_stroke: Stroke::new(1.2, text),
                expansion: 0.0,
            };
        }
        // A widget with the keyboard's focus looks active.
        (widgets.noninteractive.bg_stroke, widgets.active.bg_stroke) =
            (Stroke::new(1.0, self.line), Stroke::new(1.0, self.accent));
    }
}

pub(super) fn body() -> FontId {
    FontId::proportional(12.0)
}

pub(super) fn small() -> FontId {
    FontId::proportional(11.0)
}

pub(super) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// Inter has glyphs of its own where the icon font's are, so icons are a family apart.
pub(super) fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("icons".into()))
}

pub(super) fn install(ctx: &egui::Context, light: bool) {
    let mut fonts = egui::FontDefinitions::empty();
    for (name, bytes) in [
        ("regular", FONTS[0]),
        ("bold", FONTS[1]),
        ("icons", lucide_icons::LUCIDE_FONT_BYTES),
        ("symbols", dejavu::sans::regular()),
    ] {
        fonts.font_data.insert(
            name.to_owned(),
            Arc::new(egui::FontData::from_static(bytes)),
        );
    }
    for (family, first) in [
        (FontFamily::Proportional, "regular"),
        (FontFamily::Monospace, "regular"),
        (bold(1.0).family, "bold"),
        (icons(1.0).family, "icons"),
    ] {
        fonts
            .families
            .insert(family, vec![first.to_owned(), "symbols".to_owned()]);
    }
    ctx.set_fonts(fonts);
    ctx.style_mut_of(egui::Theme::Dark, |style| DARK.style(style));
    ctx.style_mut_of(egui::Theme::Light, |style| LIGHT.style(style));
    choose(ctx, light);
}

pub(super) fn choose(ctx: &egui::Context, light: bool) {
    ctx.set_theme(if light {
        egui::Theme::Light
    } else {
        egui::Theme::Dark
    });
}

pub(super) fn icon() -> egui::IconData {
    eframe::icon_data::from_png_bytes(include_bytes!("../../resources/isoscope.png"))
        .unwrap_or_default()
}
