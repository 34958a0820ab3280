//! One slice with its annotations and mouse controls.

use eframe::egui::{self, Align2, Color32, Rect, Response, TextureOptions, Ui, vec2};
use glam::DVec3;

use crate::app::widgets::{self, Placed, tag};
use crate::app::{Command, Cx, theme};
use crate::figure::colour::{self, Ramp};
use crate::figure::{Axis, Scale};
use crate::raster::{Facing, Painting, SlicePicture};
use crate::scene::{Scene, Tool, Workspace};
use crate::study::{Absent, Outcome, Study};
use crate::text;
use crate::uncertainty::{Field, Model};

pub(super) const MOUSE: &[(&str, &str)] = &[
    ("Click or drag", "Move the crosshair"),
    ("Wheel, PgUp, PgDn", "Step through the slices"),
    ("Ctrl-wheel or right-drag", "Zoom"),
    ("Middle-drag", "Pan"),
    ("Alt-click", "Take the isovalue from a voxel"),
    ("Shift-drag", "Draw a box for statistics"),
];

/// The scene with its slice across an index axis, or its tensors' slice, moved on.
pub(in crate::app) fn stepped(study: Study, axis: Option<usize>, by: isize) -> Outcome<Scene> {
    let mut scene = study.scene.clone();
    if let Some(tensors) = study
        .dataset()?
        .tensors
        .as_ref()
        .filter(|_| scene.workspace == Workspace::Tensors)
    {
        let step = |((axis, index), dims): ((usize, usize), [usize; 3])| {
            Some((
                axis,
                index.saturating_add_signed(by).min(dims.get(axis)? - 1),
            ))
        };
        (scene.tensors.slice, scene.tensors.branch) = (
            scene
                .tensors
                .slice
                .or(tensors.default_slice())
                .zip(tensors.grid().map(|grid| grid.dims()))
                .and_then(step),
            None,
        );
        return Ok(scene);
    }
    let (volume, mut voxel) = (study.volume()?, study.crosshair()?);
    let axis = axis.unwrap_or(volume.grid().nearest_axes()[2].0);
    voxel[axis] = voxel[axis]
        .saturating_add_signed(by)
        .min(volume.grid().dims()[axis] - 1);
    Ok(Scene {
        crosshair: Some(voxel),
        ..scene
    })
}

/// A field's layer as a painting; the plain slice while it is being computed.
pub(super) fn painting(
    study: Study,
    facing: Facing,
    model: Model,
    field: Field,
) -> Outcome<Painting> {
    match study.field_layer(model, field, facing.axes[2]) {
        Ok(layer) => Ok(Painting::Field(
            layer,
            field,
            field.scale(study.source()?.grid()).0,
        )),
        Err(Absent::Pending) => Ok(Painting::Plain),
        Err(failed) => Err(failed),
    }
}

pub(super) fn field_bar(ui: &Ui, study: Study, rect: Rect, field: Field) -> Outcome<()> {
    let (top, unit) = field.scale(study.source()?.grid());
    widgets::colour_bar(
        ui,
        rect.with_max_y(rect.bottom() - 10.0),
        Ramp::Viridis,
        &if field == Field::CaseCount {
            Axis::new(unit, [1.0, top]).scaled(Scale::Log)
        } else {
            Axis::new(unit, [0.0, top])
        },
    );
    Ok(())
}

/// The picture of a slice with the isovalue's and the pins' contours, for a panel to add to.
pub(super) fn picture(
    ui: &Ui,
    cx: &Cx,
    rect: Rect,
    facing: Facing,
    painting: Painting,
) -> Outcome<(Placed, SlicePicture)> {
    let (study, volume, levels) = (cx.study, cx.study.volume()?, cx.study.levels()?);
    let placed = Placed::new(
        ui,
        cx,
        rect,
        facing.bounds(volume.grid()),
        &format!("slice {}", facing.axes[2]),
    );
    let contours = study
        .scene
        .pins
        .iter()
        .map(|pin| (pin.isovalue, pin.colour))
        .chain([(study.isovalue()?, colour::CONTOUR)])
        .collect();
    let mut voxel = [0; 3];
    voxel[facing.axes[2]] = study.crosshair()?[facing.axes[2]];
    let equalised = study
        .scene
        .slices
        .equalised
        .then(|| study.counts(false).ok())
        .flatten()
        .map(|counts| (counts, levels));
    let window = study.scene.slices.window.unwrap_or(levels.range());
    Ok((
        placed,
        SlicePicture {
            volume,
            facing,
            framing: placed.framing,
            voxel,
            window,
            equalised,
            painting,
            contours,
            contoured: None,
            spaghetti: None,
        },
    ))
}

pub(super) fn show(
    ui: &mut Ui,
    cx: &mut Cx,
    placed: Placed,
    picture: &SlicePicture,
    name: &str,
) -> Outcome<()> {
    cx.live.textures.paint(
        ui,
        placed.rect,
        picture,
        (TextureOptions::NEAREST, Color32::WHITE),
        || picture.draw(),
    );
    if !cx.bare {
        annotate(ui, cx, placed, picture)?;
    }
    let response = widgets::surface(ui, placed.rect, name);
    widgets::navigate(
        cx,
        &response,
        &format!("slice {}", picture.facing.axes[2]),
        placed.whole(),
        picture.volume.grid().dimension() < 3,
    );
    control(ui, cx, &response, placed, picture)
}

fn annotate(
    ui: &Ui,
    cx: &Cx,
    placed: Placed,
    SlicePicture {
        facing,
        volume,
        voxel,
        ..
    }: &SlicePicture,
) -> Outcome<()> {
    let (seen, grid, across) = (
        placed.whole().intersect(placed.rect),
        volume.grid(),
        facing.axes[2],
    );
    let (painter, position) = (
        ui.painter().with_clip_rect(placed.rect),
        |voxel: [usize; 3]| facing.point(DVec3::from(voxel.map(|index| index as f64))),
    );
    let (crosshair, stroke) = (
        placed.screen(position(cx.study.crosshair()?)),
        (1.0, theme::ON_PICTURE.gamma_multiply(0.3)),
    );
    painter
        .with_clip_rect(seen)
        .hline(seen.x_range(), crosshair.y, stroke);
    painter
        .with_clip_rect(seen)
        .vline(crosshair.x, seen.y_range(), stroke);
    if let Some(region) = cx.study.scene.statistics.region {
        let inside = (region[across][0]..=region[across][1]).contains(&voxel[across]);
        placed.outline(
            &painter,
            [0, 1].map(|end| position(region.map(|ends| ends[end]))),
            cx.theme
                .ink(colour::RED)
                .gamma_multiply(if inside { 1.0 } else { 0.4 }),
        );
    }
    if grid.dimension() == 3 {
        tag(
            &painter,
            placed.rect.min + vec2(3.0, 3.0),
            Align2::LEFT_TOP,
            format!(
                "{} {} / {}",
                ["x", "y", "z"][across],
                voxel[across],
                grid.dims()[across] - 1
            ),
        );
    }
    // In a narrow slice the scale bar takes the place of the bottom letter.
    for (letter, anchor) in facing
        .letters
        .into_iter()
        .flatten()
        .zip([
            Align2::LEFT_CENTER,
            Align2::RIGHT_CENTER,
            Align2::CENTER_BOTTOM,
            Align2::CENTER_TOP,
        ])
        .filter(|(_, anchor)| {
            placed.rect.size().min_elem() > 110.0
                && (*anchor != Align2::CENTER_BOTTOM || placed.rect.width() > 240.0)
        })
    {
        tag(
            &painter,
            anchor.pos_in_rect(&seen.expand(14.0).intersect(placed.rect).shrink(2.0)),
            anchor,
            letter,
        );
    }
    widgets::scale_bar(&painter, placed.rect, &placed.framing, &grid.unit);
    Ok(())
}

fn control(
    ui: &Ui,
    cx: &mut Cx,
    response: &Response,
    placed: Placed,
    picture: &SlicePicture,
) -> Outcome<()> {
    let (SlicePicture { facing, volume, .. }, levels, crosshair) =
        (picture, cx.study.levels()?, cx.study.crosshair()?);
    let (grid, modifiers) = (volume.grid(), ui.input(|input| input.modifiers));
    let voxel_at = |screen: egui::Pos2| {
        let at = facing.voxel(
            placed.point(screen),
            crosshair.map(|index| index as f64).into(),
        );
        [0, 1, 2].map(|axis| ((at[axis] + 0.5) as usize).min(grid.dims()[axis] - 1))
    };
    if let Some(pointer) = response.hover_pos() {
        let (voxel, notches) = (voxel_at(pointer), |event: &egui::Event| {
            if let egui::Event::MouseWheel {
                delta, modifiers, ..
            } = event
                && !modifiers.command
            {
                delta.y.clamp(-1.0, 1.0).round() as isize
            } else {
                0
            }
        });
        let (world, steps): (_, isize) = (
            grid.world_from_voxel(voxel.map(|index| index as f64).into()),
            ui.input(|input| input.events.iter().map(notches).sum()),
        );
        (cx.live.slice_axis, cx.live.hovered[1]) = (Some(facing.axes[2]), volume.value(voxel));
        cx.live
            .commands
            .extend((steps != 0 && grid.dimension() == 3).then_some(Command::StepSlice(steps)));
        let (indices, position) = (
            voxel.map(|index| index.to_string()).join(", "),
            world.to_array().map(text::number).join(", "),
        );
        cx.live.readout = format!(
            "Voxel {indices}      Position {position} {}      Value {} {}",
            grid.unit,
            volume
                .value(voxel)
                .map_or("missing".to_owned(), |value| text::rounded(value, 6)),
            volume.unit()
        );
        if let Painting::Field(layer, field, _) = &picture.painting {
            let cell = layer.grid().voxel_from_world(world);
            let found = layer.value([0, 1, 2].map(|axis| {
                if axis == facing.axes[2] {
                    0
                } else {
                    (cell[axis] + 0.501) as usize
                }
            }));
            cx.live.readout.extend(found.map(|value| {
                format!(
                    "      {} {}",
                    text::Choice::label(*field),
                    text::rounded(value, 3)
                )
            }));
        }
    }
    match (
        if modifiers.shift {
            Tool::Box
        } else {
            cx.study.scene.slices.tool
        },
        widgets::dragged_between(response),
    ) {
        (Tool::Window, Some(_)) => {
            let ([black, white], delta, [low, high]) = (
                picture.window,
                response.drag_delta() / 300.0,
                levels.range(),
            );
            let (level, width) = (
                black.midpoint(white) - f64::from(delta.y) * (high - low),
                ((white - black) * f64::from(2.0 * delta.x).exp()).max(levels.step()),
            );
            cx.edit.slices.window = (delta != egui::Vec2::ZERO)
                .then_some([level - width / 2.0, level + width / 2.0])
                .or(cx.edit.slices.window);
        }
        (Tool::Box, Some(ends)) => {
            let ([a, b], mut region) = (
                ends.map(voxel_at),
                cx.study
                    .scene
                    .statistics
                    .region
                    .unwrap_or(grid.dims().map(|n| [0, n - 1])),
            );
            facing.axes[..2]
                .iter()
                .for_each(|&axis| region[axis] = [a[axis].min(b[axis]), a[axis].max(b[axis])]);
            cx.edit.statistics.region = region
                .iter()
                .zip(grid.dims())
                .all(|(ends, n)| ends[0] < ends[1] || n == 1)
                .then_some(region)
                .or(cx.edit.statistics.region);
        }
        _ if modifiers.alt => {
            cx.edit.isovalue = widgets::pressed_at(response)
                .and_then(|pointer| volume.value(voxel_at(pointer)))
                .or(cx.edit.isovalue)
        }
        _ => {
            cx.edit.crosshair = widgets::pressed_at(response)
                .map(voxel_at)
                .or(cx.edit.crosshair)
        }
    }
    Ok(())
}
