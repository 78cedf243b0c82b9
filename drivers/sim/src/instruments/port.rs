//! The request and reply loop that all the stand-ins share, and its faults.

use std::sync::Mutex;
use std::time::Duration;

use gmmbench_api::Wire;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::channels::lock;

/// The input buffer. Like a real one, it loses what does not fit.
const LONGEST_REQUEST: usize = 1024;

/// A way for an instrument to go wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstrumentFault {
    /// It neither acts nor answers.
    Silent,
    /// It accepts settings but does not carry them out.
    Stuck,
    /// It answers settings with its error reply. A device that has none is merely stuck.
    Refusing,
    /// It acts, but each reply is corrupted.
    Garbled,
    /// It acts, but each reply takes this long.
    Late(Duration),
}

#[derive(Default)]
pub(super) struct Port {
    fault: Mutex<Option<InstrumentFault>>,
}

impl Port {
    pub fn set_fault(&self, fault: Option<InstrumentFault>) {
        *lock(&self.fault) = fault;
    }

    fn fault(&self) -> Option<InstrumentFault> {
        *lock(&self.fault)
    }

    pub fn refuses(&self) -> bool {
        self.fault() == Some(InstrumentFault::Refusing)
    }

    /// Whether settings take effect.
    pub fn obeys(&self) -> bool {
        !matches!(self.fault(), Some(InstrumentFault::Stuck | InstrumentFault::Refusing))
    }

    /// Answers requests until the wire closes. `length` gives that of the first request, once it can tell.
    pub async fn serve(
        &self,
        mut wire: Box<dyn Wire>,
        length: impl Fn(&[u8]) -> Option<usize>,
        mut answer: impl FnMut(&[u8]) -> Vec<u8>,
    ) {
        let (mut input, mut chunk) = (Vec::new(), [0; 256]);
        while let Ok(count @ 1..) = wire.read(&mut chunk).await {
            input.extend(&chunk[..count]);
            while let Some(end) = length(&input).filter(|end| (1..=input.len()).contains(end)) {
                let request: Vec<u8> = input.drain(..end).collect();
                let fault = self.fault();
                if fault == Some(InstrumentFault::Silent) {
                    continue;
                }
                let mut reply = answer(&request);
                match fault {
                    _ if reply.is_empty() => continue,
                    Some(InstrumentFault::Garbled) => garble(&mut reply),
                    Some(InstrumentFault::Late(delay)) => tokio::time::sleep(delay).await,
                    _ => {}
                }
                if wire.write_all(&reply).await.is_err() {
                    return;
                }
            }
            if input.len() > LONGEST_REQUEST {
                input.clear();
            }
        }
    }
}

/// Sets the top bit, as a wrong parity setting does, but spares line ends and prompts so that the reply still ends.
fn garble(reply: &mut [u8]) {
    for octet in reply.iter_mut().filter(|octet| !b"\r\n>".contains(octet)) {
        *octet |= 0x80;
    }
}

/// The length of a request that closes with `end`.
pub(super) fn ending_in(end: u8) -> impl Fn(&[u8]) -> Option<usize> {
    move |input| input.iter().position(|&octet| octet == end).map(|index| index + 1)
}
