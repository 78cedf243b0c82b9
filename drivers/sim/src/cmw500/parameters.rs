//! The settings under `CONFigure:<application>:SIGNaling<i>`, with their ranges and their values after a reset.

use super::syntax::Kind::{self, *};

/// What the network makes of a setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Mcc,
    Mnc,
    MncDigits,
    Lac,
    Rac,
    Identity,
    Band,
    Channel,
    Mode,
    ImsiAttach,
    PacketDomain,
    Level,
    ExternalLoss,
    FloorCheck,
    MinLevel,
    Hysteresis,
    Reselection,
    AttachCause,
    UpdateCause,
    LocationCause,
    T3312,
    Imsi,
    Filter,
    Authentication,
    Integrity,
    Card,
    Key,
    Opc,
    /// A list of entries, which the suffix numbers.
    Neighbour,
    /// It is checked and kept, and changes nothing on the simulated air.
    Kept,
}

pub struct Parameter {
    pub header: &'static str,
    pub role: Role,
    pub kinds: &'static [Kind],
    /// How many of the last kinds may be left out.
    pub optional: usize,
    pub preset: &'static str,
}

const fn row(header: &'static str, role: Role, kinds: &'static [Kind], preset: &'static str) -> Parameter {
    Parameter { header, role, kinds, optional: 0, preset }
}

const GMM_CAUSE: Kind = Cause(&[
    2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 20, 21, 22, 23, 25, 28, 32, 33, 34, 38, 40, 48, 95, 96, 97,
    98, 99, 100, 101, 111,
]);
const MM_CAUSE: Kind = Cause(&[
    2, 3, 4, 5, 6, 11, 12, 13, 15, 17, 20, 21, 22, 23, 25, 32, 33, 34, 38, 48, 95, 96, 97, 98, 99, 100, 101, 111,
]);
const LEVEL: Kind = Real(-130.0, 0.0);
const GSM_BAND: Kind = Word(&["G085", "G09", "G18", "G19"]);
const WCDMA_BAND: Kind = Word(&[
    "OB1", "OB2", "OB3", "OB4", "OB5", "OB6", "OB7", "OB8", "OB9", "OB10", "OB11", "OB12", "OB13", "OB14", "OB19",
    "OB20", "OB21", "OB22", "OB25", "OB26",
]);
const UARFCN: Kind = Whole(0, 16383);
const SCRAMBLING_CODE: Kind = Bits(0, 0x1ff);
const KEY: Kind = Bits(0, u128::MAX);

#[rustfmt::skip]
pub const GSM: &[Parameter] = &[
    row("BAND:BCCH", Role::Band, &[GSM_BAND], "G09"),
    row("RFSettings:CHANnel:BCCH", Role::Channel, &[Whole(0, 1023)], "20"),
    row("RFSettings:EATTenuation:OUTPut#", Role::ExternalLoss, &[Real(-50.0, 90.0)], "0"),
    row("RFSettings:LEVel:TCH:[CARRier#", Role::Level, &[LEVEL], "-80"),
    row("RFSettings:LEVel:BCCH:MINimum:ENABle", Role::FloorCheck, &[Switch], "ON"),
    row("CELL:MCC", Role::Mcc, &[Whole(0, 999)], "1"),
    row("CELL:MNC", Role::Mnc, &[Whole(0, 999)], "1"),
    row("CELL:MNC:DIGits", Role::MncDigits, &[Word(&["TWO", "THRee"])], "TWO"),
    row("CELL:LAC", Role::Lac, &[Whole(1, 65533)], "1"),
    row("CELL:RAC", Role::Rac, &[Whole(0, 255)], "0"),
    row("CELL:IDENtity", Role::Identity, &[Whole(0, 65535)], "0"),
    row("CELL:PSDomain", Role::PacketDomain, &[Switch], "OFF"),
    row("CELL:NSUPport", Role::Kept, &[Word(&["GPRS", "EGPRs"])], "EGPRs"),
    row("CELL:LUPDate", Role::ImsiAttach, &[Word(&["ALWays", "AUTO"])], "ALWays"),
    row("CELL:PLUPdate", Role::Kept, &[Timer(255)], "OFF"),
    row("CELL:PRAupdate", Role::T3312, &[Timer(31)], "OFF"),
    row("CELL:RCAuse:ATTach", Role::AttachCause, &[GMM_CAUSE], "OFF"),
    row("CELL:RCAuse:RAUPdate", Role::UpdateCause, &[GMM_CAUSE], "OFF"),
    row("CELL:RCAuse:LOCation", Role::LocationCause, &[MM_CAUSE], "OFF"),
    row("CELL:IMSI", Role::Imsi, &[Whole(0, 999), Whole(1, 999), Whole(0, 9_999_999_999)], "1,1,1000000095"),
    row("CELL:IMSI:FILTer", Role::Filter, &[Switch], "OFF"),
    row("CELL:SECurity:AUTHenticat", Role::Kept, &[Switch], "OFF"),
    row("CELL:RESelection:HYSTeresis", Role::Hysteresis, &[Whole(0, 14)], "4"),
    row("CELL:RESelection:QUALity:RXLevmin:ACCess", Role::MinLevel, &[Whole(-111, -48)], "-111"),
    Parameter {
        optional: 2,
        ..row("NCELl:GSM:CELL#", Role::Neighbour, &[Switch, GSM_BAND, Whole(0, 1023), Switch, Whole(0, 63)], "OFF,G09,20,OFF,0")
    },
];

#[rustfmt::skip]
pub const WCDMA: &[Parameter] = &[
    row("CARRier#:BAND", Role::Band, &[WCDMA_BAND], "OB1"),
    row("RFSettings:CARRier#:CHANnel:DL", Role::Channel, &[UARFCN], "10563"),
    row("RFSettings:CARRier#:EATTenuation:OUTPut", Role::ExternalLoss, &[Real(-50.0, 90.0)], "0"),
    row("RFSettings:CARRier#:COPower", Role::Level, &[LEVEL], "-56.1"),
    row("CELL:CARRier#:SCODe", Role::Kept, &[SCRAMBLING_CODE], "#H0"),
    row("CELL:MCC", Role::Mcc, &[Whole(0, 999)], "1"),
    row("CELL:MNC", Role::Mnc, &[Whole(0, 999), Word(&["D2", "D3"])], "1,D2"),
    row("CELL:LAC", Role::Lac, &[Bits(1, 0xfffd)], "#H1"),
    row("CELL:RAC", Role::Rac, &[Bits(0, 0xff)], "#B11"),
    row("CELL:IDENtity", Role::Identity, &[Bits(0, 0xfff_ffff)], "#B1"),
    row("CELL:PSDomain", Role::PacketDomain, &[Switch], "ON"),
    row("CELL:NTOPeration", Role::Mode, &[Word(&["M1", "M2"])], "M1"),
    row("CELL:REQuest:ADETach", Role::ImsiAttach, &[Switch], "ON"),
    row("CELL:TOUT:T3212", Role::Kept, &[Whole(0, 255)], "0"),
    row("CELL:TOUT:T3312", Role::T3312, &[Whole(0, 255)], "0"),
    row("CELL:RCAuse:ATTach", Role::AttachCause, &[GMM_CAUSE], "OFF"),
    row("CELL:RCAuse:ROUTing", Role::UpdateCause, &[GMM_CAUSE], "OFF"),
    row("CELL:RCAuse:LOCation", Role::LocationCause, &[MM_CAUSE], "OFF"),
    row("CELL:UEIDentity:IMSI", Role::Imsi, &[Imsi], "'001011000000095'"),
    row("CELL:UEIDentity:FILTer", Role::Filter, &[Switch], "OFF"),
    row("CELL:SECurity:AUTHenticat", Role::Authentication, &[Switch], "OFF"),
    row("CELL:SECurity:ENABle", Role::Integrity, &[Switch], "OFF"),
    row("CELL:SECurity:SIMCard", Role::Card, &[Word(&["C3G", "C2G", "MILenage"])], "C3G"),
    row("CELL:SECurity:SKEY", Role::Key, &[KEY], "#H0"),
    row("CELL:SECurity:OPC", Role::Opc, &[KEY], "#H0"),
    row(
        "CELL:RESelection:QUALity", Role::Reselection,
        &[Real(-24.0, 0.0), Real(-115.0, -25.0), Real(-140.0, -44.0), Real(0.0, 40.0), Real(0.0, 40.0)], "-24,-115,-140,4,4",
    ),
    Parameter {
        optional: 1,
        ..row("NCELl:WCDMa:CELL#", Role::Neighbour, &[Switch, WCDMA_BAND, UARFCN, SCRAMBLING_CODE, Switch], "OFF,OB1,10563,#H0,OFF")
    },
];
