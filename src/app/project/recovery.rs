//! Unsaved work, kept on disk so that it can be offered back after a crash.
//!
//! Each window has a draft and a lock file. The system frees the lock however the process ends, so
//! a draft whose lock can be taken belongs to a window that is gone.

use std::borrow::Cow;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::{Duration, SystemTime};

use crossbeam_channel::{Receiver, Sender, unbounded};
use serde::{Deserialize, Serialize};

use crate::files::{self, FileError};

/// Typing is gathered for this long before it is written.
const WRITE_DELAY: Duration = Duration::from_millis(500);
const MAX_FILE_BYTES: u64 = 64 << 20;

/// Every field is optional and unknown ones are ignored, so any version reads any other's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Draft<'a> {
    /// The panel's path, or its name if it is built in.
    pub panel: String,
    /// Only if it has been edited.
    pub panel_text: Option<Cow<'a, str>>,
    /// The panel's text before the edits, which tells whether its file has changed since.
    pub panel_base: Option<Cow<'a, str>>,
    /// Only if the script is not the panel's own.
    pub script_path: Option<String>,
    pub script_text: Option<Cow<'a, str>>,
    /// The script's text before the edits.
    pub script_base: Option<Cow<'a, str>>,
    /// Whether the script belongs to no file and no panel.
    pub is_script_loose: bool,
}

impl Draft<'_> {
    fn into_owned(self) -> Draft<'static> {
        let own = |text: Option<Cow<str>>| text.map(|text| Cow::Owned(text.into_owned()));
        Draft {
            panel: self.panel,
            panel_text: own(self.panel_text),
            panel_base: own(self.panel_base),
            script_path: self.script_path,
            script_text: own(self.script_text),
            script_base: own(self.script_base),
            is_script_loose: self.is_script_loose,
        }
    }
}

/// A draft that a window left behind. It stays on disk until it is discarded.
pub struct RecoveredDraft {
    pub draft: Draft<'static>,
    path: PathBuf,
    /// Keeps other windows from offering it too.
    lock: File,
}

impl RecoveredDraft {
    /// Newest last.
    pub fn find(folder: &Path) -> Vec<Self> {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<_> = entries.map(|entry| entry.path()).collect();
        paths.retain(|path| {
            path.extension()
                .is_some_and(|extension| extension == "json")
        });
        paths.sort();
        paths.into_iter().filter_map(Self::load).collect()
    }

    fn load(path: PathBuf) -> Option<Self> {
        let lock = lock(&path).ok()?;
        let draft =
            serde_json::from_str(&files::read_to_string(&path, MAX_FILE_BYTES).ok()?).ok()?;
        Some(Self { draft, path, lock })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn discard(self) {
        remove(&self.path, self.lock);
    }
}

fn lock(draft: &Path) -> std::io::Result<File> {
    let file = File::create(draft.with_extension("lock"))?;
    file.try_lock()?;
    Ok(file)
}

fn remove(draft: &Path, lock: File) {
    // What cannot be removed is offered once more, which harms nothing.
    let _ = fs::remove_file(draft);
    drop(lock);
    let _ = fs::remove_file(draft.with_extension("lock"));
}

struct WriteRequest {
    draft: Option<Draft<'static>>,
    /// Goes once `draft`, which has taken over its work, is safe.
    replaces: Option<RecoveredDraft>,
}

/// This window's draft. Dropping it finishes the last write and leaves the file.
pub struct Recovery {
    kept: Option<Draft<'static>>,
    writer: Option<(Sender<WriteRequest>, JoinHandle<()>)>,
}

impl Recovery {
    /// With no folder, nothing is kept. `show_error` is called for a write that fails.
    pub fn new(folder: Option<PathBuf>, show_error: impl Fn(FileError) + Send + 'static) -> Self {
        let writer = folder.map(|folder| {
            let (sender, requests) = unbounded();
            let thread = std::thread::spawn(move || write_drafts(&folder, &requests, show_error));
            (sender, thread)
        });
        Self { kept: None, writer }
    }

    /// `None` when there is no unsaved work. The draft is copied only if it has changed.
    pub fn keep(&mut self, draft: Option<Draft>, replaces: Option<RecoveredDraft>) {
        if let Some((sender, _)) = &self.writer
            && (draft != self.kept || replaces.is_some())
        {
            let draft = draft.map(Draft::into_owned);
            self.kept.clone_from(&draft);
            let _ = sender.send(WriteRequest { draft, replaces });
        }
    }

    /// Waits for the last write. Nothing is kept after this.
    pub fn finish(&mut self) {
        if let Some((sender, thread)) = self.writer.take() {
            // Once more, since the last try may have failed.
            let (draft, replaces) = (self.kept.take(), None);
            let _ = sender.send(WriteRequest { draft, replaces });
            drop(sender);
            let _ = thread.join();
        }
    }
}

impl Drop for Recovery {
    fn drop(&mut self) {
        self.finish();
    }
}

fn write_drafts(folder: &Path, requests: &Receiver<WriteRequest>, show_error: impl Fn(FileError)) {
    let started = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let path = folder.join(format!(
        "{}-{}.json",
        started.as_nanos(),
        std::process::id()
    ));
    let (mut held, mut failing) = (None, false);
    while let Ok(first) = requests.recv() {
        let deadline = std::time::Instant::now() + WRITE_DELAY;
        let later = std::iter::from_fn(|| requests.recv_deadline(deadline).ok());
        let (mut draft, mut replaced) = (None, Vec::new());
        for request in std::iter::once(first).chain(later) {
            draft = request.draft;
            replaced.extend(request.replaces);
        }
        let result = write(&path, draft.as_ref(), &mut held);
        let was_failing = std::mem::replace(&mut failing, result.is_err());
        match result {
            Ok(()) => replaced.into_iter().for_each(RecoveredDraft::discard),
            Err(_) if was_failing => {}
            Err(error) => show_error(error),
        }
    }
}

fn write(path: &Path, draft: Option<&Draft>, held: &mut Option<File>) -> Result<(), FileError> {
    let Some(draft) = draft else {
        if let Some(lock) = held.take() {
            remove(path, lock);
        }
        return Ok(());
    };
    if held.is_none() {
        let locked = fs::create_dir_all(files::folder_of(path)).and_then(|()| lock(path));
        *held = Some(locked.map_err(|cause| FileError::Write {
            path: path.to_owned(),
            cause,
        })?);
    }
    files::write_with(path, |out| Ok(serde_json::to_writer_pretty(out, draft)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draft(script: &str) -> Option<Draft<'_>> {
        Some(Draft {
            panel: "timer".into(),
            script_text: Some(script.into()),
            ..Draft::default()
        })
    }

    fn recovery(folder: &Path) -> Recovery {
        Recovery::new(Some(folder.into()), |why| panic!("{why}"))
    }

    #[test]
    fn a_draft_is_offered_only_once_its_window_is_gone() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut held) = (folder.path().join("1-1.json"), None);
        write(&path, draft("wait(1)").as_ref(), &mut held).unwrap();
        assert!(RecoveredDraft::find(folder.path()).is_empty());

        // A child that another test is just starting could otherwise keep the lock a while.
        // Wine reports an error even when this works.
        _ = held.unwrap().unlock();
        let recovered_drafts = RecoveredDraft::find(folder.path());
        assert_eq!(Some(&recovered_drafts[0].draft), draft("wait(1)").as_ref());
    }

    #[test]
    fn a_draft_that_could_not_be_written_is_tried_again_at_the_end() {
        let home = tempfile::tempdir().unwrap();
        let (folder, (sender, errors)) = (home.path().join("unsaved"), unbounded());
        fs::write(&folder, "in the way").unwrap();
        let mut recovery = Recovery::new(Some(folder.clone()), move |why| _ = sender.send(why));
        recovery.keep(draft("wait(1)"), None);
        errors.recv().unwrap();
        fs::remove_file(&folder).unwrap();
        recovery.finish();

        let paths = fs::read_dir(folder).unwrap().flatten();
        let texts = paths.flat_map(|entry| fs::read_to_string(entry.path()));
        assert!(texts.collect::<String>().contains("wait(1)"));
    }

    #[test]
    fn saving_leaves_nothing_behind() {
        let folder = tempfile::tempdir().unwrap();
        let (path, mut held) = (folder.path().join("1-1.json"), None);
        write(&path, draft("wait(1)").as_ref(), &mut held).unwrap();
        write(&path, None, &mut held).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_restored_draft_gives_way_to_the_new_one() {
        let folder = tempfile::tempdir().unwrap();
        let old = folder.path().join("1-1.json");
        fs::write(&old, r#"{"panel": "timer", "from_a_later_version": 1}"#).unwrap();
        let recovered = RecoveredDraft::find(folder.path()).pop();
        recovery(folder.path()).keep(draft("new"), recovered);

        let paths = fs::read_dir(folder.path()).unwrap().flatten();
        let texts: String = paths
            .flat_map(|entry| fs::read_to_string(entry.path()))
            .collect();
        assert_eq!(serde_json::from_str(&texts).ok(), draft("new"));
    }
}
