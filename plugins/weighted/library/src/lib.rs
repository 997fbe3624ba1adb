dicegrid_sdk::export!(dicegrid_weighted::Weighted);
