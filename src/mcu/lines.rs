//! From an address in flash to functions and lines of source, by an ELF file's debugging data.

mod debug_data;
mod dwarf;
mod own_code;
mod stabs;

use std::ops::Range;

use object::read::elf::ElfFile32;
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SymbolSection};

use super::Image;
use crate::call_chain::{Frame, SourceLine};
use debug_data::{DebugData, Place};
use own_code::OwnCode;

/// Whatever of DWARF, STABS and symbols the image has. Damaged data counts as none.
#[derive(Default)]
pub struct LineTable {
    data: DebugData,
    /// Each function's addresses and name.
    symbols: Vec<(Range<u64>, String)>,
    /// For each of the data's files.
    is_own: Vec<bool>,
}

impl LineTable {
    pub fn new(image: &Image) -> Self {
        let parse = |bytes| ElfFile32::<LittleEndian>::parse(bytes).ok();
        let Some(file) = image.elf.as_deref().and_then(parse) else {
            return Self::default();
        };
        let section = |name: &str| {
            let section = file.section_by_name(name);
            section
                .and_then(|section| section.data().ok())
                .unwrap_or_default()
        };
        let mut data = DebugData::default();
        dwarf::read(section, &mut data);
        stabs::read(section(".stab"), section(".stabstr"), &mut data);
        data.sort_rows();
        let own_code = OwnCode::new(data.paths());
        Self {
            symbols: symbols(&file),
            is_own: data.paths().iter().map(|path| own_code.has(path)).collect(),
            data,
        }
    }

    /// Whether any line is in the user's own code.
    pub fn has_own_lines(&self) -> bool {
        self.is_own.contains(&true)
    }

    /// The function at an address, after any that were inlined into it there.
    pub fn frames(&self, address: u32) -> Vec<Frame> {
        let frame = |name: Option<&str>, place: Option<Place>| Frame {
            address,
            function: name.map(function_name),
            source: place.map(|place| self.line(place)),
        };
        let (mut frames, mut place) = (Vec::new(), self.data.place_at(address.into()));
        let mut name = None;
        for function in self.data.functions_at(address.into()) {
            if function.inlined_at.is_none() {
                name = function.name.as_deref();
                break;
            }
            frames.push(frame(function.name.as_deref(), place));
            place = function.inlined_at;
        }
        // A symbol has a method's class, which link-time optimisation leaves out of DWARF.
        let mut symbols = self.symbols.iter();
        let symbol = symbols.find(|(range, _)| range.contains(&address.into()));
        frames.push(frame(symbol.map(|(_, name)| &**name).or(name), place));
        frames
    }

    fn line(&self, Place { file, line }: Place) -> SourceLine {
        SourceLine {
            path: self.data.paths()[file].as_str().into(),
            line,
            is_own: self.is_own[file],
        }
    }
}

fn symbols(file: &ElfFile32<LittleEndian>) -> Vec<(Range<u64>, String)> {
    let text = file.section_by_name(".text");
    let text = text.map(|text| SymbolSection::Section(text.index()));
    let functions = file
        .symbols()
        .filter(|symbol| Some(symbol.section()) == text && symbol.size() > 0);
    let named = functions.filter_map(|symbol| {
        let range = symbol.address()..symbol.address() + symbol.size();
        Some((range, symbol.name().ok()?.to_owned()))
    });
    named.collect()
}

/// Without its arguments, and the suffix that the optimiser adds to a copy.
fn function_name(symbol: &str) -> String {
    let stem = symbol.split('.').next().unwrap_or(symbol);
    let options = cpp_demangle::DemangleOptions::new()
        .no_params()
        .no_return_type();
    let demangle = |mangled| {
        let symbol = cpp_demangle::Symbol::new(mangled).ok()?;
        symbol.demangle_with_options(&options).ok()
    };
    // Without the check, a function `f` would be taken for the type `float`.
    // A page's player has no symbols, and is smaller without the demangler.
    let mangled = Some(stem).filter(|stem| stem.starts_with("_Z") && !cfg!(target_family = "wasm"));
    mangled
        .and_then(demangle)
        .unwrap_or_else(|| stem.to_owned())
}

#[test]
fn names_are_made_plain() {
    // As avr-c++filt gives it, less the arguments.
    assert_eq!(
        function_name("_ZN7TwoWire5writeEh.constprop.3"),
        "TwoWire::write"
    );
    assert_eq!(function_name("f"), "f");
}
