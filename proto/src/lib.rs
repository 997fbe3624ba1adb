//! The types and stubs of `dicegrid.v1`. The .proto file is their manual.

#[allow(clippy::large_enum_variant)]
pub mod v1 {
    tonic::include_proto!("dicegrid.v1");
}

/// For the reflection service.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
