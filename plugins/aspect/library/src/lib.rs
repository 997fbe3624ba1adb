//! The objective `aspect` as a shared library.

dicegrid_sdk::export!(dicegrid_aspect::Aspect);
