//! Listens for the signals that ask a run to end.

/// Calls `handle` with the words for each SIGINT, SIGTERM or SIGHUP, on a thread of its own. If the
/// handlers cannot be installed, the signals still end the process.
#[cfg(unix)]
pub fn listen(handle: impl Fn(String) + Send + 'static) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::{iterator::Signals, low_level::signal_name};
    // `nohup` ignores SIGHUP for the command that it starts, and a handler would undo that.
    let hangup = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    if let Ok(mut signals) = Signals::new([SIGINT, SIGTERM].into_iter().chain(hangup)) {
        std::thread::spawn(move || {
            for signal in signals.forever() {
                let name = signal_name(signal).unwrap_or_default();
                handle(format!("the signal {name}"));
            }
        });
    }
}

/// Returns whether this process is set to ignore the signal.
#[cfg(unix)]
#[expect(
    unsafe_code,
    reason = "no safe interface tells how a signal is handled"
)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: All zeros are a valid `sigaction`. Without a new action, the call only writes the
    // current one into it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// Calls `handle` at each Ctrl-C or Ctrl-Break.
#[cfg(windows)]
pub fn listen(handle: impl Fn(String) + Send + 'static) {
    let _ = ctrlc::set_handler(move || handle("Ctrl-C".into()));
}
