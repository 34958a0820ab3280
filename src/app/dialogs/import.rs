//! Asks how a headerless file is laid out, and previews a slice.

use std::cmp::Ordering;
use std::path::PathBuf;

use egui::{Rect, RichText, Ui, Vec2, vec2};

use super::parts::{MainButton, Next, buttons};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::widgets;
use crate::base::colour::Ramp;
use crate::base::key::Exact;
use crate::base::text::{self, Choice};
use crate::field::SampleType;
use crate::io::formats::{Dataset, RawLayout, ReadOptions, display_name};
use crate::io::prepare::{self, PrepareOptions};
use crate::picture::raster::Canvas;
use crate::scene::Data;
use crate::study::{Job, Pace};
use crate::{Progress, Result};

const PREVIEW_SIDE: usize = 200;
const PREVIEW_COLUMN_WIDTH: f32 = 250.0;
/// The width and height to start from if no layout fits the file's length.
const FALLBACK_SIDE: usize = 64;
const LONGEST_AXIS: usize = 1 << 20;

pub(in crate::app) struct ImportDialog {
    path: PathBuf,
    file_bytes: usize,
    suggestions: Vec<RawLayout>,
    layout: RawLayout,
}

impl ImportDialog {
    pub(super) fn new(path: PathBuf, file_bytes: usize) -> Self {
        let suggestions = RawLayout::suggestions(file_bytes);
        let slices = (file_bytes / FALLBACK_SIDE.pow(2)).max(1);
        let fallback = RawLayout {
            dims: [FALLBACK_SIDE, FALLBACK_SIDE, slices],
            kind: SampleType::Uint8,
            big_endian: false,
            skip: 0,
        };
        Self {
            path,
            file_bytes,
            layout: suggestions.first().copied().unwrap_or(fallback),
            suggestions,
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, cx: &mut Cx) -> Next {
        ui.heading(format!("Import {}", display_name(&self.path)));
        self.suggest(ui);
        ui.add_space(8.0);
        ui.columns(2, |columns| {
            self.layout_fields(&mut columns[0]);
            self.preview(&mut columns[1], cx);
        });

        let is_short = self.layout.bytes() > self.file_bytes;
        let colour = if is_short {
            cx.theme.error
        } else {
            cx.theme.weak
        };
        ui.label(RichText::new(self.balance()).color(colour));

        let import = MainButton {
            label: "Import",
            obstacle: is_short.then_some("The file is too short for that"),
            triggered: false,
        };
        buttons(ui, "Cancel", |ui| {
            if !import.show(ui) {
                return Next::Stay;
            }
            let data = Data::new(vec![self.path.clone()], reading_as(self.layout));
            cx.live.commands.push(Command::Read(data));
            Next::Close
        })
    }

    fn suggest(&mut self, ui: &mut Ui) {
        let bytes = text::count(self.file_bytes);
        let hint =
            format!("No header says how its {bytes} bytes are laid out. These sizes would fit:");
        ui.label(RichText::new(hint).weak());
        ui.horizontal_wrapped(|ui| {
            for &suggestion in &self.suggestions {
                let size = text::product(suggestion.dims);
                let label = format!("{size} {}", suggestion.kind.short_name());
                ui.selectable_value(&mut self.layout, suggestion, label);
            }
        });
    }

    fn layout_fields(&mut self, ui: &mut Ui) {
        let layout = &mut self.layout;
        for (name, size) in std::iter::zip(["Width", "Height", "Slices"], &mut layout.dims) {
            let field = widgets::number(size, 1..=LONGEST_AXIS).update_while_editing(true);
            widgets::setting(ui, name, |ui| ui.add(field));
        }

        let current = layout.kind.label();
        let kinds = SampleType::ALL.iter();
        let options = kinds.map(|&kind| (kind, kind.label().to_owned()));
        widgets::setting(ui, "Type", |ui| {
            widgets::menu_of(ui, &mut layout.kind, current, options);
        });

        let skip =
            widgets::number(&mut layout.skip, 0..=self.file_bytes).update_while_editing(true);
        widgets::setting(ui, "Bytes to skip", |ui| ui.add(skip));
        ui.checkbox(&mut layout.big_endian, "Big-endian");
    }

    fn preview(&self, ui: &mut Ui, cx: &mut Cx) {
        let side = PREVIEW_SIDE as f32;
        let (_, room) = ui.allocate_space(vec2(PREVIEW_COLUMN_WIDTH, side));
        let rect = Rect::from_center_size(room.center(), Vec2::splat(side));
        let picture = cx.study.jobs.ask(Preview {
            path: self.path.clone(),
            file_bytes: self.file_bytes,
            layout: Exact(self.layout),
        });
        if let Ok(picture) = picture {
            cx.live.textures.show(ui, rect, &picture, 1.0);
        } else {
            ui.painter().rect_filled(rect, 0.0, cx.theme.raised);
        }
    }

    /// Says how the layout's length compares with the file's.
    fn balance(&self) -> String {
        let needed = self.layout.bytes();
        let difference = text::count(needed.abs_diff(self.file_bytes));
        match needed.cmp(&self.file_bytes) {
            Ordering::Equal => "That fits exactly.".to_owned(),
            Ordering::Greater => format!("{difference} bytes are missing."),
            Ordering::Less => format!("{difference} bytes are left over."),
        }
    }
}

fn reading_as(layout: RawLayout) -> ReadOptions {
    ReadOptions {
        raw: Some(layout),
        ..ReadOptions::default()
    }
}

/// Draws one slice of the file in grey.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Preview {
    path: PathBuf,
    file_bytes: usize,
    layout: Exact<RawLayout>,
}

impl Preview {
    /// The layout of the middle slice alone, or of the last one if the file ends before that.
    fn slice_layout(&self) -> RawLayout {
        let layout = self.layout.0;
        let [width, height, slices] = layout.dims;
        let slice_bytes = width * height * layout.kind.size();
        let slices_in_file = self.file_bytes.saturating_sub(layout.skip) / slice_bytes;
        let index = (slices / 2).min(slices_in_file.saturating_sub(1));
        RawLayout {
            dims: [width, height, 1],
            skip: layout.skip + slice_bytes * index,
            ..layout
        }
    }
}

impl Job for Preview {
    type Output = Canvas;
    const LABEL: &str = "Preview";

    fn run(&self, progress: &Progress) -> Result<Canvas> {
        let layout = self.slice_layout();
        let inputs = std::slice::from_ref(&self.path);
        let dataset = Dataset::open(inputs, &reading_as(layout), progress)?;
        let slice = prepare::volume(&dataset, PrepareOptions::default(), &Progress::default())?;
        let [low, high] = slice.summary().range;
        let longest = layout.dims[0].max(layout.dims[1]);
        Ok(Canvas::from_fn([PREVIEW_SIDE; 2], |pixel| {
            let [x, y] = pixel.map(|index| index * longest / PREVIEW_SIDE);
            let share = (slice.value([x, y, 0])? - low) / (high - low);
            Some(Ramp::Grey.at(share as f32))
        }))
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}
