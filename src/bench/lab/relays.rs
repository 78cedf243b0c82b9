//! The lab's relay board, and what its contacts are wired to.

use gmmbench_api::Wire;
use gmmbench_sim::SimulatedHandset;
use gmmbench_sim::instruments::{LcusBoard, ModbusBoard, ModbusFraming, NumatoBoard};

use super::setup::RelayKind;

const RELAYS_PER_HANDSET: u16 = 3;

/// The relays of one handset.
pub struct HandsetRelays {
    pub supply: u16,
    pub key: u16,
    pub sim: u16,
}

impl HandsetRelays {
    /// Handsets count from 0.
    pub fn of(handset: usize) -> Self {
        let first = handset as u16 * RELAYS_PER_HANDSET + 1;
        Self { supply: first, key: first + 1, sim: first + 2 }
    }
}

pub enum RelayBoard {
    Modbus(ModbusBoard),
    Numato(NumatoBoard),
    Lcus(LcusBoard),
}

impl RelayBoard {
    /// The size of the smallest board that serves so many handsets.
    pub fn channels_for(handsets: usize) -> u16 {
        (handsets as u16 * RELAYS_PER_HANDSET).next_multiple_of(8)
    }

    pub fn new(kind: RelayKind, handsets: Vec<SimulatedHandset>, switches_supply: bool) -> Self {
        let channels = Self::channels_for(handsets.len());
        let contacts = move |relay, closed| {
            tracing::debug!("relay {relay} is {}", if closed { "closed" } else { "open" });
            for (index, handset) in handsets.iter().enumerate() {
                let relays = HandsetRelays::of(index);
                if relay == relays.supply && switches_supply {
                    handset.set_supply(closed);
                } else if relay == relays.key {
                    handset.set_key(closed);
                } else if relay == relays.sim {
                    handset.set_sim(closed);
                }
            }
        };
        match kind {
            RelayKind::ModbusRtu | RelayKind::ModbusRtuOverTcp => {
                Self::Modbus(ModbusBoard::new(ModbusFraming::Rtu, channels, contacts))
            }
            RelayKind::ModbusTcp => Self::Modbus(ModbusBoard::new(ModbusFraming::Tcp, channels, contacts)),
            RelayKind::Numato => Self::Numato(NumatoBoard::new(channels, contacts)),
            RelayKind::Lcus => Self::Lcus(LcusBoard::new(channels, contacts)),
        }
    }

    pub async fn serve(&self, wire: Box<dyn Wire>) {
        match self {
            Self::Modbus(board) => board.serve(wire).await,
            Self::Numato(board) => board.serve(wire).await,
            Self::Lcus(board) => board.serve(wire).await,
        }
    }
}
