//! A call's bytes to the client, and the truth about whether they went out.

use super::requests::{ACCEPT_ENCODING, ENCODINGS};
use super::{peer::Peer, reset, send_timeout::SendTimeout};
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

/// Progress may take all of these places, but other pieces, which are large, only a few.
const PIECES_BUFFERED: usize = 256;
const LARGE_PIECES_BUFFERED: usize = 2;
/// A smaller answer fits into any client's buffers at once.
const LARGE_ANSWER_BYTES: usize = 32 << 10;
/// The steps in which a slow client is seen to get on.
const FRAME_BYTES: usize = 128 << 10;
/// How long a call that has ended keeps its buffers, for a client to read on as far as the status.
const RESET_DELAY: Duration = Duration::from_secs(20);

pub fn open(idle_time: Duration, peer: Peer) -> (Answers, Closer, AnswerBody) {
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
        pieces,
        piece: Bytes::new(),
        status,
        receipt: Some(receipt_sender),
        send_timeout,
    };
    (answers, closer, body)
}

/// Takes messages in gRPC's frames. It must be dropped before the call can end.
pub struct Answers {
    pieces: mpsc::Sender<Bytes>,
    send_timeout: SendTimeout,
    peer: Peer,
    bytes: AtomicUsize,
}

impl Answers {
    /// Waits for a slow client.
    pub async fn send(&self, piece: Vec<u8>) -> Result<(), Status> {
        if self.bytes.fetch_add(piece.len(), Relaxed) + piece.len() > LARGE_ANSWER_BYTES {
            self.peer.delay_exit_until_hang_up();
        }
        let room = (self.pieces).reserve_many(PIECES_BUFFERED - LARGE_PIECES_BUFFERED);
        let room = self.send_timeout.wait(room).await?;
        let place = room.ok().and_then(|mut places| places.next());
        place.ok_or_else(gone)?.send(piece.into());
        Ok(())
    }

    /// For progress, which a slow client misses.
    pub fn progress_sender(&self) -> mpsc::WeakSender<Bytes> {
        self.pieces.downgrade()
    }

    pub async fn abandoned(&self) -> Status {
        self.pieces.closed().await;
        gone()
    }
}

fn gone() -> Status {
    Status::cancelled("the client has gone")
}

pub struct Closer {
    status: oneshot::Sender<Status>,
    receipt: oneshot::Receiver<()>,
    send_timeout: SendTimeout,
    reset: CancellationToken,
}

impl Closer {
    /// Sends the status. A call has succeeded only once the client has had room for its last byte.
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

/// The response's body.
pub struct AnswerBody {
    pieces: mpsc::Receiver<Bytes>,
    /// What is left of the current one.
    piece: Bytes,
    status: oneshot::Receiver<Status>,
    /// Is there until the status has gone out.
    receipt: Option<oneshot::Sender<()>>,
    send_timeout: SendTimeout,
}

impl AnswerBody {
    /// The client of a stream may wait for the headers before it sends. Any other call gets them
    /// with its answer, since a client can only retry a call that has had none.
    pub async fn start(mut self, is_stream: bool) -> Response<Body> {
        if !is_stream {
            match self.pieces.recv().await {
                Some(piece) => self.piece = piece,
                None => return self.status.await.unwrap_or_else(lost).into_http(),
            }
        }
        let mut response = Response::new(Body::new(self));
        let headers = response.headers_mut();
        headers.insert(CONTENT_TYPE, GRPC_CONTENT_TYPE);
        headers.insert(ACCEPT_ENCODING, HeaderValue::from_static(ENCODINGS));
        response
    }

    fn poll_trailers(&mut self, context: &mut Context) -> Poll<Result<HeaderMap, Status>> {
        let mut status = ready!(Pin::new(&mut self.status).poll(context)).unwrap_or_else(lost);
        let is_awaited = (self.receipt.take()).is_some_and(|receipt| receipt.send(()).is_ok());
        // The log has it as a failure by now, and the client should hear the same.
        if status.code() == tonic::Code::Ok && !is_awaited {
            status = Status::deadline_exceeded("the end of the answer was not taken in time");
        }
        let mut trailers = HeaderMap::new();
        Poll::Ready(status.add_header(&mut trailers).map(|()| trailers))
    }
}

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
        // goes by itself.
        let length = match self.piece.len() {
            short @ 0..=1 => short,
            long => FRAME_BYTES.min(long - 1),
        };
        self.send_timeout.note_progress();
        Poll::Ready(Some(Ok(Frame::data(self.piece.split_to(length)))))
    }
}
