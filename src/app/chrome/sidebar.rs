//! The dataset list, above the open dataset's facts.

use std::path::{Path, PathBuf};

use egui::style::ScrollAnimation;
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Align2, Color32, FontId, Layout, Rect, Response, RichText, Role, ScrollArea, Sense, Ui,
    Vec2, WidgetInfo, vec2,
};
use lucide_icons::Icon;

use super::facts;
use super::library::Library;
use crate::Error;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::theme::{self, ROW};
use crate::app::{divider, widgets};
use crate::base::text::Choice;
use crate::io::builtin::Builtin;
use crate::io::formats::{Entry, display_name};

/// The room that the facts get until the user moves the divider.
const FACTS_HEIGHT: f32 = 330.0;
/// The built-in data and one file need no more room than this.
const SHORT_LIST_HEIGHT: f32 = 330.0;
const FACTS_MARGIN: f32 = 10.0;
const FILE_ROW_HEIGHT: f32 = 36.0;
const THUMBNAIL_SIDE: f32 = 34.0;
/// Where a file's name starts, to the right of its thumbnail.
const NAME_INDENT: f32 = 42.0;
/// Looking for equal names takes quadratic time, so only lists shorter than this are searched.
const LONG_LIST: usize = 300;

pub(in crate::app) fn sidebar(ui: &mut Ui, cx: &mut Cx, library: &mut Library) {
    let whole = ui.max_rect();

    let mut list_share = (1.0 - FACTS_HEIGHT / whole.height()).clamp(0.6, 0.66);
    if library.is_short() {
        list_share = list_share.min(SHORT_LIST_HEIGHT / whole.height());
    }
    let [list, about] = divider::rows(ui, cx, whole, "datasets", list_share);
    widgets::within(ui, list.shrink2(vec2(8.0, 5.0)), "list", |ui| {
        let size = vec2(ui.available_width(), ROW);
        let layout = Layout::left_to_right(Align::Center);
        ui.allocate_ui_with_layout(size, layout, |ui| header(ui, cx));
        filter_box(ui, &mut library.filter);
        ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| datasets(ui, cx, library));
    });
    // The scroll bar runs in the right margin, where it covers no figures.
    let about = about
        .shrink2(vec2(FACTS_MARGIN, 2.0))
        .with_max_x(about.right());
    widgets::within(ui, about, "facts", |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.set_max_width(about.width() - FACTS_MARGIN);

            facts::show(ui, cx);
        });
    });
}

fn header(ui: &mut Ui, cx: &mut Cx) {
    let title = RichText::new("Datasets").font(theme::bold(12.0));
    ui.label(title.color(cx.theme.strong));
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        if widgets::icon(ui, Icon::FolderOpen, "Open a folder").clicked() {
            cx.live.commands.push(Command::Browse(Purpose::Folder));
        }
        if widgets::icon(ui, Icon::File, "Open a file").clicked() {
            cx.live.commands.push(Command::Browse(Purpose::Open));
        }
    });
}

fn filter_box(ui: &mut Ui, filter: &mut String) {
    let edit = egui::TextEdit::singleline(filter)
        .hint_text("Filter")
        .desired_width(f32::INFINITY)
        .margin(vec2(8.0, 4.0));
    ui.add(edit).accessible_name("Filter");
}

fn datasets(ui: &mut Ui, cx: &mut Cx, library: &mut Library) {
    let entries = library.shown_entries();
    let builtins = library.shown_builtins();
    if library.is_opening_folder() {
        caption(ui, "Reading the folder…");
    }
    // Members have one size and type. The offer comes first, since their list may be long.
    let is_like_first = |entry: &Entry| {
        let is_described = entry
            .summary
            .as_ref()
            .is_ok_and(|summary| !summary.is_empty());
        is_described && entry.summary == entries[0].summary
    };
    let is_open_as_one = cx.study.scene.sources.data.inputs.len() == entries.len();
    if entries.len() > 1 && entries.iter().all(is_like_first) {
        let offer = if is_open_as_one {
            format!("These {} are open together", entries.len())
        } else {
            format!("Open these {} as an ensemble", entries.len())
        };
        let button = ui.add_enabled_ui(!is_open_as_one, |ui| {
            widgets::flat(ui, RichText::new(offer).small().weak())
        });
        if button.inner.clicked() {
            let command = Command::Chosen(Purpose::Ensemble, library.files());
            cx.live.commands.push(command);
        }
    }
    files(ui, cx, library, &entries);
    let is_builtin_open = builtins
        .iter()
        .any(|builtin| library.cursor == Some(builtin.input()));
    let may_fold = !entries.is_empty() && library.filter.is_empty() && !is_builtin_open;
    if may_fold {
        let label = if library.shows_builtins {
            "Hide the built-in datasets"
        } else {
            "Built-in datasets…"
        };
        library.shows_builtins ^= widgets::flat(ui, RichText::new(label).small().weak()).clicked();
        if !library.shows_builtins {
            return;
        }
    } else if !builtins.is_empty() {
        caption(ui, "Built in");
    } else if entries.is_empty() {
        caption(ui, "Nothing matches the filter");
    }
    for builtin in builtins {
        builtin_row(ui, cx, library, builtin);
    }
}

/// A row for each file, under the name of its folder.
fn files(ui: &mut Ui, cx: &mut Cx, library: &mut Library, entries: &[Entry]) {
    // Thumbnails wait for the analyses, and for the end of a drag.
    let is_pointer_down = ui.input(|input| input.pointer.any_down());
    library.thumbnails.may_start = cx.study.jobs.listed().is_empty() && !is_pointer_down;
    for siblings in entries.chunk_by(|a, b| a.path.parent() == b.path.parent()) {
        caption(ui, &folder_name(&siblings[0].path));
        for entry in siblings {
            file_row(ui, cx, library, entry, &row_name(&entry.path, entries));
        }
    }
}

fn caption(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.add(egui::Label::new(RichText::new(text).small().weak()).truncate());
}

fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// The name of the folder that a file is in, even if its path is relative.
fn folder_name(file: &Path) -> String {
    let folder = file
        .parent()
        .and_then(|parent| parent.join(".").canonicalize().ok());
    file_name(&folder.unwrap_or_default())
}

/// A dataset's short name, or its whole file name if another in its folder has the same short one.
fn row_name(path: &Path, entries: &[Entry]) -> String {
    let name = display_name(path);
    let is_namesake =
        |other: &&Entry| other.path.parent() == path.parent() && display_name(&other.path) == name;
    if entries.len() < LONG_LIST && entries.iter().filter(is_namesake).count() > 1 {
        file_name(path)
    } else {
        name
    }
}

fn file_row(ui: &mut Ui, cx: &mut Cx, library: &mut Library, entry: &Entry, name: &str) {
    let Some(response) = row(ui, cx, library, &entry.path, name, FILE_ROW_HEIGHT) else {
        return;
    };
    let rect = response.rect;
    thumbnail(ui, cx, library, entry, rect);
    let detail = match &entry.summary {
        Ok(summary) => summary,
        Err(Error::Headerless { .. }) => "No header: click to import",
        Err(_) => "Cannot be opened",
    };
    let name_offset = vec2(NAME_INDENT, if detail.is_empty() { 0.0 } else { -7.0 });
    let detail_offset = vec2(NAME_INDENT, 8.0);
    text_line(ui, rect, name_offset, name, theme::body(), cx.theme.strong);
    text_line(
        ui,
        rect,
        detail_offset,
        detail,
        theme::small(),
        cx.theme.weak,
    );
    response.on_hover_text(match &entry.summary {
        Ok(_) => entry.path.display().to_string(),
        Err(error) => error.to_string(),
    });
}

/// A dataset's picture at the left of its row, or an icon while there is none.
fn thumbnail(ui: &Ui, cx: &mut Cx, library: &mut Library, entry: &Entry, row: Rect) {
    let centre = row.left_center() + vec2(FILE_ROW_HEIGHT / 2.0, 0.0);
    let rect = Rect::from_center_size(centre, Vec2::splat(THUMBNAIL_SIDE));
    if entry.summary.is_ok()
        && let Some(canvas) = library
            .thumbnails
            .get(cx.study.jobs, cx.renderer, &entry.path)
    {
        cx.live.textures.show(ui, rect, &canvas, 1.0);
        return;
    }
    let icon = match entry.summary {
        Ok(_) => Icon::Box,
        Err(_) => Icon::TriangleAlert,
    };
    ui.painter().text(
        rect.center(),
        Align2::CENTER_CENTER,
        icon.unicode(),
        theme::icons(18.0),
        cx.theme.weak,
    );
}

fn builtin_row(ui: &mut Ui, cx: &mut Cx, library: &mut Library, builtin: Builtin) {
    let name = builtin.label();
    if let Some(response) = row(ui, cx, library, &builtin.input(), name, ROW - 2.0) {
        let offset = vec2(8.0, 0.0);
        text_line(
            ui,
            response.rect,
            offset,
            name,
            theme::body(),
            cx.theme.text,
        );
    }
}

/// An empty row that opens a dataset. Returns `None` while it is scrolled out of view.
fn row(
    ui: &mut Ui,
    cx: &mut Cx,
    library: &mut Library,
    path: &Path,
    name: &str,
    height: f32,
) -> Option<Response> {
    let size = vec2(ui.available_width(), height);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    let is_chosen = library.cursor.as_deref() == Some(path);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_chosen, name));

    // A row also moves when the rest of its folder is listed.
    let place = (rect.top() - ui.min_rect().top()).round();
    let is_as_before =
        |(known, top): &(PathBuf, f32)| known == path && (top - place).abs() < height / 2.0;
    let is_newly_chosen = is_chosen && !library.scrolled_to.as_ref().is_some_and(is_as_before);
    if is_newly_chosen {
        library.scrolled_to = Some((path.to_owned(), place));
    }
    if is_newly_chosen || response.gained_focus() {
        response.scroll_to_me_animation(None, ScrollAnimation::none());
    }
    if is_chosen {
        ui.painter().rect_filled(rect, 4.0, cx.theme.selected);
    } else if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(rect, 4.0, cx.theme.raised);
    }
    if response.clicked() {
        cx.live.commands.push(Command::Show(vec![path.to_owned()]));
    }
    ui.is_rect_visible(rect).then_some(response)
}

/// Paints text at an offset from the middle of a row's left edge, cut short to fit the row.
fn text_line(ui: &Ui, row: Rect, offset: Vec2, text: &str, font: FontId, colour: Color32) {
    let start = row.left_center() + offset;
    let mut job = LayoutJob::simple_singleline(text.to_owned(), font, colour);
    job.wrap = TextWrapping::truncate_at_width(row.right() - start.x - 4.0);
    let galley = ui.painter().layout_job(job);
    let corner = start - vec2(0.0, galley.size().y / 2.0);
    ui.painter().galley(corner, galley, colour);
}
