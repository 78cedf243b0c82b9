//! Exchanges modelled on public bug reports. They are model-labelled, and not part of the project.

use std::time::Duration;

use gmmbench_api::{Clock, Tracer};
use gmmbench_at::{Command, Ending, Meaning, send_once};
use serde_json::{Value, json};

use crate::device::{Device, Step};
use crate::seconds;

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/samples/at-transcripts.json");

async fn check(sample: &Value, chunks: Vec<Vec<u8>>) {
    let (id, expected, text) = (&sample["id"], &sample["expect"], sample["command"].as_str());
    let pause = Step::Wait(Duration::from_millis(2));
    let mut steps: Vec<_> = chunks.into_iter().flat_map(|chunk| [Step::Say(chunk), pause.clone()]).collect();
    steps.extend((expected["final"] == "PORT_CLOSED").then_some(Step::Vanish));

    let device = Device::generic();
    device.state().echo = false;
    let (command, tracer) = (text.map(|text| text.parse::<Command>().unwrap()), Tracer::new(Clock::start(1)).0);
    let play = async {
        match text {
            Some(text) => device.once(text, steps),
            None => {
                tokio::time::sleep(seconds(1)).await;
                device.unprompted(steps);
            }
        }
    };
    let reply = tokio::join!(play, send_once(&device, command.as_ref(), seconds(2), &tracer)).1.unwrap();

    let ending = (text.is_some() || reply.ending != Ending::Timeout).then(|| reply.ending.to_string());
    assert_eq!(
        json!([ending, reply.lines, reply.urcs]),
        json!([expected["final"], expected["lines"], expected["urcs"]]),
        "{id}"
    );
    let meaning = json!(Meaning::of(command.as_ref(), &reply));
    for (key, value) in expected["value"].as_object().into_iter().flatten() {
        assert_eq!(&meaning[key], value, "{id}: {key}");
    }
}

#[tokio::test(start_paused = true)]
#[ignore = "needs ../shared/samples"]
async fn every_transcript_gives_its_stated_result_however_it_is_split() {
    let samples: Vec<Value> = serde_json::from_slice(&std::fs::read(SAMPLES).unwrap()).unwrap();
    assert!(!samples.is_empty());
    for sample in &samples {
        let latin1 = |chunk: &Value| chunk.as_str().unwrap().chars().map(|c| u8::try_from(c).unwrap()).collect();
        let chunks: Vec<Vec<u8>> = sample["chunks"].as_array().unwrap().iter().map(latin1).collect();
        let whole = chunks.concat();
        check(sample, chunks).await;
        check(sample, whole.iter().map(|&byte| vec![byte]).collect()).await;
        check(sample, vec![whole]).await;
    }
}
