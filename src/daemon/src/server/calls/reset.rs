//! Lets a call reset its own HTTP/2 stream.
//!
//! hyper does not look at a body while the client has no room for it, so a status cannot end such a
//! stream. Ending the stream's task can.

use tokio_util::sync::CancellationToken;

tokio::task_local! {
    static RESET: CancellationToken;
}

/// Runs the tasks of a connection's streams.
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

/// Cancelling it resets the stream whose task has asked for it. The stream's end cancels it too.
pub fn of_this_stream() -> CancellationToken {
    RESET.try_with(Clone::clone).unwrap_or_default()
}
