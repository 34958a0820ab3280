//! The Help menu.

use super::window::Window;
use crate::app::papers::Paper;
use crate::base::text::Choice;
use crate::scene::Workspace;

#[test]
fn each_paper_opens_its_figure_and_says_what_to_look_for() {
    let mut window = Window::on("builtin:sphere:12");
    for (paper, workspace) in [
        (Paper::Athawale, Workspace::Uncertainty),
        (Paper::Masood, Workspace::Tensors),
        (Paper::Duffy, Workspace::Statistics),
    ] {
        window.click("Help");
        window.drag(&[window.place(paper.label(), [0.5; 2])]);
        assert!(window.comes_to_show(paper.help()));
        assert_eq!(window.app().scene.view.workspace, workspace);
        assert_eq!(window.app().scene.sources.data, paper.scene().sources.data);
    }
}
