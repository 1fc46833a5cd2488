//! The build script. For Windows it gives the program its icon, manifest, version and stack size.
//! It writes the resources itself, so that `cargo install` needs no resource compiler. Their layout
//! is in Microsoft's "PE Format" and "Resource File Formats".

use std::path::PathBuf;
use std::{env, fs};

const ICON_FILE: &str = "assets/windows/faceplate.ico";
const MANIFEST_FILE: &str = "assets/windows/faceplate.manifest";
/// As on Linux and macOS. The main thread would have 1 or 2 MiB.
const STACK_BYTES: u32 = 8 << 20;
const US_ENGLISH: u16 = 0x0409;

const RT_ICON: u16 = 3;
const RT_GROUP_ICON: u16 = 14;
const RT_VERSION: u16 = 16;
const RT_MANIFEST: u16 = 24;

/// Each kind of resource, in rising order, with its items. Their ids count from 1.
type Resources = [(u16, Vec<Vec<u8>>); 4];

fn main() {
    println!("cargo::rerun-if-changed={ICON_FILE}");
    println!("cargo::rerun-if-changed={MANIFEST_FILE}");
    if variable("CARGO_CFG_TARGET_OS") != "windows" {
        return;
    }
    let read = |path| fs::read(path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let (images, group) = split_icon(&read(ICON_FILE));
    let resources = [
        (RT_ICON, images),
        (RT_GROUP_ICON, vec![group]),
        (RT_VERSION, vec![version()]),
        (RT_MANIFEST, vec![read(MANIFEST_FILE)]),
    ];
    let (name, bytes) = if variable("CARGO_CFG_TARGET_ENV") == "msvc" {
        println!("cargo::rustc-link-arg-bins=/STACK:{STACK_BYTES}");
        ("resources.res", res_file(&resources))
    } else {
        println!("cargo::rustc-link-arg-bins=-Wl,--stack,{STACK_BYTES}");
        ("resources.o", object_file(&resources))
    };
    let path = PathBuf::from(variable("OUT_DIR")).join(name);
    fs::write(&path, bytes).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    println!("cargo::rustc-link-arg-bins={}", path.display());
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

fn u16s(values: &[u16]) -> Vec<u8> {
    Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()))
}

fn u32s(values: &[u32]) -> Vec<u8> {
    Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()))
}

fn padded(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes
}

/// The images of an `.ico` file, and its list of them with ids in the place of offsets.
fn split_icon(file: &[u8]) -> (Vec<Vec<u8>>, Vec<u8>) {
    let (mut images, mut group) = (Vec::new(), file[..6].to_vec());
    let count = u16::from_le_bytes([file[4], file[5]]);
    for (id, entry) in (1..=count).zip(file[6..].chunks(16)) {
        let number =
            |at: usize| u32::from_le_bytes([0, 1, 2, 3].map(|byte| entry[at + byte])) as usize;
        images.push(file[number(12)..][..number(8)].to_vec());
        group.extend(&entry[..12]);
        group.extend(id.to_le_bytes());
    }
    (images, group)
}

/// What Explorer's Properties and the Task Manager show.
fn version() -> Vec<u8> {
    let wide = |text: &str| u16s(&Vec::from_iter(text.encode_utf16().chain([0])));
    // The length of a text is in characters, and that of other values in bytes.
    let block = |key: &str, is_text: bool, value: &[u8], children: &[Vec<u8>]| {
        let length = (value.len() / if is_text { 2 } else { 1 }) as u16;
        let mut bytes = padded(&[u16s(&[0, length, is_text.into()]), wide(key)].concat());
        bytes.extend(value);
        for child in children {
            bytes = [&padded(&bytes)[..], child].concat();
        }
        let size = bytes.len() as u16;
        bytes[..2].copy_from_slice(&size.to_le_bytes());
        bytes
    };
    let part = |name| variable(name).parse::<u32>().unwrap_or(0);
    let high = part("CARGO_PKG_VERSION_MAJOR") << 16 | part("CARGO_PKG_VERSION_MINOR");
    let low = part("CARGO_PKG_VERSION_PATCH") << 16;
    // The signature, two versions, no flags, and the codes of "Windows NT" and "a program".
    #[rustfmt::skip]
    let fixed = u32s(&[0xFEEF_04BD, 0x1_0000, high, low, high, low, 0, 0, 0x4_0004, 1, 0, 0, 0]);
    let texts = [
        ("FileDescription", "Faceplate"),
        ("FileVersion", &variable("CARGO_PKG_VERSION")),
        ("ProductName", "Faceplate"),
        ("ProductVersion", &variable("CARGO_PKG_VERSION")),
    ];
    let texts = texts.map(|(key, text)| block(key, true, &wide(text), &[]));
    // US English in UTF-16.
    let table = block("040904B0", true, &[], &texts);
    let language = block("Translation", false, &u16s(&[US_ENGLISH, 0x04B0]), &[]);
    let children = [
        block("StringFileInfo", true, &[], &[table]),
        block("VarFileInfo", true, &[], &[language]),
    ];
    block("VS_VERSION_INFO", false, &fixed, &children)
}

/// For Microsoft's linker. An empty resource comes first, to mark the format.
fn res_file(resources: &Resources) -> Vec<u8> {
    let entry = |kind, id, language, data: &[u8]| {
        let sizes = u32s(&[data.len() as u32, 32]);
        let header = u16s(&[0xFFFF, kind, 0xFFFF, id, 0, 0, 0, language, 0, 0, 0, 0]);
        [sizes, header, padded(data)].concat()
    };
    let mut file = entry(0, 0, 0, &[]);
    for (kind, items) in resources {
        for (id, data) in (1..).zip(items) {
            file.extend(entry(*kind, id, US_ENGLISH, data));
        }
    }
    file
}

/// For GNU's and LLVM's linkers: a COFF file with one section.
fn object_file(resources: &Resources) -> Vec<u8> {
    const HEADERS_BYTES: u32 = 20 + 40;
    const READABLE_DATA_ALIGNED_TO_4: u32 = 0x4030_0040;
    // The machine's code, and its relocation for an address within the image.
    let (machine, relocation) = match &*variable("CARGO_CFG_TARGET_ARCH") {
        "x86" => (0x014C, 7),
        "aarch64" => (0xAA64, 2),
        _ => (0x8664, 3),
    };
    let (section, addresses) = resource_section(resources);
    let (size, count) = (section.len() as u32, addresses.len() as u16);
    let relocation = |&at| [u32s(&[at, 0]), u16s(&[relocation])].concat();
    let relocations = Vec::from_iter(addresses.iter().flat_map(relocation));
    let symbols_at = HEADERS_BYTES + size + relocations.len() as u32;
    let name = b".rsrc\0\0\0".to_vec();
    #[rustfmt::skip]
    let parts = [
        // The file's header, then the section's.
        u16s(&[machine, 1]), u32s(&[0, symbols_at, 1]), u16s(&[0, 0]),
        name.clone(), u32s(&[0, 0, size, HEADERS_BYTES, HEADERS_BYTES + size, 0]),
        u16s(&[count, 0]), u32s(&[READABLE_DATA_ALIGNED_TO_4]),
        section, relocations,
        // A static symbol for the section's start, and an empty table of strings.
        name, u32s(&[0]), u16s(&[1, 0]), vec![3, 0], u32s(&[4]),
    ];
    parts.concat()
}

/// A tree of directories by kind, id and language, and the places of the addresses in it.
fn resource_section(resources: &Resources) -> (Vec<u8>, Vec<u32>) {
    const IS_DIRECTORY: u32 = 1 << 31;
    /// Adds one with `count` entries, and gives its place.
    fn directory(section: &mut Vec<u8>, count: usize) -> u32 {
        let at = section.len() as u32;
        section.extend(u16s(&[0, 0, 0, 0, 0, 0, 0, count as u16]));
        section.extend(vec![0; 8 * count]);
        at
    }
    fn set_entry(section: &mut [u8], directory: u32, index: usize, id: u16, target: u32) {
        let at = directory as usize + 16 + 8 * index;
        section[at..at + 8].copy_from_slice(&u32s(&[id.into(), target]));
    }
    let (mut section, mut addresses) = (Vec::new(), Vec::new());
    let root = directory(&mut section, resources.len());
    for (index, (kind, items)) in resources.iter().enumerate() {
        let ids = directory(&mut section, items.len());
        set_entry(&mut section, root, index, *kind, ids | IS_DIRECTORY);
        for (index, data) in items.iter().enumerate() {
            let (id, languages) = (index as u16 + 1, directory(&mut section, 1));
            set_entry(&mut section, ids, index, id, languages | IS_DIRECTORY);
            let at = section.len() as u32;
            set_entry(&mut section, languages, 0, US_ENGLISH, at);
            section.extend(u32s(&[at + 16, data.len() as u32, 0, 0]));
            section.extend(padded(data));
            addresses.push(at);
        }
    }
    (section, addresses)
}
