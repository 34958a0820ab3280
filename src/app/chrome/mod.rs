//! What surrounds the panels in every workspace.

mod axes;
mod facts;
mod library;
mod menus;
mod preparation;
mod sidebar;
mod slider;
mod status;
mod tensor_facts;
mod timeline;
mod toasts;
mod volume_facts;

pub(super) use library::Library;
pub(super) use menus::menu_bar;
pub(super) use sidebar::sidebar;
pub(super) use slider::slider;
pub(super) use status::status_bar;
pub(super) use timeline::timeline;
pub(super) use toasts::Toasts;
