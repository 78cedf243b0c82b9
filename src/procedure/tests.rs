use std::time::Duration;

use gmmbench_api::{Pics, Stimulus};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::settings::Pixit;
use crate::settings::damage::{damaged, without_comments};

const SMALL: &str = "\
id: lab.1
title: A plain attach
limit: 5 min
passes: [{ modes: [B, C] }]
cells: { A: { rai: RAI-1, nmo: II, starts: on }, B: { rai: RAI-4, nmo: II } }
handset: { holds: [IMSI], area: RAI-1 }
steps:
  - { step: 1, handset: [switch on, attach] }
  - { step: 2, expect: ATTACH REQUEST, type: GPRS, identity: IMSI }
  - { step: 3, send: ATTACH ACCEPT, result: GPRS, ptmsi: P-TMSI-1, rai: RAI-1 }
  - { step: 4, expect: ATTACH COMPLETE }
";

fn mistakes_after(from: &str, to: &str) -> Vec<(usize, String)> {
    assert!(SMALL.contains(from), "{from}");
    let mistakes = Procedure::parse(&SMALL.replacen(from, to, 1)).expect_err(to);
    mistakes.into_iter().map(|mistake| (mistake.line, mistake.message)).collect()
}

#[test]
fn the_catalog_has_16_procedures_with_18_passes() {
    let all = catalog::all();
    assert_eq!(Vec::from_iter(all.iter().map(|procedure| procedure.id.as_str())), Vec::from_iter(catalog::ids()));
    assert_eq!((all.len(), all.iter().map(|procedure| procedure.passes.len()).sum::<usize>()), (16, 18));
}

#[test]
fn no_step_number_of_a_table_is_left_out() {
    let last_steps = [22, 13, 53, 15, 17, 13, 18, 50, 9, 16, 11, 4, 13, 11, 26, 17];
    for (procedure, last) in catalog::all().iter().zip(last_steps) {
        let mut numbers = Vec::from_iter(
            procedure.passes[0].scripts[0].steps.iter().filter_map(|step| step.number.parse::<u32>().ok()),
        );
        numbers.dedup();
        assert_eq!(numbers, Vec::from_iter(1..=last), "{}", procedure.id);
    }
}

#[test]
fn an_id_selects_by_whole_clause_numbers() {
    let count = |clause| catalog::select(clause).len();
    assert_eq!(
        ["44.2.11", "44.2.1", "44.2.10", "44.2.10.3.2", "12", "44.2.2.1.9", "4", ""].map(count),
        [2, 4, 1, 1, 2, 1, 0, 0]
    );
}

#[test]
fn needs_follow_from_the_steps() {
    let needs = |id| catalog::select(id)[0].passes[0].scripts[0].needs(&Pics::default(), &Pixit::default());
    assert_eq!(["44.2.1.1.5.3.3", "44.2.2.1.8", "44.2.3.3.3", "44.2.11.3.2"].map(|id| needs(id).radios), [1, 2, 1, 2]);
    let waits = ["44.2.1.1.5.3.3", "44.2.2.2.5", "44.2.11.3.1"].map(|id| needs(id).fixed_waits);
    assert_eq!(waits, [270, 116, 450].map(Duration::from_secs));
    assert!(needs("44.2.2.1.9").stimuli.contains(&Stimulus::CsPaging));
    assert!(!needs("44.2.10").stimuli.contains(&Stimulus::CsPaging));
}

#[test]
fn each_mistake_has_its_line_and_a_remedy() {
    let last = "expect: ATTACH COMPLETE";
    let cases = [
        ("ATTACH REQUEST", "ATTACH REQEST", 9, "did you mean `ATTACH REQUEST`?"),
        ("identity:", "identty:", 9, "did you mean `identity`?"),
        ("expect: ATTACH R", "expcet: ATTACH R", 9, "did you mean `expect`?"),
        ("type: GPRS", "type: { B: GPRS, D: GPRS }", 9, "no operation mode"),
        ("result: GPRS", "result: { B: GPRS }", 10, "no value for mode C"),
        ("P-TMSI-1", "P-TMSI-4", 10, "P-TMSI-1, P-TMSI-2 or P-TMSI-3"),
        ("ptmsi:", "t3312: 61 s, ptmsi:", 10, "a GPRS timer holds"),
        ("5 min", "300", 3, "with its unit"),
        ("title:", "id:", 2, "given twice"),
        ("id: lab.1", "id: ../x", 1, "letters, digits"),
        ("id:", "format: 2\nid:", 1, "later release"),
        ("step: 4,", "step: 4, cell: Z,", 11, "no cell `Z`"),
        ("step: 4,", "step: 4, cell: B,", 11, "cell B is off here"),
        ("step: 4", "step: 2", 11, "stands further up"),
        ("step: 4,", "step: 4, wait: 1 s,", 11, "a row does one thing"),
        ("step: 4,", "step: 4, only: mode A,", 11, "never apply"),
        (last, "page: TMSI-1", 11, "mode C has no circuit-switched side"),
        (last, "connection: protect", 11, "only on UMTS"),
        (last, "send: DETACH ACCEPT", 11, "needs an `expect: DETACH REQUEST`"),
        (last, "wait: 1 s, until: T3312", 11, "sets `t3312`"),
        (last, "silence: 1 s", 11, "`forbid` is missing"),
        ("switch on, attach", "set mode", 9, "the handset is off here"),
        ("identity: IMSI }", "identity: IMSI", 9, "not valid YAML"),
    ];
    for (from, to, line, words) in cases {
        let found = mistakes_after(from, to);
        assert!(found[0].0 == line && found[0].1.contains(words), "{to}: {found:?}");
    }
}

#[test]
fn every_bad_row_is_reported_once() {
    let source = SMALL.replace("expect: ATTACH", "expect: ATACH");
    let lines = Vec::from_iter(Procedure::parse(&source).unwrap_err().iter().map(|mistake| mistake.line));
    assert_eq!(lines, [9, 11]);
}

#[test]
fn a_procedure_that_checks_nothing_is_refused() {
    let source = SMALL.split_once("  - { step: 2").unwrap().0;
    assert!(Procedure::parse(source).unwrap_err()[0].message.contains("nothing checked"));
}

#[test]
fn a_no_break_space_is_named() {
    let mistakes = Procedure::parse(&SMALL.replacen("id: ", "id:\u{a0}", 1)).unwrap_err();
    assert!(mistakes[0].line == 1 && mistakes[0].message.contains("no-break"), "{mistakes:?}");
}

#[test]
fn deep_nesting_is_an_error_and_no_crash() {
    for source in [
        "[".repeat(100_000),
        format!("id:\n  {}x", "- ".repeat(100_000)),
        format!("id:\n  {}x", "? ".repeat(100_000)),
        (0..90)
            .map(|line| format!("{}{}a:\n", " ".repeat(400 * line), "- ".repeat(199)))
            .fold("id:\n".to_owned(), |all, line| all + &line),
    ] {
        assert!(Procedure::parse(&source).is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_awkward_value_in_a_built_in_file_causes_a_panic(
        bytes in damaged(catalog::ids().filter_map(catalog::source_of).map(without_comments).collect()),
    ) {
        let source = String::from_utf8_lossy(&bytes);
        match Procedure::parse(&source) {
            Ok(procedure) => prop_assert!(procedure.passes.iter().all(|pass| !pass.scripts.is_empty())),
            Err(mistakes) => prop_assert!((1..=source.lines().count() + 1).contains(&mistakes[0].line)),
        }
    }

    #[test]
    fn a_damaged_file_is_read_or_blamed_on_one_of_its_lines(at in 0..SMALL.len(), cut in 0..40usize, text in "[ -~\n]{0,6}") {
        let source = format!("{}{text}{}", &SMALL[..at], SMALL.get(at + cut..).unwrap_or_default());
        for mistake in Procedure::parse(&source).err().unwrap_or_default() {
            prop_assert!((1..=source.lines().count() + 1).contains(&mistake.line), "{mistake:?}");
        }
    }
}
