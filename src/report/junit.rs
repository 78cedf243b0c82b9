//! JUnit XML for Jenkins and GitLab: a suite for the run, and a case for each pass.

use std::time::Duration;

use quick_junit::{NonSuccessKind, Property, Report, SerializeError, TestCase, TestCaseStatus, TestSuite, XmlString};

use super::words;
use crate::outcome::Verdict;
use crate::record::{PassResult, Run};
use crate::text;

pub fn render(run: &Run) -> Result<String, SerializeError> {
    let (header, handset) = (&run.header, &run.header.handset);
    let caveat = words::caveat(header).map(|caveat| format!(" ({caveat})")).unwrap_or_default();
    let mut suite = TestSuite::new(xml(&format!("{}{caveat}", words::handset(handset))));
    suite.extra.insert("timestamp".into(), run.started.strftime("%Y-%m-%dT%H:%M:%S").to_string().into());
    let properties = [
        ("run", &run.id),
        ("imei", &handset.imei),
        ("model", &handset.model),
        ("firmware", &handset.firmware),
        ("simulated", &header.simulated.to_string()),
        ("speed", &header.speed.to_string()),
        ("bench", &header.bench),
        ("program", &run.program),
    ];
    suite.add_properties(properties.map(|(name, value)| Property::new(name, xml(value))));
    suite.add_test_cases(run.results().map(|result| case(run, &result)));
    let time = duration(run.results().map(|result| result.judgement.seconds).sum());
    suite.set_time(time);

    let mut report = Report::new("gmmbench");
    report.set_time(time).add_test_suite(suite);
    report.to_string()
}

fn case(run: &Run, result: &PassResult) -> TestCase {
    let judgement = result.judgement;
    let mut status = match judgement.verdict {
        Verdict::Pass => TestCaseStatus::success(),
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Verdict::NotApplicable => TestCaseStatus::skipped(),
        // A skipped case would leave the build green.
        Verdict::Inconclusive | Verdict::Error | Verdict::NotRun => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    let message = format!("{}: {}", judgement.verdict, words::reason(judgement));
    // GitLab shows only the element's text, so that repeats the message.
    let evidence = [("expected", &judgement.expected), ("seen", &judgement.seen)];
    let evidence = evidence.into_iter().filter_map(|(name, value)| Some(format!("{name}: {}", value.as_ref()?)));
    status.set_type(judgement.verdict.word()).set_message(xml(&message));
    status.set_description(lines([message].into_iter().chain(evidence)));

    let name = format!("{}: {}", words::pass(result.plan), result.plan.title);
    // Jenkins takes each full stop in a class name for the end of a package.
    let standard = result.plan.standard.replace('.', "_");
    let simulated = if run.header.simulated { " (simulated handset)" } else { "" };
    let capture = result.latest().and_then(|attempt| attempt.capture.as_ref());
    let output = words::caveat(&run.header)
        .into_iter()
        .chain(words::earlier_attempts(result))
        .chain(judgement.remarks.iter().cloned())
        .chain(capture.map(|path| format!("capture: {}", path.display())));
    let mut case = TestCase::new(xml(&name), status);
    case.set_classname(xml(&format!("gmmbench.{standard}{simulated}")))
        .set_time(duration(judgement.seconds))
        .set_system_out(lines(output));
    case
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}

fn xml(words: &str) -> XmlString {
    XmlString::new(text::plain(words))
}

fn lines(lines: impl Iterator<Item = String>) -> XmlString {
    XmlString::new(lines.map(|line| text::plain(&line).into_owned()).collect::<Vec<_>>().join("\n"))
}
