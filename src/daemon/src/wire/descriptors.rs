//! The messages and enums of the .proto file, as protobuf describes them.

use prost::Message;
use prost_types::{DescriptorProto, FileDescriptorProto, FileDescriptorSet};
use std::collections::BTreeMap;
use std::sync::LazyLock;

static FILE: LazyLock<FileDescriptorProto> = LazyLock::new(|| {
    let files = FileDescriptorSet::decode(dicegrid_proto::DESCRIPTORS).unwrap_or_default();
    files.file.into_iter().next().unwrap_or_default()
});

/// The message types by their full names.
static TYPES: LazyLock<BTreeMap<String, &DescriptorProto>> = LazyLock::new(|| {
    let types = FILE.message_type.iter();
    types.map(|it| (full_name(it.name()), it)).collect()
});

/// Returns the full name of a type, such as `.dicegrid.v1.Job` for `Job`.
pub fn full_name(name: &str) -> String {
    format!(".dicegrid.v1.{name}")
}

pub fn message_type(full_name: &str) -> Option<&'static DescriptorProto> {
    TYPES.get(full_name).copied()
}

/// Lists the path of every field of a message type, and of every field within those, such as `job.saw.slots`.
pub fn field_paths(full_name: &str) -> Vec<String> {
    let mut paths = Vec::new();
    for field in message_type(full_name).iter().flat_map(|it| &it.field) {
        paths.push(field.name().into());
        let inner = field_paths(field.type_name()).into_iter();
        paths.extend(inner.map(|inner| format!("{}.{inner}", field.name())));
    }
    paths
}

/// Lists the values of an enum, but for the first, which means that none is given.
pub fn enum_values(name: &str) -> Vec<i32> {
    let declared = FILE.enum_type.iter().filter(|it| it.name() == name);
    declared
        .flat_map(|it| &it.value[1..])
        .map(|value| value.number())
        .collect()
}

/// Spells the place of a fault, such as `saw.kerf` or `order`, as a path within a message type. A field may have a
/// unit or a plural that the place lacks. Returns `None` if the place begins with no field of that type.
pub fn path_within(full_name: &str, place: &str) -> Option<String> {
    let end = place.find(['.', '[']).unwrap_or(place.len());
    let (name, rest) = place.split_at(end);
    let spellings = [
        name.into(),
        format!("{name}_nm"),
        format!("{name}s"),
        name.trim_end_matches("_nm").into(),
    ];
    let fields = &message_type(full_name)?.field;
    let field = spellings
        .iter()
        .find_map(|it: &String| fields.iter().find(|field| field.name() == it))?;
    let rest = match rest.split_once('.') {
        Some((index, inner)) => format!(
            "{index}.{}",
            path_within(field.type_name(), inner).unwrap_or(inner.into())
        ),
        None => rest.into(),
    };
    Some(format!("{}{rest}", field.name()))
}
