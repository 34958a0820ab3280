use crate::{Result, scene::*, study::Study};
pub(crate) struct Capture { pub size: [usize; 2], pub panel: Option<Panel>, pub bare: bool, pub transparent: bool, pub light: bool }
impl Capture { pub(crate) fn write(&self, study: Study, path: &std::path::Path) -> Result<()> {
 let shot = if self.panel == Some(Panel::UncertainSurface) { study.uncertain_shot()? } else { study.shot()? };
 crate::export::target(study, path)?.write_bytes(crate::figure::png(&crate::render::render(&shot, self.size, crate::render::Quality::Fine(4), &Default::default())?.to_image())) } }
pub(crate) fn run(_: Vec<std::path::PathBuf>, _: impl Fn(Scene) -> Result<Scene>) -> Result<()> { Ok(()) }
