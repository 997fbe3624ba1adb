//! The parameters that a plugin declares, and the parsing of their values.

use dicegrid_sdk::abi;

/// A parameter as a plugin declares it.
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub name: String,
    pub kind: ParameterType,
    pub description: String,
    /// The default, as a user would type it. Without one, a job must give the parameter.
    pub default: Option<String>,
}

/// The kind of value that a parameter takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterType {
    Number,
    Integer,
    Boolean,
    Text,
}

impl ParameterType {
    /// Returns the type with this code in the ABI, or `None` if the code is unknown.
    pub(crate) fn from_abi(code: u32) -> Option<Self> {
        match code {
            abi::NUMBER => Some(Self::Number),
            abi::INTEGER => Some(Self::Integer),
            abi::BOOLEAN => Some(Self::Boolean),
            abi::TEXT => Some(Self::Text),
            _ => None,
        }
    }

    /// Returns the word for this type in messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Integer => "integer",
            Self::Boolean => "boolean",
            Self::Text => "text",
        }
    }

    /// Returns the number that stands for `text` in the ABI, or `None` if the text is not of this
    /// type. The number is 0 for the type `Text`.
    pub(crate) fn parse(self, text: &str) -> Option<f64> {
        match self {
            Self::Number => text.parse().ok().filter(|number: &f64| number.is_finite()),
            Self::Integer => text
                .parse::<i64>()
                .ok()
                .filter(|whole| whole.unsigned_abs() <= 1 << 53)
                .map(|whole| whole as f64),
            Self::Boolean => match text.to_lowercase().as_str() {
                "true" | "yes" | "on" | "1" => Some(1.0),
                "false" | "no" | "off" | "0" => Some(0.0),
                _ => None,
            },
            Self::Text => (!text.contains('\0')).then_some(0.0),
        }
    }
}
