//! An adapter that is reached with no bench file.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use gmmbench_api::{BenchError, Connector};
use gmmbench_rig::TcpConnector;

use super::endpoint::Endpoint;
use super::lock::{self, Lock};

#[derive(Debug, Clone)]
pub struct AdapterAddress(Endpoint);

impl AdapterAddress {
    /// The lock that a run on this adapter holds, so that neither disturbs the other.
    pub fn lock(&self) -> Result<Vec<Lock>, BenchError> {
        lock::take_all(&self.0.device_names().into_iter().collect())
    }

    pub fn connector(&self) -> Arc<dyn Connector> {
        Arc::new(TcpConnector::new(self.to_string()))
    }
}

impl FromStr for AdapterAddress {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Endpoint::host_and_port(text).map(Self).ok_or("give a host and a port, as in 127.0.0.1:4730")
    }
}

impl fmt::Display for AdapterAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
