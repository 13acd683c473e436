//! The address counter, shifts and reads, against the HD44780U datasheet.

use super::*;
use Operation::{Instruction as I, ReadData as R, WriteData as W};
use rstest::rstest;

fn after(steps: &[(Operation, u8)]) -> Controller {
    let mut controller = Controller::default();
    for &(operation, byte) in steps {
        controller.apply(operation, byte);
    }
    controller
}

fn rows(controller: &Controller, size: &str) -> Vec<String> {
    let codes = controller.codes(&Glass::with_size(size.parse().unwrap(), Rom::Japanese));
    codes
        .into_iter()
        .map(|row| String::from_utf8(row).unwrap())
        .collect()
}

#[rstest]
#[case(0x38, 0x06, 0xA7, 0x40)]
#[case(0x38, 0x06, 0xE7, 0x00)]
#[case(0x38, 0x04, 0xC0, 0x27)]
#[case(0x38, 0x04, 0x80, 0x67)]
#[case(0x30, 0x06, 0xA7, 0x28)]
#[case(0x30, 0x06, 0xCF, 0x00)]
#[case(0x30, 0x04, 0x80, 0x4F)]
#[case(0x38, 0x06, 0x7F, 0x00)]
#[case(0x38, 0x04, 0x40, 0x3F)]
fn the_address_wraps(#[case] function: u8, #[case] entry: u8, #[case] set: u8, #[case] next: u8) {
    assert_eq!(
        after(&[(I, function), (I, entry), (I, set), (W, b'x')]).address,
        next
    );
}

#[test]
fn clear_restores_increment_and_home_does_not() {
    assert_eq!(after(&[(I, 0x04), (I, 0x01), (W, b'x')]).address, 0x01);
    assert_eq!(after(&[(I, 0x04), (I, 0x02), (W, b'x')]).address, 0x4F);
}

#[test]
fn each_line_shifts_within_itself() {
    let written = [(I, 0x38), (W, b'a'), (W, b'b'), (I, 0xE7), (W, b'z')];
    assert_eq!(
        rows(&after(&[&written[..], &[(I, 0x18)]].concat()), "3x2"),
        ["b  ", "   "]
    );
    assert_eq!(
        rows(&after(&[&written[..], &[(I, 0x1C)]].concat()), "3x2"),
        [" ab", "z  "]
    );
}

#[test]
fn only_ddram_writes_shift_on_entry() {
    let controller = after(&[
        (I, 0x38),
        (I, 0x07),
        (I, 0x82),
        (W, b'a'),
        (R, 0),
        (I, 0x40),
        (W, 0x1F),
    ]);
    assert_eq!(rows(&controller, "3x1"), [" a "]);
}

#[test]
fn a_read_after_a_write_is_stale_until_the_address_is_set() {
    assert_eq!(
        after(&[(W, b'a'), (W, b'b'), (I, 0x80), (W, b'c')]).data_register(),
        b'c'
    );
    assert_eq!(
        after(&[(W, b'a'), (W, b'b'), (I, 0x80), (R, 0)]).data_register(),
        b'b'
    );
}

#[test]
fn one_line_mode_leaves_the_second_row_blank() {
    assert_eq!(
        rows(&after(&[(W, b'a'), (I, 0xC0), (W, b'b')]), "2x2"),
        ["a ", "  "]
    );
}
