//! What the standard leaves free, and how a variant number settles it.
//!
//! A number must mean the same handset for ever: add a new choice at the end of its topic, or under a new one.

use std::time::Duration;

use gmmbench_api::{Band, Pics, PicsFlag, Release};
use gmmbench_wire::capability::BandCoding;
use gmmbench_wire::{GprsTimer, Lai, Plmn, Rai, Signature, Tmsi};

use super::dice::Dice;
use super::sim::{Key, Sim, UpdateStatus};

/// The PICS of a variant, or for `None` that of the default handset, which has every feature.
pub fn pics_of(variant: Option<u64>) -> Pics {
    let mut pics = Pics::default();
    let declared = &mut pics.capabilities;
    declared.power_classes = [(Band::Gsm850, 4), (Band::Gsm900, 4), (Band::Gsm1800, 1), (Band::Gsm1900, 1)].into();
    declared.gprs_multislot_class = Some(12);
    declared.egprs_multislot_class = Some(12);
    declared.gea = [Some(true); 3];
    declared.revision_r99 = Some(true);
    declared.darp = Some(true);
    if let Some(number) = variant {
        draw_features(&mut pics, &mut Dice::new(number, "features"));
        draw_capabilities(&mut pics, &mut Dice::new(number, "capabilities"));
    }
    pics.capabilities.bands = Some(pics.capabilities.power_classes.keys().copied().collect());
    pics
}

fn draw_features(pics: &mut Pics, dice: &mut Dice) {
    use Release::*;
    pics.release = dice.pick(&[R97, R98, R99, Rel4, Rel5, Rel6, Rel7, Rel8, Rel9OrLater]);
    let since_r99 = pics.release >= R99;
    let umts = dice.chance(55) && since_r99;
    let gsm = dice.chance(90) || !umts;
    // UMTS has no mode B, and mode A on GSM alone is rare.
    let mode_a = dice.chance(if umts { 85 } else { 10 });
    let mode_b = dice.chance(80) && gsm;
    let mode_c = dice.chance(55) || !mode_a && (umts || !mode_b);
    for (flag, present) in [
        (PicsFlag::Gsm, gsm),
        (PicsFlag::Umts, umts),
        (PicsFlag::ModeA, mode_a),
        (PicsFlag::ModeB, mode_b),
        (PicsFlag::ModeC, mode_c),
        (PicsFlag::OnOff, dice.chance(70)),
        (PicsFlag::AutoAttach, dice.chance(50)),
        (PicsFlag::OutstandingAttach, dice.chance(50)),
        (PicsFlag::CellNotification, dice.chance(85) && since_r99 && gsm),
        (PicsFlag::SimRemoval, dice.chance(60)),
        (PicsFlag::CombinedDetach, dice.chance(70) && (mode_a || mode_b)),
        (PicsFlag::NonPsDetach, dice.chance(70) && (mode_a || mode_b)),
    ] {
        pics.set_flag(flag, present);
    }
}

fn draw_capabilities(pics: &mut Pics, dice: &mut Dice) {
    use Band::*;
    let (since_r99, since_rel6) = (pics.release >= Release::R99, pics.release >= Release::Rel6);
    let sets: [&[Band]; 4] =
        [&[Gsm900], &[Gsm900, Gsm1800], &[Gsm900, Gsm1800, Gsm1900], &[Gsm850, Gsm900, Gsm1800, Gsm1900]];
    let bands = dice.pick(if since_r99 { &sets } else { &sets[..2] });
    let (low, high) = (dice.pick(&[4, 4, 5]), dice.pick(&[1, 1, 2]));
    let declared = &mut pics.capabilities;
    declared.power_classes = bands.iter().map(|&band| (band, if band <= Gsm900 { low } else { high })).collect();
    let class = dice.pick(&[2, 4, 8, 10, 12]);
    declared.gprs_multislot_class = Some(class);
    declared.egprs_multislot_class = Some(if dice.chance(50) && since_r99 { class } else { 0 });
    declared.gea = [dice.chance(60) || !since_rel6, since_r99, since_rel6].map(Some);
    declared.revision_r99 = Some(since_r99);
    declared.darp = Some(dice.chance(60) && since_rel6);
}

/// How one lawful handset differs from another with the same PICS.
#[derive(Debug, Clone)]
pub struct Habits {
    pub boot: Duration,
    pub search: Duration,
    pub reselection: Duration,
    pub coverage_loss: Duration,
    /// How long a command that cannot be met holds the port.
    pub hold: Duration,
    /// In network modes II and III.
    pub location_update_first: bool,
    pub requested_ready: Option<GprsTimer>,
    /// It says "GPRS attach while IMSI attached" where that is so, if its release has that type.
    pub attach_type_2: bool,
    /// It sends the optional elements of its release.
    pub optional_elements: bool,
    pub unknown_element: bool,
    pub band_coding: BandCoding,
    pub negotiates_llc: bool,
    pub sends_classmark: bool,
    /// How often it asks for a PDP context after an attach, unless it is answered.
    pub context_requests: u32,
    pub signs_detach: bool,
    /// Only before Rel-6.
    pub drops_signature_at_network_detach: bool,
    pub has_crsm: bool,
    pub reports_location: bool,
    pub holds_back_reports: bool,
    variant: Option<u64>,
}

impl Habits {
    pub fn of(variant: Option<u64>) -> Self {
        variant.map_or_else(Self::plain, Self::draw)
    }

    fn plain() -> Self {
        Self {
            boot: Duration::from_secs(6),
            search: Duration::from_secs(5),
            reselection: Duration::from_secs(8),
            coverage_loss: Duration::from_secs(9),
            hold: Duration::from_secs(20),
            location_update_first: true,
            requested_ready: None,
            attach_type_2: false,
            optional_elements: false,
            unknown_element: false,
            band_coding: BandCoding::Inherited,
            negotiates_llc: false,
            sends_classmark: false,
            context_requests: 0,
            signs_detach: true,
            drops_signature_at_network_detach: false,
            has_crsm: true,
            reports_location: true,
            holds_back_reports: false,
            variant: None,
        }
    }

    fn draw(number: u64) -> Self {
        let dice = &mut Dice::new(number, "habits");
        let seconds = |count: u32| Duration::from_secs(count.into());
        let ready = |count| GprsTimer::from_duration(seconds(count));
        Self {
            boot: seconds(dice.within(2..=20)),
            search: seconds(dice.within(2..=30)),
            reselection: seconds(dice.within(3..=25)),
            coverage_loss: seconds(dice.within(3..=10)),
            hold: seconds(dice.pick(&[0, 5, 20, 75, 180])),
            location_update_first: dice.chance(50),
            requested_ready: dice.pick(&[None, None, ready(10), ready(10), ready(300), Some(GprsTimer::DEACTIVATED)]),
            attach_type_2: dice.chance(50),
            optional_elements: dice.chance(60),
            unknown_element: dice.chance(30),
            band_coding: dice.pick(&[BandCoding::Full, BandCoding::Inherited, BandCoding::Additional]),
            negotiates_llc: dice.chance(30),
            sends_classmark: dice.chance(60),
            context_requests: dice.pick(&[0, 0, 0, 1, 3]),
            signs_detach: dice.chance(50),
            drops_signature_at_network_detach: dice.chance(50),
            has_crsm: dice.chance(60),
            reports_location: dice.chance(70),
            holds_back_reports: dice.chance(50),
            variant: Some(number),
        }
    }

    /// How long the timer of this name runs, in percent of its value.
    pub fn timer_percent(&self, name: &str) -> u32 {
        self.variant.map_or(100, |number| Dice::new(number, name).within(91..=109))
    }
}

/// Leaves on the SIM what earlier use in other networks and on other benches might have.
pub fn write_history(sim: &mut Sim, number: u64) {
    let dice = &mut Dice::new(number, "history");
    let second_test_network = Plmn::from_octets([0x00, 0xf2, 0x10]);
    let private_network = Plmn::from_octets([0x99, 0xf9, 0x99]);
    let plmn = dice.pick(&[Plmn::TEST, second_test_network, private_network]);
    let lai = Lai { plmn, lac: dice.pick(&[1, 2, 0x4d2]) };
    let statuses = UpdateStatus::ALL;
    if dice.chance(75) {
        sim.cs.tmsi = Some(Tmsi(dice.bits() >> 2));
        sim.cs.lai = lai;
        sim.cs.key = Some(Key::of_unknown_origin(dice.pick(&[0, 3, 6])));
    }
    sim.cs.status = dice.pick(&statuses);
    if dice.chance(75) {
        let [signature @ .., _] = dice.bits().to_be_bytes();
        sim.ps.ptmsi = Some(Tmsi(0xc000_0000 | dice.bits() >> 3));
        sim.ps.signature = dice.chance(50).then_some(Signature(signature));
        sim.ps.rai = Rai { lai, rac: dice.pick(&[1, 2, 77]) };
        sim.ps.key = Some(Key::of_unknown_origin(dice.pick(&[0, 3, 6])));
    }
    sim.ps.status = dice.pick(&statuses);
    if dice.chance(35) {
        sim.forbid(second_test_network);
    }
}

/// A serial number under a test type allocation code (GSMA TS.06), with its Luhn check digit.
pub fn imei_of(variant: Option<u64>, sample: u8) -> String {
    const VARIANTS: u64 = 999_999_999;
    let serial = variant.map_or(0, |number| number % VARIANTS + 1);
    let body = format!("0010{}{serial:09}", sample % 9 + 1);
    let weigh = |(at, digit): (usize, u8)| {
        let weighted = u32::from(digit - b'0') << (at % 2);
        weighted / 10 + weighted % 10
    };
    let sum: u32 = body.bytes().enumerate().map(weigh).sum();
    format!("{body}{}", (10 - sum % 10) % 10)
}
