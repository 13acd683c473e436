//! Snapshots of the error messages that users meet most, grouped by what went wrong.

use insta::assert_snapshot;

use crate::desk::Desk;

const HELLO: &str = "fixtures/captures/hello-4bit.sr";
const RUN: &str = "run --bench virtual --module WH1602B";

/// Each command with its message. All of them must exit with code 2.
#[track_caller]
fn refusals(desk: &Desk, commands: &[&str]) -> String {
    let mut transcript = String::new();
    for command in commands {
        let message = desk.run(command).exits(2).err;
        transcript.push_str(&format!("$ lcdhil {command}\n{message}\n"));
    }
    transcript
}

#[test]
fn wrong_arguments() {
    let transcript = refusals(
        &Desk::new(),
        &[
            &format!("check {HELLO}"),
            &format!("check {HELLO} --module WH1620B"),
            &format!("check {HELLO} --module HD44780U-5V --size 99x9"),
            &format!("check {HELLO} --module WH1602B --map e=CLK"),
            "run --module WH1602B",
            &format!("{RUN} --fault db9-open"),
            &format!("{RUN} --plan fast"),
            "soak --bench virtual --module WH1602B --test humidty",
            "lot plan --size 100 --aql 1.7",
        ],
    );
    assert_snapshot!(transcript);
}

#[test]
fn unusable_captures() {
    let desk = Desk::new();
    let whole = std::fs::read(desk.path(HELLO)).unwrap();
    desk.write("cut.sr", &whole[..whole.len() / 2]);
    desk.write("letter.txt", "Dear supplier,\nthe display is garbled.\n");
    desk.write(
        "no-time.csv",
        "RS,E,D4,D5,D6,D7\n0,0,0,0,0,0\n0,1,0,0,0,0\n",
    );
    desk.write(
        "no-names.csv",
        "Time[s],a,b,c,d,f,g\n0.0,0,0,0,0,0,0\n0.2,0,1,0,0,0,0\n",
    );
    desk.write(
        "backwards.csv",
        "Time[s],RS,E,D4,D5,D6,D7\n0.0,0,0,0,0,0,0\n0.2,0,1,0,0,0,0\n0.1,0,0,0,0,0,0\n",
    );
    let transcript = refusals(
        &desk,
        &[
            "check missing.sr --module WH1602B",
            "check cut.sr --module WH1602B",
            "check letter.txt --module WH1602B",
            "check no-time.csv --module WH1602B",
            "check no-names.csv --module WH1602B",
            "check backwards.csv --module WH1602B",
        ],
    );
    assert_snapshot!(transcript);
}

#[test]
fn wrong_settings() {
    let desk = Desk::new();
    desk.write(
        "misspelt.toml",
        "[bench.virtual.analyser]\nsample_rat = '12 MHz'\n",
    );
    desk.write("newer.toml", "format = 99\n");
    desk.write("waiver.toml", "[waive]\n'read.tDRR' = 'slow'\n");
    desk.write(
        "pins.toml",
        "[bench.a.bridge.pins]\ne='AD3'\nrs='AD3'\nrw='AD7'\ndb=['AC4','AC5','AC6','AC7']\n",
    );
    let transcript = refusals(
        &desk,
        &[
            &format!("{RUN} --config misspelt.toml"),
            &format!("{RUN} --config newer.toml"),
            &format!("{RUN} --config waiver.toml"),
            &format!("{RUN} --config pins.toml"),
            "run --bench main --module WH1602B",
        ],
    );
    assert_snapshot!(transcript);
}

#[test]
fn wrong_use_of_stored_runs() {
    let desk = Desk::new();
    desk.run(&format!("{RUN} --plan quick --operator Ana --out run"))
        .exits(0);
    desk.write("answers.csv", "item,answer\n99.9,pass\n");
    let transcript = refusals(
        &desk,
        &[
            &format!("{RUN} --out run"),
            "verify missing",
            "soak --resume run",
            "inspect run",
            "inspect run --answers answers.csv",
            "lot judge run --size 20",
        ],
    );
    assert_snapshot!(transcript);
}

#[test]
fn bench_faults() {
    let transcript = refusals(
        &Desk::new(),
        &[
            &format!("{RUN} --plan quick --fault probe-e-open --out e-open"),
            &format!("{RUN} --plan quick --fault probe-db3-open --out db3-open"),
        ],
    );
    assert_snapshot!(transcript);
}
