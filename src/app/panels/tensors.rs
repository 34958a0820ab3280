//! The panels of the Tensors workspace.

use eframe::egui::{self, Align2, Color32, Rect, RichText, TextureOptions, Ui, vec2};
use glam::DVec2;

use super::{Description, figures, statistics};
use crate::anisotropy::{Interpolation, MOST_BINS};
use crate::app::widgets::{self, COLOUR_BAR, Placed};
use crate::app::{Cx, theme};
use crate::export::Export;
use crate::figure::colour::{self, Ramp};
use crate::figure::{Axis, Scale};
use crate::raster::TensorPicture;
use crate::scene::{Layer, MOST_REGIONS, TreeKind, toggle};
use crate::study::{Outcome, Pace, Plot, Study};
use crate::text::{self, Choice};

/// Larger meshes are drawn in the background.
const MOST_DRAWN_AT_ONCE: usize = 100_000;

pub(super) const FIELD: Description = Description {
    help: "Anisotropy, the squared difference of the eigenvalues, under three interpolations; only the exact one is that of the interpolated tensor. \
           Linear misses the zeros between vertices: the degenerate points, drawn as triangles for wedges and stars for trisectors.",
    mouse: &[
        ("Click", "Choose the nearest degenerate point"),
        ("Drag", "Add a region to compare"),
        ("Wheel or right-drag", "Zoom"),
        ("Middle-drag", "Pan"),
        ("PgUp, PgDn", "Step through the slices"),
    ],
    controls: |ui, cx| {
        let options: Vec<_> = [(None, "All three")]
            .into_iter()
            .chain(
                Interpolation::ALL
                    .iter()
                    .map(|&each| (Some(each), each.label())),
            )
            .collect();
        widgets::segments(ui, &mut cx.edit.tensors.only, &options);
        if !cx.edit.tensors.regions.is_empty() && ui.button("Remove the regions").clicked() {
            cx.edit.tensors.regions.clear();
        }
    },
    options: Some(|ui, cx| {
        let layers = &mut cx.edit.tensors.layers;
        Layer::ALL.iter().for_each(|&layer| {
            _ = ui
                .checkbox(&mut layers.contains(&layer), layer.label())
                .changed()
                .then(|| toggle(layers, layer))
        });
    }),
    exports: |_| vec![Export::DegeneratePoints],
    body: field,
};

pub(super) const HISTOGRAMS: Description = Description {
    help: "The area at each anisotropy, and below it the area up to each, computed exactly. Where the curves part, linear interpolation overstates the anisotropy.",
    mouse: &[
        ("Click or drag", "Set the anisotropy"),
        ("Wheel", "Zoom"),
        ("Middle-drag", "Pan"),
    ],
    controls: |ui, cx| statistics::scale(ui, &mut cx.edit.tensors.log),
    options: Some(|ui, cx| {
        _ = widgets::setting(ui, "Bins", |ui| {
            ui.add(widgets::number(&mut cx.edit.tensors.bins, 1..=MOST_BINS))
        })
    }),
    exports: |_| figures(&[Plot::Anisotropy, Plot::AnisotropyCumulative]),
    body: |ui, cx, rect| {
        let (top, bottom) = rect.split_top_bottom_at_y(rect.top() + (rect.height() - 37.0) / 2.0);
        widgets::plot(ui, cx, top, Plot::Anisotropy, false)?;
        widgets::plot(ui, cx, bottom, Plot::AnisotropyCumulative, true).map(drop)
    },
};

pub(super) const TREE: Description = Description {
    help: "Each line is a region of low anisotropy, from its minimum to where it joins another; red dots are zeros. The longer a zero's line, the more robust that degenerate point.",
    mouse: &[
        ("Click a branch", "Highlight its point and region"),
        ("Drag", "Set the anisotropy"),
        ("Wheel", "Zoom"),
    ],
    controls: |ui, cx| {
        widgets::choose(ui, &mut cx.edit.tensors.tree, 0.0);
        cx.edit
            .tensors
            .branch
            .take_if(|_| cx.edit.tensors.tree != cx.study.scene.tensors.tree);
    },
    options: Some(|ui, cx| {
        let mut shortest = cx.study.shortest_branch().unwrap_or(0.0);
        ui.label(RichText::new("Hide branches shorter than this share of the range").weak());
        let slider = egui::Slider::new(&mut shortest, 0.0..=1.0)
            .logarithmic(true)
            .smallest_positive(1e-7)
            .max_decimals(8)
            .clamping(egui::SliderClamping::Edits);
        cx.edit.tensors.shortest = widgets::setting(ui, "Shortest", |ui| ui.add(slider))
            .changed()
            .then_some(shortest)
            .or(cx.edit.tensors.shortest);
    }),
    exports: |study| {
        [
            figures(&[Plot::of_tree(study.scene.tensors.tree)]),
            vec![Export::DegeneratePoints],
        ]
        .concat()
    },
    body: tree,
};

fn field(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (study, settings, plane, topology) = (
        cx.study,
        &cx.study.scene.tensors,
        cx.study.plane()?,
        cx.study.topology()?,
    );
    let shown = settings
        .only
        .map_or(Interpolation::ALL.to_vec(), |only| vec![only]);
    let (pictures, bar) =
        rect.split_left_right_at_x(rect.right() - if cx.bare { 0.0 } else { COLOUR_BAR + 14.0 });
    let extent = plane.bounds[1] - plane.bounds[0];
    let is_wide = (extent.x / extent.y) as f32 > pictures.aspect_ratio();
    for (&interpolation, part) in shown.iter().zip(widgets::parts(
        pictures.shrink(6.0),
        usize::from(is_wide),
        shown.len(),
        6.0,
    )) {
        let (placed, exact) = (
            Placed::new(ui, cx, part, plane.bounds, "tensors"),
            interpolation != Interpolation::Linear,
        );
        let trees = || {
            Ok::<_, crate::study::Absent>((
                [
                    study.merge_tree(exact, false)?,
                    study.merge_tree(exact, true)?,
                ],
                study.shortest_branch()? * plane.largest,
            ))
        };
        let extrema = settings
            .layers
            .contains(&Layer::Extrema)
            .then(|| trees().ok())
            .flatten();
        let chosen = settings.branch.filter(|_| exact).and_then(|branch| {
            Some((
                study
                    .merge_tree(true, settings.tree == TreeKind::Split)
                    .ok()?,
                branch,
            ))
        });
        let picture = TensorPicture {
            plane: plane.clone(),
            topology: topology.clone(),
            interpolation,
            framing: placed.framing,
            level: study.level()?,
            layers: settings.layers.clone(),
            extrema,
            chosen,
        };
        if plane.mesh.triangles.len() <= MOST_DRAWN_AT_ONCE {
            cx.live.textures.paint(
                ui,
                placed.rect,
                &picture,
                (TextureOptions::NEAREST, Color32::WHITE),
                || picture.draw(),
            );
        } else if let Ok(canvas) = study.jobs.get(
            ("Tensor picture", Pace::Passing),
            format!("{picture:?}"),
            |_| 0,
            move |_| Ok(picture.draw()),
        ) {
            cx.live.textures.show(ui, placed.rect, &canvas, 1.0);
        }
        let (painter, seen) = (
            ui.painter().with_clip_rect(placed.rect),
            placed.whole().intersect(placed.rect),
        );
        for (index, region) in settings.regions.iter().enumerate() {
            let outline = placed.outline(
                &painter,
                region.map(DVec2::from),
                theme::rgb(colour::numbered(index + 1)),
            );
            widgets::tag(
                &painter,
                outline.min + vec2(2.0, 2.0),
                Align2::LEFT_TOP,
                index + 1,
            );
        }
        if !cx.bare {
            widgets::tag(
                &painter,
                seen.min + vec2(4.0, 4.0),
                Align2::LEFT_TOP,
                interpolation.label(),
            );
            widgets::scale_bar(
                &painter,
                seen,
                &placed.framing,
                study
                    .dataset()?
                    .tensors
                    .as_ref()
                    .and_then(|tensors| tensors.grid())
                    .map_or("", |grid| &grid.unit),
            );
        }
        control(ui, cx, placed, interpolation)?;
    }
    if !cx.bare {
        widgets::colour_bar(
            ui,
            bar.with_max_y(bar.bottom() - 12.0),
            Ramp::Viridis,
            &Axis::new("ν", [0.0, plane.high]).scaled(Scale::Root),
        );
    }
    Ok(())
}

fn control(ui: &mut Ui, cx: &mut Cx, placed: Placed, interpolation: Interpolation) -> Outcome<()> {
    let (response, topology) = (
        widgets::surface(ui, placed.rect, &format!("{} field", interpolation.label())),
        cx.study.topology()?,
    );
    widgets::navigate(cx, &response, "tensors", placed.whole(), true);
    if let Some(at) = response.hover_pos().map(|pointer| placed.point(pointer)) {
        cx.live.readout = format!("Position {}, {}", text::number(at.x), text::number(at.y));
    }
    let settings = &mut cx.edit.tensors;
    if let Some([a, b]) =
        widgets::dragged_between(&response).map(|ends| ends.map(|end| placed.point(end)))
    {
        if !response.drag_started() || settings.regions.len() == MOST_REGIONS {
            settings.regions.pop();
        }
        settings.regions.push([a.min(b).into(), a.max(b).into()]);
    }
    if let Some(pointer) = response
        .interact_pointer_pos()
        .filter(|_| response.clicked())
    {
        let distance = |node: usize| {
            placed
                .screen(topology.monotone.points[node])
                .distance(pointer)
        };
        let nearest = topology
            .monotone
            .degenerate
            .iter()
            .map(|point| point.node)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
            .filter(|&node| distance(node) < 16.0);
        (settings.tree, settings.branch) = (
            TreeKind::Join,
            topology
                .join
                .branches
                .iter()
                .position(|branch| Some(branch.node) == nearest),
        );
    }
    Ok(())
}

fn about_branch(study: Study) -> Outcome<String> {
    let (settings, topology) = (&study.scene.tensors, study.topology()?);
    let tree = study.merge_tree(true, settings.tree == TreeKind::Split)?;
    let Some(branch) = settings.branch.and_then(|branch| tree.branches.get(branch)) else {
        return Ok(if settings.tree == TreeKind::Contour {
            "Branches are chosen in the join and split trees."
        } else {
            "Click a branch of the exact field to see its point and region."
        }
        .to_owned());
    };
    let (at, point) = (
        topology.monotone.points[branch.node],
        topology
            .monotone
            .degenerate
            .iter()
            .zip(&topology.robustness)
            .find(|(point, _)| point.node == branch.node),
    );
    let kind = point.map_or(
        if settings.tree == TreeKind::Split {
            "Maximum"
        } else {
            "Minimum"
        },
        |(point, _)| {
            if point.wedge { "Wedge" } else { "Trisector" }
        },
    );
    let joins = branch
        .end
        .map_or("it outlasts all others".to_owned(), |saddle| {
            format!("it joins another at ν = {}", text::number(saddle.value))
        });
    let robustness = point.map(|(_, robustness)| {
        robustness.map_or(" No other point can cancel it.".to_owned(), |level| {
            format!(" Robustness: ν = {}.", text::number(level))
        })
    });
    Ok(format!(
        "{kind} at {}, {}; {joins}.{}",
        text::number(at.x),
        text::number(at.y),
        robustness.unwrap_or_default()
    ))
}

fn tree(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (kind, (above, below)) = (
        cx.study.scene.tensors.tree,
        rect.split_top_bottom_at_y(rect.bottom() - 20.0),
    );
    let (plotted, about) = (
        widgets::plot(ui, cx, above, Plot::of_tree(kind), true)?,
        about_branch(cx.study)?,
    );
    widgets::within(ui, below.shrink2(vec2(10.0, 0.0)), "branch", |ui| {
        ui.add(egui::Label::new(RichText::new(about).small()).truncate())
    });
    if let Some(pointer) = plotted
        .response
        .interact_pointer_pos()
        .filter(|_| plotted.response.clicked() && kind != TreeKind::Contour)
    {
        let row = (-plotted.point(pointer)[1] - 0.5).max(0.0) as usize;
        cx.edit.tensors.branch = cx
            .study
            .tree_rows(kind == TreeKind::Split)?
            .get(row)
            .copied();
    }
    Ok(())
}
