//! A Modbus coil board in the manner of Waveshare's. It shares no code with the driver's Modbus library.

use gmmbench_api::Wire;

use super::InstrumentFault;
use super::channels::Channels;
use super::port::Port;

const READ_COILS: u8 = 0x01;
const WRITE_COIL: u8 = 0x05;
const WRITE_COILS: u8 = 0x0F;

/// The exception codes of the Modbus Application Protocol, clause 7.
#[derive(Clone, Copy)]
enum Exception {
    IllegalFunction = 1,
    IllegalAddress = 2,
    IllegalValue = 3,
    DeviceFailure = 4,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModbusFraming {
    /// Unit, PDU and CRC, on a serial line or through a transparent gateway.
    Rtu,
    /// An MBAP header and the PDU.
    Tcp,
}

/// Unit 1, with all its relays off at first. Channel 1 is coil 0.
pub struct ModbusBoard {
    framing: ModbusFraming,
    coils: Channels<bool>,
    port: Port,
}

impl ModbusBoard {
    const UNIT: u8 = 1;

    pub fn new(framing: ModbusFraming, channels: u16, on_change: impl Fn(u16, bool) + Send + Sync + 'static) -> Self {
        Self { framing, coils: Channels::new(channels, false, on_change), port: Port::default() }
    }

    pub fn set_fault(&self, fault: Option<InstrumentFault>) {
        self.port.set_fault(fault);
    }

    /// Moves a relay behind the driver's back.
    pub fn force(&self, channel: u16, on: bool) {
        self.coils.set(channel, on);
    }

    pub async fn serve(&self, wire: Box<dyn Wire>) {
        match self.framing {
            ModbusFraming::Rtu => self.port.serve(wire, rtu_length, |frame| self.rtu(frame)).await,
            ModbusFraming::Tcp => self.port.serve(wire, tcp_length, |frame| self.tcp(frame)).await,
        }
    }

    /// A frame for another unit, or with a bad CRC, gets no reply.
    fn rtu(&self, frame: &[u8]) -> Vec<u8> {
        match frame {
            // The CRC of a frame that ends in its own CRC is zero.
            [Self::UNIT, function, data @ .., _, _] if crc(frame) == 0 => {
                let mut reply = [&[Self::UNIT], &self.answer(*function, data)[..]].concat();
                reply.extend(crc(&reply).to_le_bytes());
                reply
            }
            _ => Vec::new(),
        }
    }

    fn tcp(&self, frame: &[u8]) -> Vec<u8> {
        match frame {
            [_, _, 0, 0, _, _, Self::UNIT, function, data @ ..] => {
                let pdu = self.answer(*function, data);
                let length = (pdu.len() as u16 + 1).to_be_bytes();
                [&frame[..4], &length, &[Self::UNIT], &pdu].concat()
            }
            _ => Vec::new(),
        }
    }

    fn answer(&self, function: u8, data: &[u8]) -> Vec<u8> {
        match self.carry_out(function, data) {
            Ok(data) => [vec![function], data].concat(),
            Err(exception) => vec![function | 0x80, exception as u8],
        }
    }

    fn carry_out(&self, function: u8, data: &[u8]) -> Result<Vec<u8>, Exception> {
        if ![READ_COILS, WRITE_COIL, WRITE_COILS].contains(&function) {
            return Err(Exception::IllegalFunction);
        }
        let [a, b, c, d, rest @ ..] = data else { return Err(Exception::IllegalValue) };
        let (address, value) = (u16::from_be_bytes([*a, *b]), u16::from_be_bytes([*c, *d]));
        let states = match (function, value, rest) {
            (READ_COILS, 1..=2000, []) => return self.read(address, value),
            (WRITE_COIL, 0xFF00 | 0, []) => vec![value != 0],
            (WRITE_COILS, 1.., [count, packed @ ..])
                if u16::from(*count) == value.div_ceil(8) && packed.len() == usize::from(*count) =>
            {
                (0..usize::from(value)).map(|bit| packed[bit / 8] >> (bit % 8) & 1 == 1).collect()
            }
            _ => return Err(Exception::IllegalValue),
        };
        self.write(address, &states)?;
        Ok(data[..4].to_vec())
    }

    /// Like the original, it takes only a read of all its coils.
    fn read(&self, address: u16, count: u16) -> Result<Vec<u8>, Exception> {
        let coils = self.coils.all();
        if address != 0 || usize::from(count) != coils.len() {
            return Err(Exception::IllegalAddress);
        }
        let pack = |bits: &[bool]| bits.iter().rfold(0, |octet, &on| octet << 1 | u8::from(on));
        Ok([count.div_ceil(8) as u8].into_iter().chain(coils.chunks(8).map(pack)).collect())
    }

    fn write(&self, address: u16, states: &[bool]) -> Result<(), Exception> {
        if usize::from(address) + states.len() > self.coils.all().len() {
            return Err(Exception::IllegalAddress);
        }
        if self.port.refuses() {
            return Err(Exception::DeviceFailure);
        }
        if self.port.obeys() {
            for (channel, &on) in (address + 1..=u16::MAX).zip(states) {
                self.coils.set(channel, on);
            }
        }
        Ok(())
    }
}

/// A pipe has no silences between frames, so the function code has to give the length.
fn rtu_length(input: &[u8]) -> Option<usize> {
    let length = match *input.get(1)? {
        0x01..=0x06 => 8,
        0x0F | 0x10 => 9 + usize::from(*input.get(6)?),
        _ => input.len(),
    };
    // After a bad frame, all that has come is dropped to get back in step.
    Some(if crc(input.get(..length)?) == 0 { length } else { input.len() })
}

fn tcp_length(input: &[u8]) -> Option<usize> {
    Some(6 + usize::from(u16::from_be_bytes([*input.get(4)?, *input.get(5)?])))
}

fn crc(octets: &[u8]) -> u16 {
    let shift = |crc: u16, _| if crc & 1 == 1 { crc >> 1 ^ 0xA001 } else { crc >> 1 };
    octets.iter().fold(0xFFFF, |crc, &octet| (0..8).fold(crc ^ u16::from(octet), shift))
}
