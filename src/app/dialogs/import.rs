//! Asks how a headerless file is laid out, and previews a slice.

use std::path::PathBuf;

use eframe::egui::{self, RichText, Ui, vec2};

use super::{buttons, confirm};
use crate::app::commands::Command;
use crate::app::{Cx, widgets};
use crate::field::SampleType;
use crate::figure::colour::Ramp;
use crate::formats::{Dataset, RawLayout, ReadOptions, display_name};
use crate::raster::Canvas;
use crate::scene::Data;
use crate::study::Pace;
use crate::text::{self, Choice};
use crate::{Progress, Result};

const PREVIEW: usize = 200;

pub(in crate::app) struct ImportDialog {
    path: PathBuf,
    bytes: usize,
    suggestions: Vec<RawLayout>,
    layout: RawLayout,
}

/// The middle slice, or the last that the file holds.
fn preview(path: PathBuf, bytes: usize, layout: RawLayout, progress: &Progress) -> Result<Canvas> {
    let [nx, ny, nz] = layout.dims;
    let plane = nx * ny * layout.kind.size();
    let skip = layout.skip
        + plane * (nz / 2).min((bytes.saturating_sub(layout.skip) / plane).saturating_sub(1));
    let volume = Dataset::open(
        &[path],
        &ReadOptions {
            raw: Some(RawLayout {
                dims: [nx, ny, 1],
                skip,
                ..layout
            }),
            ..Default::default()
        },
        progress,
    )?
    .volume(None, None)?;
    let ([low, high], longest) = (volume.summary().range, nx.max(ny));
    Ok(Canvas::from_fn([PREVIEW; 2], |[x, y]| {
        Some(Ramp::Grey.at(
            ((volume.value([x * longest / PREVIEW, y * longest / PREVIEW, 0])? - low)
                / (high - low)) as f32,
        ))
    }))
}

impl ImportDialog {
    pub(super) fn new(path: PathBuf, bytes: usize) -> Self {
        let (suggestions, plain) = (
            RawLayout::suggestions(bytes),
            RawLayout {
                dims: [64, 64, (bytes / 4096).max(1)],
                kind: SampleType::Uint8,
                big_endian: false,
                skip: 0,
            },
        );
        Self {
            path,
            bytes,
            layout: suggestions.first().copied().unwrap_or(plain),
            suggestions,
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, cx: &mut Cx) -> bool {
        ui.heading(format!("Import {}", display_name(&self.path)));
        ui.label(
            RichText::new(format!(
                "No header says how its {} bytes are laid out. These sizes would fit:",
                text::count(self.bytes)
            ))
            .weak(),
        );
        let layout = &mut self.layout;
        ui.horizontal_wrapped(|ui| {
            self.suggestions.iter().for_each(|&each| {
                _ = ui.selectable_value(
                    layout,
                    each,
                    format!("{} {}", text::product(each.dims), each.kind.short_name()),
                )
            })
        });
        ui.add_space(8.0);
        ui.columns(2, |columns| {
            let ui = &mut columns[0];
            for (name, size) in ["Width", "Height", "Slices"]
                .into_iter()
                .zip(&mut layout.dims)
            {
                widgets::setting(ui, name, |ui| {
                    ui.add(widgets::number(size, 1..=1 << 20).update_while_editing(true))
                });
            }
            let kind = layout.kind.label();
            widgets::setting(ui, "Type", |ui| {
                widgets::menu_of(
                    ui,
                    &mut layout.kind,
                    kind,
                    SampleType::ALL
                        .iter()
                        .map(|&kind| (kind, kind.label().to_owned())),
                )
            });
            widgets::setting(ui, "Bytes to skip", |ui| {
                ui.add(widgets::number(&mut layout.skip, 0..=self.bytes).update_while_editing(true))
            });
            ui.checkbox(&mut layout.big_endian, "Big-endian");
            let (path, bytes, layout) = (self.path.clone(), self.bytes, *layout);
            let rect = egui::Rect::from_center_size(
                columns[1]
                    .allocate_space(vec2(250.0, PREVIEW as f32))
                    .1
                    .center(),
                egui::Vec2::splat(PREVIEW as f32),
            );
            match cx.study.jobs.get(
                ("Preview", Pace::Passing),
                (&self.path, layout),
                |_| 0,
                move |progress| preview(path, bytes, layout, progress),
            ) {
                Ok(canvas) => cx.live.textures.show(&columns[1], rect, &canvas, 1.0),
                Err(_) => _ = columns[1].painter().rect_filled(rect, 0.0, cx.theme.raised),
            }
        });
        let (needed, is_short) = (self.layout.bytes(), self.layout.bytes() > self.bytes);
        let balance = if needed == self.bytes {
            "That fits exactly.".to_owned()
        } else {
            format!(
                "{} bytes {}.",
                text::count(needed.abs_diff(self.bytes)),
                if is_short {
                    "are missing"
                } else {
                    "are left over"
                }
            )
        };
        ui.label(RichText::new(balance).color(if is_short {
            cx.theme.error
        } else {
            cx.theme.weak
        }));
        buttons(ui, "Cancel", |ui| {
            let confirmed = confirm(
                ui,
                "Import",
                false,
                is_short.then_some("The file is too short for that"),
            );
            cx.live.commands.extend(confirmed.then(|| {
                Command::Read(Data::new(
                    vec![self.path.clone()],
                    ReadOptions {
                        raw: Some(self.layout),
                        ..Default::default()
                    },
                ))
            }));
            !confirmed
        })
    }
}
