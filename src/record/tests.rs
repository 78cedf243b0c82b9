use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use rusqlite::Connection;

use super::example::{self, IMEI, attempt, header, judgement, record, store};
use super::folder::RunFolder;
use super::*;
use crate::outcome::Verdict;
use crate::outcome::Verdict::{Fail, Inconclusive, NotApplicable, NotRun, Pass};

fn verdicts(run: &Run) -> Vec<Verdict> {
    run.results().map(|result| result.verdict()).collect()
}

fn reason(run: &Run, position: usize) -> &str {
    &run.results().nth(position).unwrap().judgement.reason
}

#[test]
fn a_run_reads_back_as_it_was_recorded() {
    let (_folder, store) = store();
    let run = record(&store, &header(3), &[Pass, Fail, NotApplicable]);
    assert_eq!(run, store.run("last").unwrap());
    assert_eq!((&run.header, run.state, run.overall()), (&header(3), RunState::Complete, Fail));
    let results: Vec<_> = run.results().collect();
    assert_eq!(results[1].judgement, &judgement(Fail));
    assert_eq!(results[0].sha256, "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    assert!(results[1].attempts[0].capture.as_ref().unwrap().is_file());
    assert_eq!(results[2].attempts[0].capture, None);
    assert_eq!(store.trace(&run, 1, 1).unwrap(), Trace::new(example::trace()));
}

#[test]
fn every_attempt_is_kept_and_the_latest_is_the_result() {
    let (_folder, store) = store();
    let mut recorder = store.begin_run(&header(1)).unwrap();
    attempt(&mut recorder, 0, Inconclusive);
    attempt(&mut recorder, 0, Pass);
    let run = recorder.finish(None).unwrap();
    let result = run.results().next().unwrap();
    assert_eq!((result.verdict(), result.attempts[0].judgement.verdict), (Pass, Inconclusive));
    assert_ne!(result.attempts[0].capture, result.attempts[1].capture);
}

#[test]
fn a_killed_pass_keeps_its_trace_and_is_resumed() {
    let (folder, store) = store();
    let mut recorder = store.begin_run(&header(3)).unwrap();
    attempt(&mut recorder, 0, Pass);
    recorder.pass_started(1).unwrap();
    let so_far = &example::trace()[..7];
    so_far.iter().for_each(|entry| recorder.traced(entry).unwrap());
    recorder.flush().unwrap();
    assert_eq!(store.run("last").unwrap().state, RunState::Running);
    assert!(matches!(store.resume_run("last"), Err(StoreError::RunInProgress(_))));

    let journal = RunFolder::new(folder.path(), recorder.id()).journal(1, 1);
    drop(recorder);
    fs::OpenOptions::new().append(true).open(&journal).unwrap().write_all(b"{\"at_us\":12").unwrap();
    let run = store.run("last").unwrap();
    assert_eq!((run.state, verdicts(&run)), (RunState::Interrupted, vec![Pass, NotRun, NotRun]));
    assert!(reason(&run, 1).starts_with("interrupted"));
    assert_eq!(reason(&run, 2), "the run was interrupted before this pass");
    assert_eq!(store.trace(&run, 1, 1).unwrap().entries(), so_far);

    let Resumed { header: resumed, pending, mut recorder } = store.resume_run("last").unwrap();
    assert_eq!((resumed, &pending), (header(3), &vec![1, 2]));
    pending.into_iter().for_each(|position| attempt(&mut recorder, position, Pass));
    let run = recorder.finish(None).unwrap();
    assert_eq!((run.state, verdicts(&run)), (RunState::Complete, vec![Pass; 3]));
    assert_eq!(store.trace(&run, 1, 1).unwrap().entries(), so_far);
    assert!(!journal.exists());
}

#[test]
fn a_stopped_pass_is_still_to_be_done() {
    let (_folder, store) = store();
    record(&store, &header(3), &[Fail, Pass, Fail]);
    let mut recorder = store.begin_run(&header(3)).unwrap();
    attempt(&mut recorder, 0, NotRun);
    recorder.pass_started(1).unwrap();
    recorder.pass_stopped(&judgement(NotRun)).unwrap();
    let run = recorder.finish(Some("stopped by SIGINT")).unwrap();
    assert_eq!((run.state, reason(&run, 2)), (RunState::Interrupted, "stopped by SIGINT"));
    assert_eq!(store.resume_run(&run.id).unwrap().pending, [1, 2]);

    assert_eq!(Vec::from_iter(store.passed(IMEI).unwrap().into_iter().map(|pass| pass.procedure)), ["44.2.2"]);
    assert!(store.passed("another").unwrap().is_empty());
}

#[test]
fn a_pass_never_waits_for_another_writer() {
    let (_folder, store) = store();
    let mut recorder = store.begin_run(&header(1)).unwrap();
    recorder.pass_started(0).unwrap();
    let _other_writer = store.write().unwrap();
    example::trace().iter().for_each(|entry| recorder.traced(entry).unwrap());
    recorder.flush().unwrap();
    let reader = Store::open(store.folder()).unwrap();
    assert_eq!(reader.trace(&reader.run("last").unwrap(), 0, 1).unwrap(), Trace::new(example::trace()));
}

#[test]
fn runs_are_named_by_id_prefix_tail_or_last() {
    let (_folder, store) = store();
    assert!(matches!(store.run("last"), Err(StoreError::UnknownRun { .. })));
    let transaction = store.write().unwrap();
    let ids = ["2026-03-14T09:30:05.031Z", "2026-03-14T09:30:05.032Z", "2026-03-15T00:00:00Z"].map(|date| {
        let id = recorder::run_id(date.parse().unwrap(), 0x21);
        recorder::insert_run(&transaction, &id, date.parse().unwrap(), &header(1)).unwrap();
        id
    });
    transaction.commit().unwrap();
    assert_eq!(ids, ["20260314-093005-0z11", "20260314-093005-1011", "20260315-000000-0011"]);
    for (name, index) in [(ids[0].as_str(), 0), ("1011", 1), ("20260315", 2), ("last", 2)] {
        assert_eq!(store.run(name).unwrap().id, ids[index]);
    }
    assert!(matches!(store.run("20260314"), Err(StoreError::AmbiguousRun { .. })));
    for name in ["", "%", "2027", "' OR 1 --"] {
        assert!(matches!(store.run(name), Err(StoreError::UnknownRun { .. })), "{name}");
    }
}

#[test]
fn reading_an_absent_store_creates_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder.path().join("absent")).unwrap();
    assert_eq!((store.handsets().unwrap().len(), store.runs(None).unwrap().count()), (0, 0));
    assert!(matches!(store.resume_run("last"), Err(StoreError::UnknownRun { .. })));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_file_that_is_not_a_store_is_left_untouched() {
    let makers: [fn(&Path); 2] = [
        |file| fs::write(file, "a shopping list").unwrap(),
        |file| Connection::open(file).unwrap().execute_batch("CREATE TABLE runs (miles)").unwrap(),
    ];
    for make in makers {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(schema::FILE);
        make(&file);
        let before = fs::read(&file).unwrap();
        for opened in [Store::open(folder.path()), Store::create(folder.path()), Store::create(&file)] {
            assert!(matches!(opened, Err(StoreError::Foreign(_))));
        }
        assert_eq!(fs::read(&file).unwrap(), before);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn an_older_format_is_migrated_and_a_newer_one_refused() {
    let (folder, store) = store();
    record(&store, &header(1), &[Pass]);
    let with = |migration| [schema::MIGRATIONS, &[migration]].concat();
    let broken = with("ALTER TABLE runs ADD COLUMN site TEXT; nonsense");
    assert!(schema::create(folder.path(), &broken).is_err());
    assert_eq!(verdicts(&Store::open(folder.path()).unwrap().run("last").unwrap()), [Pass]);

    let newer = schema::create(folder.path(), &with("ALTER TABLE runs ADD COLUMN site TEXT")).unwrap();
    let kept: String = newer.query_row("SELECT imei FROM runs WHERE site IS NULL", [], |row| row.get(0)).unwrap();
    assert_eq!(kept, IMEI);
    for opened in [Store::open(folder.path()), Store::create(folder.path())] {
        let message = opened.err().unwrap().to_string();
        assert!(message.contains("has format 2, and this gmmbench knows formats up to 1"), "{message}");
    }
}

#[test]
fn a_full_disk_is_a_clear_error_and_loses_no_verdict() {
    let (_folder, store) = store();
    let mut recorder = store.begin_run(&header(2)).unwrap();
    attempt(&mut recorder, 0, Pass);
    recorder.pass_started(1).unwrap();
    for entry in example::trace().iter().cycle().take(200) {
        recorder.traced(entry).unwrap();
    }
    recorder.store.database.pragma_update(None, "max_page_count", 1).unwrap();
    assert!(matches!(recorder.pass_ended(&judgement(Pass)), Err(StoreError::DiskFull(_))));
    drop(recorder);
    assert_eq!(store.resume_run("last").unwrap().pending, [1]);
    let run = store.run("last").unwrap();
    assert_eq!(verdicts(&run), [Pass, NotRun]);
    assert_eq!(store.trace(&run, 1, 1).unwrap().entries().len(), 200);
}

#[test]
fn a_store_can_be_moved_and_a_procedure_id_cannot_leave_it() {
    let folder = tempfile::tempdir().unwrap();
    let (here, there) = (folder.path().join("here"), folder.path().join("there"));
    let mut header = header(1);
    header.plan[0].procedure = format!("/../../../../{}", "x".repeat(300));
    let id = record(&Store::open(&here).unwrap(), &header, &[Pass]).id;
    fs::rename(&here, &there).unwrap();
    let run = Store::open(&there).unwrap().run("last").unwrap();
    let capture = run.results().next().unwrap().attempts[0].capture.clone().unwrap();
    assert!(capture.is_file());
    assert_eq!(capture.parent().unwrap(), there.join("runs").join(id));
}

#[test]
#[ignore = "needs tshark"]
fn tshark_dissects_each_message_once_and_in_order() {
    let tshark = |capture: &Option<std::path::PathBuf>, arguments: &str| {
        let output = Command::new("tshark")
            .arg("-r")
            .arg(capture.as_ref().unwrap())
            .args(arguments.split(' '))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let (_folder, store) = store();
    let run = record(&store, &header(1), &[Pass]);
    let attempt = &run.results().next().unwrap().attempts[0];

    let packets = tshark(&attempt.capture, "-T fields -e frame.time_epoch -e frame.comment -e _ws.col.Info");
    let expected = [
        ("1.500000000\tstep 1, cell A, uplink: DETACH REQUEST: in words", "Detach Request"),
        ("2.000000000\tstep 2, cell A, downlink", "Paging Request Type 1"),
        ("3.000000000\tstep 3, cell A, uplink", "Paging Response"),
        ("3.500000000\tno step, cell A, downlink", "Detach Request"),
    ];
    assert_eq!(packets.lines().count(), expected.len(), "{packets}");
    for (line, (start, message)) in packets.lines().zip(expected) {
        assert!(line.starts_with(start) && line.contains(message), "{line}");
    }
    let uplink_detach = tshark(&attempt.capture, "-V -c 1");
    assert!(uplink_detach.contains("power switched off") && uplink_detach.contains("(correct)"), "{uplink_detach}");
    assert!(!uplink_detach.contains("re-attach"), "{uplink_detach}");

    let others = tshark(&attempt.preamble_capture, "-T fields -e _ws.col.Info");
    assert!(others.lines().count() == 2 && others.contains("Channel Release"), "{others}");
    for capture in [&attempt.capture, &attempt.preamble_capture] {
        assert_eq!(tshark(capture, "-Y _ws.malformed||_ws.expert.severity>=warning"), "");
    }
}
