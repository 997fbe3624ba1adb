//! The calls that depend on the operating system: starting, measuring and ending processes, signals
//! and socket options.
//!
//! `unix` and `windows` have the same functions. Several of those in this file do less, or nothing,
//! on other systems than Linux.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// Whether [`memory_of`] works on this system.
pub const CAN_MEASURE_MEMORY: bool = cfg!(target_os = "linux");

/// The program and arguments from [`set_command_line`], if it was called.
static COMMAND_LINE: OnceLock<Vec<OsString>> = OnceLock::new();

/// Sets the program and arguments that start the `dicegrid` command. It is needed where this
/// process is an interpreter that has loaded dicegrid. Only the first call counts.
pub fn set_command_line(words: Vec<OsString>) {
    let _ = COMMAND_LINE.set(words);
}

/// Returns the program and arguments that start the `dicegrid` command. They also work later and
/// from another folder.
pub fn command_line() -> io::Result<Vec<OsString>> {
    match COMMAND_LINE.get() {
        Some(words) => Ok(words.clone()),
        None => Ok(vec![std::env::current_exe()?.into()]),
    }
}

/// Returns a command that starts this same program. On Linux, a binary is found even if its file
/// has been replaced since it started.
pub fn own_program() -> io::Result<Command> {
    if let Some([program, arguments @ ..]) = COMMAND_LINE.get().map(Vec::as_slice) {
        let mut command = Command::new(program);
        command.args(arguments);
        return Ok(command);
    }
    #[cfg(target_os = "linux")]
    if let running = Path::new("/proc/self/exe")
        && running.exists()
    {
        let mut command = Command::new(running);
        std::os::unix::process::CommandExt::arg0(&mut command, "dicegrid");
        return Ok(command);
    }
    std::env::current_exe().map(Command::new)
}

/// Has the kernel kill this process before any other when the machine runs out of memory.
pub fn maximise_oom_score() {
    #[cfg(target_os = "linux")]
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
}

/// Returns the bytes that a process holds in memory or in swap, without the files that it has
/// mapped. Returns 0 if `/proc` does not tell.
pub fn memory_of(process: u32) -> u64 {
    if !CAN_MEASURE_MEMORY {
        return 0;
    }
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kibibytes = |line: &str| {
        let (key, value) = line.split_once(':')?;
        let counts = ["RssAnon", "RssShmem", "VmSwap"].contains(&key);
        counts.then(|| value.trim().strip_suffix(" kB")?.parse::<u64>().ok())?
    };
    status.lines().filter_map(kibibytes).sum::<u64>() << 10
}

/// Copies a file into memory. Returns the copy, which must be kept open, and the path by which this
/// process's children can open it.
#[cfg(target_os = "linux")]
pub fn inheritable_copy(path: &Path) -> io::Result<(File, PathBuf)> {
    use std::os::fd::AsRawFd;
    let flags = rustix::fs::MemfdFlags::empty();
    let mut copy = File::from(rustix::fs::memfd_create("dicegrid-plugin", flags)?);
    io::copy(&mut File::open(path)?, &mut copy)?;
    let path = format!("/proc/self/fd/{}", copy.as_raw_fd());
    Ok((copy, path.into()))
}

/// Always fails, since only Linux has `memfd_create`.
#[cfg(not(target_os = "linux"))]
pub fn inheritable_copy(_: &Path) -> io::Result<(File, PathBuf)> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Turns off Nagle's algorithm, and limits the unsent bytes that the kernel buffers for a slow
/// client. A byte that counts as sent has then all but arrived.
pub fn limit_send_buffering(socket: &tokio::net::TcpStream) {
    let _ = socket.set_nodelay(true);
    #[cfg(target_os = "linux")]
    let _ = socket2::SockRef::from(socket).set_tcp_notsent_lowat(256 << 10);
}
