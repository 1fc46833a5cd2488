//! Which files an output may replace: an earlier output of its kind, and nothing that is read.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::files;

/// Enough of a file to tell what it is.
const HEAD_BYTES: u64 = 4096;

/// What an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Png,
    Gif,
    Vcd,
    BusText,
    C,
    Rust,
    Csv,
    Svg,
    Pdf,
    Html,
    Junit,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum OutputError {
    #[error("{}: there is no folder `{}`", .0.display(), files::folder_of(.0).display())]
    NoFolder(PathBuf),
    #[error("{}: this is a folder", .0.display())]
    IsFolder(PathBuf),
    #[error("{}: this file is read-only. Choose another name.", .0.display())]
    ReadOnly(PathBuf),
    #[error(
        "{}: the panel or the run reads this file, so Faceplate will not write over it. Choose \
         another name.",
        .0.display()
    )]
    IsInput(PathBuf),
    #[error(
        "{}: this file is not {}, so Faceplate will not write over it. Choose another name, or \
         delete it first.",
        .0.display(),
        .1.description()
    )]
    OtherKind(PathBuf, Kind),
    #[error("{}: two outputs have this name. Give each its own.", .0.display())]
    NamedTwice(PathBuf),
}

impl Kind {
    fn description(self) -> &'static str {
        match self {
            Self::Png => "a PNG picture",
            Self::Gif => "a GIF",
            Self::Vcd => "a VCD waveform",
            Self::BusText => "a saved bus log",
            Self::C => "an exported C header",
            Self::Rust => "an exported Rust module",
            Self::Csv => "an exported wiring table",
            Self::Svg | Self::Pdf => "an exported overlay",
            Self::Html => "an exported page",
            Self::Junit => "a JUnit report",
        }
    }

    /// The name ending that is enough to show the kind. Source code, tables and drawings have none,
    /// because a `main.rs`, a `parts.csv` or a `face.svg` is somebody's work.
    fn extension(self) -> Option<&'static str> {
        match self {
            Self::Png => Some("png"),
            Self::Gif => Some("gif"),
            Self::Vcd => Some("vcd"),
            Self::BusText => Some("bus"),
            Self::C | Self::Rust | Self::Csv | Self::Svg | Self::Pdf | Self::Html | Self::Junit => {
                None
            }
        }
    }

    fn matches(self, head: &[u8]) -> bool {
        let text = String::from_utf8_lossy(head);
        let text = text.trim_start_matches(['\u{FEFF}', ' ', '\r', '\n']);
        let is_export = || {
            text.lines()
                .next()
                .is_some_and(|line| line.contains(EXPORT_MARK))
        };
        match self {
            Self::Png => head.starts_with(b"\x89PNG"),
            Self::Gif => head.starts_with(b"GIF8"),
            Self::Vcd => text.starts_with('$') && text.contains("$end"),
            Self::BusText => text.starts_with("# Bus log"),
            Self::C => text.starts_with("/*") && is_export(),
            Self::Rust => text.starts_with("//") && is_export(),
            Self::Csv => text.starts_with("kind,id,label,"),
            Self::Svg => text.starts_with(SVG_START),
            Self::Pdf => {
                text.starts_with("%PDF-") && text.contains(&format!("/Producer ({PDF_PRODUCER})"))
            }
            Self::Html => text.starts_with("<!doctype html>") && is_export(),
            Self::Junit => text.starts_with('<') && text.contains("<testsuite"),
        }
    }
}

/// Words in the first line of every exported header, module and page.
const EXPORT_MARK: &str = "exported by Faceplate";
/// How an exported overlay starts. A drawing program that saves it again writes another start.
pub const SVG_START: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?><!-- An overlay, exported by Faceplate. -->";
pub const PDF_PRODUCER: &str = "Faceplate";

/// Refuses to write `kind` to `path` if that would fail or destroy something. `inputs` are the
/// files that the panel and the run read.
pub fn check(path: &Path, kind: Kind, inputs: &[PathBuf]) -> Result<(), OutputError> {
    if !files::folder_of(path).is_dir() {
        return Err(OutputError::NoFolder(path.into()));
    }
    // To look at a Windows pipe is to connect to it.
    if files::is_windows_device(path) {
        return Ok(());
    }
    let Ok(metadata) = path.metadata() else {
        return Ok(());
    };
    if metadata.is_dir() {
        Err(OutputError::IsFolder(path.into()))
    } else if !metadata.is_file() {
        // A pipe or a device, such as /dev/stdout, holds nothing to lose.
        Ok(())
    } else if inputs.iter().any(|input| files::is_same(input, path)) {
        Err(OutputError::IsInput(path.into()))
    } else if files::is_read_only(path) {
        Err(OutputError::ReadOnly(path.into()))
    } else if metadata.len() == 0 || is_of_kind(path, kind) {
        Ok(())
    } else {
        Err(OutputError::OtherKind(path.into(), kind))
    }
}

/// [`check`] for the outputs of one run, which must not replace each other either.
pub fn check_all(outputs: &[(&Path, Kind)], inputs: &[PathBuf]) -> Result<(), OutputError> {
    let mut targets = Vec::new();
    for &(path, kind) in outputs {
        check(path, kind, inputs)?;
        let new_file = || {
            Some(
                files::folder_of(path)
                    .canonicalize()
                    .ok()?
                    .join(path.file_name()?),
            )
        };
        let target = path.canonicalize().ok().or_else(new_file);
        // These systems' usual disks take `a.png` and `A.PNG` for one file.
        let target = match target {
            Some(target) if cfg!(any(windows, target_os = "macos")) => {
                Some(target.to_string_lossy().to_lowercase().into())
            }
            target => target,
        };
        let is_device = files::is_windows_device(path) || path.exists() && !path.is_file();
        if !is_device && targets.contains(&target) {
            return Err(OutputError::NamedTwice(path.into()));
        }
        targets.push(target);
    }
    Ok(())
}

fn is_of_kind(path: &Path, kind: Kind) -> bool {
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
    // The name that counts is that of the file itself, and not of a link to it.
    let target = path.canonicalize().unwrap_or_default();
    let extension = target.extension().unwrap_or_default();
    let has_its_name = kind
        .extension()
        .is_some_and(|own| extension.eq_ignore_ascii_case(own));
    read.is_ok() && (kind.matches(&head) || has_its_name && !is_something_else(&head))
}

/// Whether a file with the right name is clearly of another kind, such as a JPEG called `a.png`.
fn is_something_else(head: &[u8]) -> bool {
    let text = files::decode(head);
    let is_binary = text.contains('\0');
    is_binary
        || ["Panel(", "<svg", "$enddefinitions"]
            .iter()
            .any(|mark| text.contains(mark))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_of_the_same_kind_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        for (name, contents, kind, is_replaced) in [
            ("a.png", &b"\x89PNG\r\n\x1a\n\0"[..], Kind::Png, true),
            ("a.png", b"\xFF\xD8\xFF\xE0\0\x10JFIF\0", Kind::Png, false),
            ("a.png", b"\x89PNG\r\n\x1a\n\0", Kind::Gif, false),
            ("k.ron", b"Panel(format: 1)", Kind::Png, false),
            ("k.rhai", b"wait(1);", Kind::BusText, false),
            ("notes.txt", b"", Kind::BusText, true),
            ("out.txt", b"# Bus log of Fan\n", Kind::BusText, true),
            ("out.bus", b"[0x40]", Kind::BusText, true),
            ("main.rs", b"// Blinks\nfn main() {}", Kind::Rust, false),
            ("capture.csv", b"Time,CLK,DIO", Kind::Csv, false),
            (
                "face.svg",
                b"<?xml version=\"1.0\"?><svg/>",
                Kind::Svg,
                false,
            ),
            ("drawing.pdf", b"%PDF-1.7\n", Kind::Pdf, false),
            ("pom.xml", b"<project/>", Kind::Junit, false),
        ] {
            let path = folder.path().join(name);
            std::fs::write(&path, contents).unwrap();
            assert_eq!(check(&path, kind, &[]).is_ok(), is_replaced, "{name}");
        }
    }

    #[test]
    fn two_outputs_cannot_share_a_name() {
        let folder = tempfile::tempdir().unwrap();
        let (one, other) = (folder.path().join("a"), folder.path().join("./a"));
        assert_eq!(
            check_all(&[(&one, Kind::Png), (&other, Kind::Gif)], &[]),
            Err(OutputError::NamedTwice(other))
        );
    }
}
