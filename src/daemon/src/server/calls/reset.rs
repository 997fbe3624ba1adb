//! Lets a call reset its own HTTP/2 stream.
//!
//! hyper does not poll a body while the client has no room for it, so a status cannot end such a
//! stream. Dropping the stream's future can. So each stream runs under a cancellation token, which
//! the call finds in a task-local variable.

use tokio_util::sync::CancellationToken;

tokio::task_local! {
    static RESET: CancellationToken;
}

/// An executor for hyper that runs each stream in a task that can be cancelled.
#[derive(Clone)]
pub struct ResettableExecutor;

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for ResettableExecutor {
    fn execute(&self, stream: F) {
        let reset = CancellationToken::new();
        tokio::spawn(RESET.scope(reset.clone(), async move {
            reset.run_until_cancelled(stream).await;
            reset.cancel();
        }));
    }
}

/// Returns the token of the stream whose task is running. Cancelling it resets the stream, and the
/// stream's end cancels it too. Outside such a task, the token has no effect.
pub fn of_this_stream() -> CancellationToken {
    RESET.try_with(Clone::clone).unwrap_or_default()
}
