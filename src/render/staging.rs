//! The shots that a scene calls for.

use std::path::PathBuf;

use super::shot::{ENTRIES, Look};
use super::{Model, Quality, Shot, render};
use crate::field::Volume;
use crate::figure::colour::{self, Rgb};
use crate::raster::{Canvas, field_share};
use crate::scene::{Camera, Data, Knot, Mode, Pin, Scene};
use crate::study::{Held, Jobs, Outcome, Pace, Study};
use crate::uncertainty::Field;
use crate::{Progress, Result};

/// The side of a thumbnail in pixels.
pub(crate) const THUMBNAIL: usize = 128;

fn opaque(isovalue: f64, colour: Rgb) -> Pin {
    Pin {
        isovalue,
        colour,
        opacity: 1.0,
    }
}

fn close_up(model: Held<Model>, surface: Pin) -> Shot {
    Shot {
        model,
        look: Look::Surfaces,
        surfaces: vec![surface],
        camera: Camera {
            zoom: 1.12,
            ..Camera::default()
        },
        orthographic: false,
        clip: [[0.0, 1.0]; 3],
        close_up: true,
    }
}

fn transfer_at(knots: &[Knot], value: f64) -> (Rgb, f32) {
    let after = knots.partition_point(|knot| knot.value < value);
    let (from, to) = (
        knots[after.saturating_sub(1)],
        knots[after.min(knots.len() - 1)],
    );
    let share = if to.value > from.value {
        ((value - from.value) / (to.value - from.value)) as f32
    } else {
        0.0
    };
    (
        colour::mix(from.colour, to.colour, share),
        from.opacity + share * (to.opacity - from.opacity),
    )
}

impl Study<'_> {
    fn model_of(self, volume: Held<Volume>, range: [f64; 2]) -> Outcome<Held<Model>> {
        self.jobs.get(
            ("Preparing the 3D view", Pace::Slow),
            (volume.clone(), range),
            Model::footprint,
            move |progress| Model::new(&volume, range, progress),
        )
    }

    /// The analysed range, widened if a surface lies outside it.
    fn model(self, surfaces: &[Pin]) -> Outcome<Held<Model>> {
        let (volume, [low, high]) = (self.volume()?, self.levels()?.range());
        let outside = surfaces
            .iter()
            .any(|surface| !(low..=high).contains(&surface.isovalue));
        let range = if outside {
            [
                volume.summary().min.min(low),
                volume.summary().max.max(high),
            ]
        } else {
            [low, high]
        };
        self.model_of(volume, range)
    }

    fn staged(self, model: Held<Model>, look: Look, surfaces: Vec<Pin>) -> Shot {
        let view = &self.scene.view;
        Shot {
            model,
            look,
            surfaces,
            camera: view.camera,
            orthographic: view.orthographic,
            clip: view.clip,
            close_up: false,
        }
    }

    pub(crate) fn shot(self) -> Outcome<Shot> {
        let (view, isovalue, levels) = (&self.scene.view, self.isovalue()?, self.levels()?);
        let rank = self.scene.isovalue.and_then(|_| {
            self.representatives()
                .ok()?
                .iter()
                .position(|pick| pick.isovalue == isovalue)
        });
        let mut surfaces = vec![opaque(isovalue, colour::numbered(rank.unwrap_or(0)))];
        match view.mode {
            Mode::Surface if self.scene.pins.iter().any(|pin| pin.isovalue == isovalue) => {
                surfaces.clone_from(&self.scene.pins)
            }
            Mode::Surface => {
                // It would hide what is pinned within it.
                if self.scene.pins.iter().any(|pin| pin.isovalue > isovalue) {
                    surfaces[0].opacity = 0.3;
                }
                surfaces.extend(&self.scene.pins);
            }
            Mode::Cloud => {}
            Mode::Classified | Mode::Volume => surfaces.clear(),
        }
        surfaces.sort_by(|a, b| a.isovalue.total_cmp(&b.isovalue));
        let model = self.model(&surfaces)?;
        let values = (0..ENTRIES).map(|entry| {
            model.range[0] + (model.range[1] - model.range[0]) * entry as f64 / (ENTRIES - 1) as f64
        });
        let look = match view.mode {
            Mode::Surface => Look::Surfaces,
            Mode::Cloud => {
                // A voxel stands for the surface just below it; those of level 0 are background.
                let map = self.map()?.map;
                let row = map.row(map.levels.nearest_isovalue(isovalue));
                Look::Cloud(
                    values
                        .map(|value| {
                            usize::from(map.levels.level(value))
                                .checked_sub(1)
                                .map_or(0.0, |below| row[below])
                        })
                        .collect(),
                    view.density,
                )
            }
            Mode::Classified => {
                let (map, (ranks, picks)): (_, (Vec<_>, Vec<_>)) = (
                    self.map()?.map,
                    self.structures(view.class_count)?.into_iter().unzip(),
                );
                let (classes, isovalues) = (
                    map.classes(&picks),
                    picks
                        .iter()
                        .zip(&ranks)
                        .filter(|(_, rank)| view.classes[**rank].visible)
                        .map(|(pick, _)| pick.isovalue),
                );
                let (isovalues, background): (Vec<f64>, _) =
                    (isovalues.collect(), self.background()?);
                let innermost = isovalues.iter().copied().fold(f64::MIN, f64::max);
                let is_noise = |isovalue: f64| {
                    isovalues.len() > 1
                        && (isovalue - background).abs() < 0.04 * (model.range[1] - model.range[0])
                };
                let entry = |value: f64| {
                    let rank = ranks[classes[map.levels.nearest_isovalue(value)]];
                    // What no representative's surface parts from the background is background.
                    let shown = view.classes[rank].visible
                        && isovalues.iter().any(|&isovalue| {
                            !is_noise(isovalue) && (value >= isovalue) != (background >= isovalue)
                        });
                    (
                        colour::numbered(rank),
                        if shown {
                            view.classes[rank].opacity.powi(3)
                        } else {
                            0.0
                        },
                    )
                };
                let spared = if isovalues.len() > 1 {
                    innermost
                } else {
                    levels.range()[1] + levels.step()
                };
                Look::Medium(
                    values.map(entry).collect(),
                    view.cutaway.map(|corner| (corner, spared)),
                )
            }
            Mode::Volume => {
                let knots = self.transfer_function()?;
                Look::Medium(
                    values.map(|value| transfer_at(&knots, value)).collect(),
                    None,
                )
            }
        };
        Ok(self.staged(model, look, surfaces))
    }

    /// The most probable surface, painted with the chosen field, under the entropy isosurface (Athawale et al., figure 5).
    pub(crate) fn uncertain_shot(self) -> Outcome<Shot> {
        let (settings, source) = (&self.scene.uncertainty, self.source()?);
        let painted = |field: Field| {
            let (values, top) = (self.field(field)?, field.scale(source.grid()).0);
            self.jobs.get(
                ("Preparing the field", Pace::Slow),
                values.clone(),
                Model::footprint,
                move |progress| {
                    let shares = Volume::generate(values.grid().clone(), |cell| {
                        field_share(field, top, values.at(values.grid().index(cell)))
                    });
                    Model::new(&shares, [0.0, 1.0], progress)
                },
            )
        };
        let shell = settings.entropy_level.map(|bits| {
            painted(Field::Entropy)
                .map(|model| (model, bits / Field::Entropy.scale(source.grid()).0))
        });
        let (paint, model) = (
            painted(settings.field),
            self.model_of(self.median(settings.model)?, self.levels()?.range()),
        );
        Ok(self.staged(
            model?,
            Look::Painted(paint?, shell.transpose()?),
            vec![opaque(self.isovalue()?, [255; 3])],
        ))
    }

    /// One isosurface from the usual side; it fills the picture if `close`, and otherwise the volume does.
    pub(crate) fn thumbnail(
        self,
        isovalue: f64,
        colour: Rgb,
        side: usize,
        close: bool,
    ) -> Outcome<Held<Canvas>> {
        let mut shot = close_up(self.model(&[])?, opaque(isovalue, colour));
        (shot.camera.up, shot.close_up) = (self.scene.view.camera.up, close);
        self.jobs.get(
            ("Thumbnails", Pace::Slow),
            (shot.clone(), side),
            |canvas: &Canvas| 4 * canvas.pixels.len(),
            move |progress| render(&shot, [side; 2], Quality::Fine(2), progress),
        )
    }
}

/// A small picture of a dataset that is not open, at a guessed isovalue.
pub(crate) fn dataset_thumbnail(path: PathBuf, progress: &Progress) -> Result<Canvas> {
    let (scene, jobs) = (
        Scene {
            data: Data::new(vec![path], Default::default()),
            member: Some(0),
            ..Scene::default()
        },
        Jobs::blocking(),
    );
    let (study, volume) = (
        Study {
            scene: &scene,
            jobs: &jobs,
        },
        crate::formats::Dataset::open(&scene.data.inputs, &scene.data.reading, progress)?
            .volume(Some(0), None)?,
    );
    let small = jobs.get(
        ("Thinned", Pace::Quick),
        (),
        |_| 0,
        move |_| {
            Ok(volume.thinned(
                &volume.grid().whole(),
                volume.grid().dims().map(|n| n.div_ceil(96)),
            ))
        },
    )?;
    let levels = crate::field::Levels::new(&small, 256, None)?;
    let isovalue = crate::study::guessed_isovalue(&small, levels);
    render(
        &close_up(
            study.model_of(small, levels.range())?,
            opaque(isovalue, [214; 3]),
        ),
        [THUMBNAIL * 5 / 8; 2],
        Quality::Fine(2),
        progress,
    )
}
