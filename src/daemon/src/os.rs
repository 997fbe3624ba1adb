//! The calls that depend on the operating system: starting, measuring and ending processes, signals
//! and socket options.
//!
//! Linux has all of them. Elsewhere, the daemon does without those that are missing.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::OnceLock;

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

/// Returns a command that starts this same program. A binary is found through `/proc` even if its
/// file has been replaced since it started.
pub fn own_program() -> io::Result<Command> {
    if let Some([program, arguments @ ..]) = COMMAND_LINE.get().map(Vec::as_slice) {
        let mut command = Command::new(program);
        command.args(arguments);
        return Ok(command);
    }
    let running = Path::new("/proc/self/exe");
    if !running.exists() {
        return std::env::current_exe().map(Command::new);
    }
    let mut command = Command::new(running);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, "dicegrid");
    Ok(command)
}

/// Makes the command start in a process group of its own. A signal to this process's group then
/// misses it, and a signal to its group also hits every process that it starts.
pub fn in_own_group(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
}

/// Sends SIGKILL to the process group that `leader` leads. Does nothing if it leads none.
pub fn kill_group(leader: u32) {
    #[cfg(unix)]
    if let Some(leader) = rustix::process::Pid::from_raw(leader as i32) {
        let _ = rustix::process::kill_process_group(leader, rustix::process::Signal::KILL);
    }
}

/// Ends this process at once, with its process group if it leads one. Runs no destructor, since a
/// plugin's might hang.
pub fn kill_self() -> ! {
    kill_group(std::process::id());
    #[cfg(unix)]
    let _ = signal_hook::low_level::raise(signal_hook::consts::SIGKILL);
    std::process::abort()
}

/// Names this process, and makes it survive SIGINT, SIGTERM and SIGHUP.
///
/// It is for a child process that ends with its parent. Ctrl-C, `pkill` and systemd signal both
/// processes, and the parent may still need the child.
pub fn become_helper(name: &std::ffi::CStr) {
    #[cfg(unix)]
    for signal in [
        signal_hook::consts::SIGINT,
        signal_hook::consts::SIGTERM,
        signal_hook::consts::SIGHUP,
    ] {
        let _ = signal_hook::flag::register(signal, std::sync::Arc::default());
    }
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::set_name(name);
}

/// Has the kernel kill this process before any other when the machine runs out of memory.
pub fn maximise_oom_score() {
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
}

/// Returns standard input and output for the caller's sole use. The rest of the process then reads
/// from `/dev/null`, and what a plugin prints goes to standard error.
#[cfg(unix)]
pub fn private_stdio() -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)> {
    use std::os::fd::AsFd;
    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok((Box::new(input), Box::new(output)))
}

/// Returns standard input and output, which stay shared on this system.
#[cfg(not(unix))]
pub fn private_stdio() -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)> {
    Ok((Box::new(io::stdin()), Box::new(io::stdout())))
}

/// Returns the bytes that a process holds in memory or in swap, without the files that it has
/// mapped. Returns 0 if `/proc` does not tell.
pub fn memory_of(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kibibytes = |line: &str| {
        let (key, value) = line.split_once(':')?;
        let counts = ["RssAnon", "RssShmem", "VmSwap"].contains(&key);
        counts.then(|| value.trim().strip_suffix(" kB")?.parse::<u64>().ok())?
    };
    status.lines().filter_map(kibibytes).sum::<u64>() << 10
}

/// Says how a process has ended, such as `SIGSEGV` or `exit status 1`.
pub fn describe_exit(status: ExitStatus) -> String {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        let name = signal_hook::low_level::signal_name(signal);
        return name.map_or(format!("signal {signal}"), String::from);
    }
    format!("exit status {}", status.code().unwrap_or_default())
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

/// Installs handlers for SIGTERM and SIGINT, and returns a future that completes at the first.
#[cfg(unix)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// Returns a future that completes at Ctrl-C.
#[cfg(not(unix))]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
