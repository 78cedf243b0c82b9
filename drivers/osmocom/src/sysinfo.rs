//! System information (TS 44.018 9.1.31 to 9.1.43a).

use gmmbench_api::{Band, Cell, Nmo};

use crate::rr::{self, PADDING};

/// At most 7 repeats of a CHANNEL REQUEST, spread over 12 slots; no re-establishment, and no emergency calls.
const RACH_CONTROL: [u8; 3] = [0xe5, 0x04, 0x00];
/// No uplink DTX, and a radio link timeout of 32 SACCH blocks.
const CELL_OPTIONS: u8 = 0x27;
const EVERY_NCC: u8 = 0xff;

/// A cell on its radio channel.
#[derive(Debug, Clone)]
pub struct Broadcast {
    pub cell: Cell,
    pub band: Band,
    pub arfcn: u16,
    pub neighbours: Vec<u16>,
}

impl Broadcast {
    /// The BCC follows the cell identity, so that a handset notices when a radio takes on another cell.
    pub fn bsic(&self) -> u8 {
        1 << 3 | self.training_sequence()
    }

    pub fn training_sequence(&self) -> u8 {
        (self.cell.id.0 & 7) as u8
    }

    /// The power control level for 13 or 14 dBm (TS 45.005 4.1.1): ample on a cable, and gentle on an SDR's receiver.
    pub fn handset_power_level(&self) -> u8 {
        match self.band {
            Band::Gsm850 | Band::Gsm900 => 15,
            Band::Gsm1800 | Band::Gsm1900 => 8,
        }
    }

    pub fn si1(&self) -> Vec<u8> {
        let own = frequency_list(&[self.arfcn]).unwrap_or_default();
        let mut rest = RestOctets::default();
        rest.flag(false).flag(self.is_american());
        rr::block(0x19, &[&own, &RACH_CONTROL], &rest.octets, rr::BLOCK)
    }

    pub fn si2(&self) -> Vec<u8> {
        rr::block(0x1a, &[&self.neighbour_list(), &[EVERY_NCC], &RACH_CONTROL], &[], rr::BLOCK)
    }

    pub fn si3(&self) -> Vec<u8> {
        // An R99 MSC; one combined CCCH with a block kept for grants; paging every second multiframe; T3212 = 0.
        let control_channels = [0x89 | u8::from(self.cell.att) << 6, 0, 0];
        let mut rest = RestOctets::default();
        // No selection parameters, power offset, SI 2ter, early classmark or SI 9.
        rest.flag(false).flag(false).flag(false).flag(false).flag(false);
        self.gprs_indicator(&mut rest);
        let parts: [&[u8]; 6] = [
            &self.cell.id.0.to_be_bytes(),
            &self.cell.rai.lai.to_octets(),
            &control_channels,
            &[CELL_OPTIONS],
            &self.selection_parameters(),
            &RACH_CONTROL,
        ];
        rr::block(0x1b, &parts, &rest.octets, rr::BLOCK)
    }

    pub fn si4(&self) -> Vec<u8> {
        let mut rest = RestOctets::default();
        // No selection parameters or power offset.
        rest.flag(false).flag(false);
        self.gprs_indicator(&mut rest);
        let lai = self.cell.rai.lai.to_octets();
        rr::block(0x1c, &[&lai, &self.selection_parameters(), &RACH_CONTROL], &rest.octets, rr::BLOCK)
    }

    pub fn si5(&self) -> Vec<u8> {
        rr::block(0x1d, &[&self.neighbour_list()], &[], rr::SACCH_BLOCK)
    }

    pub fn si6(&self) -> Vec<u8> {
        let mut rest = RestOctets::default();
        // No notification channel, group calls or DTM.
        rest.flag(false).flag(false).flag(false).flag(self.is_american());
        let (id, lai) = (self.cell.id.0.to_be_bytes(), self.cell.rai.lai.to_octets());
        rr::block(0x1e, &[&id, &lai, &[CELL_OPTIONS, EVERY_NCC]], &rest.octets, rr::SACCH_BLOCK)
    }

    /// TS 44.018 10.5.2.37b, with the GPRS cell options of TS 44.060 12.24.
    pub fn si13(&self) -> Vec<u8> {
        let nmo = match self.cell.nmo {
            Nmo::I => 0,
            Nmo::II => 1,
            Nmo::III => 2,
        };
        let mut rest = RestOctets::default();
        rest.flag(true)
            .bits(0, 3 + 4) // BCCH_CHANGE_MARK, SI_CHANGE_FIELD
            .bits(0, 2) // no mobile allocation, no PBCCH
            .bits(self.cell.rai.rac, 8)
            .bits(0, 1) // SPGC_CCCH_SUP
            .bits(6, 3) // packet access at every priority
            .bits(0, 2) // NC0: the handset reselects by itself
            .bits(nmo, 2)
            .bits(3, 3) // T3168 = 2 s
            .bits(0, 3) // T3192 = 500 ms
            .bits(3, 3) // DRX_TIMER_MAX = 4 s
            .bits(0, 1) // access bursts of 8 bits
            .bits(1, 1) // PACKET CONTROL ACKNOWLEDGEMENT as a control block
            .bits(15, 4) // BS_CV_MAX
            .bits(0, 2) // no PAN parameters, no extension
            .bits(0, 4) // ALPHA
            .bits(16, 5) // T_AVG_W
            .bits(16, 5) // T_AVG_T
            .bits(0, 1) // PC_MEAS_CHAN
            .bits(8, 4) // N_AVG_I
            .flag(true)
            .bits(1, 1); // an R99 SGSN
        let mut block = rr::block(0x00, &[], &rest.octets, rr::BLOCK);
        // Its L2 pseudo length is 0 (TS 44.018 9.1.43a).
        block[0] = 0x01;
        block
    }

    /// The band indicator: channels 512 to 810 mean 1900 MHz.
    fn is_american(&self) -> bool {
        matches!(self.band, Band::Gsm850 | Band::Gsm1900)
    }

    fn neighbour_list(&self) -> [u8; 16] {
        // `Settings::new` has seen to it that all the radios fit one list.
        frequency_list(&self.neighbours).unwrap_or_default()
    }

    fn selection_parameters(&self) -> [u8; 2] {
        let hysteresis = self.cell.hysteresis_db.div_ceil(2).min(7);
        let rxlev_access_min = self.cell.min_level_dbm.clamp(-110, -47) + 110;
        [hysteresis << 5 | self.handset_power_level(), rxlev_access_min as u8]
    }

    /// The RA colour, and SI 13 on the normal BCCH.
    fn gprs_indicator(&self, rest: &mut RestOctets) {
        rest.flag(true).bits(self.cell.rai.rac & 7, 3).bits(0, 1);
    }
}

/// A channel list (TS 44.018 10.5.2.1b): bit map 0 for P-GSM, and otherwise the variable bit map, if they fit it.
pub fn frequency_list(arfcns: &[u16]) -> Option<[u8; 16]> {
    if arfcns.iter().all(|arfcn| (1..=124).contains(arfcn)) {
        return Some(arfcns.iter().fold(0u128, |map, arfcn| map | 1 << (arfcn - 1)).to_be_bytes());
    }
    arfcns.iter().find_map(|&origin| {
        let head = 0x8e << 120 | u128::from(origin) << 111;
        let add = |map: u128, arfcn: &u16| match arfcn.wrapping_sub(origin) % 1024 {
            0 => Some(map),
            offset @ 1..=111 => Some(map | 1 << (111 - offset)),
            _ => None,
        };
        arfcns.iter().try_fold(head, add).map(u128::to_be_bytes)
    })
}

/// CSN.1 bits written over the padding pattern.
#[derive(Default)]
struct RestOctets {
    octets: Vec<u8>,
    length: usize,
}

impl RestOctets {
    fn bits(&mut self, value: u8, width: u8) -> &mut Self {
        for bit in (0..width).rev() {
            let padding = PADDING << (self.length % 8) & 0x80 != 0;
            self.flag((value >> bit & 1 != 0) != padding);
        }
        self
    }

    /// H, which differs from the padding, or L.
    fn flag(&mut self, high: bool) -> &mut Self {
        self.octets.resize(self.length / 8 + 1, PADDING);
        self.octets[self.length / 8] ^= u8::from(high) << (7 - self.length % 8);
        self.length += 1;
        self
    }
}

#[cfg(test)]
pub mod tests {
    use gmmbench_api::{CellId, Rat};

    use super::*;

    pub fn broadcast() -> Broadcast {
        let cell = Cell {
            id: CellId(1),
            radio: 0,
            rat: Rat::Gsm,
            rai: "001/01/1/1".parse().unwrap(),
            nmo: Nmo::I,
            att: true,
            min_level_dbm: -100,
            hysteresis_db: 4,
        };
        Broadcast { cell, band: Band::Gsm900, arfcn: 20, neighbours: vec![30, 40] }
    }

    #[test]
    fn the_cell_is_described_as_the_standard_codes_it() {
        let cell = broadcast();
        assert_eq!(hex::encode(cell.si2()), "59061a00000000000000000000008020000000ffe50400");
        assert_eq!(hex::encode(cell.si3()), "49061b000100f1100001c90000274f0ae504002cab2b2b");
        assert_eq!(hex::encode(cell.si6()), "2d061e000100f110000127ff2b2b2b2b2b2b2b");
        assert_eq!(hex::encode(&cell.si13()[..12]), "010600800058186f8108212b");
    }

    #[test]
    fn channels_outside_p_gsm_go_in_a_variable_bit_map() {
        let list = |arfcns| frequency_list(arfcns).map(hex::encode);
        assert_eq!(list(&[514, 512, 623]).unwrap(), "8f002000000000000000000000000001");
        assert_eq!(list(&[1, 1023]).unwrap(), "8fffa000000000000000000000000000");
        assert_eq!(list(&[512, 624]), None);
    }
}
