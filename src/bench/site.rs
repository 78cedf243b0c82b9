//! What a driver is given when it is made.

use std::sync::Arc;

use gmmbench_api::{BenchError, Clock, Connector, Tracer, Wire};
use gmmbench_at::SerialConnector;
use gmmbench_rig::TcpConnector;
use gmmbench_wire::Imsi;

use super::endpoint::Endpoint;
use super::lab::{Lab, LabDevice};
use super::operator::Operator;

const PIPE_CAPACITY: usize = 64 * 1024;

pub struct Site {
    pub tracer: Tracer,
    pub operator: Arc<Operator>,
    /// Where the pipes of a built-in bench lead.
    pub lab: Option<Arc<Lab>>,
    pub test_sims: Vec<Imsi>,
}

impl Site {
    /// For drivers that are made only to check their settings, and never used.
    pub fn dry() -> Self {
        let (tracer, _) = Tracer::new(Clock::start(1));
        Self { operator: Arc::new(Operator::absent(tracer.clone())), tracer, lab: None, test_sims: Vec::new() }
    }

    pub fn connector(&self, endpoint: &Endpoint) -> Arc<dyn Connector> {
        match endpoint {
            Endpoint::Serial { port, baud } => Arc::new(SerialConnector::new(port.clone(), *baud)),
            Endpoint::Tcp { .. } => Arc::new(TcpConnector::new(endpoint.to_string())),
            Endpoint::Pipe(device) => Arc::new(Pipe { device: device.clone(), lab: self.lab.clone() }),
        }
    }
}

struct Pipe {
    device: String,
    lab: Option<Arc<Lab>>,
}

#[async_trait::async_trait]
impl Connector for Pipe {
    fn name(&self) -> String {
        Endpoint::Pipe(self.device.clone()).to_string()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        let Some((lab, device)) = self.lab.as_ref().zip(LabDevice::named(&self.device)) else {
            let remedy = "Give the bench by its name, as in `--bench virtual`.";
            return Err(BenchError::new(self.name(), "only a built-in bench has pipes", remedy));
        };
        let (near, far) = tokio::io::duplex(PIPE_CAPACITY);
        lab.plug_in(device, Box::new(far));
        Ok(Box::new(near))
    }

    fn is_present(&self) -> bool {
        self.lab.is_some()
    }
}
