//! Reading and writing users' files: any text encoding, size limits, confinement, atomic saves.
//! The message of every error starts with the path.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use encoding_rs::{Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why a file could not be found, read or written.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("{name}: only files in or below `{}` may be named here. Copy it there", folder.display())]
    OutsideFolder { name: String, folder: PathBuf },
    #[error("{}: this is not a regular file", path.display())]
    NotRegular { path: PathBuf },
    #[error("{}: larger than the limit of {} KiB", path.display(), max_bytes >> 10)]
    TooLarge { path: PathBuf, max_bytes: u64 },
    #[error("{}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("{}: cannot write: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

/// The folder that a file is in; `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|dir| !dir.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Whether two paths lead to one file or folder that exists.
pub fn is_same(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// Whether Windows takes this name for a device or a pipe, as it does `NUL` and `COM1`. Before
/// Windows 11 that includes `aux.ron`.
pub fn is_windows_device(path: &Path) -> bool {
    let is_device = |full: PathBuf| full.to_string_lossy().starts_with(r"\\.\");
    cfg!(windows) && std::path::absolute(path).is_ok_and(is_device)
}

/// `name` in or below `folder`. A name that leads out of it, through links too, is refused.
pub fn path_below(folder: &Path, name: &str) -> Result<PathBuf, FileError> {
    let relative = PathBuf::from(name.replace('\\', "/"));
    let plain = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    let path = folder.join(&relative);
    let existing = path
        .ancestors()
        .find(|part| part.symlink_metadata().is_ok());
    let real = existing.and_then(|part| part.canonicalize().ok());
    match (real, folder.canonicalize()) {
        (Some(real), Ok(folder))
            if relative.components().all(plain) && real.starts_with(&folder) =>
        {
            Ok(path)
        }
        _ => Err(FileError::OutsideFolder {
            name: name.to_owned(),
            folder: folder.to_owned(),
        }),
    }
}

/// The whole of a regular file of at most `max_bytes`.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, FileError> {
    let failed = |cause| FileError::Read {
        path: path.to_owned(),
        cause,
    };
    // Opening a pipe or a device could wait for ever.
    if !fs::metadata(path).map_err(failed)?.is_file() {
        return Err(FileError::NotRegular { path: path.into() });
    }
    let mut bytes = Vec::new();
    let file = File::open(path).map_err(failed)?;
    let read = file.take(max_bytes + 1).read_to_end(&mut bytes);
    if read.map_err(failed)? as u64 > max_bytes {
        let path = path.to_owned();
        return Err(FileError::TooLarge { path, max_bytes });
    }
    Ok(bytes)
}

/// [`read_bytes`], then [`decode`].
pub fn read_to_string(path: &Path, max_bytes: u64) -> Result<String, FileError> {
    read_bytes(path, max_bytes).map(|bytes| decode(&bytes))
}

/// UTF-16 in either byte order, if a byte-order mark or the zeros beside ASCII say so.
pub fn wide_encoding(start: &[u8]) -> Option<&'static Encoding> {
    // A UART's noise can start a log in the same way, but single-byte text follows it.
    let is_narrow = || {
        let has = |text: &[u8]| memchr::memmem::find(start, text).is_some();
        let has_wide_line_end = has(b"\r\0\n") || has(b"\0\n\0");
        has(b"\r\n") && !has_wide_line_end || has(b"[0x") && !has(b"[\x000")
    };
    let wide = match start {
        [0xFF, 0xFE, ..] | [1..=127, 0, _, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=127, 0, _, ..] => Some(UTF_16BE),
        _ => None,
    };
    wide.filter(|_| !is_narrow())
}

/// The encoding of a whole text: UTF-16, UTF-8, GBK or Windows-1252.
pub fn encoding(bytes: &[u8]) -> &'static Encoding {
    // In Latin text an accented letter mostly stands alone; in GBK they come in pairs.
    let paired = || {
        let mut runs = bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
        let (pairs, all) = runs.by_ref().fold((0, 0), |(p, n), run| {
            (p + usize::from(run.len() > 1), n + 1)
        });
        pairs * 3 > all * 2
    };
    let valid_gbk = || !GBK.decode_without_bom_handling(bytes).1;
    match wide_encoding(bytes) {
        Some(wide) => wide,
        None if bytes.starts_with(b"\xEF\xBB\xBF") || str::from_utf8(bytes).is_ok() => UTF_8,
        None if paired() && valid_gbk() => GBK,
        None => WINDOWS_1252,
    }
}

/// Text in whichever [`encoding`] it has, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> String {
    encoding(bytes).decode(bytes).0.into_owned()
}

/// Whether there is a file here that is marked read-only, or that this user may not write to.
pub fn is_read_only(path: &Path) -> bool {
    let is_denied = || {
        let opened = File::options().write(true).open(path);
        opened.is_err_and(|error| error.kind() == io::ErrorKind::PermissionDenied)
    };
    // The mark is looked at too, since root may open anything.
    fs::metadata(path)
        .is_ok_and(|file| file.is_file() && (file.permissions().readonly() || is_denied()))
}

/// Replaces a file in one step, so that a full disk or a kill leaves the old one whole.
/// A read-only file is refused.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    write_with(path, |file| file.write_all(bytes))
}

/// [`write()`], for contents that are written piece by piece.
pub fn write_with(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FileError> {
    replace(path, write).map_err(|cause| FileError::Write {
        path: path.to_owned(),
        cause,
    })
}

#[cfg(target_family = "wasm")]
fn replace(_: &Path, _: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_family = "wasm"))]
fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    if is_windows_device(path) {
        if path.extension().is_some() {
            return Err(io::Error::other("Windows keeps this name for a device"));
        }
        return write(&mut File::options().write(true).open(path)?);
    }
    // Saving through a link changes its target and keeps the link.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return write(&mut File::options().write(true).open(path)?);
    }
    // Renaming over a file needs only the folder's permission.
    if is_read_only(&target) {
        let kind = io::ErrorKind::PermissionDenied;
        return Err(io::Error::new(kind, "the file is read-only"));
    }
    let temporary = tempfile::Builder::new()
        .prefix(".faceplate-")
        .make_in(folder_of(&target), |path| File::create_new(path))
        .map_err(|error| match error.kind() {
            kind @ io::ErrorKind::NotFound => io::Error::new(kind, "its folder does not exist"),
            kind => io::Error::from(kind),
        })?;
    let mut writer = io::BufWriter::new(temporary.as_file());
    write(&mut writer)?;
    writer.flush()?;
    drop(writer);
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    sync(temporary.as_file())?;
    let mut temporary = temporary.into_temp_path();
    rename(&temporary, &target)?;
    temporary.disable_cleanup(true);
    Ok(())
}

/// Some network folders cannot sync, such as Windows shares on macOS.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(()),
        #[cfg(target_os = "macos")]
        Err(error) if matches!(error.raw_os_error(), Some(libc::ENOTSUP | libc::ENOTTY)) => Ok(()),
        result => result,
    }
}

/// Windows cannot replace a file that is open, and virus scanners and indexers open files briefly.
fn rename(from: &Path, to: &Path) -> io::Result<()> {
    // Access is denied, or there is a sharing violation.
    let is_open = |error: &io::Error| cfg!(windows) && matches!(error.raw_os_error(), Some(5 | 32));
    for _ in 0..20 {
        match fs::rename(from, to) {
            Err(error) if is_open(&error) => std::thread::sleep(Duration::from_millis(50)),
            result => return result,
        }
    }
    let kind = io::ErrorKind::ResourceBusy;
    Err(io::Error::new(kind, "another program has it open"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_read_in_the_encoding_that_it_has() {
        assert_eq!(decode(b"\xEF\xBB\xBFok"), "ok");
        assert_eq!(decode(b"\xFF\xFEo\0k\0"), "ok");
        assert_eq!(decode(b"\0o\0k"), "ok");
        assert_eq!(decode(b"// \xBF\xAA\xCA\xBC"), "// 开始");
        assert_eq!(decode(b"Gr\xF6\xDFe 90\xB0C"), "Größe 90°C");
    }

    #[test]
    fn a_failed_save_leaves_the_old_file_whole() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("panel.ron");
        write(&path, b"old").unwrap();
        let error = write_with(&path, |file| {
            file.write_all(&[b'x'; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(error.unwrap_err().to_string().contains("panel.ron"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("panel.ron");
        write(&path, b"old").unwrap();
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        let error = write(&path, b"new").unwrap_err().to_string();
        assert!(error.ends_with("panel.ron: cannot write: the file is read-only"));
        #[cfg(unix)]
        {
            let link = dir.path().join("link.ron");
            std::os::unix::fs::symlink(&path, &link).unwrap();
            assert!(write(&link, b"new").is_err());
        }
        assert_eq!(fs::read(&path).unwrap(), b"old");
    }

    #[test]
    #[cfg(windows)]
    fn a_save_waits_for_a_file_that_is_open_for_a_moment() {
        use std::os::windows::fs::OpenOptionsExt;

        let dir = tempfile::tempdir().unwrap();
        let path = dir.path().join("table.csv");
        write(&path, b"old").unwrap();
        let reader = File::options()
            .read(true)
            .share_mode(1)
            .open(&path)
            .unwrap();
        let error = write(&path, b"new").unwrap_err().to_string();
        assert!(error.ends_with("another program has it open"), "{error}");
        std::thread::spawn(|| {
            std::thread::sleep(Duration::from_millis(100));
            drop(reader);
        });
        write(&path, b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
    }

    #[test]
    #[cfg(windows)]
    fn nul_takes_any_output() {
        write(Path::new("NUL"), b"unwanted").unwrap();
    }

    #[test]
    fn names_cannot_leave_their_folder() {
        let dir = tempfile::tempdir().unwrap();
        let inner = dir.path().join("inner");
        fs::create_dir(&inner).unwrap();
        assert_eq!(
            path_below(&inner, "art/a.png").unwrap(),
            inner.join("art/a.png")
        );
        assert!(path_below(&inner, "../a.png").is_err());
        assert!(path_below(&inner, dir.path().join("a.png").to_str().unwrap()).is_err());
        #[cfg(unix)]
        {
            std::os::unix::fs::symlink(dir.path(), inner.join("link")).unwrap();
            assert!(path_below(&inner, "link/a.png").is_err());
        }
    }
}
