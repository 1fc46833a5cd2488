//! The wall behind a panel: brightest where the lamp points.

use super::rgb::Rgb;
use crate::panel::schema::Mm;
use crate::panel::{Color, Panel};

#[derive(Clone, Copy)]
pub struct Wall {
    color: Rgb,
    panel_mm: Mm,
}

impl Wall {
    pub fn of(panel: &Panel) -> Self {
        Self {
            color: panel.spec.backdrop.map_or(Rgb::hex(0x34373E), Rgb::from),
            panel_mm: panel.spec.size,
        }
    }

    pub fn is_light(self) -> bool {
        self.color.is_light()
    }

    /// Its brightest point.
    pub fn center(self) -> Mm {
        (0.35 * self.panel_mm.0, -0.2 * self.panel_mm.1)
    }

    /// The radii of one of the ellipses around [`Wall::center`] on which its light is even.
    pub fn radii(self) -> Mm {
        let diagonal = self.panel_mm.0.hypot(self.panel_mm.1);
        (diagonal, diagonal / std::f32::consts::SQRT_2)
    }

    pub fn color_at(self, point: Mm) -> Color {
        self.light_at(point).into()
    }

    #[inline]
    pub(super) fn light_at(self, (x, y): Mm) -> Rgb {
        let ((width, height), center) = (self.panel_mm, self.center());
        let (dx, dy) = (x - center.0, y - center.1);
        let away = (dx * dx + 2.0 * dy * dy) / (width * width + height * height);
        self.color * (0.62 + 0.55 / (1.0 + 2.0 * away))
    }
}
