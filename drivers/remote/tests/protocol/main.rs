//! Each end of the protocol against literal lines from the other.
#![cfg(test)]

mod checker;
mod client;
mod flawed;
mod server;

use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, DuplexStream};

const HELLO: &str = r#"{"hello":"gmmbench-ss","version":1,"identity":"Example SS 1.0","simulated":false,"speed":1,"capabilities":{"rats":["gsm"],"radios":2,"network_modes":["I","II","III"],"stimuli":["any_message","cs_paging","ps_paging","integrity"],"observations":["messages","llc_frames","access","page_sent"],"answers_itself":false}}"#;

/// The end that the test plays.
struct Peer(BufReader<DuplexStream>);

impl Peer {
    fn with_wire() -> (Self, DuplexStream) {
        let (ours, theirs) = tokio::io::duplex(1 << 20);
        (Self(BufReader::new(ours)), theirs)
    }

    async fn say(&mut self, line: &str) {
        self.0.write_all(format!("{line}\n").as_bytes()).await.unwrap();
    }

    /// Empty once the other end has hung up.
    async fn hear(&mut self) -> String {
        let mut line = String::new();
        let limit = std::time::Duration::from_secs(3600);
        tokio::time::timeout(limit, self.0.read_line(&mut line)).await.unwrap().unwrap();
        line.trim_end().to_owned()
    }
}
