//! `driver = "remote"`

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::BenchError;
use gmmbench_remote::RemoteSs;

use super::{OpenSs, SsSpec};
use crate::bench::endpoint::Endpoint;
use crate::bench::file::reply_time;
use crate::bench::site::Site;
use crate::settings::{FileError, Table, Value};

struct Remote {
    address: Endpoint,
    reply_time: Duration,
}

pub fn read(table: Table<'_>) -> Result<Box<dyn SsSpec>, FileError> {
    table.allow(&["driver", "address", "allow_hosts", "reply_time"])?;
    let address = Endpoint::tcp(table.required("address", "\"127.0.0.1:4730\"")?)?;
    let allowed: Vec<_> =
        table.get("allow_hosts").into_iter().flat_map(Value::list).map(Value::text).collect::<Result<_, _>>()?;
    if let Some(host) = address.other_host()
        && !allowed.iter().any(|allowed| allowed.eq_ignore_ascii_case(host))
    {
        let message = format!(
            "{host} is not this machine, and the remote protocol is not encrypted: if the network between them is trusted, \
             add allow_hosts = [\"{host}\"]"
        );
        return Err(table.error_at("address", message));
    }
    let reply_time = table.optional("reply_time", reply_time)?.unwrap_or(Duration::from_secs(10));
    Ok(Box::new(Remote { address, reply_time }))
}

#[async_trait(?Send)]
impl SsSpec for Remote {
    fn device_names(&self) -> Vec<String> {
        self.address.device_names()
    }

    async fn open(&self, site: &Site) -> Result<OpenSs, BenchError> {
        let ss = RemoteSs::connect(site.connector(&self.address), site.tracer.clock(), self.reply_time).await?;
        Ok(OpenSs { simulated_speed: ss.simulation().map(|simulation| simulation.speed), driver: Arc::new(ss) })
    }
}
