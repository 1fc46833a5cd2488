//! What the parts of a scene put on its printed overlay.

use std::sync::Arc;

use super::artwork::{Artwork, Layer};
use super::figure::Figure;
use super::layer::Outline;
use super::turn::Turn;
use crate::panel::Color;

/// A layer of the overlay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LayerKind {
    Print,
    Cut,
    Windows,
    Keys,
}

impl LayerKind {
    /// From the bottom up.
    pub const ALL: [Self; 4] = [Self::Print, Self::Windows, Self::Keys, Self::Cut];

    pub fn name(self) -> &'static str {
        match self {
            Self::Print => "print",
            Self::Cut => "cut",
            Self::Windows => "windows",
            Self::Keys => "keys",
        }
    }

    /// What its shapes are marked with, if they are not printed.
    pub fn color(self) -> Option<Color> {
        match self {
            Self::Print => None,
            Self::Cut => Some(Color([0xFF, 0x00, 0xFF])),
            Self::Windows => Some(Color([0x00, 0xAE, 0xEF])),
            Self::Keys => Some(Color([0x00, 0xA6, 0x51])),
        }
    }
}

pub struct Mark {
    /// `None` for the face.
    pub part: Option<usize>,
    /// The id of the LED or the pad, in a part that has several.
    pub piece: Option<String>,
    pub layer: LayerKind,
    /// Of the part. The shape is upright.
    pub turn: Turn,
    pub shape: Shape,
    pub color: Color,
}

pub enum Shape {
    Area(Area),
    /// A line of this width along the inside.
    Border(Area, f32),
    Picture(Area, Artwork),
    Edge(Area),
    Figure(Figure),
    FigureEdges(Figure),
}

pub struct Area {
    pub outline: Outline,
    /// If there is one, the area has its shape, over the part's box.
    pub layer: Option<Arc<Layer>>,
}
