dicegrid_sdk::export!(dicegrid_diameter::Diameter);
