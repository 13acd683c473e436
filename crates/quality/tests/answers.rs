//! What an answers file gives, and what is refused in one.

use lcdhil_base::Result;
use lcdhil_quality::{Checklist, Inspector, answers};
use lcdhil_record::{Kind, Record, RunMetadata};
use lcdhil_spec::load_profile;
use rstest::rstest;

struct Outcome {
    /// Each as `item=answer/remark`.
    answers: Vec<String>,
    notes: String,
}

fn apply(contents: impl AsRef<[u8]>) -> Result<Outcome> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    let profile = load_profile("WH2004A").unwrap();
    let record = Record::begin(Kind::Run, &profile, RunMetadata::default());
    let mut inspector = Inspector::open(&profile, record, Checklist::Standard).unwrap();
    let notes = answers::apply(file.path(), &mut inspector, "Ana")?.join("\n");
    let mut answers = Vec::new();
    for item in inspector.items() {
        for answer in &item.answers {
            answers.push(format!("{}={}/{}", item.id, answer.text, answer.remark));
        }
    }
    Ok(Outcome { answers, notes })
}

#[rstest]
#[case("item,answer,remark\nD3,13.9,9\n", "D3=13.9/9")]
#[case("item;answer;remark\nD3;13,9;9\n", "D3=13,9/9")]
#[case("item,answer (µm)\n3.1,260\n", "3.1=0.26 mm/")]
#[case("item,answer,unit\n3.1,260,um\n", "3.1=0.26 mm/")]
#[case("unit,item,answer (mm)\nA7,3.1,0.2x0.1\n", "3.1=0.2x0.1/")]
#[case(
    "Item text,Item,Answer,Answered by,Comment\nx,7,ng,Bo,dent\n",
    "7=ng/dent"
)]
#[case(
    "item,answer,remark\n# by Ana\n7,ng,\"a\nPASS\"\n1.6,,\n",
    "7=ng/a PASS"
)]
fn an_answer_is_read_with_its_unit_and_remark(#[case] contents: &str, #[case] answer: &str) {
    assert_eq!(apply(contents).unwrap().answers, [answer]);
}

#[rstest]
#[case("D3,13,9", "line 2: item d3: the comma in `13,9`")]
#[case("3.1,0,3 mm", "the comma in `0,3`")]
#[case("1.6,pass,\"5 inch smear\n7,ng,", "line 2: a cell starts with a quote")]
#[case("1.6,pass,\"5 inch smear\n7,ng,3\"", "before the row in line 3")]
#[case("7,,ng", "a remark, `ng`, but no answer")]
#[case("7 ng", "not in the answer column")]
#[case("7;ng", "not separated")]
#[case("#7,ng,", "starts with #")]
#[case(",ng,", "has no item")]
#[case("1.6,pass,NG", "another cell says")]
fn a_row_that_could_hide_a_failure_is_refused(#[case] rows: &str, #[case] cause: &str) {
    let Err(error) = apply(format!("item,answer,remark\n{rows}\n")) else {
        panic!("it was read");
    };
    assert!(error.cause().contains(cause), "{error}");
}

#[test]
fn a_length_in_inches_is_not_taken_for_millimetres() {
    assert!(apply("item,answer (in)\n3.1,0.05\n").is_err());
}

#[test]
fn the_notes_name_the_columns_and_the_code_page() {
    let outcome = apply(b"item,answer,remark,shift\n7,ng,\xe1\xf0\xe0\xea,B\n").unwrap();
    assert_eq!(outcome.answers, ["7=ng/брак"]);
    let notes = outcome.notes;
    assert!(
        notes.contains("`item`, `answer`, `remark`. Not used: `shift`"),
        "{notes}"
    );
    assert!(notes.contains("windows-1251"), "{notes}");
}
