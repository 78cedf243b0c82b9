//! A lawful handset passes, however it differs and in whatever order the procedures come.

use std::ops::RangeInclusive;

use gmmbench_api::PicsFlag::*;
use gmmbench_wire::auth::Credentials;
use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use super::*;

/// Each variant meets the procedures in an order of its own, and then in that of a full campaign.
fn variants_pass(numbers: RangeInclusive<u64>) {
    let (mut complaints, mut applicable) = (Vec::new(), 0);
    for number in numbers.clone() {
        let spec = virtual_bench(&Options { sim_variant: Some(number), ..Options::default() });
        let mut passes = plan(&spec, &catalog::all());
        passes.shuffle(&mut StdRng::seed_from_u64(number));
        let found = on_bench(&spec, async |trial| {
            passes.extend(trial.in_order(plan(&spec, &catalog::all())));
            applicable += passes.iter().filter(|planned| planned.exclusion(&trial.stage).is_none()).count();
            trial.complaints(&passes).await
        });
        complaints.extend(found.into_iter().map(|complaint| format!("variant {number}: {complaint}")));
    }
    println!("variants {numbers:?}: {applicable} passes applied");
    assert!(applicable > 0 && complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn some_variants_pass() {
    variants_pass(1..=30);
}

#[test]
#[ignore = "slow: 100 variants, or as many as GMMBENCH_VARIANTS says"]
fn many_variants_pass() {
    variants_pass(1..=std::env::var("GMMBENCH_VARIANTS").map_or(100, |count| count.parse().unwrap()));
}

#[test]
#[ignore = "slow: a campaign for each combination of the PICS items that change a step"]
fn every_combination_of_branches_passes() {
    const ITEMS: [PicsFlag; 6] = [ModeA, ModeB, ModeC, OnOff, AutoAttach, OutstandingAttach];
    let subsets = (0..1 << ITEMS.len())
        .map(|bits| Vec::from_iter((0..ITEMS.len()).filter(|item| bits >> item & 1 == 1).map(|item| ITEMS[item])));
    for lacking in subsets.filter(|lacking| !lacking.starts_with(&[ModeA, ModeB, ModeC])) {
        let spec = bench_without(&lacking);
        let complaints =
            on_bench(&spec, async |trial| trial.complaints(&trial.in_order(plan(&spec, &catalog::all()))).await);
        assert!(complaints.is_empty(), "without {lacking:?}: {}", complaints.join("\n"));
    }
}

#[test]
fn each_other_item_only_excludes_the_passes_that_need_it() {
    let excluded_by = [
        (Umts, vec!["12.3.1.7", "12.4.3.3"]),
        (CellNotification, vec!["44.2.11.3.1", "44.2.11.3.2"]),
        (SimRemoval, vec!["44.2.1.1.5.3.2"]),
        (CombinedDetach, vec!["44.2.2.1.9"]),
        (NonPsDetach, vec!["12.3.1.7"]),
        (ModeB, vec!["44.2.1.1.5.3.1", "44.2.3.3.3"]),
    ];
    for (item, expected) in excluded_by {
        let spec = bench_without(&[item]);
        let passes = plan(&spec, &catalog::all());
        on_bench(&spec, async |trial| {
            let excluded = passes.iter().filter_map(|planned| Some((planned, planned.exclusion(&trial.stage)?)));
            let excluded = excluded.inspect(|(_, judgement)| {
                assert_eq!(judgement.verdict, Verdict::NotApplicable);
                assert!(judgement.reason.contains(&item.to_string()), "{judgement:?}");
            });
            assert_eq!(Vec::from_iter(excluded.map(|(planned, _)| planned.pass.procedure.as_str())), expected);
            assert_eq!(trial.complaints(&passes).await, [""; 0]);
        });
    }
}

#[test]
fn every_pass_can_follow_every_other() {
    let spec = bench_without(&[]);
    let passes = plan(&spec, &catalog::all());
    // Each pair of different passes, in both orders.
    let order = (0..passes.len())
        .flat_map(|first| (first + 1..passes.len()).flat_map(move |second| [first, second]).chain([first]));
    assert_eq!(on_bench(&spec, async |trial| trial.complaints(order.map(|index| &passes[index])).await), [""; 0]);
}

#[test]
fn a_milenage_card_passes_though_it_must_be_resynchronised() {
    let mut spec = bench_without(&[]);
    spec.handsets_mut()[0].pixit.credentials = Credentials::Milenage { k: [0x46; 16], opc: [0xcd; 16] };
    assert_eq!(on_bench(&spec, async |trial| trial.complaints(&plan(&spec, &catalog::select("12"))).await), [""; 0]);
}

#[test]
fn a_handset_with_only_mode_a_takes_the_steps_of_mode_b() {
    let spec = bench_without(&[ModeB, ModeC]);
    let planned = first_pass(&spec, "44.2.2.2.4");
    assert_eq!(planned.pass.mode, gmmbench_api::Mode::A);
    assert!(planned.pass.deviations.iter().any(|deviation| deviation.contains("only mode A")));
    assert!(Played::baseline(&spec, &planned).air().contains(&"PAGING RESPONSE"));
}
