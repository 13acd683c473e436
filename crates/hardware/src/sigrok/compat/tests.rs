//! Has the C compiler compare each number and layout with the installed headers.

use std::mem::offset_of;
use std::process::Command;

use sigrok_sys::{
    Struct_sr_channel, Struct_sr_config, Struct_sr_datafeed_logic, Struct_sr_datafeed_packet,
    Struct_sr_dev_driver, Struct_sr_key_info,
};

use super::{CONSTANTS, GSList};

/// A C expression, and the value that the Rust code takes it to have.
const LAYOUTS: &[(&str, usize)] = &[
    ("offsetof(GSList, next)", offset_of!(GSList, next)),
    (
        "offsetof(struct sr_datafeed_packet, payload)",
        offset_of!(Struct_sr_datafeed_packet, payload),
    ),
    (
        "sizeof(((struct sr_datafeed_packet *)0)->type)",
        size_of::<u16>(),
    ),
    (
        "offsetof(struct sr_datafeed_logic, unitsize)",
        offset_of!(Struct_sr_datafeed_logic, unitsize),
    ),
    (
        "offsetof(struct sr_datafeed_logic, data)",
        offset_of!(Struct_sr_datafeed_logic, data),
    ),
    (
        "offsetof(struct sr_channel, index)",
        offset_of!(Struct_sr_channel, index),
    ),
    (
        "offsetof(struct sr_channel, type)",
        offset_of!(Struct_sr_channel, _type),
    ),
    (
        "offsetof(struct sr_channel, name)",
        offset_of!(Struct_sr_channel, name),
    ),
    (
        "offsetof(struct sr_config, data)",
        offset_of!(Struct_sr_config, data),
    ),
    ("sizeof(struct sr_config)", size_of::<Struct_sr_config>()),
    (
        "offsetof(struct sr_key_info, datatype)",
        offset_of!(Struct_sr_key_info, datatype),
    ),
    (
        "offsetof(struct sr_dev_driver, name)",
        offset_of!(Struct_sr_dev_driver, name),
    ),
];

fn static_assert(expression: &str, value: i64) -> String {
    format!("_Static_assert({expression} == {value}, \"{expression}\");\n")
}

fn compiler_flags() -> String {
    let output = Command::new("pkg-config")
        .args(["--cflags", "libsigrok"])
        .output()
        .unwrap();
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn numbers_and_layouts_match_the_installed_headers() {
    let mut source = "#include <stddef.h>\n#include <libsigrok/libsigrok.h>\n".to_owned();
    for &(name, value) in CONSTANTS {
        source += &static_assert(name, value);
    }
    for &(expression, value) in LAYOUTS {
        source += &static_assert(expression, value as i64);
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("claims.c");
    std::fs::write(&path, source).unwrap();

    let compiled = Command::new("cc")
        .args(compiler_flags().split_whitespace())
        .arg("-fsyntax-only")
        .arg(path)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&compiled.stderr);
    assert!(compiled.status.success(), "{errors}");
}
