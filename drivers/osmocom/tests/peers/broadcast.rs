//! What a cell broadcasts, as Wireshark reads it from the capture.

use gmmbench_api::{Command, SystemSimulator};

use crate::*;

fn tshark(capture: &Path, filter: &str) -> String {
    let output =
        std::process::Command::new("tshark").arg("-r").arg(capture).args(["-V", "-Y", filter]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu, iproute2 and tshark"]
fn the_system_information_of_each_band_reads_as_it_was_meant() {
    isolated(async |folder| {
        for (band, arfcns, neighbours, indicator, nmo) in [
            (Band::Gsm850, [128, 130, 239], "130 239", "1900", Nmo::I),
            (Band::Gsm900, [1, 62, 124], "124 62", "1800", Nmo::II),
            (Band::Gsm900, [980, 1020, 10], "1020 10", "1800", Nmo::III),
            (Band::Gsm1800, [885, 800, 802], "800 802", "1800", Nmo::I),
            (Band::Gsm1900, [512, 514, 600], "514 600", "1900", Nmo::II),
        ] {
            let folder = folder.join(arfcns[0].to_string());
            let ss = open(band, arfcns.map(virtual_radio).into(), &folder).await;
            ss.execute(Command::CellOn { cell: Cell { nmo, ..cell(7, 0) } }).await.unwrap();
            ss.reset().await.unwrap();

            let capture = folder.join("001-cell-7/abis-gb.pcap");
            assert_eq!(tshark(&capture, "_ws.malformed || _ws.expert.severity >= warning"), "");
            let text = tshark(&capture, "gsm_abis_rsl || bssgp");
            let frames = Vec::from_iter(text.split("\nFrame "));
            let own = format!("List of ARFCNs = {}\n", arfcns[0]);
            let (neighbours, indicator) =
                (format!("List of ARFCNs = {neighbours}\n"), format!("Indicator: {indicator}"));
            let (area, nmo) = ("MCC 2 , MNC 01 , LAC 3", format!("Network Mode of Operation {nmo} "));
            let selection = ["Hysteresis: 3", "-101 <= x < -100 dBm", "GPRS RA Colour: 5", area];
            let expectations: [(&str, &[&str]); 9] = [
                ("Information Type 1\n", &[&own, &indicator]),
                ("Information Type 2\n", &[&neighbours]),
                ("Information Type 3\n", &["CI (7)", "shall apply IMSI attach", "T3212: 0"]),
                ("Information Type 3\n", &selection),
                ("Information Type 4\n", &selection),
                ("Information Type 5\n", &[&neighbours]),
                ("Information Type 6\n", &["CI (7)", area, &indicator]),
                ("Information Type 13\n", &["RAC: 5", &nmo, "T3192: 500 ms"]),
                ("Cell Identifier", &["BVC-RESET", "2-1-3-5", "CI: 0x0007"]),
            ];
            for (message, fields) in expectations {
                let frame = frames.iter().find(|frame| frame.contains(message)).expect(message);
                for field in fields {
                    assert!(frame.to_lowercase().contains(&field.to_lowercase()), "{field} is not in {frame}");
                }
            }
        }
    });
}
