//! Several handsets on one radio path.

use tokio::sync::mpsc;

use crate::radio::{self, Antenna, Request};

impl Antenna {
    /// An antenna for each of `ways` handsets. The air carries one handset, so it serves the last whose radio came on.
    pub fn split(mut self, ways: usize) -> Vec<Antenna> {
        if ways == 1 {
            return vec![self];
        }
        let (merged, mut requests) = mpsc::unbounded_channel();
        let (mut antennas, mut listeners) = (Vec::new(), Vec::new());
        for way in 0..ways {
            let ((antenna, mut port), merged) = (radio::link(), merged.clone());
            antennas.push(antenna);
            listeners.push(port.indications);
            tokio::spawn(async move {
                while let Some(request) = port.requests.recv().await {
                    let _ = merged.send((way, request));
                }
            });
        }
        tokio::spawn(async move {
            let mut served = 0;
            loop {
                tokio::select! {
                    biased;
                    Some(indication) = self.indications.recv() => drop(listeners[served].send(indication)),
                    request = requests.recv() => {
                        let Some((way, request)) = request else { return };
                        if way != served && request == Request::On {
                            served = way;
                            let _ = self.requests.send(Request::Off);
                        }
                        if way == served {
                            let _ = self.requests.send(request);
                        }
                    }
                }
            }
        });
        antennas
    }
}
