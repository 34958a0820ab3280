//! Lays out each workspace's panels, and gives each a title bar.

use egui::{Align, Layout, Rect, RichText, Sense, Ui, vec2};
use lucide_icons::Icon;

use super::commands::Command;
use super::context::Cx;
use super::panels::{self, Description};
use super::requests::Purpose;
use super::{divider, theme, widgets};
use crate::Error;
use crate::base::text::Choice;
use crate::io::builtin::Builtin;
use crate::scene::{ComparePage, Panel, Ranking, StatisticsPage, Workspace};
use crate::study::{Absent, Outcome, Study};

const TITLE_HEIGHT: f32 = 32.0;
const TITLE_MARGIN: f32 = 8.0;
/// The room for the four buttons at the right of a title bar.
const BUTTONS_WIDTH: f32 = 4.0 * theme::ROW;
const HELP_WIDTH: f32 = 340.0;
const SUGGESTIONS_WIDTH: f32 = 160.0;
const CARD_WIDTH: f32 = 254.0;
const RECIPE_WIDTH: f32 = 236.0;
const SUMMARY_HEIGHT: f32 = 34.0;

/// A panel and where it goes.
struct Place(Panel, Rect);

pub(super) fn show(ui: &mut Ui, cx: &mut Cx, rect: Rect) {
    let scene = cx.study.scene;
    if scene.sources.data.inputs.is_empty() {
        welcome(ui, cx, rect);
        return;
    }
    if let Err(Absent::Failed(error)) = require_suitable_data(cx.study)
        && error != Error::Cancelled
    {
        let offers = [
            Command::Show(vec![example_for(scene.view.workspace).input()]),
            Command::Browse(Purpose::Open),
        ];
        widgets::message(ui, cx, rect, &widgets::sentence(&error), &offers);
        return;
    }
    let places = Arranger { ui, cx }.arrange(rect);
    for Place(panel, rect) in places {
        widgets::within(ui, rect, panel, |ui| show_panel(ui, cx, panel, rect));
    }
}

/// What stands in for the panels until a dataset is open.
fn welcome(ui: &mut Ui, cx: &mut Cx, rect: Rect) {
    if !cx.study.jobs.listed().is_empty() {
        widgets::message(ui, cx, rect, "Opening…", &[]);
        return;
    }
    let offers = [
        Command::Browse(Purpose::Open),
        Command::Browse(Purpose::Folder),
        Command::Show(vec![Builtin::Head.input()]),
    ];
    // Wayland hands no dropped files to the window.
    let is_wayland = std::env::var_os("WAYLAND_DISPLAY").is_some_and(|display| !display.is_empty());
    widgets::message(
        ui,
        cx,
        rect,
        if is_wayland {
            "Open some data to start:"
        } else {
            "Drop a file or a folder here, or:"
        },
        &offers,
    );
}

/// Fails with the reason if the workspace can show nothing of the data.
fn require_suitable_data(study: Study) -> Outcome<()> {
    if study.scene.view.workspace == Workspace::Time && study.step_count() == 1 {
        study.chosen().series()?;
    } else if study.scene.view.workspace != Workspace::Tensors {
        study.levels()?;
        study.volume()?.grid().squeezed()?;
    } else if study.dataset()?.tensors.is_none() {
        // Asking for the plane gives the error that says what is missing.
        study.tensors().plane()?;
    }
    Ok(())
}

fn example_for(workspace: Workspace) -> Builtin {
    match workspace {
        Workspace::Isovalues | Workspace::Objects | Workspace::Compare => Builtin::Head,
        Workspace::Statistics => Builtin::MarschnerLobb,
        Workspace::Uncertainty => Builtin::Ackley,
        Workspace::Tensors => Builtin::TwoPointLoad,
        Workspace::Time => Builtin::Cells,
    }
}

/// Shares out a workspace's room, and draws the dividers as it goes.
struct Arranger<'a, 'cx> {
    ui: &'a mut Ui,
    cx: &'a mut Cx<'cx>,
}

impl Arranger<'_, '_> {
    fn arrange(&mut self, rect: Rect) -> Vec<Place> {
        let scene = self.cx.study.scene;
        if let Some(panel) = scene.view.layout.maximised {
            return vec![Place(panel, rect)];
        }
        match scene.view.workspace {
            Workspace::Isovalues => self.isovalues(rect),
            Workspace::Objects => self.objects(rect),
            Workspace::Compare => self.compare(rect),
            Workspace::Statistics => self.statistics(rect),
            Workspace::Uncertainty => self.uncertainty(rect),
            Workspace::Tensors => self.tensors(rect),
            Workspace::Time => self.time(rect),
        }
    }

    fn isovalues(&mut self, rect: Rect) -> Vec<Place> {
        let [left, right] = self.columns(rect, "columns", 0.63);
        let [top, mut slices] = self.rows(left, "left", 0.58);
        let [map, distribution] = self.rows(right, "right", 0.54);
        let [suggestions, beside] =
            self.columns(top, "suggestions", SUGGESTIONS_WIDTH / top.width());
        let (mut view, summary) = beside.split_top_bottom_at_y(beside.bottom() - SUMMARY_HEIGHT);
        widgets::within(self.ui, summary, "summary", |ui| {
            panels::summary_line(ui, self.cx, summary);
        });
        // An image is better seen as a slice than as a slab, so the slice gets the larger place.
        if self.is_flat() {
            std::mem::swap(&mut view, &mut slices);
        }
        vec![
            Place(Panel::Suggestions, suggestions),
            Place(Panel::View, view),
            Place(Panel::Map, map),
            Place(Panel::Slices, slices),
            Place(Panel::Distribution, distribution),
        ]
    }

    fn objects(&mut self, rect: Rect) -> Vec<Place> {
        let [recipe, rest] = self.columns(rect, "recipe", RECIPE_WIDTH / rect.width());
        let [middle, card] = self.columns(rest, "card", 1.0 - CARD_WIDTH / rest.width());
        let [pictures, bottom] = self.rows(middle, "rows", 0.7);
        let [card, histogram] = self.rows(card, "right", 0.7);
        let mut places = vec![
            Place(Panel::Recipe, recipe),
            Place(Panel::Slices, pictures),
            Place(Panel::Object, card),
            Place(Panel::Pieces, bottom),
            Place(Panel::PieceHistogram, histogram),
        ];
        // The three slices leave the fourth quarter to the 3D view.
        if !self.is_flat() {
            let body = pictures.with_min_y(pictures.top() + TITLE_HEIGHT);
            places.push(Place(
                Panel::View,
                Rect::from_min_max(body.center(), body.max),
            ));
        }
        places
    }

    fn compare(&mut self, rect: Rect) -> Vec<Place> {
        let (tabs, rect) = rect.split_top_bottom_at_y(rect.top() + TITLE_HEIGHT);
        widgets::row(
            self.ui,
            tabs.shrink2(vec2(TITLE_MARGIN, 0.0)),
            Layout::left_to_right(Align::Center),
            |ui| widgets::choose(ui, &mut self.cx.edit.view.compare.page, 0.0),
        );
        if self.cx.study.scene.view.compare.page == ComparePage::Many {
            let [table, plot] = self.columns(rect, "many", 0.64);
            return vec![
                Place(Panel::Datasets, table),
                Place(Panel::DatasetPlot, plot),
            ];
        }
        if self.cx.study.scene.comparison.other.is_none() {
            return vec![Place(Panel::Pair, rect)];
        }
        let [pair, maps] = self.columns(rect, "two", 0.66);
        let [cross, joint] = self.rows(maps, "maps", 0.55);
        vec![
            Place(Panel::Pair, pair),
            Place(Panel::CrossMap, cross),
            Place(Panel::JointHistogram, joint),
        ]
    }

    fn statistics(&mut self, rect: Rect) -> Vec<Place> {
        let [plots, pictures] = self.columns(rect, "columns", 0.76);
        let [top, bottom] = self.rows(plots, "rows", 0.54);
        let [view, slices] = self.rows(pictures, "pictures", 0.4);
        let [complexity, experiments] = self.columns(bottom, "bottom", 0.5);
        let leading = match self.cx.study.scene.view.statistics.page {
            StatisticsPage::Overlay => Panel::Overlay,
            StatisticsPage::Volume => Panel::VolumeStatistics,
            StatisticsPage::Surface => Panel::SurfaceStatistics,
        };
        vec![
            Place(leading, top),
            Place(Panel::Complexity, complexity),
            Place(Panel::Experiments, experiments),
            Place(Panel::View, view),
            Place(Panel::Slices, slices),
        ]
    }

    fn uncertainty(&mut self, rect: Rect) -> Vec<Place> {
        let [top, bottom] = self.rows(rect, "rows", 0.63);
        let [boxes, cases] = self.columns(bottom, "bottom", 0.56);
        let mut places = Vec::new();
        if self.is_flat() {
            places.push(Place(Panel::UncertainSlice, top));
        } else {
            let [slice, surface] = self.columns(top, "top", 0.56);
            places.push(Place(Panel::UncertainSlice, slice));
            places.push(Place(Panel::UncertainSurface, surface));
        }
        places.push(Place(Panel::BoxPlots, boxes));
        places.push(Place(Panel::Cases, cases));
        places
    }

    fn tensors(&mut self, rect: Rect) -> Vec<Place> {
        let [field, bottom] = self.rows(rect, "rows", 0.55);
        let [histograms, tree] = self.columns(bottom, "bottom", 0.5);
        vec![
            Place(Panel::TensorField, field),
            Place(Panel::TensorHistograms, histograms),
            Place(Panel::Tree, tree),
        ]
    }

    fn time(&mut self, rect: Rect) -> Vec<Place> {
        let [left, right] = self.columns(rect, "columns", 0.55);
        let [view, slices] = self.rows(left, "left", 0.62);
        let [series, map] = self.rows(right, "right", 0.45);
        vec![
            Place(Panel::View, view),
            Place(Panel::Slices, slices),
            Place(Panel::Series, series),
            Place(Panel::SeriesMap, map),
        ]
    }

    fn is_flat(&self) -> bool {
        let volume = self.cx.study.volume();
        volume.is_ok_and(|volume| volume.grid().dimension() != 3)
    }

    fn columns(&mut self, rect: Rect, name: &str, usual: f32) -> [Rect; 2] {
        let name = self.divider_name(name);
        divider::columns(self.ui, self.cx, rect, &name, usual)
    }

    fn rows(&mut self, rect: Rect, name: &str, usual: f32) -> [Rect; 2] {
        let name = self.divider_name(name);
        divider::rows(self.ui, self.cx, rect, &name, usual)
    }

    /// Each workspace remembers its own dividers.
    fn divider_name(&self, name: &str) -> String {
        format!("{} {name}", self.cx.study.scene.view.workspace.keyword())
    }
}

fn show_panel(ui: &mut Ui, cx: &mut Cx, panel: Panel, rect: Rect) {
    let (bar, body) = rect.split_top_bottom_at_y(rect.top() + TITLE_HEIGHT);
    title_bar(ui, cx, panel, bar);
    widgets::within(ui, body, "body", |ui| {
        if let Err(absent) = (panels::describe(panel).body)(ui, cx, body) {
            widgets::absence(ui, cx, body, &absent);
        }
    });
}

fn title_bar(ui: &mut Ui, cx: &mut Cx, panel: Panel, bar: Rect) {
    let background = ui.interact(bar, ui.scope_id().with("title"), Sense::CLICK);
    if background.double_clicked() {
        toggle_maximised(cx, panel);
    }
    // These are narrow, and have nothing to set.
    let has_only_help = matches!(panel, Panel::Suggestions | Panel::Object | Panel::Recipe);
    let buttons_width = if has_only_help {
        theme::ROW
    } else {
        BUTTONS_WIDTH
    };
    let inner = bar.shrink2(vec2(TITLE_MARGIN, 0.0));
    let (left, right) = inner.split_left_right_at_x(inner.right() - buttons_width);
    let layout = Layout::left_to_right(Align::Center);
    widgets::row(ui, left, layout, |ui| {
        let title = RichText::new(title(cx.study, panel)).font(theme::bold(12.0));
        ui.label(title.color(cx.theme.strong));
        (panels::describe(panel).controls)(ui, cx);
    });
    widgets::row(ui, right, layout, |ui| {
        if has_only_help {
            help_button(ui, panel);
        } else {
            title_buttons(ui, cx, panel);
        }
    });
}

fn title(study: Study, panel: Panel) -> String {
    let is_suggested = study.scene.view.similarity.ranking == Ranking::Suggested;
    match panel {
        Panel::Object if let Ok(title) = panels::card_title(study.chosen()) => title,
        Panel::Overlay | Panel::VolumeStatistics | Panel::SurfaceStatistics
            if study.scene.view.layout.maximised.is_none() =>
        {
            "Statistics".to_owned()
        }
        Panel::Suggestions if !is_suggested => "Representatives".to_owned(),
        _ => panel.label().to_owned(),
    }
}

fn help_button(ui: &mut Ui, panel: Panel) {
    let button = widgets::icon(
        ui,
        Icon::CircleQuestionMark,
        &format!("About {}", panel.label()),
    );
    widgets::popup(&button, |ui| help(ui, panels::describe(panel)));
}

fn title_buttons(ui: &mut Ui, cx: &mut Cx, panel: Panel) {
    let description = panels::describe(panel);
    let name = panel.label();
    ui.spacing_mut().item_spacing.x = 0.0;

    if let Some(options) = description.options {
        let button = widgets::icon(ui, Icon::SlidersHorizontal, &format!("{name} options"));
        widgets::popup(&button, |ui| options(ui, cx));
    } else {
        ui.add_space(theme::ROW);
    }

    help_button(ui, panel);

    let exports = (description.exports)(cx.study);
    let button = widgets::icon(ui, Icon::Download, &format!("Export {name}"));
    egui::Popup::menu(&button).show(|ui| {
        for export in exports {
            widgets::command(ui, cx, Command::Export(export));
        }
        widgets::command(ui, cx, Command::Screenshot(Some(panel)));
    });

    let button = match cx.study.scene.view.layout.maximised {
        Some(_) => widgets::icon(ui, Icon::Minimize2, &format!("Restore {name}")),
        None => widgets::icon(ui, Icon::Maximize2, &format!("Maximise {name}")),
    };
    if button.clicked() {
        toggle_maximised(cx, panel);
    }
}

fn help(ui: &mut Ui, description: &Description) {
    ui.set_width(HELP_WIDTH);
    ui.label(description.help);
    ui.add_space(8.0);
    for gesture in description.mouse {
        widgets::fact(ui, gesture.input, gesture.effect);
    }
}

fn toggle_maximised(cx: &mut Cx, panel: Panel) {
    cx.edit.view.layout.maximised = match cx.study.scene.view.layout.maximised {
        Some(_) => None,
        None => Some(panel),
    };
}
