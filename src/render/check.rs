//! What is wrong with a panel's appearance.

use super::View;
use super::part::build_scene;
use super::scene::DrawProblem;
use crate::panel::Panel;

/// Unknown icons, artwork that cannot be used, and missing glyphs.
pub fn check(panel: &Panel) -> Vec<DrawProblem> {
    let mut scene = build_scene(panel);
    if let Err(error) = scene.check_cost(&View::fit(panel, (1920, 1080))) {
        scene.problems.push(DrawProblem {
            part: None,
            is_error: true,
            message: error.to_string(),
        });
    }
    scene.problems
}

/// The text in the panel's SVG files that cannot be drawn here as it was designed.
#[cfg(not(target_family = "wasm"))]
pub fn text_losses(panel: &Panel) -> Vec<String> {
    let of_file = |name| {
        let artwork = super::artwork::Artwork::load(&panel.origin, name, &mut 0.0);
        let losses = artwork.map(|artwork| artwork.text_losses());
        let losses = losses.into_iter().flatten();
        losses.map(move |loss| format!("{name} has {loss}"))
    };
    panel
        .spec
        .pictures()
        .into_iter()
        .flat_map(of_file)
        .collect()
}
