//! The objective `weighted` as a shared library.

dicegrid_sdk::export!(dicegrid_weighted::Weighted);
