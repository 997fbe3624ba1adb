//! Between the model and the wire's own types.

pub mod job;
pub mod result;
pub mod status;

use dicegrid_model::{Error, Result};
use dicegrid_pipeline::Formats;
use dicegrid_proto::v1;

pub fn output_to_wire(
    Formats {
        gds,
        svg,
        yaml,
        csv,
    }: Formats,
    date: i64,
) -> v1::Output {
    let all = [
        (gds, v1::Format::Gds),
        (svg, v1::Format::Svg),
        (yaml, v1::Format::Yaml),
        (csv, v1::Format::Csv),
    ];
    v1::Output {
        formats: all
            .into_iter()
            .filter(|format| format.0)
            .map(|format| format.1.into())
            .collect(),
        source_date_epoch: date,
    }
}

pub fn output_from_wire(output: &v1::Output) -> Result<(Formats, i64)> {
    let formats = output
        .formats
        .iter()
        .try_fold(Formats::NONE, |formats, &code| {
            match v1::Format::try_from(code) {
                Ok(v1::Format::Gds) => Ok(Formats {
                    gds: true,
                    ..formats
                }),
                Ok(v1::Format::Svg) => Ok(Formats {
                    svg: true,
                    ..formats
                }),
                Ok(v1::Format::Yaml) => Ok(Formats {
                    yaml: true,
                    ..formats
                }),
                Ok(v1::Format::Csv) => Ok(Formats {
                    csv: true,
                    ..formats
                }),
                _ => Err(Error::input(
                    "output.formats",
                    format!("there is no format {code}"),
                )),
            }
        });
    Ok((formats?, output.source_date_epoch))
}
