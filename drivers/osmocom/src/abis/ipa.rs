//! The IPA multiplex: frames of a 16-bit length, a stream octet and a payload, over TCP.

use std::io;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::capture::{Capture, Conversation};

pub const RSL: u8 = 0x00;
pub const CTRL: u8 = 0xee;
pub const OML: u8 = 0xff;
const LINK_CONTROL: u8 = 0xfe;

const PING: u8 = 0x00;
const PONG: u8 = 0x01;
const ASK_UNIT_ID: [u8; 3] = [0x04, 0x01, 0x08];
const IDENTITY: u8 = 0x05;
const IDENTITY_ACK: u8 = 0x06;

/// A connection that carries one stream.
pub struct Link {
    socket: TcpStream,
    stream: u8,
    unread: Vec<u8>,
    /// Frames wait here, so that [`receive`](Self::receive) can be dropped in the middle of its answer to a ping.
    unsent: Vec<u8>,
    conversation: Conversation,
}

impl Link {
    pub fn new(socket: TcpStream, stream: u8, capture: &Capture) -> io::Result<Self> {
        socket.set_nodelay(true)?;
        let conversation = capture.tcp(socket.local_addr()?, socket.peer_addr()?);
        Ok(Self { socket, stream, unread: Vec::new(), unsent: Vec::new(), conversation })
    }

    /// Takes a BTS's call, and goes through the exchange of identities that it waits for.
    pub async fn accept(listener: &TcpListener, stream: u8, capture: &Capture) -> io::Result<Self> {
        let mut link = Self::new(listener.accept().await?.0, stream, capture)?;
        link.queue(LINK_CONTROL, &ASK_UNIT_ID)?;
        while !matches!(link.frame().await?, (LINK_CONTROL, payload) if payload.starts_with(&[IDENTITY])) {}
        link.queue(LINK_CONTROL, &[IDENTITY_ACK])?;
        link.flush().await?;
        Ok(link)
    }

    pub async fn send(&mut self, payload: &[u8]) -> io::Result<()> {
        self.queue(self.stream, payload)?;
        self.flush().await
    }

    /// The next payload of the link's stream. Nothing is lost if the call is dropped.
    pub async fn receive(&mut self) -> io::Result<Vec<u8>> {
        loop {
            match self.frame().await? {
                (stream, payload) if stream == self.stream => return Ok(payload),
                (LINK_CONTROL, payload) if payload == [PING] => self.queue(LINK_CONTROL, &[PONG])?,
                _ => {}
            }
        }
    }

    async fn frame(&mut self) -> io::Result<(u8, Vec<u8>)> {
        self.flush().await?;
        loop {
            if let [high, low, stream, ref rest @ ..] = self.unread[..]
                && let Some(payload) = rest.get(..usize::from(u16::from_be_bytes([high, low])))
            {
                let payload = payload.to_vec();
                let frame = Vec::from_iter(self.unread.drain(..3 + payload.len()));
                if stream != RSL || self.conversation.capture.screen.admits_rsl(&payload) {
                    self.conversation.received(&frame)?;
                }
                return Ok((stream, payload));
            }
            if self.socket.read_buf(&mut self.unread).await? == 0 {
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "osmo-bts hung up"));
            }
        }
    }

    fn queue(&mut self, stream: u8, payload: &[u8]) -> io::Result<()> {
        let [high, low] = u16::try_from(payload.len()).map_err(io::Error::other)?.to_be_bytes();
        let frame = [&[high, low, stream], payload].concat();
        self.unsent.extend(&frame);
        self.conversation.sent(&frame)
    }

    async fn flush(&mut self) -> io::Result<()> {
        while !self.unsent.is_empty() {
            let written = self.socket.write(&self.unsent).await?;
            self.unsent.drain(..written);
        }
        Ok(())
    }
}
