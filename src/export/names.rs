//! Names, constants and comments that are safe in C and in Rust, made from a panel's text.

use std::collections::HashSet;

pub struct Constant {
    /// In capitals.
    pub name: String,
    pub value: Value,
}

#[derive(Clone, Copy)]
pub enum Value {
    Count(usize),
    Address(usize),
    Bits(u8),
    /// A pin's number, or a level.
    Small(u8),
}

/// Letters, digits and single underscores, in small letters. Empty if `text` has none.
pub fn identifier(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_ascii_lowercase()
}

/// Ids such as `a-b` and `A_b` differ on a panel, and must not fall together in code.
#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    /// What became of each id that has letters which code cannot.
    changed: Vec<String>,
}

impl Names {
    pub fn unique(&mut self, kind: &str, id: &str) -> String {
        let plain = identifier(&format!("{kind} {id}"));
        let numbered = (2..).map(|number| format!("{plain}_{number}"));
        let mut names = std::iter::once(plain.clone()).chain(numbered);
        let name = names.find(|name| self.taken.insert(name.clone()));
        let name = name.unwrap_or_default();
        if !id.is_ascii() {
            self.changed
                .push(format!("\n  {name} is {}.", harmless(id)));
        }
        name
    }

    pub fn note(&self) -> Option<String> {
        let changed = self.changed.concat();
        (!changed.is_empty())
            .then(|| format!("Names have only the ASCII letters of their ids:{changed}"))
    }
}

pub fn constant(owner: &str, what: &str, value: Value) -> Constant {
    let name = identifier(&format!("{owner} {what}")).to_ascii_uppercase();
    Constant { name, value }
}

/// Text that cannot end a comment or continue its line, in C or in Rust.
pub fn harmless(text: &str) -> String {
    let is_harmless = |c: &char| c.is_alphanumeric() || " .,:;-+&()'#".contains(*c);
    text.chars().filter(is_harmless).collect()
}
