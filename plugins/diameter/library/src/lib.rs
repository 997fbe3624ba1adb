//! The objective `diameter` as a shared library.

dicegrid_sdk::export!(dicegrid_diameter::Diameter);
