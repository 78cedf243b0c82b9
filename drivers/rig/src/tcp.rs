//! The way to an instrument on the network.

use async_trait::async_trait;
use gmmbench_api::{BenchError, Connector, Wire};
use tokio::net::TcpStream;

/// Connects to `host:port`. The time limit is the caller's: a [`Link`](crate::Link) applies its own.
#[derive(Debug, Clone)]
pub struct TcpConnector {
    address: String,
}

impl TcpConnector {
    pub fn new(address: impl Into<String>) -> Self {
        Self { address: address.into() }
    }
}

#[async_trait]
impl Connector for TcpConnector {
    fn name(&self) -> String {
        self.address.clone()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        let failed = |error| {
            BenchError::new(
                self.name(),
                format!("cannot connect: {error}"),
                "Check the host and port, and that the device is on and serves no other client.",
            )
        };
        let stream = TcpStream::connect(&self.address).await.map_err(failed)?;
        // Nagle's algorithm would hold a query back behind a setting that gets no reply.
        stream.set_nodelay(true).map_err(failed)?;
        Ok(Box::new(stream))
    }
}
