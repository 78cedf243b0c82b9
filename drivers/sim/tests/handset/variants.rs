//! Every variant is lawful, agrees with its PICS, and stays what it is.

use std::collections::BTreeSet;

use gmmbench_api::{Band, Domain, Nmo, Pics, PicsFlag, Rat};
use gmmbench_sim::{HandsetSpec, pics_of};
use gmmbench_wire::AttachRequest;
use gmmbench_wire::auth::Credentials;
use gmmbench_wire::capability::AccessTechnology;

use crate::lab::{Checked, Lab};

pub fn compare_capabilities(request: &AttachRequest, pics: &Pics) -> Checked {
    let (network, bands) = (request.network_capability.decode(), request.ra_capability.decode().unwrap());
    let mut sent = pics.capabilities.clone();
    sent.power_classes.clear();
    for entry in &bands {
        let band = match entry.band {
            AccessTechnology::Gsm850 => Band::Gsm850,
            AccessTechnology::Gsm1800 => Band::Gsm1800,
            AccessTechnology::Gsm1900 => Band::Gsm1900,
            _ => Band::Gsm900,
        };
        sent.power_classes.insert(band, entry.power_class.unwrap());
        sent.gprs_multislot_class = entry.gprs_multislot_class;
        sent.egprs_multislot_class = entry.egprs_multislot_class.or(Some(0));
        sent.darp = Some(entry.darp.is_some_and(|phase| phase > 0));
    }
    sent.bands = Some(sent.power_classes.keys().copied().collect());
    sent.gea = std::array::from_fn(|at| Some(network.gea[at]));
    sent.revision_r99 = Some(network.revision == Some(1));
    if sent == pics.capabilities { Ok(()) } else { Err(format!("{sent:?} against {:?}", pics.capabilities)) }
}

/// The first word of each GMM request that was heard.
fn requests(heard: &[String]) -> Vec<&str> {
    let verbs = heard.iter().filter_map(|line| line.split(' ').next());
    verbs.filter(|verb| ["attach", "update", "detach", "bad", "wrong"].contains(verb)).collect()
}

#[tokio::test(start_paused = true)]
async fn every_variant_attaches_updates_and_detaches() {
    let mut imeis = BTreeSet::new();
    for number in 0..120 {
        let spec = HandsetSpec::of_variant(Some(number));
        let pics = spec.pics.clone();
        pics.validate().unwrap();
        let mut lab = Lab::new(spec).await;
        let umts = pics.has(PicsFlag::Umts) && (number % 2 == 0 || !pics.has(PicsFlag::Gsm));
        lab.template.rat = if umts { Rat::Umts } else { Rat::Gsm };
        lab.template.nmo = [Nmo::I, Nmo::II, Nmo::III][number as usize % 3];
        lab.add_cell("001/01/1/1").await;
        lab.switch_on().await;
        assert!(imeis.insert(lab.at("AT+CGSN").await));
        assert_eq!(lab.at("AT+CGATT=1").await, ["OK"], "variant {number}");
        assert_eq!(requests(&lab.listen(100).await), ["attach"], "variant {number}");
        compare_capabilities(lab.network.last_attach.as_ref().unwrap(), &pics).unwrap();

        lab.move_to("001/01/2/1").await;
        assert_eq!(requests(&lab.listen(35).await), ["update"], "variant {number}");
        lab.page(Domain::Ps, 2).await;
        let answer = if umts { "service PagingResponse" } else { "UI" };
        assert_eq!(lab.listen(5).await, [answer], "variant {number}");
        assert_eq!(lab.at("AT+CGATT=0").await, ["OK"], "variant {number}");
        assert_eq!(requests(&lab.listen(100).await), ["detach"], "variant {number}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_number_always_means_the_same_handset() {
    let items = pics_of(Some(7)).items();
    let values = Vec::from_iter(items.iter().map(|(_, value)| value.as_str())).join(",");
    assert_eq!(values, "no,yes,yes,yes,no,no,yes,no,no,no,no,yes,R97,900,2,0,yes,no,no,no,no,5");

    let mut lab = Lab::new(HandsetSpec::of_variant(Some(7))).await;
    lab.add_cell("001/01/1/1").await;
    lab.switch_on().await;
    lab.at("AT+CGATT=1").await;
    assert_eq!(lab.clock.now().as_secs(), 43);
    let attach = ["attach Gprs P343808262 001/01/1/2 foreign", "complete", "XID"];
    let location = ["location Normal T858979189", "suspend", "complete"];
    lab.expect(100, &[attach, location].concat()).await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn high_multislot_classes_are_coded() {
    for class in 30..=45 {
        let mut spec = HandsetSpec::default();
        spec.pics.capabilities.gprs_multislot_class = Some(class);
        spec.pics.capabilities.egprs_multislot_class = Some(class);
        let mut lab = Lab::new(spec.clone()).await;
        lab.add_cell("001/01/1/1").await;
        lab.switch_on().await;
        lab.serve(10).await;
        compare_capabilities(lab.network.last_attach.as_ref().unwrap(), &spec.pics).unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn a_milenage_card_refuses_an_old_sequence_number() {
    let mut spec = HandsetSpec::default();
    spec.credentials = Credentials::Milenage { k: [1; 16], opc: [2; 16] };
    let mut lab = Lab::new(spec).await;
    (lab.template.nmo, lab.network.policy.authenticates, lab.network.sqn) = (Nmo::I, true, 500);
    lab.add_cell("001/01/1/1").await;
    lab.switch_on().await;
    lab.expect(10, &["attach Combined IMSI no-TMSI random", "complete"]).await.unwrap();
    lab.network.sqn = 0;
    lab.move_to("001/01/1/2").await;
    lab.expect(10, &["update Combined 001/01/1/1 S1 foreign", "failure 21", "complete"]).await.unwrap();
    assert_eq!(lab.network.sqn, 502);
}
