//! The table of the object's pieces.

use egui::{Align2, Rect, ScrollArea, Sense, Ui, WidgetInfo, vec2};
use glam::DVec3;

use super::description::{Description, gesture};
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::base::colour;
use crate::base::text::{self, Choice};
use crate::geometry::object::{Measures, Piece};
use crate::output::export::{Export, Marking};
use crate::scene::Column;
use crate::study::{Held, Job, Outcome, Pace};
use crate::{Progress, Result};

pub(super) const PANEL: Description = Description {
    help: "Each connected piece of the object, numbered by size as in a numbered mask. Sizes and \
           places are in the data's unit of length, and the mean is that of its voxels' values.",
    mouse: &[
        gesture("Click a row", "Go to that piece"),
        gesture("Click a heading", "Sort by it"),
    ],
    controls: |ui, cx| {
        if widgets::flat(ui, "Back to the map").clicked() {
            cx.edit.view.table.shown = false;
        }
    },
    options: None,
    exports: |_| vec![Export::Pieces, Export::Mask(Marking::Numbered)],
    body,
};

const ROW_HEIGHT: f32 = 22.0;
const NUMBER_WIDTH: f32 = 48.0;
/// A panel that is narrower than this leaves out the columns of three numbers.
const ROOM_FOR_VECTORS: f32 = 470.0;

/// The pieces' ranks in the order of a column.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Sort {
    measures: Held<Measures>,
    column: Column,
}

impl Job for Sort {
    type Output = Vec<usize>;
    const LABEL: &str = "Sorting";

    fn run(&self, _: &Progress) -> Result<Vec<usize>> {
        let pieces = &self.measures.pieces;
        let mut ranks: Vec<usize> = (0..pieces.len()).collect();
        ranks.sort_by(|&a, &b| {
            sort_key(&pieces[b], self.column).total_cmp(&sort_key(&pieces[a], self.column))
        });
        Ok(ranks)
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

fn sort_key(piece: &Piece, column: Column) -> f64 {
    match column {
        Column::Voxels => piece.voxels as f64,
        Column::Volume => piece.volume,
        Column::Area => piece.area,
        Column::Centre => piece.centre.z,
        Column::Extent => piece.extent.max_element(),
        Column::Mean => piece.mean,
    }
}

fn cell_text(piece: &Piece, column: Column) -> String {
    let three = |vector: DVec3| vector.to_array().map(|number| text::rounded(number, 2));
    match column {
        Column::Voxels => text::count(piece.voxels),
        Column::Centre => three(piece.centre).join(", "),
        Column::Extent => three(piece.extent).join("×"),
        _ => text::amount(sort_key(piece, column)),
    }
}

/// Each column that has room, with its part of a row.
fn cells(row: Rect) -> Vec<(Column, Rect)> {
    let is_vector = |column: Column| matches!(column, Column::Centre | Column::Extent);
    let mut columns = Column::ALL.to_vec();
    columns.retain(|&column| row.width() >= ROOM_FOR_VECTORS || !is_vector(column));
    let weight = |column: Column| if is_vector(column) { 1.5 } else { 1.0 };
    let unit = (row.width() - NUMBER_WIDTH - 6.0)
        / columns.iter().map(|&column| weight(column)).sum::<f32>();
    let mut left = row.left() + NUMBER_WIDTH;
    let mut cells = Vec::new();
    for column in columns {
        let right = left + unit * weight(column);
        cells.push((column, Rect::from_x_y_ranges(left..=right, row.y_range())));
        left = right;
    }
    cells
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let settings = &cx.study.scene.view.table;
    let (measures, caveat) = cx.study.chosen().measures()?.with_caveat();
    if let Some(caveat) = caveat {
        cx.live.readout = caveat;
    }
    let order = cx.study.jobs.ask(Sort {
        measures: measures.clone(),
        column: settings.sorted_by,
    })?;
    let (head, list) = rect
        .shrink2(vec2(8.0, 0.0))
        .split_top_bottom_at_y(rect.top() + ROW_HEIGHT);
    headings(ui, cx, head)?;
    widgets::within(ui, list, "rows", |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            order.len(),
            |ui, in_view| {
                for place in in_view {
                    let rank = order[if settings.ascending {
                        order.len() - 1 - place
                    } else {
                        place
                    }];
                    row(ui, cx, rank, &measures.pieces[rank]);
                }
            },
        );
    });
    Ok(())
}

fn headings(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let [volume, area] = text::size_names(cx.study.volume()?.grid().dimension());
    let settings = &mut cx.edit.view.table;
    for (column, cell) in cells(rect) {
        let name = match column {
            Column::Volume => volume,
            Column::Area => area,
            _ => column.label(),
        };
        let is_sorted = column == settings.sorted_by;
        let arrow = if !is_sorted {
            ""
        } else if settings.ascending {
            "↑ "
        } else {
            "↓ "
        };
        let ink = if is_sorted {
            cx.theme.strong
        } else {
            cx.theme.weak
        };
        ui.painter().text(
            cell.right_center(),
            Align2::RIGHT_CENTER,
            format!("{arrow}{name}"),
            theme::small(),
            ink,
        );
        if widgets::surface(ui, cell, &format!("Sort by {name}")).clicked() {
            settings.ascending = is_sorted && !settings.ascending;
            settings.sorted_by = column;
        }
    }
    Ok(())
}

fn row(ui: &mut Ui, cx: &mut Cx, rank: usize, piece: &Piece) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let is_chosen = cx.study.scene.view.crosshair == Some(piece.voxel);
    response.widget_info(|| {
        WidgetInfo::selected(
            egui::Role::Button,
            true,
            is_chosen,
            format!("Piece {}", rank + 1),
        )
    });
    let painter = ui.painter();
    if is_chosen || response.hovered() {
        painter.rect_filled(
            rect,
            4.0,
            if is_chosen {
                cx.theme.selected
            } else {
                cx.theme.raised
            },
        );
    }
    painter.circle_filled(
        rect.left_center() + vec2(8.0, 0.0),
        4.0,
        theme::rgb(colour::numbered(rank)),
    );
    painter.text(
        rect.left_center() + vec2(17.0, 0.0),
        Align2::LEFT_CENTER,
        rank + 1,
        theme::small(),
        cx.theme.weak,
    );
    for (column, cell) in cells(rect) {
        let text = cell_text(piece, column);
        painter.with_clip_rect(cell).text(
            cell.right_center(),
            Align2::RIGHT_CENTER,
            text,
            theme::small(),
            cx.theme.text,
        );
    }
    if response.clicked() {
        cx.edit.view.crosshair = Some(piece.voxel);
    }
}
