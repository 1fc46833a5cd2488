//! A picture that keeps its proportions.

use super::Builder;
use crate::render::figure::Figure;
use crate::render::layer::{Outline, Paint};
use crate::render::rect::Rect;

impl Builder<'_> {
    /// As large as fits in `frame`. An empty box replaces a file that cannot be loaded.
    pub fn image(&mut self, name: &str, frame: Rect, corner: f32) {
        let artwork = if name.is_empty() {
            let message = "This image has no `file` yet. Name an SVG or PNG file.";
            self.report(false, message.to_owned());
            None
        } else {
            self.file(name)
        };
        let Some(artwork) = artwork else {
            let ink = self.background(frame.center()).ink();
            let empty = Figure::ring(frame, corner, 0.3);
            return self.unprinted(|builder| builder.ink(empty, ink, 0.6));
        };
        let outline = Outline::new(Figure::icon(artwork.clone(), frame).bounds(), corner);
        self.push(Paint::Picture { artwork, outline });
    }
}
