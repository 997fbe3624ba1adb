//! The receiving half of a call: the client's messages, decompressed but not decoded.

use super::receive_timeout::{TimeoutBody, TimeoutSwitch};
use bytes::{Buf, Bytes};
use http::Request;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use tonic::codec::{CompressionEncoding, DecodeBuf, Decoder};
use tonic::{Code, Status, Streaming, metadata::MetadataValue};

/// The header that tells a client which compressions the server knows.
pub const ACCEPT_ENCODING: &str = "grpc-accept-encoding";
/// The value of that header.
pub const ENCODINGS: &str = "identity,gzip";

/// The stream of a call's messages from the client.
pub struct Requests {
    stream: Streaming<Bytes>,
    /// The largest size of one message.
    most_bytes: usize,
    byte_counter: ByteCounter,
    pub timeout_switch: TimeoutSwitch,
}

/// A shared count of the bytes of a call's messages, for the log.
#[derive(Clone, Default)]
pub struct ByteCounter(Arc<AtomicU64>);

impl ByteCounter {
    pub fn bytes(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

impl Requests {
    /// Starts reading a request's body. Fails if its compression is unknown.
    pub fn new(request: Request<TimeoutBody>, most_bytes: usize) -> Result<Self, Status> {
        let encoding = match request.headers().get("grpc-encoding") {
            None => None,
            Some(name) if name == "identity" => None,
            Some(name) if name == "gzip" => Some(CompressionEncoding::Gzip),
            Some(_) => {
                let mut status = Status::unimplemented("the only compression known here is gzip");
                let known = MetadataValue::from_static(ENCODINGS);
                status.metadata_mut().insert(ACCEPT_ENCODING, known);
                return Err(status);
            }
        };
        let body = request.into_body();
        Ok(Self {
            timeout_switch: body.timeout_switch.clone(),
            stream: Streaming::new_request(Raw, body, encoding, Some(most_bytes)),
            most_bytes,
            byte_counter: ByteCounter::default(),
        })
    }

    pub fn byte_counter(&self) -> ByteCounter {
        self.byte_counter.clone()
    }

    /// Reads the next message. Returns `None` once the client has closed its side.
    pub async fn next(&mut self) -> Result<Option<Bytes>, Status> {
        match self.stream.message().await {
            Ok(message) => {
                let bytes = message.as_ref().map_or(0, Bytes::len);
                self.byte_counter.0.fetch_add(bytes as u64, Relaxed);
                Ok(message)
            }
            // For the same limit, tonic returns another code if the message was compressed.
            Err(status) if status.code() == Code::ResourceExhausted => {
                let most = self.most_bytes;
                let cause = format!("unpacked, a message is over the limit of {most} bytes");
                Err(Status::out_of_range(cause))
            }
            // `TimeoutBody` reports a client that has gone as ABORTED.
            Err(status) if status.code() == Code::Aborted => {
                Err(Status::cancelled(status.message()))
            }
            Err(status) => Err(status),
        }
    }

    /// Reads the message of a unary call. Fails unless there is exactly one.
    pub async fn only(&mut self) -> Result<Bytes, Status> {
        match (self.next().await?, self.next().await?) {
            (Some(message), None) => Ok(message),
            _ => Err(Status::internal("this call takes exactly one message")),
        }
    }
}

/// A decoder that leaves each message as bytes.
struct Raw;

impl Decoder for Raw {
    type Item = Bytes;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf) -> Result<Option<Bytes>, Status> {
        Ok(Some(buffer.copy_to_bytes(buffer.remaining())))
    }
}
