//! What several kinds of part have in common.

use super::{
    Bar, Buzzer, Digits, Key, Label, Led, Material, Mm, Part, Plate, Shape, Spec, Touch, Window,
};

impl Spec {
    /// The artwork files that the panel names, each once.
    pub fn artwork(&self) -> Vec<&str> {
        let icons = self.parts.iter().filter_map(Part::icon);
        let materials = self.parts.iter().filter_map(Part::material);
        let pictures = materials.chain([&self.face]).filter_map(Material::file);
        let mut files: Vec<_> = icons.filter(|name| is_file(name)).chain(pictures).collect();
        files.sort_unstable();
        files.dedup();
        files
    }
}

/// Whether an icon's name is that of a file, and not of a built-in icon.
pub fn is_file(icon: &str) -> bool {
    icon.contains('.')
}

impl Material {
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::Image(file) => Some(file),
            _ => None,
        }
    }
}

impl Part {
    pub fn icon(&self) -> Option<&str> {
        match self {
            Self::Led(Led {
                shape: Shape::Icon(icon),
                ..
            }) => Some(icon),
            Self::Key(Key { icon, .. })
            | Self::Touch(Touch { icon, .. })
            | Self::Label(Label { icon, .. }) => icon.as_deref(),
            _ => None,
        }
    }

    pub fn material(&self) -> Option<&Material> {
        match self {
            Self::Key(key) => key.material.as_ref(),
            Self::Plate(plate) => Some(&plate.material),
            _ => None,
        }
    }

    /// Decoration has no id.
    pub fn id(&self) -> Option<&str> {
        match self {
            Self::Digits(Digits { id, .. })
            | Self::Led(Led { id, .. })
            | Self::Bar(Bar { id, .. })
            | Self::Key(Key { id, .. })
            | Self::Touch(Touch { id, .. })
            | Self::Buzzer(Buzzer { id, .. }) => Some(id),
            Self::Label(_) | Self::Window(_) | Self::Plate(_) => None,
        }
    }

    pub fn id_mut(&mut self) -> Option<&mut String> {
        match self {
            Self::Digits(Digits { id, .. })
            | Self::Led(Led { id, .. })
            | Self::Bar(Bar { id, .. })
            | Self::Key(Key { id, .. })
            | Self::Touch(Touch { id, .. })
            | Self::Buzzer(Buzzer { id, .. }) => Some(id),
            Self::Label(_) | Self::Window(_) | Self::Plate(_) => None,
        }
    }

    pub fn at(&self) -> Mm {
        match *self {
            Self::Digits(Digits { at, .. })
            | Self::Led(Led { at, .. })
            | Self::Bar(Bar { at, .. })
            | Self::Key(Key { at, .. })
            | Self::Touch(Touch { at, .. })
            | Self::Buzzer(Buzzer { at, .. })
            | Self::Label(Label { at, .. })
            | Self::Window(Window { at, .. })
            | Self::Plate(Plate { at, .. }) => at,
        }
    }

    pub fn at_mut(&mut self) -> &mut Mm {
        match self {
            Self::Digits(Digits { at, .. })
            | Self::Led(Led { at, .. })
            | Self::Bar(Bar { at, .. })
            | Self::Key(Key { at, .. })
            | Self::Touch(Touch { at, .. })
            | Self::Buzzer(Buzzer { at, .. })
            | Self::Label(Label { at, .. })
            | Self::Window(Window { at, .. })
            | Self::Plate(Plate { at, .. }) => at,
        }
    }

    /// As the file writes it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Digits(_) => "Digits",
            Self::Led(_) => "Led",
            Self::Bar(_) => "Bar",
            Self::Key(_) => "Key",
            Self::Touch(_) => "Touch",
            Self::Buzzer(_) => "Buzzer",
            Self::Label(_) => "Label",
            Self::Window(_) => "Window",
            Self::Plate(_) => "Plate",
        }
    }
}

impl Digits {
    pub fn count(&self) -> usize {
        self.commons.len().max(self.wiring.len())
    }
}
