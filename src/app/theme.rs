//! Every colour and font of the interface.

use crate::analysis::trust::Verdict;
use std::sync::Arc;

use egui::style::{HandleShape, Spacing, WidgetVisuals, Widgets};
use egui::{Color32, CornerRadius, FontFamily, FontId, Stroke, TextStyle, Ui, vec2};

use crate::base::colour::{Ink, Rgb};
use crate::output::figure::FONTS;

/// The height of a row of controls, and the side of an icon button.
pub(super) const ROW: f32 = 24.0;

/// The colours that differ between the dark and the light theme.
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
    pub good: Color32,
}

const fn hex(code: u32) -> Color32 {
    let [_, red, green, blue] = code.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

pub(super) const fn rgb([r, g, b]: Rgb) -> Color32 {
    Color32::from_rgb(r, g, b)
}

/// For marks on pictures of data, which are the same in both themes.
pub(super) const ON_PICTURE: Color32 = hex(0xe8eaee);
pub(super) const UNDER_MARK: Color32 = hex(0x101216);
/// The colours of x, y and z.
pub(super) const AXES: [Color32; 3] = [hex(0xe8685f), hex(0x6cbf5a), hex(0x5b9df0)];

/// The fill of a dialog's main button, which is the same in both themes.
pub(super) const MAIN_BUTTON: Color32 = DARK.accent;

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
    good: hex(0x4cd394),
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
    good: hex(0x0b7a4b),
};

impl Theme {
    pub(super) fn of(ui: &Ui) -> &'static Self {
        if ui.visuals().dark_mode {
            &DARK
        } else {
            &LIGHT
        }
    }

    pub(super) fn ink(&self, ink: Ink) -> Color32 {
        match ink {
            Ink::Text => self.strong,
            Ink::Muted => self.weak.lerp_to_gamma(self.panel, 0.35),
            Ink::Accent => self.accent,
            Ink::Fixed(colour) => rgb(colour),
        }
    }

    pub(super) fn of_verdict(&self, verdict: Verdict) -> Color32 {
        match verdict {
            Verdict::Sound => self.good,
            Verdict::NoEdge => self.text,
            Verdict::OffEdge
            | Verdict::Fragile
            | Verdict::Uneven
            | Verdict::Thin
            | Verdict::Cut => self.accent,
            Verdict::Noise => self.error,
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
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.35;
        style.animation_time = 0.0;
        set_spacing(&mut style.spacing);
        self.set_visuals(&mut style.visuals);
    }

    fn set_visuals(&self, visuals: &mut egui::Visuals) {
        visuals.panel_fill = self.panel;
        visuals.extreme_bg_color = self.raised;
        visuals.weak_text_color = Some(self.weak);
        visuals.error_fg_color = self.error;
        visuals.window_fill = self.panel;
        visuals.window_stroke = Stroke::new(1.0, self.selected);
        visuals.window_corner_radius = CornerRadius::same(8);
        visuals.window_shadow = visuals.popup_shadow;
        visuals.menu_corner_radius = CornerRadius::same(6);
        visuals.selection.bg_fill = self.selected;
        visuals.selection.stroke = Stroke::new(1.0, self.strong);
        visuals.handle_shape = HandleShape::Circle;
        visuals.text_cursor.blink = false;
        self.set_widgets(&mut visuals.widgets);
    }

    fn set_widgets(&self, widgets: &mut Widgets) {
        let look = |fill, text| WidgetVisuals {
            bg_fill: self.selected,
            weak_bg_fill: fill,
            bg_stroke: Stroke::NONE,
            corner_radius: CornerRadius::same(4),
            fg_stroke: Stroke::new(1.2, text),
            expansion: 0.0,
        };
        widgets.noninteractive = look(self.panel, self.text);
        widgets.inactive = look(self.raised, self.text);
        widgets.hovered = look(self.line, self.strong);
        widgets.active = look(self.selected, self.strong);
        widgets.open = look(self.line, self.strong);
        widgets.noninteractive.bg_stroke = Stroke::new(1.0, self.line);
        // A widget with the keyboard's focus looks active, so this outline shows where the focus is.
        widgets.active.bg_stroke = Stroke::new(1.0, self.accent);
    }
}

fn set_spacing(spacing: &mut Spacing) {
    spacing.item_spacing = vec2(8.0, 2.0);
    spacing.button_padding = vec2(8.0, 3.0);
    spacing.interact_size = vec2(ROW, 22.0);
    spacing.slider_width = 110.0;
    spacing.slider_rail_height = 4.0;
    spacing.tooltip_width = 340.0;
    spacing.menu_margin = 8.into();
    spacing.window_margin = 16.into();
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

/// Sets up the fonts and both themes, and starts in one of them.
pub(super) fn install(ctx: &egui::Context, chosen: egui::Theme) {
    ctx.set_fonts(fonts());
    ctx.style_mut_of(egui::Theme::Dark, |style| DARK.style(style));
    ctx.style_mut_of(egui::Theme::Light, |style| LIGHT.style(style));
    ctx.set_theme(chosen);
}

fn fonts() -> egui::FontDefinitions {
    let mut fonts = egui::FontDefinitions::empty();
    for (name, bytes) in [
        ("regular", FONTS[0]),
        ("bold", FONTS[1]),
        ("icons", lucide_icons::LUCIDE_FONT_BYTES),
        ("symbols", dejavu::sans::regular()),
    ] {
        let font = Arc::new(egui::FontData::from_static(bytes));
        fonts.font_data.insert(name.to_owned(), font);
    }
    for (family, first) in [
        (FontFamily::Proportional, "regular"),
        (FontFamily::Monospace, "regular"),
        (bold(1.0).family, "bold"),
        (icons(1.0).family, "icons"),
    ] {
        let with_fallback = vec![first.to_owned(), "symbols".to_owned()];
        fonts.families.insert(family, with_fallback);
    }
    fonts
}

/// The window's icon.
pub(super) fn icon() -> egui::IconData {
    eframe::icon_data::from_png_bytes(include_bytes!("../../resources/isoscope.png"))
        .unwrap_or_default()
}
