//! The commands of the two signalling applications, spelt as the vendor spells them.

use std::time::Duration;

use gmmbench_api::{Band, Cell, Nmo, Rat, SimKeys, TimerRange};
use gmmbench_wire::Imsi;

use crate::scpi::Setting;
use crate::settings::Application;

/// Below it the BCCH stops following the level, unless the instrument's check is off.
pub const BCCH_FLOOR_DBM: f64 = -95.0;
/// The least quality at which a WCDMA cell is suitable (TS 34.108 6.1.5).
const QQUALMIN_DB: i8 = -24;
/// Qrxlevmin for E-UTRA, which the command wants although no LTE cell is listed.
const LTE_MIN_LEVEL_DBM: i16 = -140;

pub fn t3312_range(rat: Rat) -> TimerRange {
    match rat {
        Rat::Gsm => TimerRange { step_s: 360, most_s: 31 * 360 },
        Rat::Umts => TimerRange { step_s: 2, most_s: 255 * 2 },
    }
}

/// How the instrument is to answer. A cause rejects, and `None` accepts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Policy {
    pub attach: Option<u8>,
    pub update: Option<u8>,
    pub t3312: Option<Duration>,
}

/// One instance of one signalling application.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instance {
    pub rat: Rat,
    pub radio: usize,
}

impl Instance {
    fn header(self, root: &str, rest: &str) -> String {
        format!("{root}:{}:SIGNaling{}:{rest}", self.pick("GSM", "WCDMa"), self.radio + 1)
    }

    fn pick<T>(self, gsm: T, wcdma: T) -> T {
        if self.rat == Rat::Gsm { gsm } else { wcdma }
    }

    fn setting(self, rest: &str, value: impl ToString) -> Setting {
        Setting { header: self.header("CONFigure", rest), value: value.to_string(), is_secret: false }
    }

    pub fn switch(self, on: bool) -> String {
        self.header("SOURce", if on { "CELL:STATe ON" } else { "CELL:STATe OFF" })
    }

    pub fn cell_state(self) -> String {
        self.header("SOURce", "CELL:STATe:ALL?")
    }

    pub fn packet_state(self) -> String {
        self.header("FETCh", "PSWitched:STATe?")
    }

    pub fn circuit_state(self) -> String {
        self.header("FETCh", "CSWitched:STATe?")
    }

    pub fn log(self) -> String {
        self.header("SENSe", self.pick("ELOG:ALL?", "ELOGging:ALL?"))
    }

    pub fn clear_log(self) -> String {
        self.header("CLEan", self.pick("ELOG", "ELOGging"))
    }

    /// On WCDMA, the query that tells whether [`identity`](Self::identity) is an IMSI.
    pub fn identity_type(self) -> Option<String> {
        self.pick(None, Some(self.header("SENSe", "UESinfo:RITYpe?")))
    }

    pub fn identity(self) -> String {
        self.header("SENSe", self.pick("MSSinfo:IMSI?", "UESinfo:RIDentity?"))
    }

    pub fn level(self, dbm: f64) -> Setting {
        let rest = self.pick("RFSettings:LEVel:TCH:CARRier1", "RFSettings:CARRier1:COPower");
        self.setting(rest, format!("{dbm:.2}"))
    }

    /// The level that a GSM handset measures, which only follows the one that is set.
    pub fn bcch_level(self, dbm: f64) -> Option<Setting> {
        self.pick(Some(self.setting("RFSettings:LEVel:BCCH", format!("{dbm:.2}"))), None)
    }

    pub fn gsm_cell(self, cell: &Cell, gsm: &Application<Band>) -> Option<Vec<Setting>> {
        let band = match gsm.band {
            Band::Gsm850 => "G085",
            Band::Gsm900 => "G09",
            Band::Gsm1800 => "G18",
            Band::Gsm1900 => "G19",
        };
        let (lai, mnc) = (cell.rai.lai, cell.rai.lai.plmn.mnc());
        let mut settings = vec![
            self.setting("BAND:BCCH", band),
            self.setting("RFSettings:CHANnel:BCCH", gsm.channels.get(self.radio)?),
            self.setting("RFSettings:EATTenuation:OUTPut1", 0),
            self.setting("RFSettings:LEVel:BCCH:MINimum:ENABle", "OFF"),
            self.setting("CELL:MCC", lai.plmn.mcc()),
            self.setting("CELL:MNC:DIGits", if mnc.len() == 2 { "TWO" } else { "THRee" }),
            self.setting("CELL:MNC", mnc),
            self.setting("CELL:LAC", lai.lac),
            self.setting("CELL:RAC", cell.rai.rac),
            self.setting("CELL:IDENtity", cell.id.0),
            self.setting("CELL:PSDomain", "ON"),
            self.setting("CELL:NSUPport", "GPRS"),
            self.setting("CELL:LUPDate", if cell.att { "ALWays" } else { "AUTO" }),
            self.setting("CELL:PLUPdate", "OFF"),
            self.setting("CELL:RCAuse:LOCation", "OFF"),
            self.setting("CELL:SECurity:AUTHenticat", "OFF"),
            self.setting("CELL:RESelection:HYSTeresis", cell.hysteresis_db),
            self.setting("CELL:RESelection:QUALity:RXLevmin:ACCess", cell.min_level_dbm),
        ];
        settings.extend(self.neighbours(&gsm.channels).map(|(entry, _, channel)| {
            self.setting(&format!("NCELl:GSM:CELL{entry}"), format!("ON,{band},{channel}"))
        }));
        Some(settings)
    }

    pub fn wcdma_cell(self, cell: &Cell, wcdma: &Application<u8>) -> Option<Vec<Setting>> {
        let (lai, mnc, band) = (cell.rai.lai, cell.rai.lai.plmn.mnc(), wcdma.band);
        let (level, margin) = (cell.min_level_dbm, cell.hysteresis_db);
        let mut settings = vec![
            self.setting("CARRier1:BAND", format!("OB{band}")),
            self.setting("RFSettings:CARRier1:CHANnel:DL", wcdma.channels.get(self.radio)?),
            self.setting("RFSettings:CARRier1:EATTenuation:OUTPut", 0),
            self.setting("CELL:CARRier1:SCODe", format!("#H{:X}", self.radio)),
            self.setting("CELL:MCC", lai.plmn.mcc()),
            self.setting("CELL:MNC", format!("{mnc},D{}", mnc.len())),
            self.setting("CELL:LAC", format!("#H{:X}", lai.lac)),
            self.setting("CELL:RAC", format!("#B{:b}", cell.rai.rac)),
            self.setting("CELL:IDENtity", format!("#B{:b}", cell.id.0)),
            self.setting("CELL:PSDomain", "ON"),
            self.setting("CELL:NTOPeration", if cell.nmo == Nmo::I { "M1" } else { "M2" }),
            // The vendor says that it enables registration as such, so it stays on whatever `cell.att` says.
            self.setting("CELL:REQuest:ADETach", "ON"),
            self.setting("CELL:TOUT:T3212", 0),
            self.setting("CELL:RCAuse:LOCation", "OFF"),
            self.setting(
                "CELL:RESelection:QUALity",
                format!("{QQUALMIN_DB},{level},{LTE_MIN_LEVEL_DBM},{margin},{margin}"),
            ),
        ];
        settings.extend(self.neighbours(&wcdma.channels).map(|(entry, radio, channel)| {
            self.setting(&format!("NCELl:WCDMa:CELL{entry}"), format!("ON,OB{band},{channel},#H{radio:X}"))
        }));
        Some(settings)
    }

    /// Every other radio: its entry in the list, its number and its channel.
    fn neighbours(self, channels: &[u16]) -> impl Iterator<Item = (usize, usize, u16)> {
        let others = channels.iter().enumerate().filter(move |&(radio, _)| radio != self.radio);
        (1..).zip(others).map(|(entry, (radio, &channel))| (entry, radio, channel))
    }

    /// Shuts out every other SIM. On WCDMA it also gives the keys, without which a handset takes no accept.
    pub fn subscriber(self, imsi: &Imsi, keys: &SimKeys, mnc_digits: usize) -> Vec<Setting> {
        if self.rat == Rat::Gsm {
            let (mcc, rest) = imsi.as_str().split_at(3);
            let (mnc, msin) = rest.split_at(mnc_digits);
            return vec![
                self.setting("CELL:IMSI", format!("{mcc},{mnc},{msin}")),
                self.setting("CELL:IMSI:FILTer", "ON"),
            ];
        }
        let secret = |rest, key: &[u8; 16]| Setting {
            is_secret: true,
            ..self.setting(rest, format!("#H{:032X}", u128::from_be_bytes(*key)))
        };
        let (card, k, opc) = match keys {
            SimKeys::Test { k } => ("C3G", k, None),
            SimKeys::Milenage { k, opc } => ("MILenage", k, Some(opc)),
        };
        let mut settings = vec![
            self.setting("CELL:UEIDentity:IMSI", format!("'{imsi}'")),
            self.setting("CELL:UEIDentity:FILTer", "ON"),
            self.setting("CELL:SECurity:AUTHenticat", "ON"),
            self.setting("CELL:SECurity:ENABle", "ON"),
            self.setting("CELL:SECurity:SIMCard", card),
            secret("CELL:SECurity:SKEY", k),
        ];
        settings.extend(opc.map(|opc| secret("CELL:SECurity:OPC", opc)));
        settings
    }

    /// `None` if T3312 is out of the application's range.
    pub fn policy(self, policy: Policy) -> Option<[Setting; 3]> {
        let cause = |cause: Option<u8>| cause.map_or("OFF".to_owned(), |cause| format!("C{cause}"));
        let t3312 = match policy.t3312 {
            Some(value) => t3312_range(self.rat).steps_in(value)?.to_string(),
            None => self.pick("OFF", "0").to_owned(),
        };
        Some([
            self.setting("CELL:RCAuse:ATTach", cause(policy.attach)),
            self.setting(self.pick("CELL:RCAuse:RAUPdate", "CELL:RCAuse:ROUTing"), cause(policy.update)),
            self.setting(self.pick("CELL:PRAupdate", "CELL:TOUT:T3312"), t3312),
        ])
    }
}
