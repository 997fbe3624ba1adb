//! The sending half of a call: a response body with backpressure, which tells the call whether its
//! answer went out.
//!
//! [`open`] returns three connected parts:
//!
//! 1. The call pushes pieces of its encoded answer into [`Answers`], a bounded channel.
//! 2. hyper pulls them from [`AnswerBody`] as fast as HTTP/2's flow control allows.
//! 3. [`Closer`] sends the status. The body sends a receipt back when hyper takes the trailers, and
//!    only then does the call count as a success.

use super::requests::{ACCEPT_ENCODING, ENCODINGS};
use super::{id::CallId, peer::Peer, reset, send_timeout::SendTimeout};
use bytes::Bytes;
use http::{HeaderMap, HeaderValue, Response, header::CONTENT_TYPE};
use http_body::Frame;
use std::pin::Pin;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tonic::{Status, body::Body, metadata::GRPC_CONTENT_TYPE};

/// The capacity of the channel, in pieces. Progress events, which are small, may fill all of it.
const PIECES_BUFFERED: usize = 256;
/// The number of buffered pieces above which [`Answers::send`] waits, since its pieces are large.
const LARGE_PIECES_BUFFERED: usize = 2;
/// The size above which an answer may be held up on its way. A smaller one fits into any client's
/// buffers at once.
const LARGE_ANSWER_BYTES: usize = 32 << 10;
/// The most bytes that hyper gets at a time. A slow client's progress shows in steps of this size.
const FRAME_BYTES: usize = 128 << 10;
/// How long a failed call keeps its buffers before its stream is reset, so that the client can read
/// on as far as the status.
const RESET_DELAY: Duration = Duration::from_secs(20);

/// Creates the sending half of a call. It must run in the task of the call's HTTP/2 stream, or else
/// that stream cannot be reset.
pub fn open(id: CallId, idle_time: Duration, peer: Peer) -> (Answers, Closer, AnswerBody) {
    let (sender, pieces) = mpsc::channel(PIECES_BUFFERED);
    let (status_sender, status) = oneshot::channel();
    let (receipt_sender, receipt) = oneshot::channel();
    let send_timeout = SendTimeout::new(idle_time);
    let answers = Answers {
        pieces: sender,
        send_timeout: send_timeout.clone(),
        peer,
        bytes: AtomicUsize::new(0),
    };
    let closer = Closer {
        status: status_sender,
        receipt,
        send_timeout: send_timeout.clone(),
        reset: reset::of_this_stream(),
    };
    let body = AnswerBody {
        id,
        pieces,
        piece: Bytes::new(),
        status,
        receipt: Some(receipt_sender),
        send_timeout,
    };
    (answers, closer, body)
}

/// The sender of a call's answer. It takes messages that are in gRPC's frames already, whole or in
/// pieces. It must be dropped before the call can end.
pub struct Answers {
    pieces: mpsc::Sender<Bytes>,
    send_timeout: SendTimeout,
    peer: Peer,
    /// The number of bytes given to [`Self::send`] so far.
    bytes: AtomicUsize,
}

impl Answers {
    /// Queues a piece of the answer, and waits for room if the client is slow. Fails if the client
    /// has gone, or takes nothing for the idle time.
    pub async fn send(&self, piece: Vec<u8>) -> Result<(), Status> {
        if self.bytes.fetch_add(piece.len(), Relaxed) + piece.len() > LARGE_ANSWER_BYTES {
            self.peer.delay_exit_until_hang_up();
        }
        // Reserving nearly the whole channel waits until it is nearly empty.
        let room = (self.pieces).reserve_many(PIECES_BUFFERED - LARGE_PIECES_BUFFERED);
        let room = self.send_timeout.wait(room).await?;
        let place = room.ok().and_then(|mut places| places.next());
        place.ok_or_else(gone)?.send(piece.into());
        Ok(())
    }

    /// Returns a sender for progress events, which a slow client misses. It does not keep the
    /// answer open.
    pub fn progress_sender(&self) -> mpsc::WeakSender<Bytes> {
        self.pieces.downgrade()
    }

    /// Waits until the client has gone, and returns the status for that.
    pub async fn abandoned(&self) -> Status {
        self.pieces.closed().await;
        gone()
    }
}

fn gone() -> Status {
    Status::cancelled("the client has gone")
}

/// The part of the sending half that ends the call with its status.
pub struct Closer {
    status: oneshot::Sender<Status>,
    /// A receiver that completes when hyper has taken the status.
    receipt: oneshot::Receiver<()>,
    send_timeout: SendTimeout,
    /// The token that resets the call's HTTP/2 stream.
    reset: CancellationToken,
}

impl Closer {
    /// Sends the status, and returns the call's final outcome.
    ///
    /// A call has succeeded only once the client has had room for its last byte, so success waits
    /// for the receipt, or for `interruption`. After a failure, the stream is reset unless it ends
    /// within [`RESET_DELAY`].
    pub async fn close(
        self,
        outcome: Result<(), Status>,
        interruption: impl Future<Output = Status>,
    ) -> Result<(), Status> {
        let _ = (self.status).send(outcome.clone().err().unwrap_or_else(|| Status::ok("")));
        let outcome = match outcome {
            Ok(()) => tokio::select! {
                biased;
                receipt = self.send_timeout.wait(self.receipt) => {
                    receipt.and_then(|receipt| receipt.map_err(|_| gone()))
                }
                status = interruption => Err(status),
            },
            failure => failure,
        };
        if outcome.is_err() {
            tokio::spawn(async move {
                let _ = timeout(RESET_DELAY, self.reset.cancelled()).await;
                self.reset.cancel();
            });
        }
        outcome
    }
}

/// The response's body: the pieces of the answer, and then the status as trailers.
pub struct AnswerBody {
    id: CallId,
    pieces: mpsc::Receiver<Bytes>,
    /// The rest of the piece that is being sent.
    piece: Bytes,
    status: oneshot::Receiver<Status>,
    /// The sender of the receipt. It is `None` once the status has gone out.
    receipt: Option<oneshot::Sender<()>>,
    send_timeout: SendTimeout,
}

impl AnswerBody {
    /// Returns the response when its headers are due.
    ///
    /// A stream of answers gets them at once, since its client may wait for them before it sends.
    /// Any other call gets them with its answer, since a client can only retry a call that has had
    /// none. If such a call fails first, the response is the bare status.
    pub async fn start(mut self, is_stream: bool) -> Response<Body> {
        if !is_stream {
            match self.pieces.recv().await {
                Some(piece) => self.piece = piece,
                None => return bare_status(self.id, self.status.await.unwrap_or_else(lost)),
            }
        }
        let id = self.id;
        let mut response = Response::new(Body::new(self));
        let headers = response.headers_mut();
        id.add_to(headers);
        headers.insert(CONTENT_TYPE, GRPC_CONTENT_TYPE);
        headers.insert(ACCEPT_ENCODING, HeaderValue::from_static(ENCODINGS));
        response
    }

    /// Waits for the status, sends the receipt, and returns the status as trailers.
    fn poll_trailers(&mut self, context: &mut Context) -> Poll<Result<HeaderMap, Status>> {
        let mut status = ready!(Pin::new(&mut self.status).poll(context)).unwrap_or_else(lost);
        let is_awaited = (self.receipt.take()).is_some_and(|receipt| receipt.send(()).is_ok());
        // If nobody waits for the receipt, the log has the call as a failure by now, and the client
        // should hear the same.
        if status.code() == tonic::Code::Ok && !is_awaited {
            status = Status::deadline_exceeded("the end of the answer was not taken in time");
        }
        let mut trailers = HeaderMap::new();
        self.id.add_to(&mut trailers);
        Poll::Ready(status.add_header(&mut trailers).map(|()| trailers))
    }
}

/// Returns the response of a call that has failed before its first answer.
pub fn bare_status(id: CallId, status: Status) -> Response<Body> {
    let mut response = status.into_http();
    id.add_to(response.headers_mut());
    response
}

/// Returns the status for a call whose task was dropped before it had sent one.
fn lost(_: oneshot::error::RecvError) -> Status {
    Status::unavailable("the server has stopped")
}

impl http_body::Body for AnswerBody {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        if self.receipt.is_none() {
            return Poll::Ready(None);
        }
        if self.piece.is_empty() {
            match ready!(self.pieces.poll_recv(context)) {
                Some(piece) => self.piece = piece,
                None => {
                    let trailers = ready!(self.poll_trailers(context));
                    return Poll::Ready(Some(trailers.map(Frame::trailers)));
                }
            }
        }
        // hyper takes a whole frame once the client has room for its first byte. So the last byte
        // goes in a frame by itself, which proves that there was room for all.
        let length = match self.piece.len() {
            short @ 0..=1 => short,
            long => FRAME_BYTES.min(long - 1),
        };
        self.send_timeout.note_progress();
        Poll::Ready(Some(Ok(Frame::data(self.piece.split_to(length)))))
    }
}
