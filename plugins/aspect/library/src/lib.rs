dicegrid_sdk::export!(dicegrid_aspect::Aspect);
