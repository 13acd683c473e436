//! Tests of reading a table.

use rstest::rstest;

use super::*;
use crate::Result;

const NAME: ColumnName = ColumnName {
    name: "name",
    kind: ColumnKind::Key,
    words: &["name"],
    other_words: &[],
};
const VALUE: ColumnName = ColumnName {
    name: "value",
    kind: ColumnKind::Value,
    words: &["value"],
    other_words: &[],
};

/// Each row as `name=value`. Names start with `id`.
fn read(source: &str) -> Result<Vec<String>> {
    let table = TableFile::parse(source, "t.csv", &NAME, &VALUE)?;
    let name = table.column(&NAME)?;
    let value = table.column(&VALUE)?;
    table.refuse_hidden_rows(|row| row.cell(name).contains("id"))?;
    let mut rows = Vec::new();
    for row in &table.rows {
        row.refuse_split_number(value)
            .map_err(|error| table.locate(row, error))?;
        rows.push(format!("{}={}", row.cell(name), row.numeric(value)));
    }
    Ok(rows)
}

#[rstest]
#[case("name,value\nidd,1.25")]
#[case("Lot 7, \"bench 2\n\nNAME;Value\n;\nidd;1,25\n")]
#[case("value\tname\n1.25\t idd \n")]
#[case("sep=,\n\"name\", \"value\",\n\"idd\", \"1.25\",\n")]
#[case("name|value\nidd\u{200b}|1.25\nname|value\n")]
#[case("# name, value\nname,value\n# checked by Ana, on Monday\nidd,1.25\n# end,\n")]
#[case("#name,value\nidd,1.25\n")]
#[case("name,long name,\"the\nvalue\",remark\nidd,x,1.25,\"two, \"\"long\"\"\nlines\"\n")]
#[case("name,value,remark\nidd,1.25,5\" long\n")]
fn every_dialect_gives_the_same_row(#[case] source: &str) {
    assert_eq!(read(source).unwrap(), ["idd=1.25"]);
}

#[rstest]
#[case("name,value\n\n\nidd,1,25\n", "line 4: the row has more cells")]
#[case("name,value,remark\nid,13,9\n", "line 2: the comma in `13,9`")]
#[case("name,value,\nid,0.2x0,1 mm\n", "line 2: the comma in `0,1`")]
#[case(
    "name,nominal value,measured value\n",
    "line 1: both `nominal value` and"
)]
#[case("name,value,Value\n", "line 1: both")]
#[case(
    "name,value,r\nid1,p,\"5 inch\nid7,ng,\n",
    "line 2: a cell starts with a quote"
)]
#[case(
    "name,value,r\nid1,p,\"5 inch\nid7,ng,\"a\"\n",
    "line 2: a cell starts with a quote"
)]
#[case(
    "name,value,r\nid1,p,\"5 inch\nid7,ng,3\"\n",
    "line 2: a quote (\") is not closed"
)]
#[case(
    "name,value,r\nid1,p,\"a\nb\"\nid2,p,,x\n",
    "line 4: the row has more cells"
)]
#[case("name,value\n#id7;ng\n", "line 2: the cells are not separated")]
#[case("id7,ng\nname,value\n", "line 1: this row is above the header")]
fn what_has_two_meanings_is_refused_with_its_line(#[case] source: &str, #[case] cause: &str) {
    let error = read(source).unwrap_err();
    assert!(error.cause().contains(cause), "{error}");
}

#[rstest]
fn two_cells_that_cannot_be_one_number_are_read(
    #[values("13.0,9", "13, 9", "13,\"9\"", "13,0.5", "13,2026-01-02", "13,ok")] cells: &str,
) {
    let rows = read(&format!("name,value,remark\nid,{cells}\n")).unwrap();
    assert_eq!(rows[0].trim_end_matches(".0"), "id=13");
}

#[rstest]
fn a_row_that_starts_with_a_hash_is_kept(
    #[values("#7,ng", "# 7, ng", "#N/A,ng", "# supply current, 9 mA")] row: &str,
) {
    assert_eq!(read(&format!("name,value\n{row}\n")).unwrap().len(), 1);
}

fn noise(random: &mut fastrand::Rng) -> String {
    const PIECES: [&str; 15] = [
        "\"", "\"", "\"\"", ",", ";", "\t", " ", "#", "9", "0.5", "µ", "划", "name", "value", "\n",
    ];
    let mut text = String::new();
    for _ in 0..random.usize(0..4) {
        text += PIECES[random.usize(..PIECES.len())];
    }
    text
}

#[test]
fn whatever_the_remarks_hold_a_file_is_refused_or_gives_every_row() {
    const FILES: usize = 5000;
    let mut random = fastrand::Rng::with_seed(14);
    let mut accepted = 0;
    for _ in 0..FILES {
        let delimiter = [",", ";", "\t", "|"][random.usize(..4)];
        let mut source = noise(&mut random) + "\n" + &["name", "value", "remark\n"].join(delimiter);
        let mut expected = Vec::new();
        for index in 0..random.usize(1..5) {
            let name = format!("{}id{index}", ["", "#", "# "][random.usize(..3)]);
            source += &format!("{name}{delimiter}ng{delimiter}{}\n", noise(&mut random));
            expected.push(format!("{name}=ng"));
        }
        if let Ok(mut rows) = read(&source) {
            rows.retain(|row| row.contains("id"));
            assert_eq!(rows, expected, "{source:?}");
            accepted += 1;
        }
    }
    assert!(accepted > FILES / 4, "only {accepted} files were read");
}

#[test]
fn no_bytes_cause_a_panic_or_a_row_past_the_last_line() {
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..2000 {
        let mut bytes = b"name,value,remark\n".to_vec();
        for _ in 0..8 {
            bytes.extend(noise(&mut random).bytes());
            bytes.insert(random.usize(bytes.len() / 2..bytes.len()), random.u8(..));
            bytes.truncate(bytes.len() - random.usize(..2));
        }
        let source = crate::text::decode(&bytes);
        if let Ok(rows) = read(&source) {
            assert!(rows.len() < source.lines().count(), "{source:?}");
        }
    }
}
