//! No order of events leaves the handset stuck.

use gmmbench_api::{Domain, Nmo, PicsFlag, Rat};
use gmmbench_sim::HandsetSpec;
use gmmbench_wire::{DetachRequestDl, Message};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::lab::Lab;

const COMMANDS: [&str; 10] = [
    "+CGATT=0",
    "+CGATT=1",
    "+CGATT=2",
    "+CGCLASS=\"CG\"",
    "+CGCLASS=\"B\"",
    "+CFUN=4",
    "+CFUN=1",
    "+COPS=2",
    "+COPS=0",
    "+CPOF",
];

async fn disturb(lab: &mut Lab, kind: u8, choice: u8) {
    let pick = |count: u8| usize::from(choice % count);
    match kind {
        0 | 1 => lab.write(format!("AT{}\r", COMMANDS[pick(10)]).as_bytes()).await,
        2 => {
            lab.template.nmo = [Nmo::I, Nmo::II, Nmo::III][pick(3)];
            lab.move_to(["001/01/1/1", "001/01/1/2", "001/01/2/1", "002/01/1/1"][pick(4)]).await;
        }
        3 => lab.network.policy.silent = pick(2) == 0,
        4 => lab.network.policy.reject_with = (pick(2) == 0).then_some(choice / 2 % 18),
        5 => lab.handset.set_sim(pick(2) == 0),
        6 => lab.page([Domain::Cs, Domain::Ps][pick(2)], (choice / 2 % 3).into()).await,
        7 => {
            let (detach_type, cause) = ((choice % 4).into(), Some((choice / 4 % 18).into()));
            lab.send_if_possible(DetachRequestDl { detach_type, cause, ..Default::default() }).await;
        }
        8 => lab.send_if_possible(Message::Other(vec![0x08, choice % 0x22, choice, 0, 0])).await,
        _ => lab.press_key().await,
    }
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn it_comes_to_rest_and_attaches_after_a_restart(
        variant in 0..1000_u64,
        steps in prop::collection::vec((0..10_u8, any::<u8>(), prop::sample::select(&[0, 0, 1, 10, 40])), 1..40),
    ) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
        runtime.unwrap().block_on(async {
            let spec = HandsetSpec::of_variant(Some(variant));
            let umts = spec.pics.has(PicsFlag::Umts);
            let mut lab = Lab::new(spec).await;
            lab.template.rat = if umts { Rat::Umts } else { Rat::Gsm };
            lab.add_cell("001/01/1/1").await;
            lab.switch_on().await;
            lab.at("AT+CGATT=1").await;
            for (kind, choice, pause) in steps {
                disturb(&mut lab, kind, choice).await;
                lab.serve(pause).await;
            }
            lab.network.policy = Default::default();
            lab.listen(1000).await;
            lab.expect(1000, &[]).await.unwrap();

            lab.handset.set_supply(false);
            lab.handset.set_sim(true);
            lab.move_to("001/01/1/1").await;
            lab.switch_on().await;
            assert_eq!(lab.at("AT+CGATT=1").await, ["OK"]);
        });
    }
}
