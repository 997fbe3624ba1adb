//! Generates the stubs. protox stands in for protoc, so that a build needs only Rust.

use prost::Message;
use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=dicegrid");
    let descriptors = protox::compile(["dicegrid/v1/dicegrid.proto"], ["."])?;
    fs::write(
        PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"),
        descriptors.encode_to_vec(),
    )?;
    Ok(tonic_prost_build::configure().compile_fds(descriptors)?)
}
