//! Opens a layout's file, and unpacks and fingerprints its bytes as they are read.
//!
//! From the outside in, a file may be compressed, be an archive, and hold a compressed member. Each
//! of those layers is recognised by its content, because names are often wrong.

mod archive;
mod compression;
mod file;
pub(crate) mod magic;
pub mod naming;
mod pipe;
mod stream;
mod text;

pub use file::{Holding, Source};
pub use pipe::{Fingerprint, OnProgress};
pub(crate) use stream::Stream;
pub use text::hex;
pub(crate) use text::text_of;
