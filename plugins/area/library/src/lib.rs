dicegrid_sdk::export!(dicegrid_area::Area);
