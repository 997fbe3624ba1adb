//! Writes the Rust stubs and the descriptors of the .proto file into `proto/src/generated`.
//!
//! They are committed, since building this generator would add a twentieth to every first build.
//! protox stands in for protoc, so that it needs only Rust.

use prost::Message;
use std::{error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    let proto = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let generated = proto.join("src/generated");
    let descriptors = protox::compile(["dicegrid/v1/dicegrid.proto"], [&proto])?;
    fs::write(
        generated.join("descriptors.bin"),
        descriptors.encode_to_vec(),
    )?;
    let builder = tonic_prost_build::configure().out_dir(generated);
    Ok(builder.compile_fds(descriptors)?)
}
