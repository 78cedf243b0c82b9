//! The connector on a made-up machine, whose device files lead to pseudo-terminals.

use std::fs;
use std::os::unix::fs::symlink;

use serialport::SerialPort;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::*;

struct Machine(tempfile::TempDir);

struct Terminal {
    master: SerialStream,
    path: String,
    _slave: SerialStream,
}

impl Machine {
    fn new() -> Self {
        let machine = Self(tempfile::tempdir().unwrap());
        machine.dir("dev");
        machine.dir("sys/class/tty/tty1");
        machine
    }

    fn dir(&self, path: &str) -> PathBuf {
        let dir = self.0.path().join(path);
        fs::create_dir_all(&dir).unwrap();
        dir
    }

    /// As the kernel lays out a USB serial converter.
    fn plug(&self, name: &str, socket: &str, interface: u8, serial: &str) -> Terminal {
        let usb = format!("sys/devices/usb1/{socket}");
        fs::write(self.dir(&usb).join("serial"), format!("{serial}\n")).unwrap();
        fs::write(self.dir(&usb).join("product"), "Modem\x1b\n").unwrap();
        let function = format!("{usb}/{socket}:1.{interface}");
        fs::write(self.dir(&function).join("bInterfaceNumber"), format!("{interface:02x}\n")).unwrap();
        let tty = self.dir(&format!("sys/class/tty/{name}"));
        symlink(self.dir(&format!("{function}/{name}")), tty.join("device")).unwrap();
        let (master, slave) = SerialStream::pair().unwrap();
        let path = slave.name().unwrap();
        symlink(&path, self.dir("dev").join(name)).unwrap();
        Terminal { master, path, _slave: slave }
    }

    fn unplug(&self, name: &str) {
        fs::remove_dir_all(self.dir(&format!("sys/class/tty/{name}"))).unwrap();
        fs::remove_file(self.dir("dev").join(name)).unwrap();
    }

    fn run(&self, id: u32, name: &str, open_file: &str) {
        fs::write(self.dir(&format!("proc/{id}")).join("comm"), format!("{name}\n")).unwrap();
        symlink(open_file, self.dir(&format!("proc/{id}/fd")).join("7")).unwrap();
    }

    fn connector(&self, address: &str) -> SerialConnector {
        let root = self.0.path();
        let address = address.replace("/dev/", &format!("{}/dev/", root.display()));
        SerialConnector { host: Host { root: root.to_owned() }, ..SerialConnector::new(address.parse().unwrap(), 9600) }
    }
}

async fn assert_leads_to(connector: &SerialConnector, terminal: &mut Terminal) {
    let mut wire = connector.connect().await.unwrap();
    wire.write_all(b"A").await.unwrap();
    let read = tokio::time::timeout(std::time::Duration::from_secs(30), terminal.master.read_u8());
    assert_eq!(read.await.unwrap().unwrap(), b'A');
    assert_eq!(terminal.master.baud_rate().unwrap(), 9600);
}

async fn failure(connector: &SerialConnector) -> String {
    connector.connect().await.err().unwrap().to_string()
}

#[test]
fn addresses_go_between_text_and_value() {
    for text in ["/dev/ttyS0", "usb-path:1-1.2", "usb-path:3-2#2", "usb-serial:A5:02#0"] {
        assert_eq!(text.parse::<PortAddress>().unwrap().to_string(), text);
    }
    for text in ["", "usb-path:", "usb-path:#1", "usb-serial:A#x", "usb-serial:A#256", "/dev/\x1b"] {
        assert!(text.parse::<PortAddress>().is_err(), "{text}");
    }
}

#[tokio::test]
async fn a_port_is_found_again_under_its_new_name() {
    for address in ["/dev/ttyUSB0", "usb-path:1-1.2", "usb-serial:S1#2"] {
        let machine = Machine::new();
        let connector = machine.connector(address);
        assert_leads_to(&connector, &mut machine.plug("ttyUSB0", "1-1.2", 2, "S1")).await;

        machine.unplug("ttyUSB0");
        let _stranger = machine.plug("ttyUSB0", "1-3", 2, "S2");
        assert!(!connector.is_present());
        assert!(failure(&connector).await.contains("there is no such port"));

        assert_leads_to(&connector, &mut machine.plug("ttyUSB1", "1-1.2", 2, "S1")).await;
    }
}

#[tokio::test]
async fn a_missing_port_lists_the_candidates() {
    let machine = Machine::new();
    let connector = machine.connector("/dev/ttyACM0");
    assert!(failure(&connector).await.ends_with("no serial port at present."));

    let _modem = machine.plug("ttyUSB0", "1-1.2", 10, "S1");
    machine.dir("sys/class/tty/ttyS3/device");
    fs::write(machine.dir("sys/class/tty/ttyS3").join("type"), "0\n").unwrap();
    let message = failure(&connector).await;
    assert!(message.ends_with("/dev/ttyUSB0 (Modem\\x1b, usb-path:1-1.2#10, usb-serial:S1#10)."), "{message}");
}

#[tokio::test]
async fn one_of_several_ports_is_never_guessed() {
    let machine = Machine::new();
    let (_first, mut second) = (machine.plug("ttyUSB0", "1-1", 0, "S1"), machine.plug("ttyUSB1", "1-1", 1, "S1"));
    let message = failure(&machine.connector("usb-serial:S1")).await;
    assert!(message.contains("2 ports fit") && message.contains("usb-path:1-1#1"), "{message}");
    assert_leads_to(&machine.connector("usb-path:1-1#1"), &mut second).await;
}

#[tokio::test]
async fn modem_manager_is_named_even_if_it_takes_no_lock() {
    let machine = Machine::new();
    let terminal = machine.plug("ttyUSB0", "1-1", 0, "S1");
    machine.run(4_200_000, "ModemManager", &terminal.path);
    let connector = machine.connector("/dev/ttyUSB0");
    let message = failure(&connector).await;
    assert!(message.contains("held by ModemManager (process 4200000)") && message.contains("udev"), "{message}");
    assert!(connector.is_present());
}

#[tokio::test]
async fn the_holder_of_a_locked_port_is_named_as_far_as_it_can_be_seen() {
    let machine = Machine::new();
    let terminal = machine.plug("ttyUSB0", "1-1", 0, "S1");
    let connector = machine.connector("/dev/ttyUSB0");
    let _held = connector.connect().await.unwrap();
    assert!(failure(&connector).await.contains("held by another program. Find it"));
    machine.run(4_200_000, "ModemManager", "/nothing");
    assert!(failure(&connector).await.contains("and ModemManager is running"));
    machine.run(4_200_001, "picocom", &terminal.path);
    assert!(failure(&connector).await.contains("held by picocom (process 4200001)"));
}

#[tokio::test]
async fn other_failures_name_their_remedy() {
    let machine = Machine::new();
    let connector = machine.connector("/dev/notes");
    fs::write(machine.dir("dev").join("notes"), "").unwrap();
    assert!(failure(&connector).await.contains("Check that this is a serial port"));
    // Made up, since root may open anything.
    let denied = serialport::Error::new(ErrorKind::Io(PermissionDenied), "");
    assert!(connector.explain(&denied, &[]).remedy.contains("dialout"));
}
