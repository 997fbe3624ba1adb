//! Converts the description of an objective to and from its wire type.

use super::job::unless_empty;
use dicegrid_host::{Parameter, ParameterType, Plugin};
use dicegrid_proto::v1;

/// The description of an objective whose plugin runs in another process.
#[derive(Clone, Debug)]
pub struct Objective {
    pub name: String,
    pub version: String,
    pub description: String,
    pub parameters: Vec<Parameter>,
    /// The library that it was loaded from, or `None` if it is linked in. A server tells only the
    /// file's name.
    pub library: Option<String>,
}

/// Describes a plugin's objective, with the whole path of its library.
pub fn to_wire(plugin: &Plugin) -> v1::Objective {
    let parameter = |parameter: &Parameter| {
        let kind = match parameter.kind {
            ParameterType::Number => v1::ParameterType::Number,
            ParameterType::Integer => v1::ParameterType::Integer,
            ParameterType::Boolean => v1::ParameterType::Boolean,
            ParameterType::Text => v1::ParameterType::Text,
        };
        v1::Parameter {
            name: parameter.name.clone(),
            r#type: kind.into(),
            description: parameter.description.clone(),
            default_value: parameter.default.clone(),
        }
    };
    let library = plugin.path.as_ref().map(|path| path.display().to_string());
    v1::Objective {
        name: plugin.name.clone(),
        version: plugin.version.clone(),
        description: plugin.description.clone(),
        parameters: plugin.parameters.iter().map(parameter).collect(),
        library: library.unwrap_or_default(),
    }
}

/// Converts a description from the wire. A parameter of an unknown type counts as text.
pub fn from_wire(objective: v1::Objective) -> Objective {
    let parameter = |parameter: v1::Parameter| {
        let kind = match parameter.r#type() {
            v1::ParameterType::Number => ParameterType::Number,
            v1::ParameterType::Integer => ParameterType::Integer,
            v1::ParameterType::Boolean => ParameterType::Boolean,
            // Every value is sent as text, so that suits a later server's types too.
            v1::ParameterType::Text | v1::ParameterType::Unspecified => ParameterType::Text,
        };
        Parameter {
            kind,
            name: parameter.name,
            description: parameter.description,
            default: parameter.default_value,
        }
    };
    Objective {
        name: objective.name,
        version: objective.version,
        description: objective.description,
        parameters: objective.parameters.into_iter().map(parameter).collect(),
        library: unless_empty(objective.library),
    }
}
