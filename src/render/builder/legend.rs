//! Text and icons, alone or together, and reports of what cannot be drawn.

use super::Builder;
use crate::panel::schema::{self, Align, Lettering, Mm};
use crate::render::figure::Figure;
use crate::render::icons;
use crate::render::rect::Rect;
use crate::render::text::{MAX_TEXT_CHARS, Style, Text};
use crate::text::{did_you_mean, excerpt};

/// What is printed on a key or pad.
pub struct Legend<'a> {
    pub label: &'a str,
    pub icon: Option<&'a str>,
    pub height_mm: Option<f32>,
}

impl Legend<'_> {
    /// The size that the panel asks for, or else the usual one, shrunk to fit `room`.
    fn style(&self, lettering: Lettering, usual_mm: f32, room: Mm) -> Style {
        let style = |height_mm| Style {
            height_mm,
            bold: false,
            spacing_mm: height_mm * 0.03,
        };
        let (width, height) = Text::new(self.label, style(1.0), lettering).size();
        let fitting = usual_mm.min(room.0 / width).min(room.1 / height);
        style(self.height_mm.unwrap_or(fitting))
    }
}

/// The side of an icon beside text of this height, and the room between the two.
pub fn icon_beside(height_mm: f32) -> (f32, f32) {
    (height_mm * 1.8, height_mm * 0.5)
}

impl Builder<'_> {
    /// The current part's, or else the panel's.
    fn lettering(&self) -> Lettering<'_> {
        let spec = &self.panel.spec;
        let own = self.part.and_then(|part| spec.parts[part].lettering());
        own.unwrap_or(Lettering {
            font: &spec.font,
            align: Align::Center,
        })
    }

    pub fn text_size(&self, words: &str, style: Style) -> Mm {
        Text::new(words, style, self.lettering()).size()
    }

    pub fn text(&mut self, words: &str, style: Style, center: Mm) -> Figure {
        let text = Text::new(words, style, self.lettering());
        if let Some(error) = &text.error {
            self.report(true, error.to_string());
        }
        let missing = text.missing();
        if let Some(&first) = missing.first() {
            let message = format!(
                "No installed font has `{}` (U+{:04X}) for `{}`. Install one that does, such as \
                 Noto Sans for its script.",
                excerpt(&String::from_iter(missing)),
                u32::from(first),
                excerpt(words),
            );
            self.report(false, message);
        }
        if words.chars().count() > MAX_TEXT_CHARS {
            let message =
                format!("Only the first {MAX_TEXT_CHARS} characters of a text are drawn.");
            self.report(false, message);
        }
        text.figure(center)
    }

    /// An empty box replaces an icon that cannot be loaded.
    pub fn icon(&mut self, name: &str, frame: Rect) -> Figure {
        let artwork = if schema::split_layer(name).1.is_some() {
            self.layer(name).map(|layer| layer.silhouette())
        } else if schema::is_file(name) {
            self.file(name)
        } else {
            icons::find(name).or_else(|| {
                let hint = did_you_mean(name, icons::names());
                let message = format!("There is no built-in icon `{}`.{hint}", excerpt(name));
                self.report(true, message);
                None
            })
        };
        match artwork {
            Some(artwork) => Figure::icon(artwork, frame),
            None => Figure::ring(frame, 0.0, frame.short_side() * 0.06),
        }
    }

    pub fn side_by_side(
        &mut self,
        icon: Option<&str>,
        words: &str,
        style: Style,
        (x, y): Mm,
    ) -> Figure {
        let Some(icon) = icon else {
            return self.text(words, style, (x, y));
        };
        let (side, gap) = icon_beside(style.height_mm);
        let gap = if words.is_empty() { 0.0 } else { gap };
        let icon_x = x - (self.text_size(words, style).0 + gap) / 2.0;
        let icon = self.icon(icon, Rect::around((icon_x, y), (side, side)));
        icon.and(self.text(words, style, (x + (side + gap) / 2.0, y)))
    }

    /// A legend laid out on a cap.
    pub fn legend(&mut self, legend: &Legend, cap: Rect) -> Figure {
        let figure = self.centered_legend(legend, cap);
        let spare = cap.size().0 - cap.short_side() * 0.5 - figure.bounds().size().0;
        figure.moved((-self.lettering().align.shift() * spare.max(0.0), 0.0))
    }

    fn centered_legend(&mut self, legend: &Legend, cap: Rect) -> Figure {
        let ((x, y), (width, height), short) = (cap.center(), cap.size(), cap.short_side());
        let usual_mm = (short * 0.24).min(3.0);
        match (legend.icon, legend.label) {
            (Some(icon), "") => self.icon(icon, Rect::around((x, y), (short * 0.52, short * 0.52))),
            (None, label) => {
                let single = label.chars().count() == 1;
                let usual_mm = if single { short * 0.36 } else { usual_mm };
                let style = legend.style(self.lettering(), usual_mm, (width * 0.74, height * 0.62));
                self.text(label, style, (x, y))
            }
            (Some(icon), label) if width > height * 1.7 => {
                let style = legend.style(
                    self.lettering(),
                    usual_mm,
                    (width * 0.8 - usual_mm * 2.3, height * 0.6),
                );
                self.side_by_side(Some(icon), label, style, (x, y))
            }
            (Some(icon), label) => {
                let style = legend.style(
                    self.lettering(),
                    short * 0.13,
                    (width * 0.62, height * 0.25),
                );
                let (side, gap) = (short * 0.42, short * 0.08);
                let icon_y = y - (self.text_size(label, style).1 + gap) / 2.0;
                let icon = self.icon(icon, Rect::around((x, icon_y), (side, side)));
                icon.and(self.text(label, style, (x, y + (side + gap) / 2.0)))
            }
        }
    }

    /// A legend printed under a switch.
    pub fn caption(&mut self, legend: &Legend, switch: Rect) -> Figure {
        let side = switch.short_side();
        let style = legend.style(self.lettering(), side * 0.22, (switch.size().0 * 1.6, side));
        let below = switch.max.1 + side * 0.2 + self.text_size(legend.label, style).1 / 2.0;
        self.side_by_side(legend.icon, legend.label, style, (switch.center().0, below))
    }
}
