//! A running program, which ends when this is dropped, together with the processes that it started.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Child, ExitStatus, Stdio};

use super::CommandLine;
use super::command::PYTHON;
#[cfg(unix)]
use super::group::Group;
#[cfg(windows)]
use super::job::Job as Group;
use super::pipes::Pipes;
use crate::text::excerpt;

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("there is no program `{0}`. Check its name, and that it has been built or installed.")]
    NotFound(String),
    #[error("`{0}` is not on the PATH. For the file in this folder, write ./{0}.")]
    NotOnPath(String),
    #[error(
        "`{0}` cannot be run ({1}). Name a built program, or put its interpreter first, as in \
         \"{PYTHON} faceplate.py main.py\"."
    )]
    NotRunnable(String, io::Error),
    #[error("cannot start a thread: {0}")]
    NoThread(io::Error),
}

impl StartError {
    fn new(program: &str, error: io::Error) -> Self {
        let (path, name) = (Path::new(program), excerpt(program));
        let with_ending = format!("{program}{}", std::env::consts::EXE_SUFFIX);
        let exists = path.is_file() || Path::new(&with_ending).is_file();
        match error.kind() {
            ErrorKind::NotFound if !exists => Self::NotFound(name),
            ErrorKind::NotFound if path.components().count() == 1 => Self::NotOnPath(name),
            _ => Self::NotRunnable(name, error),
        }
    }
}

pub struct Process {
    child: Child,
    /// Until it has been ended.
    #[cfg(any(unix, windows))]
    group: Option<Group>,
}

impl Process {
    pub fn start(line: &CommandLine) -> Result<(Self, Pipes), StartError> {
        let mut command = line.command();
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let failed = |error| StartError::new(line.program(), error);
        #[cfg(any(unix, windows))]
        let (child, group) = Group::spawn(&mut command).map_err(failed)?;
        #[cfg(not(any(unix, windows)))]
        let child = command.spawn().map_err(failed)?;
        let mut process = Self {
            child,
            #[cfg(any(unix, windows))]
            group: Some(group),
        };
        let pipes = Pipes::new(&mut process.child).map_err(StartError::NoThread)?;
        Ok((process, pipes))
    }

    /// `None` while it runs.
    pub fn exit_status(&mut self) -> Option<ExitStatus> {
        self.child.try_wait().ok().flatten()
    }

    pub fn kill(&mut self) {
        #[cfg(any(unix, windows))]
        drop(self.group.take());
        if self.child.kill().is_ok() {
            _ = self.child.wait();
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}
