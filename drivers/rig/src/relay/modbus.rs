//! Modbus coil boards, such as Waveshare's.

use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{BenchError, Flow};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio_modbus::client::{Client, rtu, tcp};
use tokio_modbus::{ExceptionCode, Request, Response, Slave};

use crate::instrument::{confirm_output, require_channel};
use crate::link::{LONGEST_REPLY, Session, hex};
use crate::{Instrument, Link, Outputs};

/// The silence that separates RTU frames: 3.5 characters at 9600 baud.
const RTU_FRAME_GAP: Duration = Duration::from_millis(4);

/// How Modbus frames are wrapped. RTU over TCP is [`Rtu`](Self::Rtu) on a [`TcpConnector`](crate::TcpConnector).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    Rtu,
    Tcp,
}

/// The function that switches a coil.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CoilWrite {
    /// Function 05.
    Single,
    /// Function 0F, for devices that lack 05.
    Multiple,
}

/// A board whose channel 1 is coil 0.
pub struct ModbusRelays {
    link: Link,
    framing: Framing,
    channels: u16,
    unit: u8,
    write: CoilWrite,
}

impl ModbusRelays {
    /// Unit 1, switched with function 05. `channels` must be exact: some boards answer only a read of all their coils.
    pub fn new(link: Link, framing: Framing, channels: u16) -> Self {
        Self { link, framing, channels, unit: 1, write: CoilWrite::Single }
    }

    pub fn with_unit(self, unit: u8) -> Self {
        Self { unit, ..self }
    }

    pub fn with_write(self, write: CoilWrite) -> Self {
        Self { write, ..self }
    }

    async fn coils(&self) -> Result<Vec<bool>, BenchError> {
        let channels = usize::from(self.channels);
        self.call(Request::ReadCoils(0, self.channels), |response| match response {
            // The reply is padded to whole octets.
            Response::ReadCoils(coils) if coils.len() == channels.next_multiple_of(8) => Some(coils),
            _ => None,
        })
        .await
    }

    /// Makes one request. `accept` gives `None` for a response that does not fit it.
    async fn call<T>(&self, request: Request<'_>, accept: impl FnOnce(Response) -> Option<T>) -> Result<T, BenchError> {
        let mut session = self.link.session().await?;
        if session.is_owed_a_reply() {
            // Any request may be repeated, and this way "off" reaches a board whose replies are lost.
            self.exchange(&mut session, request.clone(), Wait::UntilQuiet).await?;
        }
        let function = request.function_code().value();
        let (decoded, reply) = self.exchange(&mut session, request, Wait::ForResponse).await?;
        let outcome = match decoded {
            Some(Ok(response)) => accept(response).map(Ok),
            Some(Err(exception)) => Some(Err(self.refused(function, exception))),
            None => None,
        };
        let outcome = outcome.ok_or_else(|| session.unexpected(&hex(&reply)))?;
        session.finish();
        outcome
    }

    /// Returns what the reply means, if anything, and its octets.
    ///
    /// tokio-modbus wants to own its transport. It gets a pipe, so that the session keeps the limits and the trace.
    async fn exchange(
        &self,
        session: &mut Session<'_>,
        request: Request<'_>,
        wait: Wait,
    ) -> Result<(Option<Result<Response, ExceptionCode>>, Vec<u8>), BenchError> {
        let (transport, mut pipe) = tokio::io::duplex(LONGEST_REPLY);
        let mut client = match self.framing {
            Framing::Rtu => {
                session.rest(RTU_FRAME_GAP).await;
                rtu::attach_slave(transport, Slave(self.unit))
            }
            Framing::Tcp => tcp::attach_slave(transport, Slave(self.unit)),
        };
        let mut reply = Vec::new();
        let decoded = tokio::select! {
            biased;
            decoded = client.call(request) => Ok(decoded.ok()),
            ended = carry(&mut pipe, session, wait, &mut reply) => ended.map(|()| None),
        };
        if !reply.is_empty() {
            session.trace(Flow::FromDevice, &hex(&reply));
        }
        Ok((decoded?, reply))
    }

    fn refused(&self, function: u8, exception: ExceptionCode) -> BenchError {
        let remedy = match exception {
            ExceptionCode::IllegalFunction => "Try the other write function, 05 or 0F.",
            ExceptionCode::IllegalDataAddress | ExceptionCode::IllegalDataValue => {
                "Check the number of channels in the bench file."
            }
            _ => "Check the unit number, and restart the board.",
        };
        let code = u8::from(exception);
        let cause = format!("it refused function {function:02X} with exception {code:02X} ({exception})");
        self.link.error(cause, remedy)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Wait {
    ForResponse,
    UntilQuiet,
}

/// Carries one request from `pipe` to the device, and what the device says back.
async fn carry(
    pipe: &mut DuplexStream,
    session: &mut Session<'_>,
    wait: Wait,
    reply: &mut Vec<u8>,
) -> Result<(), BenchError> {
    // The pipe fails only once the client has gone, and then no one waits for this.
    let mut request = Vec::with_capacity(LONGEST_REPLY);
    let _ = pipe.read_buf(&mut request).await;
    session.send_octets(&request).await?;
    if wait == Wait::UntilQuiet {
        return session.catch_up().await;
    }
    loop {
        let octets = session.octets().await?;
        reply.extend(&octets);
        let _ = pipe.write_all(&octets).await;
    }
}

#[async_trait]
impl Instrument for ModbusRelays {
    fn part(&self) -> String {
        self.link.part()
    }

    /// Coil boards do not name themselves, so this only proves that the unit answers.
    async fn identity(&self) -> Result<String, BenchError> {
        self.coils().await?;
        Ok(format!("Modbus unit {} with {} coils", self.unit, self.channels))
    }
}

#[async_trait]
impl Outputs for ModbusRelays {
    async fn set(&self, channel: u16, on: bool) -> Result<(), BenchError> {
        require_channel(self, channel, self.channels)?;
        let coil = channel - 1;
        let (request, echo) = match self.write {
            CoilWrite::Single => (Request::WriteSingleCoil(coil, on), Response::WriteSingleCoil(coil, on)),
            CoilWrite::Multiple => {
                (Request::WriteMultipleCoils(coil, vec![on].into()), Response::WriteMultipleCoils(coil, 1))
            }
        };
        self.call(request, |response| (response == echo).then_some(())).await?;
        confirm_output(self, channel, on).await
    }

    async fn read(&self, channel: u16) -> Result<Option<bool>, BenchError> {
        require_channel(self, channel, self.channels)?;
        Ok(Some(self.coils().await?[usize::from(channel - 1)]))
    }
}
