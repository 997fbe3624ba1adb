//! What the daemon needs of the system to keep its processes in hand. Linux has all of it.
//! Elsewhere, whatever is missing is done without.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::sync::OnceLock;

static COMMAND_LINE: OnceLock<Vec<OsString>> = OnceLock::new();

/// Says what starts the `dicegrid` command, where this process is an interpreter that has loaded
/// it.
pub fn set_command_line(words: Vec<OsString>) {
    let _ = COMMAND_LINE.set(words);
}

/// The words that start the `dicegrid` command, also later and from another folder.
pub fn command_line() -> io::Result<Vec<OsString>> {
    match COMMAND_LINE.get() {
        Some(words) => Ok(words.clone()),
        None => Ok(vec![std::env::current_exe()?.into()]),
    }
}

/// This very program. A binary is found even if its file has been replaced since it started.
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

/// A signal to this process's group then misses the command, and one to its group hits all that it
/// starts.
pub fn in_own_group(command: &mut Command) {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
}

/// Does nothing if the process leads no group.
pub fn kill_group(leader: u32) {
    #[cfg(unix)]
    if let Some(leader) = rustix::process::Pid::from_raw(leader as i32) {
        let _ = rustix::process::kill_process_group(leader, rustix::process::Signal::KILL);
    }
}

/// Runs no destructor, since one of a plugin might hang.
pub fn kill_self() -> ! {
    kill_group(std::process::id());
    #[cfg(unix)]
    let _ = signal_hook::low_level::raise(signal_hook::consts::SIGKILL);
    std::process::abort()
}

/// For a process that ends with its parent. Ctrl-C, `pkill` and systemd signal both, and the parent
/// may still need it.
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

/// When the machine runs out of memory, the kernel ends this process before any other.
pub fn maximise_oom_score() {
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
}

/// Takes standard input and output for the caller alone. What a plugin prints then goes to
/// standard error.
#[cfg(unix)]
pub fn private_stdio() -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)> {
    use std::os::fd::AsFd;
    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok((Box::new(input), Box::new(output)))
}

#[cfg(not(unix))]
pub fn private_stdio() -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)> {
    Ok((Box::new(io::stdin()), Box::new(io::stdout())))
}

/// The bytes that a process holds in memory or in swap, without the files that it has mapped.
pub fn memory_of(process: u32) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let kibibytes = |line: &str| {
        let (key, value) = line.split_once(':')?;
        let counts = ["RssAnon", "RssShmem", "VmSwap"].contains(&key);
        counts.then(|| value.trim().strip_suffix(" kB")?.parse::<u64>().ok())?
    };
    status.lines().filter_map(kibibytes).sum::<u64>() << 10
}

/// Such as `SIGSEGV`.
pub fn describe_exit(status: ExitStatus) -> String {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        let name = signal_hook::low_level::signal_name(signal);
        return name.map_or(format!("signal {signal}"), String::from);
    }
    format!("exit status {}", status.code().unwrap_or_default())
}

/// A copy of a file in memory, and the path by which this process's children can open it.
#[cfg(target_os = "linux")]
pub fn inheritable_copy(path: &Path) -> io::Result<(File, PathBuf)> {
    use std::os::fd::AsRawFd;
    let flags = rustix::fs::MemfdFlags::empty();
    let mut copy = File::from(rustix::fs::memfd_create("dicegrid-plugin", flags)?);
    io::copy(&mut File::open(path)?, &mut copy)?;
    let path = format!("/proc/self/fd/{}", copy.as_raw_fd());
    Ok((copy, path.into()))
}

#[cfg(not(target_os = "linux"))]
pub fn inheritable_copy(_: &Path) -> io::Result<(File, PathBuf)> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Keeps the kernel from hoarding bytes for a slow client, so that a byte which counts as sent is
/// as good as there.
pub fn limit_send_buffering(socket: &tokio::net::TcpStream) {
    let _ = socket.set_nodelay(true);
    #[cfg(target_os = "linux")]
    let _ = socket2::SockRef::from(socket).set_tcp_notsent_lowat(256 << 10);
}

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

#[cfg(not(unix))]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
