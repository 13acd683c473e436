//! The schema of `record.json` still has each released field, even one that no quick run fills.

use std::collections::BTreeSet;

use serde_json::Value;

use super::lists::assert_none_is_gone;
use crate::desk::Desk;

/// Adds `PATH TYPE` for `node` and all below it, and `PATH = VALUE` for each enumerated value.
fn collect(schema: &Value, node: &Value, path: &str, found: &mut BTreeSet<String>) {
    if let Some(reference) = node["$ref"].as_str() {
        let target = schema.pointer(reference.trim_start_matches('#')).unwrap();
        collect(schema, target, path, found);
    }
    for name in one_or_many(&node["type"]) {
        if !path.is_empty() && name != "null" {
            found.insert(format!("{path} {}", name.as_str().unwrap()));
        }
    }
    for keyword in ["enum", "const"] {
        for value in one_or_many(&node[keyword]) {
            found.insert(format!("{path} = {value}"));
        }
    }
    for keyword in ["allOf", "anyOf", "oneOf"] {
        for choice in one_or_many(&node[keyword]) {
            collect(schema, choice, path, found);
        }
    }
    for keyword in ["items", "prefixItems"] {
        for item in one_or_many(&node[keyword]) {
            collect(schema, item, &format!("{path}[]"), found);
        }
    }
    if let Some(properties) = node["properties"].as_object() {
        for (name, property) in properties {
            collect(schema, property, &format!("{path}.{name}"), found);
        }
    }
}

fn one_or_many(value: &Value) -> &[Value] {
    match value {
        Value::Null => &[],
        Value::Array(values) => values,
        _ => std::slice::from_ref(value),
    }
}

#[test]
fn the_record_has_each_released_field() {
    let schema = Desk::new().json("generate schema", 0);
    let mut found = BTreeSet::new();
    collect(&schema, &schema, "", &mut found);
    assert_none_is_gone("record-schema.txt", &found);
}
