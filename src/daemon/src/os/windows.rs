//! Processes and console events on Windows.
#![expect(unsafe_code, reason = "these calls of Windows have no safe interface")]

use std::fs::File;
use std::io::{self, PipeReader, PipeWriter};
use std::os::windows::io::{AsRawHandle, FromRawHandle, RawHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::{env, ptr};
use windows_sys::Win32::Foundation::{
    HANDLE_FLAG_INHERIT, HANDLE_FLAGS, STATUS_ACCESS_VIOLATION, STATUS_STACK_OVERFLOW,
    SetHandleInformation, TRUE,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::Diagnostics::Debug::{
    SEM_FAILCRITICALERRORS, SEM_NOGPFAULTERRORBOX, SetErrorMode,
};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
    SetInformationJobObject,
};
use windows_sys::Win32::System::Threading::{
    CREATE_NEW_PROCESS_GROUP, GetCurrentProcess, TerminateProcess,
};
use windows_sys::core::BOOL;

/// The environment variables that tell a worker the handles of its two pipes.
const PIPE_VARIABLES: [&str; 2] = ["DICEGRID_WORKER_INPUT", "DICEGRID_WORKER_OUTPUT"];

/// Makes the command start in a process group of its own, which Ctrl-C does not reach.
pub fn in_own_group(command: &mut Command) {
    command.creation_flags(CREATE_NEW_PROCESS_GROUP);
}

/// Does nothing. After [`become_helper`], Windows itself ends a worker's children when the worker ends.
pub fn kill_group(_leader: u32) {}

/// Ends this process at once. Runs no destructor, since a plugin's might hang.
pub fn kill_self() -> ! {
    // SAFETY: The handle of the current process is always valid.
    unsafe { TerminateProcess(GetCurrentProcess(), 1) };
    std::process::abort()
}

/// Makes this process survive Ctrl-C and Ctrl-Break, crash without a dialog, and take the processes
/// that it starts with it when it ends.
///
/// It is for a child process that ends with its parent. Those keys reach every process of a
/// console, and the parent may still need the child.
pub fn become_helper(_name: &std::ffi::CStr) {
    extern "system" fn ignore(_event: u32) -> BOOL {
        TRUE
    }
    // SAFETY: The handler is a function that lives as long as the process, and does nothing.
    unsafe { SetConsoleCtrlHandler(Some(ignore), TRUE) };
    // SAFETY: The call only sets flags.
    unsafe { SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX) };
    join_new_job();
}

/// Puts this process and its future children into a job object, whose processes are killed when its
/// one handle is closed. That handle stays open until this process ends.
fn join_new_job() {
    let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
    limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
    let size = size_of_val(&limits) as u32;
    // SAFETY: `limits` has the type and the size that are stated. If no job can be created, the
    // other two calls fail on its null handle.
    unsafe {
        let job = CreateJobObjectW(ptr::null(), ptr::null());
        let class = JobObjectExtendedLimitInformation;
        SetInformationJobObject(job, class, (&raw const limits).cast(), size);
        AssignProcessToJobObject(job, GetCurrentProcess());
    }
}

/// Starts a worker, which takes the two pipes with [`take_pipes`]. What it prints goes to standard
/// error.
///
/// The pipes are not its standard streams. Windows has several C libraries, and each remembers
/// those streams from the start, so a plugin could not be kept from printing into them.
pub fn spawn_with_pipes(
    mut command: Command,
    input: PipeReader,
    output: PipeWriter,
) -> io::Result<Child> {
    let handles = [input.as_raw_handle(), output.as_raw_handle()];
    for (variable, handle) in PIPE_VARIABLES.into_iter().zip(handles) {
        set_inheritance(handle, HANDLE_FLAG_INHERIT)?;
        command.env(variable, handle.addr().to_string());
    }
    command.stdin(Stdio::null()).stdout(io::stderr()).spawn()
}

/// Returns the pipes from and to the parent, which no child of this process will inherit. It must
/// be called only once.
pub fn take_pipes() -> io::Result<(File, File)> {
    let take = |variable: &str| {
        let number = env::var(variable).ok().and_then(|text| text.parse().ok());
        let number = number.ok_or_else(|| io::Error::other("only dicegrid itself starts one"))?;
        let handle = ptr::without_provenance_mut(number);
        set_inheritance(handle, 0)?;
        // SAFETY: The handle is open, as the call above has shown. The parent has passed it for
        // this use alone.
        io::Result::Ok(unsafe { File::from_raw_handle(handle) })
    };
    let [input, output] = PIPE_VARIABLES.map(take);
    Ok((input?, output?))
}

/// Sets or clears the flag by which child processes inherit a handle.
fn set_inheritance(handle: RawHandle, flag: HANDLE_FLAGS) -> io::Result<()> {
    // SAFETY: The call only changes a flag, and fails if there is no such handle.
    match unsafe { SetHandleInformation(handle, HANDLE_FLAG_INHERIT, flag) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}

/// Says how a process has ended, such as `an access violation` or `exit status 1`.
pub fn describe_exit(status: ExitStatus) -> String {
    match status.code().unwrap_or_default() {
        STATUS_ACCESS_VIOLATION => "an access violation".into(),
        STATUS_STACK_OVERFLOW => "a stack overflow".into(),
        code if code < 0 => format!("exception {code:#X}"),
        code => format!("exit status {code}"),
    }
}

/// Installs handlers for Ctrl-C, Ctrl-Break, the closing of the console and the system's shutdown.
/// Returns a future that completes at the first.
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::windows::{ctrl_break, ctrl_c, ctrl_close, ctrl_shutdown};
    let mut interrupt = ctrl_c()?;
    let mut terminate = ctrl_break()?;
    let mut close = ctrl_close()?;
    let mut shutdown = ctrl_shutdown()?;
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
            _ = close.recv() => {}
            _ = shutdown.recv() => {}
        }
    })
}
