use std::process::Command;

use gmmbench_api::{Carrier, Flow, Phase, StepOutcome, TraceEvent};
use gmmbench_wire::Direction;
use serde_json::Value;

use super::*;
use crate::outcome::Verdict::{Error, Fail, Inconclusive, NotApplicable, NotRun, Pass};
use crate::outcome::{Judgement, Verdict};
use crate::record::example::{self, air, at, attempt, header, record, store};
use crate::record::{Run, Store};
use crate::text;

const EVERY_VERDICT: [Verdict; 6] = [Pass, NotApplicable, Inconclusive, Fail, Error, NotRun];

/// Markup, a formula, a path, quotes, template syntax, and controls of every kind.
const HOSTILE: &str =
    "=1+1,\"'</title></style></pre><script>alert(1)</script>]]>&../{{ id }}\x1b[2J\r\n\0\u{9b}\u{202e}\u{ffff}";

fn terminal(write: impl FnOnce(&mut Page) -> std::io::Result<()>) -> String {
    let mut text = Vec::new();
    write(&mut Page::new(&mut text, false)).unwrap();
    String::from_utf8(text).unwrap()
}

fn ladder(store: &Store, run: &Run, ladder: &Ladder) -> String {
    let (result, trace) = (run.results().next().unwrap(), store.trace(run, 0, 1).unwrap());
    terminal(|page| ladder.write(page, &result, Some((&result.attempts[0], &trace))))
}

fn matrix_of(runs: &[Run]) -> Matrix {
    let mut matrix = Matrix::default();
    runs.iter().for_each(|run| matrix.add(run));
    matrix
}

/// A run with [`HOSTILE`] wherever a handset or a user supplies text.
fn hostile_run(store: &Store) -> Run {
    let (mut header, bad) = (header(1), || HOSTILE.to_owned());
    let handset = &mut header.handset;
    [handset.imei, handset.maker, handset.model, handset.firmware] = [bad(), bad(), bad(), bad()];
    [handset.iccid, header.laboratory, header.operator, header.label, header.sim_fault] = [(); 5].map(|()| Some(bad()));
    [header.bench, header.bench_file] = [bad(), bad()];
    [header.pics, header.pixit, header.instruments] = [(); 3].map(|()| vec![(bad(), bad())]);
    let pass = &mut header.plan[0];
    [pass.procedure, pass.title, pass.standard] = [bad(), bad(), bad()];
    (pass.name, pass.deviations, pass.source) = (Some(bad()), vec![bad().into()], bad().into());

    let mut recorder = store.begin_run(&header).unwrap();
    recorder.pass_started(0).unwrap();
    let events = [
        TraceEvent::Phase { phase: Phase::Steps },
        TraceEvent::StepStarted { step: bad(), expected: bad() },
        TraceEvent::Switch { line: bad(), on: true },
        TraceEvent::Timer { name: bad(), seconds: Some(1.0) },
        TraceEvent::Line { device: bad(), flow: Flow::FromDevice, text: bad() },
        TraceEvent::Radio { cell: bad(), direction: Direction::Uplink, text: bad() },
        air(Some(HOSTILE), Direction::Uplink, Carrier::Paging, HOSTILE, "0621"),
        TraceEvent::Note { text: bad() },
        TraceEvent::StepEnded { step: bad(), outcome: StepOutcome::Failed, expected: bad(), seen: bad() },
    ];
    events.into_iter().zip(0..).for_each(|(event, second)| recorder.traced(&at(second * 1000, event)).unwrap());
    let (step, expected, seen) = (Some(bad()), Some(bad()), Some(bad()));
    let judgement = Judgement { step, expected, seen, remarks: vec![bad()], ..Judgement::without_steps(Fail, bad()) };
    recorder.pass_ended(&judgement).unwrap();
    recorder.finish(None).unwrap()
}

#[track_caller]
fn assert_no_controls(output: &str) {
    assert!(output.contains("alert(1)"), "the text is missing from {output}");
    assert_eq!(output.chars().find(|&c| c != '\n' && text::is_unsafe(c)), None, "{output}");
}

#[test]
fn hostile_text_stays_text_in_the_terminal() {
    let (_folder, store) = store();
    let (plain, runs) = (record(&store, &header(1), &[Pass]), [hostile_run(&store)]);
    for output in [
        terminal(|page| write_summary(page, &runs[0])),
        terminal(|page| write_handsets(page, &store.handsets().unwrap())),
        terminal(|page| write_history(page, &runs)),
        terminal(|page| matrix_of(&runs).write_by_handset(page)),
        terminal(|page| Comparison::new(&plain, &runs[0]).write(page)),
        terminal(|page| Ladder::write_title(page, &runs[0])),
        ladder(&store, &runs[0], &Ladder { everything: true, columns: None }),
    ] {
        assert_no_controls(&output);
        assert!(output.contains(r"\u{1b}[2J\r\n\u{0}"), "{output}");
    }
}

#[test]
fn hostile_text_stays_text_in_markup() {
    let (_folder, store) = store();
    let runs = [hostile_run(&store)];
    for page in [
        html::report(&store, &runs[0]).unwrap(),
        html::matrix(&matrix_of(&runs)).unwrap(),
        junit::render(&runs[0]).unwrap(),
    ] {
        assert_no_controls(&page);
        for raw in ["<script", "1,\"", "]]>", "&.."] {
            assert!(!page.contains(raw), "{raw} in {page}");
        }
    }
}

#[test]
fn hostile_text_stays_text_in_csv_and_json() {
    let (_folder, store) = store();
    let run = hostile_run(&store);
    let file = String::from_utf8(csv::render(&run).unwrap()).unwrap();
    assert_no_controls(&file);
    let rows: Vec<_> = ::csv::Reader::from_reader(file.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[0][3]), (1, &*format!("'{}", text::plain(HOSTILE))));
    assert!(rows[0].iter().all(|cell| !cell.starts_with('=')));

    let mut file = Vec::new();
    json::write(&mut file, &json::run(&run)).unwrap();
    assert_no_controls(str::from_utf8(&file).unwrap());
    assert_eq!(serde_json::from_slice::<Value>(&file).unwrap()["handset"]["model"], HOSTILE);
}

#[test]
fn the_closing_table_leads_with_failures() {
    let (_folder, store) = store();
    let mut header = header(6);
    header.speed = 50;
    let run = record(&store, &header, &EVERY_VERDICT);
    let table = terminal(|page| write_summary(page, &run));
    let failure = "\nfail  44.2.4 mode B  Detach\n      step      3\n      expected  no answer\n      seen      PAGING RESPONSE\n";
    assert!(table.starts_with(failure), "{table}");
    assert!(table.contains("1 fail, 1 error, 1 inconclusive, 1 not-run, 1 pass, 1 not-applicable"));
    assert!(table.contains("simulated handset, time scaled by 50") && table.contains(&run.id));
}

#[test]
fn junit_is_green_only_for_pass_and_not_applicable() {
    let (_folder, store) = store();
    let xml = junit::render(&record(&store, &header(6), &EVERY_VERDICT)).unwrap();
    let element = |case: &str| ["<failure", "<error", "<skipped"].into_iter().find(|element| case.contains(element));
    let elements: Vec<_> = xml.split("<testcase").skip(1).map(element).collect();
    assert_eq!(elements, [None, Some("<skipped"), Some("<error"), Some("<failure"), Some("<error"), Some("<error")]);
    assert!(xml.contains("expected: no answer\nseen: PAGING RESPONSE"), "{xml}");
}

#[test]
fn csv_has_a_row_for_each_result() {
    let (_folder, store) = store();
    let file = csv::render(&record(&store, &header(6), &EVERY_VERDICT)).unwrap();
    let mut reader = ::csv::Reader::from_reader(&file[..]);
    let column = reader.headers().unwrap().iter().position(|name| name == "verdict").unwrap();
    let verdicts: Vec<_> = reader.records().map(|row| row.unwrap()[column].to_owned()).collect();
    assert_eq!(verdicts, EVERY_VERDICT.map(Verdict::word));
}

#[test]
fn a_repeat_hides_no_attempt() {
    let (_folder, store) = store();
    let mut recorder = store.begin_run(&header(1)).unwrap();
    attempt(&mut recorder, 0, Inconclusive);
    attempt(&mut recorder, 0, Pass);
    let run = recorder.finish(None).unwrap();
    let result = &json::run(&run)["results"][0];
    assert_eq!((&result["verdict"], &result["attempts"][0]["verdict"]), (&"pass".into(), &"inconclusive".into()));
    for output in [
        terminal(|page| write_summary(page, &run)),
        html::report(&store, &run).unwrap(),
        junit::render(&run).unwrap(),
        String::from_utf8(csv::render(&run).unwrap()).unwrap(),
    ] {
        assert!(output.contains("after inconclusive"), "{output}");
    }
}

#[test]
fn the_overall_result_is_pass_only_if_all_that_applies_passed() {
    let (_folder, store) = store();
    for (verdicts, overall) in [
        (&[Pass, NotApplicable][..], Pass),
        (&[Pass, Error], Inconclusive),
        (&[Pass], Inconclusive),
        (&[Fail, Error], Fail),
        (&[NotApplicable, NotApplicable], NotApplicable),
    ] {
        let page = html::report(&store, &record(&store, &header(2), verdicts)).unwrap();
        assert!(page.contains(&format!("<div class=\"overall {overall}\"")), "{verdicts:?}");
    }
}

#[test]
fn a_message_in_the_report_unfolds_into_its_octets_and_fields() {
    let (_folder, store) = store();
    let page = html::report(&store, &record(&store, &header(1), &[Pass])).unwrap();
    let (_, detach) = page.split_once("<code>01 c0 01 08 05 09").unwrap();
    let (fields, _) = detach.split_once("</details>").unwrap();
    assert!(fields.contains("<dt>detach_type</dt><dd>1</dd>") && fields.contains("sapi 1"), "{fields}");
}

#[test]
fn the_report_says_simulated_only_of_a_simulated_handset() {
    let (_folder, store) = store();
    for simulated in [true, false] {
        let header = crate::outcome::RunHeader { simulated, ..header(1) };
        let page = html::report(&store, &record(&store, &header, &[Pass])).unwrap();
        assert_eq!(page.to_lowercase().contains("simulated"), simulated);
    }
}

#[test]
fn a_comparison_tells_a_regression_from_a_bench_fault() {
    let (_folder, store) = store();
    let run = |verdicts: &[Verdict]| record(&store, &header(verdicts.len()), verdicts);
    for (before, after, change) in [
        (&[Pass][..], &[Fail][..], Change::Regressed),
        (&[Inconclusive], &[Fail], Change::Regressed),
        (&[Pass], &[Pass, Fail], Change::Regressed),
        (&[Pass, Fail], &[Error, Pass], Change::Unconfirmed),
        (&[Pass], &[NotApplicable], Change::Changed),
        (&[Fail], &[Pass], Change::Improved),
        (&[Pass, Pass], &[Pass], Change::Dropped),
        (&[Fail], &[Fail], Change::Unchanged),
    ] {
        assert_eq!(Comparison::new(&run(before), &run(after)).worst(), change, "{before:?} {after:?}");
    }
}

#[test]
fn a_comparison_names_what_else_differs() {
    let (_folder, store) = store();
    let mut later = header(1);
    (later.handset.firmware, later.pics[0].1, later.plan[0].source) = ("1.1".into(), "no".into(), "abd".into());
    let (before, after) = (record(&store, &header(1), &[Pass]), record(&store, &later, &[Pass]));
    let json = Comparison::new(&before, &after).to_json();
    let items: Vec<_> = json["differences"].as_array().unwrap().iter().map(|difference| &difference["item"]).collect();
    assert_eq!(items, ["firmware", "PICS TSPC_operation_mode_B", "44.2.1 pass 1"]);
}

#[test]
fn history_keeps_firmwares_apart_and_stars_a_failure_that_went_away() {
    let (_folder, store) = store();
    let mut newer = header(2);
    newer.handset.firmware = "2.0".into();
    let runs = [
        record(&store, &header(2), &[Fail, Pass]),
        record(&store, &header(2), &[Pass, NotRun]),
        record(&store, &newer, &[Pass, Fail]),
    ];
    let expected = "\
Firmware       1.0        2.0
               simulated  simulated
44.2.1 mode B  pass*      pass
44.2.2 mode B  pass       fail
* An earlier attempt with the same firmware failed.
";
    let history = terminal(|page| write_history(page, &runs));
    assert!(history.ends_with(expected), "{history}");
    let matrix = terminal(|page| matrix_of(&runs).write_by_handset(page));
    assert!(matrix.contains(&format!("{}  Example One  1.0       P*  P   simulated", example::IMEI)), "{matrix}");
}

#[test]
fn the_ladder_shows_the_steps_and_marks_the_failure() {
    let (_folder, store) = store();
    let run = record(&store, &header(1), &[Fail]);
    let expected = "
44.2.1 mode B: Detach
     time  step  MS       A
    0.500  1     ├───────>│  DETACH REQUEST: in words
    1.000  2     │<───────┤  PAGING REQUEST TYPE 1: in
                 │        │    words
    1.500        ├───────>│  a stranger's frame: in words
    2.000  3     ├───────>│  PAGING RESPONSE: in words
    2.500        │<───────┤  DETACH REQUEST: in words
    3.000  3     ╳        ╳  step 3 FAILED
                 │        │  expected: no answer
                 │        │  seen: PAGING RESPONSE
fail  step 3: the handset answered the page
";
    assert_eq!(ladder(&store, &run, &Ladder { everything: false, columns: Some(60) }), expected);
    let everything = ladder(&store, &run, &Ladder { everything: true, columns: None });
    assert!(
        everything.contains("   -0.800        │        │  supply on") && everything.contains("06 0d 00"),
        "{everything}"
    );
}

#[test]
#[ignore = "needs chromium and poppler-utils"]
fn a_browser_shows_and_prints_the_report_with_hostile_text_as_text() {
    let (folder, store) = store();
    let output = |command: &mut Command| {
        let output = command.current_dir(folder.path()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let chromium = |action: &str| {
        // The sandbox needs privileges that a container lacks, and the page is our own.
        let options = "120 chromium --headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile";
        let no_network = "--host-resolver-rules=MAP * ~NOTFOUND";
        output(Command::new("timeout").args(options.split(' ')).args([
            no_network,
            "--no-pdf-header-footer",
            action,
            "report.html",
        ]))
    };
    let show =
        |run: &Run| std::fs::write(folder.path().join("report.html"), html::report(&store, run).unwrap()).unwrap();

    show(&hostile_run(&store));
    let document = chromium("--dump-dom");
    assert!(document.contains("&lt;script&gt;alert(1)") && document.contains("End of test report"));
    for element in ["<script", "<img", "<iframe", "src=", "url(", "href=\"http"] {
        assert!(!document.contains(element), "{element}");
    }

    let run = record(&store, &header(6), &EVERY_VERDICT);
    show(&run);
    chromium("--print-to-pdf=report.pdf");
    let text = output(Command::new("pdftotext").args(["-layout", "report.pdf", "-"]));
    let pages: Vec<_> = text.split_terminator('\x0c').collect();
    for fact in [example::IMEI, "FAIL", "Simulated handset.", "no answer", "PAGING RESPONSE"] {
        assert!(pages[0].contains(fact), "{fact} is not on the first page: {}", pages[0]);
    }
    for (page, number) in pages.iter().zip(1..) {
        let footer = [&run.id, "SIMULATED HANDSET", &format!("Page {number} of {}", pages.len())];
        assert!(footer.iter().all(|part| page.contains(part)), "{page}");
    }
    for part in ["decision rule", "Approved by", "relate only to the item", "The cell is in mode II.", "Step 3: failed"]
    {
        assert!(text.contains(part), "{part}");
    }
}
