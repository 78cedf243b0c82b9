//! The peers' messages, behind heads that are sound enough to reach each decoder's depths.

use gmmbench_wire::Tlli;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};

use crate::abis::{ipa, oml, rsl};
use crate::capture::Capture;
use crate::gb::{self, News};
use crate::rr;
use crate::screen::Screen;

static SCREEN: Screen = Screen { test_sims: Vec::new() };

fn octets() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![0..0x28u8, 0x80..0x88u8, any::<u8>()], 0..24)
}

/// What a link of RSL takes from `stream`, until the peer hangs up.
async fn received(stream: &[u8]) -> std::io::Result<Vec<Vec<u8>>> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let mut peer = TcpStream::connect(listener.local_addr()?).await?;
    let capture = Capture::create("/dev/null".as_ref(), SCREEN.clone())?;
    let mut link = ipa::Link::new(listener.accept().await?.0, ipa::RSL, &capture)?;
    peer.write_all(stream).await?;
    peer.shutdown().await?;
    let mut payloads = Vec::new();
    while let Ok(payload) = link.receive().await {
        payloads.push(payload);
    }
    Ok(payloads)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_body_of_any_message_type(body in octets()) {
        for message_type in 0..=u8::MAX {
            let behind = |head: &[u8]| [head, &[message_type], &body].concat();
            gb::receive(&behind(&[]));
            gb::receive(&behind(&[0, 0, 0, 101]));
            oml::Report::decode(&behind(&[0x80, 0x80, 0, body.len() as u8 + 1]));
            for discriminator in [0x02, 0x03, 0x08, 0x0c] {
                let message = [&[discriminator, message_type, 0x01, 0x20], &body[..]].concat();
                rsl::Indication::decode(&message);
                // On the main link, with layer 3 information.
                let head = [0x02, 0x00, 0x0b, 0x00, body.len() as u8];
                SCREEN.admits_rsl(&[&message[..4], &head, &body].concat());
            }
            rr::paged_identity(&behind(&[0x25, 0x06]));
        }
    }

    #[test]
    fn a_frame_survives_unitdata(tlli in any::<u32>().prop_map(Tlli), frame in vec(any::<u8>(), 0..300)) {
        let mut datagram = gb::downlink(tlli, None, &frame);
        // UL-UNITDATA has the same layout.
        datagram[4] = 0x01;
        let news = gb::receive(&datagram).and_then(|received| received.news);
        prop_assert_eq!(news, Some(News::Llc { tlli, frame: &frame }));
    }

    #[test]
    fn ipa_gives_the_frames_of_its_stream_whatever_follows(
        frames in vec((prop_oneof![Just(ipa::RSL), Just(0xfe), any::<u8>()], octets()), 0..5),
        junk in octets(),
    ) {
        let framed = |(stream, payload): &(u8, Vec<u8>)| [&[0, payload.len() as u8, *stream], &payload[..]].concat();
        let stream = Vec::from_iter(frames.iter().flat_map(framed).chain(junk));
        let ours = frames.into_iter().filter(|(stream, _)| *stream == ipa::RSL).map(|(_, payload)| payload);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
        prop_assert!(runtime.block_on(received(&stream))?.starts_with(&Vec::from_iter(ours)));
    }
}
