//! The flags that override a job file. Each becomes a setting, so that one parser reads both.

use dicegrid_input::Setting;
use dicegrid_model::{Error, Result};

#[derive(clap::Args)]
pub struct ListFlags {
    /// Let every die turn by 90°, even those with layouts
    #[arg(long, overrides_with = "no_rotate")]
    rotate: bool,
    /// Let no die turn
    #[arg(long, overrides_with = "rotate")]
    no_rotate: bool,
    /// The unit of bare numbers: nm, um, mm, cm, mil or in [default: um]
    #[arg(long, value_name = "UNIT")]
    units: Option<String>,
    /// The decimal mark in numbers such as 1,250: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The job")]
pub struct JobFlags {
    /// The lane between dies [default: 80um]
    #[arg(long, value_name = "LENGTH")]
    street: Option<String>,
    #[command(flatten)]
    list: ListFlags,
    /// area, diameter, aspect, weighted, or a plugin's name [default: area]
    #[arg(long, value_name = "NAME")]
    objective: Option<String>,
    /// A parameter of the objective. May be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    param: Vec<String>,
    /// Place at least this many dies, and leave out the rest
    #[arg(long, value_name = "K")]
    at_least: Option<String>,
    /// Place at least this weight, and leave out the rest
    #[arg(long, value_name = "W")]
    min_weight: Option<String>,
    /// The most that one plate may measure, such as 26x33mm
    #[arg(long, value_name = "SIZE")]
    plate: Option<String>,
    /// A number, or any [default: 1]
    #[arg(long, value_name = "N")]
    max_plates: Option<String>,
    /// Put spare copies into empty cells
    #[arg(long)]
    fill: bool,
    /// Set any key of a job file, such as saw.kerf=50um. May be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,

    /// Step the plate across a round wafer, such as 200mm or 6in
    #[arg(long, value_name = "DIAMETER", help_heading = "The wafer")]
    wafer: Option<String>,
    /// The edge exclusion [default: 3mm]
    #[arg(long, value_name = "LENGTH", help_heading = "The wafer")]
    edge: Option<String>,
    /// Leave out partial shots
    #[arg(long, help_heading = "The wafer")]
    complete_shots: bool,
    /// Write the whole wafer as GDSII too
    #[arg(long, help_heading = "The wafer")]
    full_wafer: bool,

    /// A cell that the foundry fills in; * stands for any text. May be repeated
    #[arg(long, value_name = "NAME", help_heading = "The mask")]
    black_box: Vec<String>,
    /// Take each layout's size from this layer, such as 235/4
    #[arg(long, value_name = "LAYER", help_heading = "The mask")]
    boundary_layer: Option<String>,
    /// Move an annotation (outlines, cuts, names or plate), such as cuts=200/0. May be repeated
    #[arg(long, value_name = "KEY=LAYER", help_heading = "The mask")]
    layer: Vec<String>,
    /// Shorten cell names to 32 characters
    #[arg(long, help_heading = "The mask")]
    short_names: bool,

    /// Stop by the clock, in place of a counted amount of work (up to about 10 s)
    #[arg(long, value_name = "SECONDS", help_heading = "The solver")]
    time_limit: Option<String>,
    /// Stop once the result is certified within 1 + E
    #[arg(long, value_name = "E", help_heading = "The solver")]
    epsilon: Option<String>,
    /// search, or gridpack for the paper's approximation scheme [default: search]
    #[arg(long, value_name = "NAME", help_heading = "The solver")]
    method: Option<String>,
    /// For the search's random choices [default: 0]
    #[arg(long, value_name = "N", help_heading = "The solver")]
    seed: Option<String>,
}

/// A flag is called like the last part of its key.
fn settings<'a>(values: impl IntoIterator<Item = (&'a str, Option<String>)>) -> Vec<Setting> {
    let flag = |key: &str| {
        format!(
            "--{}",
            key.rsplit('.').next().unwrap_or(key).replace('_', "-")
        )
    };
    values
        .into_iter()
        .filter_map(|(key, value)| {
            Some(Setting {
                origin: flag(key),
                key: key.into(),
                value: value?,
            })
        })
        .collect()
}

fn switch(is_on: bool) -> Option<String> {
    is_on.then(|| "yes".into())
}

impl ListFlags {
    pub fn settings(&self) -> Vec<Setting> {
        let rotate = switch(self.rotate).or(self.no_rotate.then(|| "no".into()));
        settings([
            ("rotate", rotate),
            ("units", self.units.clone()),
            ("decimal", self.decimal.clone()),
            ("sheet", self.sheet.clone()),
        ])
    }
}

impl JobFlags {
    pub fn settings(&self) -> Result<Vec<Setting>> {
        let mut all = self.list.settings();
        all.extend(settings([
            ("street", self.street.clone()),
            ("objective", self.objective.clone()),
            ("at_least", self.at_least.clone()),
            ("min_weight", self.min_weight.clone()),
            ("plate", self.plate.clone()),
            ("max_plates", self.max_plates.clone()),
            ("fill", switch(self.fill)),
            ("wafer", self.wafer.clone()),
            ("wafer.edge", self.edge.clone()),
            ("wafer.complete_shots", switch(self.complete_shots)),
            ("full_wafer", switch(self.full_wafer)),
            ("boundary_layer", self.boundary_layer.clone()),
            ("short_names", switch(self.short_names)),
            ("time_limit", self.time_limit.clone()),
            ("epsilon", self.epsilon.clone()),
            ("method", self.method.clone()),
            ("seed", self.seed.clone()),
        ]));
        all.extend(self.black_box.iter().map(|name| Setting {
            origin: "--black-box".into(),
            key: "black_boxes".into(),
            value: name.clone(),
        }));
        for (flag, prefix, pairs) in [
            ("--param", "params.", &self.param),
            ("--layer", "layers.", &self.layer),
            ("--set", "", &self.set),
        ] {
            for pair in pairs {
                let (key, value) = pair
                    .split_once('=')
                    .ok_or_else(|| Error::input(flag, format!("`{pair}` is no KEY=VALUE")))?;
                all.push(Setting {
                    origin: flag.into(),
                    key: format!("{prefix}{}", key.trim()),
                    value: value.into(),
                });
            }
        }
        Ok(all)
    }
}
