//! One grammar both writes and reads the capabilities, so only another decoder can show it right.

use gmmbench_wire::capability::{AccessTechnology, BandCoding, Features, Release};
use gmmbench_wire::{AttachRequest, Direction, Tmsi};

use super::{Case, assert_tshark_agrees};
use crate::capability::{every_form, field};

/// Our name, tshark's name, and a value that is not the default. MS sync accuracy is left out,
/// as tshark 4.0 takes its presence bit for the first bit of its value.
const RADIO_FIELDS: &[(&str, &str, u8)] = &[
    ("pseudo_synchronisation", "rac.pseudo_sync", 1),
    ("vgcs", "rac.vgcs", 1),
    ("vbs", "rac.vbs", 1),
    ("hscsd_multislot_class", "rac.hscsd_multi_slot_class", 6),
    ("gprs_extended_dynamic_allocation", "rac.gprs_ext_dyn_alloc_cap", 1),
    ("sms_value", "sms", 7),
    ("sm_value", "sm", 9),
    ("ecsd_multislot_class", "rac.ecsd_multi_slot_class", 5),
    ("egprs_extended_dynamic_allocation", "rac.egprs_ext_dyn_alloc_cap", 1),
    ("dtm_gprs_multislot_class", "rac.dtm_gprs_multi_slot_class", 2),
    ("single_slot_dtm", "rac.single_slt_dtm", 1),
    ("dtm_egprs_multislot_class", "rac.dtm_egprs_multi_slot_class", 3),
    ("compact_interference_measurement", "rac.comp_int_meas_cap", 1),
    ("umts_fdd", "rac.umts_fdd_cap", 1),
    ("umts_tdd_384", "rac.umts_384_tdd_ra_cap", 1),
    ("cdma2000", "rac.cdma2000_cap", 1),
    ("umts_tdd_128", "rac.umts_128_tdd_ra_cap", 1),
    ("modulation_based_multislot_class", "rac.mod_based_multi_slot_class_support", 1),
    ("multiple_tbf", "rac.mult_tbf_cap", 1),
    ("darp", "rac.down_adv_rec_perf", 2),
    ("extended_rlc_mac_segmentation", "rac.ext_rlc_mac_ctrl_msg_seg_cap", 1),
    ("dtm_enhancements", "rac.dtm_enh_cap", 1),
    ("dtm_gprs_high_multislot_class", "rac.dtm_gprs_high_multi_slot_class", 3),
    ("dtm_egprs_high_multislot_class", "rac.dtm_egprs_high_multi_slot_class", 5),
    ("ps_handover", "rac.ps_ho_cap", 1),
    ("dtm_handover", "rac.dtm_ho_cap", 1),
    ("dual_carrier_multislot_reduction", "rac.multi_slot_cap_red_down_dual_carrier", 5),
    ("dual_carrier_for_dtm", "rac.down_dual_carrier_dtm_cap", 1),
    ("flexible_timeslot_assignment", "rac.flex_ts_assign", 1),
    ("gan_ps_handover", "rac.gan_ps_ho_cap", 1),
    ("rlc_non_persistent_mode", "rac.rlc_non_pers_mode", 1),
    ("reduced_latency", "rac.reduced_lat_cap", 1),
    ("uplink_egprs2", "rac.ul_egprs2", 2),
    ("downlink_egprs2", "rac.dl_egprs2", 1),
    ("eutra_fdd", "rac.eutra_fdd_support", 1),
    ("eutra_tdd", "rac.eutra_tdd_support", 1),
    ("eutra_in_packet_transfer_mode", "rac.geran_to_eutra_support_in_geran_ptm", 2),
    ("priority_based_reselection", "rac.prio_based_resel_support", 1),
    ("alternative_efta_multislot_class", "rac.alt_efta_multi_slot_class", 3),
    ("efta_dual_carrier_multislot_reduction", "rac.efta_multi_slot_cap_red_down_dual_carrier", 5),
    ("upper_layer_pdu_start_indication", "rac.ind_up_layer_pdu_start_cap_for_rlc_um", 1),
    ("emst", "rac.emst_cap", 1),
    ("mtti", "rac.mtti_cap", 1),
    ("utra_csg_cells_reporting", "rac.utra_csg_cell_report", 1),
    ("eutra_csg_cells_reporting", "rac.eutra_csg_cell_report", 1),
    ("dtr", "rac.dtr_cap", 1),
    ("emsr", "rac.emsr_cap", 1),
    ("fast_downlink_frequency_switching", "rac.fast_down_freq_switch_cap", 1),
    ("tighter", "rac.tighter_cap", 2),
    ("fanr", "rac.fanr_cap", 1),
    ("ipa", "rac.ipa_cap", 1),
    ("geran_network_sharing", "rac.geran_nw_sharing_support", 1),
    ("eutra_wideband_rsrq", "rac.eutra_wb_rsrq_support", 1),
    ("utra_multiple_band_indicators", "rac.utra_mfbi_support", 1),
    ("eutra_multiple_band_indicators", "rac.eutra_mfbi_support", 1),
    ("dlmc_non_contiguous_reception", "rac.dlmc.non_contig_intra_band_recep", 2),
    ("dlmc_inter_band_reception", "rac.dlmc.inter_band_recep", 1),
    ("dlmc_maximum_bandwidth", "rac.dlmc.max_bandwidth", 2),
    ("dlmc_maximum_timeslots", "rac.dlmc.max_nb_dl_ts", 37),
    ("dlmc_maximum_carriers", "rac.dlmc.max_nb_dl_carriers", 5),
    ("extended_tsc_set", "rac.ext_tsc_set_cap_support", 1),
    ("extended_earfcn_range", "rac.ext_earfcn_value_range", 1),
    ("ec_pch_monitoring", "rac.ec_pch_mon_support", 2),
    ("ec_uplink_coverage_enhancement", "rac.ec_ul_cov_enh_support", 1),
    ("mta_access_security", "rac.mta_access_sec_support", 1),
    ("ec_paging_indication_monitoring", "rac.ec_paging_ind_chan_mon_support", 1),
];

const NETWORK_FLAGS: &[(&str, &str)] = &[
    ("ucs2", "net_cap.ucs2"),
    ("solsa", "net_cap.solsa"),
    ("pfc", "net_cap.pfc"),
    ("gea4", "net_cap.gea4"),
    ("gea7", "net_cap.gea7"),
    ("lcs_va", "net_cap.lcs"),
    ("ps_handover_to_utran", "net_cap.ps_irat_iu"),
    ("ps_handover_to_eutran", "net_cap.ps_irat_s1"),
    ("emm_combined_procedures", "net_cap.comb_proc"),
    ("isr", "net_cap.isr"),
    ("srvcc", "net_cap.srvcc_to_geran"),
    ("epc", "net_cap.epc"),
    ("notification", "net_cap.nf"),
    ("geran_network_sharing", "net_cap.geran_net_sharing"),
    ("user_plane_integrity", "net_cap.up_int_prot"),
    ("gia4", "net_cap.gia4"),
    ("gia7", "net_cap.gia7"),
    ("epco", "net_cap.epco_ie_ind"),
    ("enhanced_coverage_restriction", "net_cap.restrict_use_enh_cov"),
    ("dual_connectivity_with_nr", "net_cap.dc_eutra_nr_cap"),
];

fn attach(features: &Features, expected: &str) -> Case {
    let request = AttachRequest {
        network_capability: features.network_capability(),
        ra_capability: features.ra_capability(),
        identity: Tmsi(0xc123_4567).into(),
        ..Default::default()
    };
    Case::message(Direction::Uplink, &request.into(), expected)
}

fn expected_of(features: &Features) -> String {
    let listed = features.band_coding == BandCoding::Additional && features.release > Release::R97;
    let since = |release, value, entries| vec![value; if features.release >= release { entries } else { 0 }].join(",");
    let (entries, with_multislot) = match features.band_coding {
        BandCoding::Full => (3, 3),
        _ => (if listed { 1 } else { 3 }, 1),
    };
    [
        format!("acc_tech_type={}", if listed { "1,15,3,7" } else { "1,3,7" }),
        "gsm_a.gm.rf_power_capability=4,1,5".into(),
        format!("gsm_a.gm.8psk_power_capability={}", since(Release::R99, "2", entries)),
        format!("gsm_a.gm.8psk_power_class={}", if listed { "2,2" } else { "" }),
        format!("rac.gprs_multi_slot_class={}", since(Release::R97, "12", with_multislot)),
        format!("rac.egprs_multi_slot_class={}", since(Release::R99, "10", with_multislot)),
        format!("rel_lev_ind={}", since(Release::R99, "1", entries)),
        format!("rac.down_adv_rec_perf={}", since(Release::Rel6, "1", entries)),
        format!(
            "net_cap.gea1=1 net_cap.gea2={} net_cap.gea3={}",
            since(Release::R99, "0", 1),
            since(Release::R99, "1", 1)
        ),
    ]
    .join(" ")
}

#[test]
#[ignore = "needs tshark"]
fn tshark_agrees_on_every_form_and_field() {
    let mut cases: Vec<_> = every_form().iter().map(|features| attach(features, &expected_of(features))).collect();
    let latest = Features { release: Release::Rel15, bands: vec![(AccessTechnology::GsmE, 4)], ..Features::default() };
    for (ours, theirs, value) in RADIO_FIELDS {
        let features = Features { radio_values: vec![(ours, *value)], ..latest.clone() };
        assert_eq!(field(&features.ra_capability().decode().unwrap()[0], ours), Some(*value));
        cases.push(attach(&features, &format!("{theirs}={value}")));
    }
    for (ours, theirs) in NETWORK_FLAGS {
        cases.push(attach(&Features { network_values: vec![(ours, 1)], ..latest.clone() }, &format!("{theirs}=1")));
    }
    assert_tshark_agrees(&cases);
}
