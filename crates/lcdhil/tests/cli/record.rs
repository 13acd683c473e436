//! Looks things up in the JSON of a record.

use serde_json::Value;

/// The first object of `array` whose field `key` has this value.
#[track_caller]
pub(crate) fn find_by<'a>(array: &'a Value, key: &str, value: &str) -> &'a Value {
    for object in array.as_array().unwrap() {
        if object[key] == value {
            return object;
        }
    }
    panic!("nothing has the {key} {value}");
}

#[track_caller]
pub(crate) fn check<'a>(record: &'a Value, id: &str) -> &'a Value {
    find_by(&record["checks"], "id", id)
}

#[track_caller]
pub(crate) fn worst_ns(record: &Value, id: &str) -> f64 {
    check(record, id)["worst_ns"].as_f64().unwrap()
}

/// The IDs of the checks that have this verdict.
pub(crate) fn ids_with(record: &Value, verdict: &str) -> Vec<String> {
    let mut ids = Vec::new();
    for check in record["checks"].as_array().unwrap() {
        if check["verdict"] == verdict {
            ids.push(check["id"].as_str().unwrap().to_owned());
        }
    }
    ids
}

#[track_caller]
pub(crate) fn assert_no_check_fails(record: &Value) {
    let failed = ids_with(record, "fail");
    assert!(failed.is_empty(), "these checks failed: {failed:?}");
}
