//! The types and stubs of `dicegrid.v1`. The .proto file is their manual, and `proto/generator`
//! makes the folder `generated` from it.

#[allow(clippy::large_enum_variant)]
pub mod v1 {
    include!("generated/dicegrid.v1.rs");
}

/// For the reflection service.
pub const DESCRIPTORS: &[u8] = include_bytes!("generated/descriptors.bin");
