//! A program and the processes that it starts, as a Windows job that cannot outlive Faceplate.

#![allow(unsafe_code, reason = "std can end only a direct child")]

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::null;

use windows_sys::Win32::Foundation::{HANDLE, INVALID_HANDLE_VALUE};
use windows_sys::Win32::System::Diagnostics::ToolHelp::{
    CreateToolhelp32Snapshot, TH32CS_SNAPTHREAD, THREADENTRY32, Thread32First, Thread32Next,
};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
    SetInformationJobObject,
};
use windows_sys::Win32::System::Threading::{
    CREATE_NO_WINDOW, CREATE_SUSPENDED, OpenThread, ResumeThread, THREAD_SUSPEND_RESUME,
};

/// Dropping it ends the job. The system closes the handle however Faceplate ends.
pub struct Job(OwnedHandle);

impl Job {
    /// The program gets a hidden console of its own. So none opens beside the window, and the
    /// program does not get the terminal's Ctrl+C before Faceplate does.
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        let job = Self::new()?;
        // While it is suspended, it cannot start a process outside the job.
        let mut child = (command.creation_flags(CREATE_NO_WINDOW | CREATE_SUSPENDED)).spawn()?;
        // A sandbox may refuse this. The program itself is still ended then.
        // SAFETY: both handles are open.
        unsafe { AssignProcessToJobObject(job.0.as_raw_handle(), child.as_raw_handle()) };
        resume(&child).inspect_err(|_| _ = child.kill())?;
        Ok((child, job))
    }

    fn new() -> io::Result<Self> {
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        let (class, size) = (JobObjectExtendedLimitInformation, size_of_val(&limits));
        // SAFETY: the job is new, and `limits` has the type and size that `class` stands for.
        unsafe {
            let job = own(CreateJobObjectW(null(), null()))?;
            let limits = (&raw const limits).cast();
            if SetInformationJobObject(job.as_raw_handle(), class, limits, size as u32) == 0 {
                return Err(io::Error::last_os_error());
            }
            Ok(Self(job))
        }
    }
}

/// std keeps the handle of the program's first thread to itself, so the thread is looked up.
fn resume(child: &Child) -> io::Result<()> {
    let mut entry = THREADENTRY32 {
        dwSize: size_of::<THREADENTRY32>() as u32,
        ..Default::default()
    };
    // SAFETY: each handle is new and stays open while it is used, and `entry` has its size set.
    unsafe {
        let threads = own(CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0))?;
        let mut found = Thread32First(threads.as_raw_handle(), &mut entry);
        let mut result = Err(io::Error::other("it has no thread"));
        while found != 0 {
            if entry.th32OwnerProcessID == child.id() {
                let thread = own(OpenThread(THREAD_SUSPEND_RESUME, 0, entry.th32ThreadID))?;
                if ResumeThread(thread.as_raw_handle()) == u32::MAX {
                    return Err(io::Error::last_os_error());
                }
                result = Ok(());
            }
            found = Thread32Next(threads.as_raw_handle(), &mut entry);
        }
        result
    }
}

/// # Safety
///
/// `handle` is the result of the last call to the system, and has no other owner.
unsafe fn own(handle: HANDLE) -> io::Result<OwnedHandle> {
    if handle.is_null() || handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: the call has succeeded, so the handle is open.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}
