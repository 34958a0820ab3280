//! The table of the datasets that one recipe was applied to.

use egui::{Align2, Color32, Rect, RichText, ScrollArea, Sense, Ui, Vec2, WidgetInfo, vec2};
use lucide_icons::Icon;

use super::description::{Description, gesture};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::{theme, widgets};
use crate::base::text::{self, Choice};
use crate::output::cohort::{DatasetTable, Glimpse, Quantity, Row};
use crate::output::export::Export;
use crate::picture::raster::Canvas;
use crate::scene::Workspace;
use crate::study::{Absent, Outcome};

pub(super) const PANEL: Description = Description {
    help: "The open scan's recipe, run on every dataset in the list. A row that stands out is often \
           where the recipe went wrong: open it, and what you change there holds for it alone.",
    mouse: &[
        gesture("Click a row", "Open that scan"),
        gesture("Double-click a row", "Correct it"),
        gesture("Click a heading", "Sort by it"),
        gesture(
            "Click a cross",
            "Leave that dataset out, until Apply to all",
        ),
    ],
    controls,
    options: None,
    exports: |_| vec![Export::Datasets],
    body,
};

const ROW_HEIGHT: f32 = 46.0;
const HEADING_HEIGHT: f32 = 22.0;
const NAME_WIDTH: f32 = 174.0;
const VERDICT_WIDTH: f32 = 62.0;
const NUMBER_WIDTH: f32 = 102.0;
const LEAVE_OUT_WIDTH: f32 = 36.0;
/// After the plotted column, as many of these are shown as fit and have numbers.
const USUAL_COLUMNS: [&str; 7] = [
    "volume",
    "isovalue",
    "pieces",
    "thickness",
    "porosity",
    "open_area",
    "fraction",
];

fn controls(ui: &mut Ui, cx: &mut Cx) {
    if ui.add(widgets::main_button("Apply to all")).clicked() {
        cx.live.commands.push(Command::ApplyToAll);
    }
    widgets::choose(ui, &mut cx.edit.view.compare.isovalues, 0.0);
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let count = cx.study.scene.comparison.datasets.len();
    if count == 0 {
        let listed = cx.live.listed.len();
        if listed > 1 {
            widgets::message(
                ui,
                cx,
                rect,
                &format!(
                    "Set up the objects on one scan. Apply to all then measures all {listed} datasets in the list alike."
                ),
                &[],
            );
        } else {
            widgets::message(
                ui,
                cx,
                rect,
                "Open a folder of scans to measure them all alike.",
                &[Command::Browse(Purpose::Folder)],
            );
        }
        return Ok(());
    }
    let table = DatasetTable::so_far(cx.study);
    let columns = shown_columns(cx, &table, rect.width());
    let (head, rest) = rect
        .shrink2(vec2(8.0, 0.0))
        .split_top_bottom_at_y(rect.top() + HEADING_HEIGHT);
    let (list, foot) = rest.split_top_bottom_at_y(rest.bottom() - theme::ROW - 6.0);
    headings(ui, cx, head, &table, &columns);
    let order = sorted(cx, &table);
    widgets::within(ui, list, "rows", |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            order.len(),
            |ui, in_view| {
                for place in in_view {
                    row(ui, cx, &table, order[place], &columns);
                }
            },
        );
    });
    widgets::row(
        ui,
        foot,
        egui::Layout::left_to_right(egui::Align::Center),
        |ui| footer(ui, cx, &table, count),
    );
    Ok(())
}

fn footer(ui: &mut Ui, cx: &mut Cx, table: &DatasetTable, count: usize) {
    if ui.button("Export table…").clicked() {
        cx.live.commands.push(Command::Export(Export::Datasets));
    }
    let standing_out = table
        .notes
        .iter()
        .filter(|notes| notes.contains(&DatasetTable::STANDS_OUT))
        .count();
    let state = match table.absent {
        None => format!(
            "{}: {} failed, {standing_out} marked",
            text::counted(count, "dataset"),
            table.errors().len()
        ),
        Some(Absent::Pending) => format!("Measuring {} of {count}…", table.finished + 1),
        Some(Absent::Failed(_)) => format!("Stopped after {} of {count}", table.finished),
    };
    ui.label(RichText::new(state).weak());
    if matches!(table.absent, Some(Absent::Failed(_))) && ui.button("Go on").clicked() {
        cx.live.commands.push(Command::Retry);
    }
}

fn shown_columns(cx: &Cx, table: &DatasetTable, width: f32) -> Vec<&'static Quantity> {
    let plotted = cx.study.scene.view.compare.y.as_str();
    let keys =
        std::iter::once(plotted).chain(USUAL_COLUMNS.into_iter().filter(|&key| key != plotted));
    let has_numbers = |quantity: &&Quantity| {
        table
            .rows
            .iter()
            .any(|row| table.value(row, quantity).is_finite())
    };
    let room = (width - ROW_HEIGHT - NAME_WIDTH - VERDICT_WIDTH - LEAVE_OUT_WIDTH) / NUMBER_WIDTH;
    keys.filter_map(Quantity::named)
        .filter(has_numbers)
        .take((room as usize).max(1))
        .collect()
}

/// The numbers stand at the right of a row.
fn cell(row: Rect, column: usize, columns: usize) -> Rect {
    let right = row.right() - LEAVE_OUT_WIDTH - NUMBER_WIDTH * (columns - 1 - column) as f32;
    Rect::from_x_y_ranges(right - NUMBER_WIDTH..=right, row.y_range())
}

fn sorted(cx: &Cx, table: &DatasetTable) -> Vec<usize> {
    let settings = &cx.study.scene.view.compare;
    let mut order: Vec<usize> = (0..table.rows.len()).collect();
    if let Some(quantity) = settings.sorted_by.as_deref().and_then(Quantity::named) {
        let value = |index: usize| table.comparable(&table.rows[index], quantity);
        order.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
    }
    if !settings.ascending {
        order.reverse();
    }
    order
}

fn headings(ui: &mut Ui, cx: &mut Cx, rect: Rect, table: &DatasetTable, columns: &[&Quantity]) {
    let name = Rect::from_min_size(
        rect.min + vec2(ROW_HEIGHT + 4.0, 0.0),
        vec2(NAME_WIDTH, rect.height()),
    );
    let mut all = vec![(None, "Dataset".to_owned(), name, Align2::LEFT_CENTER)];
    for (index, quantity) in columns.iter().enumerate() {
        all.push((
            Some(quantity.key.to_owned()),
            table.label(quantity),
            cell(rect, index, columns.len()),
            Align2::RIGHT_CENTER,
        ));
    }
    let settings = &mut cx.edit.view.compare;
    for (key, label, cell, anchor) in all {
        let is_sorted = key == settings.sorted_by;
        let ink = if is_sorted {
            cx.theme.strong
        } else {
            cx.theme.weak
        };
        ui.painter().text(
            anchor.pos_in_rect(&cell),
            anchor,
            &label,
            theme::small(),
            ink,
        );
        if widgets::surface(ui, cell, &format!("Sort by {label}")).clicked() {
            settings.ascending = !(is_sorted && settings.ascending);
            settings.sorted_by = key;
        }
    }
}

fn row(ui: &mut Ui, cx: &mut Cx, table: &DatasetTable, index: usize, columns: &[&Quantity]) {
    let row = &table.rows[index];
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let is_open = cx.study.scene.sources.data.inputs.contains(&row.path);
    response.widget_info(|| {
        WidgetInfo::selected(
            egui::Role::Button,
            true,
            is_open,
            format!("Row of {}", row.dataset()),
        )
    });
    if is_open || response.hovered() {
        ui.painter().rect_filled(
            rect,
            4.0,
            if is_open {
                cx.theme.selected
            } else {
                cx.theme.raised
            },
        );
    }
    picture(
        ui,
        cx,
        row,
        Rect::from_min_size(rect.min, Vec2::splat(ROW_HEIGHT)).shrink(2.0),
    );
    let line = contents(ui, cx, rect, table, index, columns);
    leave_out_button(ui, cx, row, rect);
    let response = response.on_hover_text(
        row.measure
            .as_ref()
            .map_or(&line, |measure| &measure.reason),
    );
    if response.clicked() && !is_open {
        cx.live.commands.push(Command::Show(vec![row.path.clone()]));
    } else if response.double_clicked() {
        cx.live
            .commands
            .push(Command::Workspace(Workspace::Objects));
    }
}

/// Paints a row's name, verdict and numbers. Returns its second line.
fn contents(
    ui: &Ui,
    cx: &Cx,
    rect: Rect,
    table: &DatasetTable,
    index: usize,
    columns: &[&Quantity],
) -> String {
    let row = &table.rows[index];
    let verdict_at = cell(rect, 0, columns.len().max(1)).left() - VERDICT_WIDTH;
    let mut words = rect
        .with_min_x(rect.left() + ROW_HEIGHT + 4.0)
        .with_max_x(rect.right() - LEAVE_OUT_WIDTH);
    let (line, ink) = second_line(cx, table, index);
    if let Ok(measure) = &row.measure {
        words = words.with_max_x(verdict_at - 6.0);
        ui.painter().text(
            egui::pos2(verdict_at, rect.center().y),
            Align2::LEFT_CENTER,
            measure.verdict.label(),
            theme::bold(12.0),
            cx.theme.of_verdict(measure.verdict),
        );
        numbers(ui, cx, rect, table, row, columns);
    }
    let painter = ui.painter().with_clip_rect(words);
    painter.text(
        words.left_center(),
        Align2::LEFT_BOTTOM,
        row.dataset(),
        theme::body(),
        cx.theme.strong,
    );
    painter.text(
        words.left_center() + vec2(0.0, 2.0),
        Align2::LEFT_TOP,
        &line,
        theme::small(),
        ink,
    );
    line
}

fn leave_out_button(ui: &mut Ui, cx: &mut Cx, row: &Row, rect: Rect) {
    let room = rect.with_min_x(rect.right() - LEAVE_OUT_WIDTH + 4.0);
    // A child takes no room in the list.
    let layout = egui::Layout::left_to_right(egui::Align::Center);
    let mut child = ui.new_child(egui::UiBuilder::new().max_rect(room).layout(layout));
    let label = format!("Leave out {}", row.dataset());
    if widgets::icon(&mut child, Icon::X, &label).clicked() {
        cx.edit
            .comparison
            .datasets
            .retain(|listed| *listed != row.path);
    }
}

/// What went wrong, or else the row's notes and where its isovalue comes from.
fn second_line(cx: &Cx, table: &DatasetTable, index: usize) -> (String, Color32) {
    let row = &table.rows[index];
    if let Err(error) = &row.measure {
        let prefix = format!("{}: ", row.path.display());
        return (
            text::capitalised(error.to_string().trim_start_matches(&prefix)),
            cx.theme.error,
        );
    }
    let mut parts = table.notes[index].clone();
    let ink = if parts.is_empty() {
        cx.theme.weak
    } else {
        cx.theme.accent
    };
    if cx.study.scene.comparison.method.recipe.objects.len() > 1 {
        parts.push(&row.object);
    }
    let rule = format!("{} isovalue", row.rule);
    parts.push(&rule);
    (text::capitalised(&parts.join(" · ")), ink)
}

fn picture(ui: &Ui, cx: &mut Cx, row: &Row, rect: Rect) {
    if let Some(Glimpse(pixels)) = &row.glimpse {
        let canvas = || Canvas {
            size: [Glimpse::SIDE; 2],
            pixels: pixels.clone(),
        };
        cx.live.textures.paint(ui, rect, pixels.clone(), canvas);
    }
}

fn numbers(ui: &Ui, cx: &Cx, rect: Rect, table: &DatasetTable, row: &Row, columns: &[&Quantity]) {
    for (column, quantity) in columns.iter().enumerate() {
        let value = table.value(row, quantity);
        let is_share = quantity.key.ends_with("porosity") || quantity.key == "fraction";
        let shown = if !value.is_finite() {
            String::new()
        } else if is_share {
            text::percent(value)
        } else {
            text::amount(value)
        };
        ui.painter().text(
            cell(rect, column, columns.len()).right_center(),
            Align2::RIGHT_CENTER,
            shown,
            theme::body(),
            cx.theme.text,
        );
    }
}
