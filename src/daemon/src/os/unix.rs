//! Processes and signals on Linux and macOS.

use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};
use std::fs::File;
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};

/// Makes the command start in a process group of its own. A signal to this process's group then
/// misses it, and a signal to its group also hits every process that it starts.
pub fn in_own_group(command: &mut Command) {
    command.process_group(0);
}

/// Sends SIGKILL to the process group that `leader` leads. Does nothing if it leads none.
pub fn kill_group(leader: u32) {
    if let Some(leader) = rustix::process::Pid::from_raw(leader as i32) {
        let _ = rustix::process::kill_process_group(leader, rustix::process::Signal::KILL);
    }
}

/// Ends this process at once, with its process group if it leads one. Runs no destructor, since a
/// plugin's might hang.
pub fn kill_self() -> ! {
    kill_group(std::process::id());
    let _ = signal_hook::low_level::raise(SIGKILL);
    std::process::abort()
}

/// Makes this process survive SIGINT, SIGTERM and SIGHUP, and on Linux gives it a name.
///
/// It is for a child process that ends with its parent. Ctrl-C, `pkill` and systemd signal both
/// processes, and the parent may still need the child.
pub fn become_helper(_name: &std::ffi::CStr) {
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let _ = signal_hook::flag::register(signal, std::sync::Arc::default());
    }
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::set_name(_name);
}

/// Starts a worker with the two pipes as its standard input and output. It takes them with
/// [`take_pipes`].
pub fn spawn_with_pipes(
    mut command: Command,
    input: PipeReader,
    output: PipeWriter,
) -> io::Result<Child> {
    command.stdin(input).stdout(output).spawn()
}

/// Returns the pipes from and to the parent, for the caller's sole use. The rest of the process then
/// reads from `/dev/null`, and what a plugin prints goes to standard error.
pub fn take_pipes() -> io::Result<(File, File)> {
    let input = File::from(io::stdin().as_fd().try_clone_to_owned()?);
    let output = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(File::open("/dev/null")?)?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok((input, output))
}

/// Says how a process has ended, such as `SIGSEGV` or `exit status 1`.
pub fn describe_exit(status: ExitStatus) -> String {
    match status.signal() {
        Some(signal) => {
            let name = signal_hook::low_level::signal_name(signal);
            name.map_or(format!("signal {signal}"), String::from)
        }
        None => format!("exit status {}", status.code().unwrap_or_default()),
    }
}

/// Installs handlers for SIGTERM and SIGINT, and returns a future that completes at the first.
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
