//! Parts that are made from layers of artwork.

use super::Draft;
use crate::panel::part::{Material, Part, split_layer};

/// `Door lamp` as `door-lamp` and `Temp +` as `temp-plus`, which bus text and scripts can name.
pub fn id_for(layer: &str) -> String {
    const DASHES: [char; 4] = ['-', '−', '–', '－'];
    let mut lower = layer.trim().to_lowercase().replace(['+', '＋'], " plus ");
    // Between two words, a dash only joins them.
    if lower.ends_with(DASHES) {
        lower += " minus";
    } else if lower.starts_with(DASHES) {
        lower.insert_str(0, "minus ");
    }
    let words = lower.split(|c: char| !c.is_alphanumeric() && c != '_');
    Vec::from_iter(words.filter(|word| !word.is_empty())).join("-")
}

impl Part {
    /// Gives the part the shape of a layer, or its place where the kind has a shape of its own.
    pub fn follow(&mut self, layer: Option<String>) {
        let has_place = self.shape().is_none() && self.layer().place.is_some();
        let is_shaped = !has_place && self.set_shape(layer.clone().map(Into::into));
        self.layer_mut().place = layer.filter(|_| !is_shaped);
    }
}

impl Draft<'_> {
    /// Makes a file the face. Parts that follow layers of the old face look for them in the new.
    pub fn set_face(&mut self, file: &str) {
        let old = std::mem::replace(&mut self.spec.face, Material::Image(file.to_owned()));
        for part in &mut self.spec.parts {
            if let Some((own, Some(layer))) = part.followed_layer().map(split_layer)
                && old.file() == Some(own)
            {
                part.follow(Some(format!("{file}#{layer}")));
            }
        }
    }
}

#[test]
fn signs_become_words_so_that_two_keys_keep_apart() {
    for (layer, id) in [
        ("Door lamp", "door-lamp"),
        ("Key - Start/Stop", "key-start-stop"),
        ("+", "plus"),
        ("-", "minus"),
        ("Temp+", "temp-plus"),
        ("Temp − ", "temp-minus"),
        ("+30 s", "plus-30-s"),
        ("-30 s", "minus-30-s"),
        ("温度＋", "温度-plus"),
    ] {
        assert_eq!(id_for(layer), id);
    }
}
