//! The `Content` of one band in the MS radio access capability (TS 24.008 table 10.5.146).

use super::grammar::Item::{self, Field, Obsolete, Optional, SameOr};

/// The access technology type that starts a list of additional access technologies.
pub(super) const ADDITIONAL: u8 = 0b1111;
pub(super) const TYPE_BITS: usize = 4;
pub(super) const LENGTH_BITS: usize = 7;

/// What an additional access technology has of its own.
pub(super) const POWER_CLASSES: &[Item] = &[Field("power_class", 3), Field("psk8_power_class", 2)];

pub(super) const A5: &[Item] = &[
    Field("a5_1", 1),
    Field("a5_2", 1),
    Field("a5_3", 1),
    Field("a5_4", 1),
    Field("a5_5", 1),
    Field("a5_6", 1),
    Field("a5_7", 1),
];

pub(super) const MULTISLOT: &[Item] = &[
    Optional(&[Field("hscsd_multislot_class", 5)]),
    Optional(&[Field("gprs_multislot_class", 5), Field("gprs_extended_dynamic_allocation", 1)]),
    Optional(&[Field("sms_value", 4), Field("sm_value", 4)]),
    // Release 99
    Optional(&[Field("ecsd_multislot_class", 5)]),
    Optional(&[Field("egprs_multislot_class", 5), Field("egprs_extended_dynamic_allocation", 1)]),
    Optional(&[
        Field("dtm_gprs_multislot_class", 2),
        Field("single_slot_dtm", 1),
        Optional(&[Field("dtm_egprs_multislot_class", 2)]),
    ]),
];

pub(super) const CONTENT: &[Item] = &[
    Field("power_class", 3),
    SameOr(A5),
    Field("early_classmark_sending", 1),
    Field("pseudo_synchronisation", 1),
    Field("vgcs", 1),
    Field("vbs", 1),
    SameOr(MULTISLOT),
    // Release 99
    Optional(&[Field("psk8_power_class", 2)]),
    Field("compact_interference_measurement", 1),
    Field("revision", 1),
    Field("umts_fdd", 1),
    Field("umts_tdd_384", 1),
    Field("cdma2000", 1),
    // Release 4
    Field("umts_tdd_128", 1),
    Field("geran_feature_package_1", 1),
    Optional(&[Field("extended_dtm_gprs_multislot_class", 2), Field("extended_dtm_egprs_multislot_class", 2)]),
    Field("modulation_based_multislot_class", 1),
    // Release 5
    Optional(&[Field("high_multislot_capability", 2)]),
    Obsolete(4), // GERAN Iu mode capabilities
    Field("gmsk_multislot_power_profile", 2),
    Field("psk8_multislot_power_profile", 2),
    // Release 6
    Field("multiple_tbf", 1),
    Field("darp", 2),
    Field("extended_rlc_mac_segmentation", 1),
    Field("dtm_enhancements", 1),
    Optional(&[Field("dtm_gprs_high_multislot_class", 3), Optional(&[Field("dtm_egprs_high_multislot_class", 3)])]),
    Field("ps_handover", 1),
    // Release 7
    Field("dtm_handover", 1),
    Optional(&[Field("dual_carrier_multislot_reduction", 3), Field("dual_carrier_for_dtm", 1)]),
    Field("flexible_timeslot_assignment", 1),
    Field("gan_ps_handover", 1),
    Field("rlc_non_persistent_mode", 1),
    Field("reduced_latency", 1),
    Field("uplink_egprs2", 2),
    Field("downlink_egprs2", 2),
    // Release 8
    Field("eutra_fdd", 1),
    Field("eutra_tdd", 1),
    Field("eutra_in_packet_transfer_mode", 2),
    Field("priority_based_reselection", 1),
    // Release 9
    Optional(&[Field("alternative_efta_multislot_class", 4), Field("efta_dual_carrier_multislot_reduction", 3)]),
    Field("upper_layer_pdu_start_indication", 1),
    Field("emst", 1),
    Field("mtti", 1),
    Field("utra_csg_cells_reporting", 1),
    Field("eutra_csg_cells_reporting", 1),
    // Release 10
    Field("dtr", 1),
    Field("emsr", 1),
    Field("fast_downlink_frequency_switching", 1),
    Field("tighter", 2),
    // Release 11
    Field("fanr", 1),
    Field("ipa", 1),
    Field("geran_network_sharing", 1),
    Field("eutra_wideband_rsrq", 1),
    // Release 12
    Field("utra_multiple_band_indicators", 1),
    Field("eutra_multiple_band_indicators", 1),
    Optional(&[
        Optional(&[Field("dlmc_non_contiguous_reception", 2), Field("dlmc_inter_band_reception", 1)]),
        Field("dlmc_maximum_bandwidth", 2),
        Field("dlmc_maximum_timeslots", 6),
        Field("dlmc_maximum_carriers", 3),
    ]),
    Field("extended_tsc_set", 1),
    Field("extended_earfcn_range", 1),
    // Release 13
    Field("ec_pch_monitoring", 2),
    // Release 14
    Optional(&[Field("ms_sync_accuracy", 4)]),
    Field("ec_uplink_coverage_enhancement", 1),
    // Release 15
    Field("mta_access_security", 1),
    Field("ec_paging_indication_monitoring", 1),
];
