//! The table of the object's pieces.

use egui::{Align2, Rect, ScrollArea, Sense, Ui, WidgetInfo, vec2};
use glam::DVec3;

use super::description::{Description, gesture};
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::base::colour;
use crate::base::key::Exact;
use crate::base::text::{self, Choice};
use crate::field::Inside;
use crate::field::voxel::uncropped;
use crate::geometry::object::{Kept, Measures, Piece};
use crate::output::export::{Export, Marking};
use crate::output::plots::Plot;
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
        units(ui, cx);
        if matches!(cx.study.chosen().inside(), Ok(Inside::Equal)) {
            ui.checkbox(&mut cx.edit.recipe.mesh.all_labels, "A row for each label");
        }
        if cx.study.scene.view.table.filter.is_some() {
            filter_buttons(ui, cx);
        }
    },
    options: None,
    exports: |_| {
        vec![
            Export::Pieces,
            Export::figure(Plot::Pieces),
            Export::Mask(Marking::Numbered),
        ]
    },
    body,
};

const ROW_HEIGHT: f32 = 22.0;
const NUMBER_WIDTH: f32 = 48.0;
/// A panel that is narrower than this leaves out the columns of three numbers.
const ROOM_FOR_VECTORS: f32 = 760.0;

/// The pieces' ranks in the order of a column.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Sort {
    measures: Held<Measures>,
    column: Column,
    filter: Exact<Option<[f64; 2]>>,
}

impl Job for Sort {
    type Output = Vec<usize>;
    const LABEL: &str = "Sorting";

    fn run(&self, _: &Progress) -> Result<Vec<usize>> {
        let pieces = &self.measures.pieces;
        let mut ranks: Vec<usize> = (0..pieces.len()).collect();
        if let Some([low, high]) = *self.filter {
            ranks.retain(|&rank| (low..=high).contains(&self.column.of(&pieces[rank])));
        }
        ranks.sort_by(|&a, &b| {
            self.column
                .of(&pieces[b])
                .total_cmp(&self.column.of(&pieces[a]))
        });
        Ok(ranks)
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

/// The headings have no room for them.
fn units(ui: &mut Ui, cx: &Cx) {
    if let Ok((grid, _)) = cx.study.scan()
        && !grid.unit.is_empty()
    {
        let powers = (1..=grid.dimension()).rev();
        let units: Vec<String> = powers
            .map(|power| text::unit_power(&grid.unit, power))
            .collect();
        ui.weak(format!("in {}", units.join(", ")));
    }
}

/// `axes` are those along which the data has more than one sample.
fn cell_text(piece: &Piece, column: Column, axes: &[usize]) -> String {
    let along = |vector: DVec3, axes: &[usize]| {
        Vec::from_iter(axes.iter().map(|&axis| text::rounded(vector[axis], 2)))
    };
    match column {
        Column::Voxels => text::count(piece.voxels),
        Column::Border => if piece.is_cut { "yes" } else { "" }.to_owned(),
        Column::Sphericity => format!("{:.2}", piece.sphericity),
        Column::Centre => along(piece.centre, &[0, 1, 2]).join(", "),
        Column::Extent => along(piece.extent, axes).join("×"),
        _ => text::amount(column.of(piece)),
    }
}

/// Each column that has room, with its part of a row.
fn cells(row: Rect) -> Vec<(Column, Rect)> {
    let is_vector = |column: Column| matches!(column, Column::Centre | Column::Extent);
    let mut columns = Column::ALL.to_vec();
    columns.retain(|&column| row.width() >= ROOM_FOR_VECTORS || !is_vector(column));
    let weight = |column: Column| match column {
        Column::Centre => 2.0,
        Column::Extent => 1.5,
        _ => 1.0,
    };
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
        filter: Exact(settings.filter),
    })?;
    let (head, list) = rect
        .shrink2(vec2(8.0, 0.0))
        .split_top_bottom_at_y(rect.top() + ROW_HEIGHT);
    headings(ui, cx, head)?;
    widgets::within(ui, list, "rows", |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut area = ScrollArea::vertical().auto_shrink(false);
        // A piece that is chosen in a picture comes into view here.
        let chosen = cx
            .study
            .scene
            .view
            .crosshair
            .and_then(|voxel| cx.study.chosen().piece_at(voxel));
        let id = ui.scope_id().with("chosen");
        let before = ui.data_mut(|data| {
            std::mem::replace(data.get_temp_mut_or_default::<Option<usize>>(id), chosen)
        });
        if chosen != before
            && !ui.rect_contains_pointer(list)
            && let Some(place) = order.iter().position(|&rank| Some(rank) == chosen)
        {
            let place = if settings.ascending {
                order.len() - 1 - place
            } else {
                place
            };
            area = area.vertical_scroll_offset(ROW_HEIGHT * place.saturating_sub(1) as f32);
        }
        area.show_rows(ui, ROW_HEIGHT, order.len(), |ui, in_view| {
            for place in in_view {
                let rank = order[if settings.ascending {
                    order.len() - 1 - place
                } else {
                    place
                }];
                row(ui, cx, rank, &measures.pieces[rank]);
            }
        });
    });
    Ok(())
}

fn filter_buttons(ui: &mut Ui, cx: &mut Cx) {
    let settings = &cx.study.scene.view.table;
    if ui.button("Keep only these").clicked()
        && let (Ok(measures), Ok((_, region)), Some([low, high])) = (
            cx.study.chosen().measures(),
            cx.study.scan(),
            settings.filter,
        )
    {
        let (measures, _) = measures.with_caveat();
        let listed = measures
            .pieces
            .iter()
            .filter(|piece| (low..=high).contains(&settings.sorted_by.of(piece)));
        cx.edit.chosen_mut().keep(Kept::Holding(
            listed
                .map(|piece| uncropped(piece.voxel, &region))
                .collect(),
        ));
        cx.edit.view.table.filter = None;
    }
    if ui.button("List all").clicked() {
        cx.edit.view.table.filter = None;
    }
}

fn headings(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let dimension = cx.study.volume()?.grid().dimension();
    let settings = &mut cx.edit.view.table;
    for (column, cell) in cells(rect) {
        let name = column.name(dimension);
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
            settings.filter.take_if(|_| !is_sorted);
            settings.sorted_by = column;
        }
    }
    Ok(())
}

fn row(ui: &mut Ui, cx: &mut Cx, rank: usize, piece: &Piece) {
    let (rect, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let crosshair = cx.study.scene.view.crosshair;
    let is_chosen = crosshair == Some(piece.voxel)
        || (piece.label.is_none()
            && crosshair.and_then(|voxel| cx.study.chosen().piece_at(voxel)) == Some(rank));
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
        piece.label.unwrap_or(rank as f64 + 1.0),
        theme::small(),
        cx.theme.weak,
    );
    let axes = cx.study.volume().map(|volume| volume.grid().long_axes());
    let axes = axes.unwrap_or_default();
    for (column, cell) in cells(rect) {
        let text = cell_text(piece, column, &axes);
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
