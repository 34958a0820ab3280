//! Shows the file that the export dialog is about to write.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use egui::{Rect, RichText, Ui, Vec2, vec2};

use crate::app::context::Cx;
use crate::app::requests::Order;
use crate::app::{saving, widgets};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::output::export::Export;
use crate::output::plots;
use crate::picture::raster::Canvas;
use crate::picture::render::Renderer;
use crate::scene::Scene;
use crate::study::{Absent, Held, Job, Jobs, Pace, Study};

const HEIGHT: f32 = 270.0;
const LONGEST_SIDE: usize = 1040;
const TABLE_ROWS: usize = 14;

struct Inputs {
    order: Order,
    scene: Scene,
    renderer: Renderer,
    /// The results that were at hand, which only save time.
    jobs: Jobs,
}

/// A scene cannot be hashed, so this job is known by the address of its inputs.
#[derive(Clone)]
struct DrawPreview(Arc<Inputs>);

impl PartialEq for DrawPreview {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for DrawPreview {}

impl Hash for DrawPreview {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl Job for DrawPreview {
    type Output = Canvas;
    const LABEL: &str = "Preview";

    fn run(&self, progress: &Progress) -> Result<Canvas> {
        let Inputs {
            order,
            scene,
            renderer,
            jobs,
        } = &*self.0;
        let mut jobs = jobs.snapshot();
        jobs.progress = Arc::new(progress.linked());
        saving::preview(*order, Study { scene, jobs: &jobs }, renderer, LONGEST_SIDE)
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

#[derive(Default)]
pub(super) struct Preview {
    job: Option<DrawPreview>,
    /// It stays in view until the next is drawn.
    shown: Option<Held<Canvas>>,
}

impl Preview {
    /// Orders that are no figures or pictures have none.
    pub(super) fn show(&mut self, ui: &mut Ui, cx: &mut Cx, order: Order, format: &str) {
        if !matches!(
            order,
            Order::Picture(_) | Order::File(Export::Figure { .. })
        ) {
            return;
        }
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), HEIGHT));
        ui.painter().rect_filled(rect, 4.0, cx.theme.raised);
        let rect = rect.shrink(6.0);
        let outcome = match order {
            Order::File(Export::Figure { plot, .. }) if format == "csv" => {
                plots::printed(cx.study, plot).map(|figure| table(ui, rect, &figure.csv(',')))
            }
            _ => self.picture(ui, cx, rect, order),
        };
        if let Err(absent) = outcome {
            widgets::absence(ui, cx, rect, &absent);
        }
    }

    fn picture(
        &mut self,
        ui: &mut Ui,
        cx: &mut Cx,
        rect: Rect,
        order: Order,
    ) -> std::result::Result<(), Absent> {
        let scene = cx.study.scene;
        self.job
            .take_if(|job| job.0.order != order || job.0.scene != *scene);
        let job = self.job.get_or_insert_with(|| {
            DrawPreview(Arc::new(Inputs {
                order,
                scene: scene.clone(),
                renderer: cx.renderer.clone(),
                jobs: cx.study.jobs.snapshot(),
            }))
        });
        match cx.study.jobs.ask(job.clone()) {
            Err(Absent::Pending) => {}
            finished => self.shown = Some(finished?),
        }
        let canvas = self.shown.as_ref().ok_or(Absent::Pending)?;
        let size = Vec2::from(canvas.size.map(|side| side as f32));
        let fitted = Rect::from_center_size(rect.center(), size * (rect.size() / size).min_elem());
        cx.live.textures.show(ui, fitted, canvas, 1.0);
        widgets::surface(ui, fitted, "Preview");
        Ok(())
    }
}

fn table(ui: &mut Ui, rect: Rect, csv: &str) {
    widgets::within(ui, rect, "table", |ui| {
        for line in csv.lines().take(TABLE_ROWS) {
            ui.add(egui::Label::new(RichText::new(line).small()).truncate());
        }
    });
}
