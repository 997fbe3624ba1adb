//! gRPC's frame round a message: a byte that says whether it is compressed, and its length in four
//! bytes.

use dicegrid_proto::v1::{self, event::Kind};
use prost::Message;
use tonic::Status;

/// Encodes a message in an uncompressed frame. Fails if it is too long for one.
pub fn framed(message: &impl Message) -> Result<Vec<u8>, Status> {
    let length = message.encoded_len();
    let too_long = |_| Status::resource_exhausted("the answer is over gRPC's limit of 4 GiB");
    let mut frame = vec![0];
    frame.extend(u32::try_from(length).map_err(too_long)?.to_be_bytes());
    frame.reserve_exact(length);
    let encoded = message.encode(&mut frame);
    encoded.map_err(|error| Status::internal(error.to_string()))?;
    Ok(frame)
}

/// Encodes an event as a framed answer of `PackStream`, `Export` or `Recut`, which are alike on the
/// wire.
pub fn framed_event(kind: Kind) -> Result<Vec<u8>, Status> {
    let event = Some(v1::Event { kind: Some(kind) });
    framed(&v1::PackStreamResponse { event })
}
