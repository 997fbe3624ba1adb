//! The objective `area` as a shared library.

dicegrid_sdk::export!(dicegrid_area::Area);
