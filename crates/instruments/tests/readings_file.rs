//! What a file of readings gives, and what is refused in one.

use lcdhil_base::{Amps, Result};
use lcdhil_instruments::Readings;
use lcdhil_spec::{Magnitude, Quantity};
use rstest::rstest;

fn load(contents: &str) -> Result<Readings> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    Readings::load(file.path())
}

#[rstest]
#[case("quantity,value\nsupply-current,1.25 mA\nvoh,\n")]
#[case("quantity;value (mA)\nsupply current;1,25\n")]
#[case("quantity,value_uA\nsupply-current,1250\n")]
#[case("quantity,value [A]\nsupply-current,1.25 mA\n")]
#[case("quantity,value,unit\nsupply-current,1.25 mA,mA\n")]
#[case("quantity,nominal,measured,measured by\nsupply-current,9 mA,1.25 mA,Bo\nvoh,4 V,,\n")]
#[case("quantity,value,unit,±\nsupply-current,1.25,mA,0.1\n")]
fn the_value_is_read_wherever_its_unit_is(#[case] contents: &str) {
    let readings = load(contents).unwrap();
    let value = readings.values[&Quantity::SupplyCurrent].value;
    assert_eq!(value, Magnitude::Amps(Amps(0.00125)));
    assert!(readings.notes[0].contains("`quantity`"), "{readings:?}");
}

#[rstest]
#[case(
    "quantity,nominal value,measured value\nsupply-current,1.28 mA,9 mA",
    "line 1: both"
)]
#[case(
    "quantity,nominal value\nsupply-current,1.28 mA",
    "not hold what was measured"
)]
#[case(
    "quantity,value (mA),remark\nsupply-current,1,9",
    "line 2: the comma in `1,9`"
)]
#[case("quantity,value (mA),unit\nsupply-current,1,A", "the heading says mA")]
#[case("quantity,value,remark\nsupply-current,,9 mA", "`9 mA`, but no value")]
#[case("quantity,value\nsupply-current 9 mA", "but no value")]
#[case("quantity,value\n#supply-current,9 mA", "line 2")]
#[case("supply-current,9 mA\nquantity,value", "above the header")]
fn what_has_two_meanings_is_refused(#[case] contents: &str, #[case] cause: &str) {
    let error = load(contents).unwrap_err();
    assert!(error.cause().contains(cause), "{error}");
}
