//! The lab as a bench file reaches it: on pseudo-terminals and loopback ports.

use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, os};

use clap::ValueEnum;
use gmmbench_api::{BenchError, Clock, PicsFlag, Wire};
use gmmbench_sim::instruments::MiniCircuitsAttenuator;
use gmmbench_sim::{Air, PowerState};
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio_serial::{SerialPort, SerialStream};

use super::relays::{HandsetRelays, RelayBoard};
use super::setup::{ModuleKind, RelayKind};
use super::{Lab, LabDevice, LabSetup, SUPPLY_OUTPUT};
use crate::bench::lock::{self, Lock};

const FIRST_LINE: &str = "# Written by `gmmbench sim`, and valid while that runs.";
const UNPLUGGED: &str = "unplugged";

pub struct WiredLab {
    pub bench_file: PathBuf,
    lab: Arc<Lab>,
    /// With no device end open, the lab's end of a pseudo-terminal cannot be read.
    terminals: Vec<SerialStream>,
    services: JoinSet<io::Error>,
    _lock: Vec<Lock>,
}

impl WiredLab {
    /// Starts the lab, and then writes bench.toml in `dir`. It replaces only a file that an earlier lab wrote.
    pub async fn start(dir: &Path, speed: u32, setup: &LabSetup) -> Result<Self, BenchError> {
        let failed = |error| {
            BenchError::new(
                format!("simulated lab in {}", dir.display()),
                error,
                "Name a folder of its own with --dir.",
            )
        };
        let dir = fs::create_dir_all(dir).and_then(|()| dir.canonicalize()).map_err(failed)?;
        let mut wired = Self {
            _lock: lock::take_all(&[format!("the simulated lab in {}", dir.display())].into())?,
            bench_file: dir.join("bench.toml"),
            lab: Lab::start(Clock::start(speed), setup),
            terminals: Vec::new(),
            services: JoinSet::new(),
        };
        wired.publish(&dir, setup).await.map_err(failed)?;
        Ok(wired)
    }

    /// Returns only if a port of the lab fails.
    pub async fn failure(&mut self) -> BenchError {
        let cause = match self.services.join_next().await {
            Some(ended) => ended.unwrap_or_else(io::Error::other),
            None => std::future::pending().await,
        };
        BenchError::new("simulated lab", cause, "Start it again.")
    }

    async fn publish(&mut self, dir: &Path, setup: &LabSetup) -> io::Result<()> {
        match fs::read(&self.bench_file) {
            Ok(old) if old.is_empty() || old.starts_with(FIRST_LINE.as_bytes()) => fs::remove_file(&self.bench_file)?,
            Ok(_) => {
                return Err(io::Error::other("it holds a bench.toml that `gmmbench sim` did not write"));
            }
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => return Err(error),
        }
        let text = self.open_ports(dir, setup).await?;
        let draft = dir.join(format!(".bench.toml.{}", std::process::id()));
        fs::write(&draft, text)?;
        fs::rename(draft, &self.bench_file)
    }

    /// Returns the bench file that leads to them.
    async fn open_ports(&mut self, dir: &Path, setup: &LabSetup) -> io::Result<String> {
        let speed = self.lab.clock.speed();
        let mut text = format!("{FIRST_LINE}\nformat = 1\nsimulated = true\nspeed = {speed}\n");
        if speed > 1 {
            text += &format!("clock = \"{}\"\n", self.listen(LabDevice::Clock).await?);
        }
        text += &format!("\n[ss]\ndriver = \"remote\"\n{}\n", self.socket(LabDevice::Ss).await?);
        text += &self.open_switches(setup).await?;
        text += &self.open_radios(setup).await?;
        for index in 0..self.lab.handsets.len() {
            text += &self.open_handset(index, dir, setup)?;
        }
        Ok(text)
    }

    async fn open_switches(&mut self, setup: &LabSetup) -> io::Result<String> {
        let (driver, place) = match setup.equipment.relays {
            RelayKind::ModbusRtu => ("modbus-rtu", self.relay_terminal()?),
            RelayKind::ModbusTcp => ("modbus-tcp", self.socket(LabDevice::Relays).await?),
            RelayKind::ModbusRtuOverTcp => ("modbus-rtu", self.socket(LabDevice::Relays).await?),
            RelayKind::Numato => ("numato", self.relay_terminal()?),
            RelayKind::Lcus => ("lcus", self.relay_terminal()? + "\nread_back = true"),
        };
        let channels = RelayBoard::channels_for(self.lab.handsets.len());
        let mut text = format!("\n[instrument.relays]\ndriver = \"{driver}\"\n{place}\nchannels = {channels}\n");
        if let Some(maker) = setup.equipment.supply.and_then(|maker| maker.to_possible_value()) {
            let (maker, place) = (maker.get_name(), self.socket(LabDevice::Supply).await?);
            text += &format!("\n[instrument.supply]\ndriver = \"scpi-supply\"\nmaker = \"{maker}\"\n{place}\n");
        }
        Ok(text)
    }

    async fn open_radios(&mut self, setup: &LabSetup) -> io::Result<String> {
        let (mut text, max_db) = (String::new(), MiniCircuitsAttenuator::MAX_DB);
        if !setup.equipment.ss_levels {
            let place = self.socket(LabDevice::Attenuator).await?;
            text += &format!("\n[instrument.attenuator]\ndriver = \"mini-circuits\"\n{place}\nmax_db = {max_db}\n");
        }
        for channel in 1..=Air::DEFAULT_RADIOS {
            let control = match setup.equipment.ss_levels {
                true => format!("ss_attenuation_db = {max_db}"),
                false => format!("attenuator = \"attenuator:{channel}\""),
            };
            let loss = -Air::FULL_LEVEL_DBM;
            text += &format!("\n[[radio]]\n{control}\noutput_dbm = 0\npath_loss_db = {loss}\n");
        }
        Ok(text)
    }

    fn open_handset(&mut self, index: usize, dir: &Path, setup: &LabSetup) -> io::Result<String> {
        let (equipment, pics) = (setup.equipment, &setup.handset.pics);
        let name = match self.lab.handsets.len() {
            1 => "handset".to_owned(),
            _ => format!("handset-{}", index + 1),
        };
        let port = if equipment.module == ModuleKind::Usb {
            self.usb_port(index, dir, &format!("{name}.port"))?
        } else {
            let ((wire, line), lab) = (self.terminal()?, self.lab.clone());
            tokio::spawn(async move { lab.serve_handset(index, wire).await });
            line
        };
        let profile = if equipment.module == ModuleKind::Sim800 { "simcom-sim800" } else { "simulated" };
        let HandsetRelays { supply, key, sim } = HandsetRelays::of(index);
        let power = match equipment.supply {
            None => format!("supply = \"relays:{supply}\""),
            Some(_) => format!(
                "source = {{ output = \"supply:{SUPPLY_OUTPUT}\", volts = 3.8, amps = 3, off_below_amps = 0.005 }}"
            ),
        };
        let mut text = format!(
            "\n[[handset]]\nname = \"{name}\"\n{port}\nprofile = \"{profile}\"\n{power}\nkey = \"relays:{key}\"\n\
             sim_contacts = [\"relays:{sim}\"]\nstarts_with_supply = {}\n\n[handset.pics]\n",
            !pics.has(PicsFlag::OnOff)
        );
        text.extend(pics.items().iter().map(|(item, value)| format!("{item} = \"{value}\"\n")));
        Ok(text)
    }

    /// Like those that make terminals, it returns the line of the bench file.
    async fn socket(&mut self, device: LabDevice) -> io::Result<String> {
        Ok(format!("address = \"{}\"", self.listen(device).await?))
    }

    async fn listen(&mut self, device: LabDevice) -> io::Result<SocketAddr> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let (address, lab) = (listener.local_addr()?, self.lab.clone());
        self.services.spawn(async move {
            loop {
                match listener.accept().await {
                    Ok((stream, _)) if stream.set_nodelay(true).is_ok() => lab.plug_in(device, Box::new(stream)),
                    Err(error) if error.kind() != ErrorKind::ConnectionAborted => return error,
                    _ => {}
                }
            }
        });
        Ok(address)
    }

    fn terminal(&mut self) -> io::Result<(Box<dyn Wire>, String)> {
        let (ours, theirs, path) = pseudo_terminal()?;
        self.terminals.push(theirs);
        Ok((Box::new(ours), format!("port = \"{path}\"")))
    }

    fn relay_terminal(&mut self) -> io::Result<String> {
        let (wire, line) = self.terminal()?;
        self.lab.plug_in(LabDevice::Relays, wire);
        Ok(line)
    }

    /// The link `name` follows the port of a USB module, as those in /dev/serial do.
    fn usb_port(&mut self, index: usize, dir: &Path, name: &str) -> io::Result<String> {
        let (lab, link) = (self.lab.clone(), dir.join(name));
        point(&link, UNPLUGGED)?;
        self.services.spawn(async move {
            let Err(error) = follow_power(&lab, index, &UsbLink(link)).await;
            error
        });
        Ok(format!("port = \"{name}\""))
    }
}

/// It leads nowhere once the lab has ended, since the terminal's name may go to another program.
struct UsbLink(PathBuf);

impl Drop for UsbLink {
    fn drop(&mut self) {
        let _ = point(&self.0, UNPLUGGED);
    }
}

/// Gives the handset a new pseudo-terminal for each time that it is on.
async fn follow_power(lab: &Lab, index: usize, UsbLink(link): &UsbLink) -> io::Result<std::convert::Infallible> {
    // Held until the next one exists, so that the two have different names.
    let mut _previous = None;
    loop {
        lab.handsets[index].wait_for_power(|state| state == PowerState::On).await;
        let (ours, theirs, path) = pseudo_terminal()?;
        _previous = Some(theirs);
        point(link, &path)?;
        lab.serve_handset(index, Box::new(ours)).await;
        point(link, UNPLUGGED)?;
    }
}

fn point(link: &Path, target: &str) -> io::Result<()> {
    let draft = link.with_extension(std::process::id().to_string());
    os::unix::fs::symlink(target, &draft)?;
    fs::rename(draft, link)
}

/// The lab's end, the device's end, and the path of that.
fn pseudo_terminal() -> io::Result<(SerialStream, SerialStream, String)> {
    let (ours, theirs) = SerialStream::pair()?;
    let path = theirs.name().ok_or_else(|| io::Error::other("a pseudo-terminal has no name"))?;
    Ok((ours, theirs, path))
}
