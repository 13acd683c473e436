//! The pace and the safety of a soak in a full rack.

use lcdhil_base::{Result, Time};
use lcdhil_record::{Kind, Record, RunFolder, RunMetadata};
use lcdhil_soak::{Origin, Schedule, SoakRunner, SoakStart, SoakedModule};
use lcdhil_spec::Verdict;
use rstest::rstest;

use crate::setup::{Operator, Setup, assert_verdict};

const PLAN: &str = "plan = 'p'\nplans.p = ['lines']\nsoak = { cycle_every = '1 s' }\n";
const DIRECT: &str = "@.rack.e = ['AD3', 'AD5', 'AD6', 'AD7']\n\
    @.bridge.pins = { e = 'AD3', rs = 'AC0', rw = 'AC1', db = ['AC4', 'AC5', 'AC6', 'AC7'] }\n";

const FX2: &str =
    "@.rack.sockets = 8\n@.analyser = { model = 'fx2-8ch', sample_rate = '24 MHz' }\n";

/// The start of a dwell is left out, as each module's current is measured alone there.
#[rstest]
#[case::switched(8, "@.rack.sockets = 8", 8)]
#[case::switched_on_four_lines(4, "@.rack.sockets = 8", 8)]
#[case::direct(4, DIRECT, 4)]
#[case::fx2(4, FX2, 8)]
fn each_socket_gets_a_cycle_a_second(#[case] bus: u8, #[case] rack: &str, #[case] sockets: usize) {
    // An FX2 can decide the read delay of this module.
    let mut setup = Setup::new("RC1604A", bus, &format!("{PLAN}{rack}"), "");
    setup.bench = setup.bench.without_shared_current();
    let shorter = cycles_of_each_socket(&setup, 10);
    let longer = cycles_of_each_socket(&setup, 30);
    assert_eq!(longer.len(), sockets);
    for (longer, shorter) in longer.into_iter().zip(shorter) {
        assert_eq!(longer - shorter, 20);
    }
}

/// Also requires that every module passes, and that only one at a time drives the bus.
fn cycles_of_each_socket(setup: &Setup, seconds: i64) -> Vec<u64> {
    let root = tempfile::tempdir().unwrap();
    let duration = Some(Time::seconds(seconds));
    let schedule = Schedule::new(&setup.profile, "burn-in", duration, &setup.bench).unwrap();

    let mut folders = Vec::new();
    let mut histories = Vec::new();
    for socket in setup.bench.sockets() {
        let path = root.path().join(socket.to_string());
        let folder = RunFolder::create(&path, &setup.profile).unwrap();
        let metadata = RunMetadata {
            socket: Some(socket),
            ..RunMetadata::default()
        };
        let record = Record::begin(Kind::Soak, &setup.profile, metadata);
        let job = setup.job(Some(&folder));
        let begun = SoakRunner::begin(&folder, job, Origin::default(), schedule.clone(), record);
        histories.push(begun.unwrap());
        folders.push(folder);
    }
    let mut savers = vec![|_: &Record| -> Result<()> { Ok(()) }; folders.len()];
    let mut modules = Vec::new();
    for ((history, folder), save) in histories.into_iter().zip(&folders).zip(&mut savers) {
        modules.push(SoakedModule {
            history,
            folder,
            save,
        });
    }

    let mut rig = setup.rig(None);
    let mut operator = Operator::default();
    let job = setup.job(None);
    let records =
        SoakRunner::run_together(modules, SoakStart::New, &mut rig, job, &mut operator).unwrap();
    let mut cycles = Vec::new();
    for record in &records {
        assert_verdict(record, Verdict::Pass);
        cycles.push(record.soak.as_ref().unwrap().cycles);
    }
    assert_eq!(rig.circuit().contentions(), 0);
    assert!(rig.circuit().is_safe(true));
    cycles
}
