//! What a simulated lab is made of.

use clap::ValueEnum;
use gmmbench_api::{Pics, PicsFlag};
use gmmbench_sim::instruments::SupplyModel;
use gmmbench_sim::{Fault, HandsetSpec, Module};

use crate::bench::Options;
use crate::settings::{FileError, Pixit, apply_pics_file, nearest};

/// Which simulated handset it is.
#[derive(Debug, Clone, Copy)]
pub struct Behaviour {
    fault: Option<Fault>,
    variant: Option<u64>,
}

impl Behaviour {
    pub fn new(options: &Options) -> Result<Self, FileError> {
        let fault = |name: &str| {
            name.parse().map_err(|unknown| {
                let hint = nearest(name, Fault::all().map(Fault::name)).map(|name| format!(". Did you mean `{name}`?"));
                FileError::new("--sim-fault", format!("{unknown}{}", hint.unwrap_or_default()))
            })
        };
        Ok(Self { fault: options.sim_fault.as_deref().map(fault).transpose()?, variant: options.sim_variant })
    }

    pub fn pics(self) -> Pics {
        gmmbench_sim::pics_of(self.variant)
    }
}

/// The kinds of device in the lab.
#[derive(Debug, Clone, Copy, Default, clap::Args)]
pub struct Equipment {
    /// The kind of relay board
    #[arg(long, value_enum, default_value_t, value_name = "KIND")]
    pub relays: RelayKind,
    /// Feed the handset from a SCPI supply of this maker, and not through a relay
    #[arg(long, value_enum, value_name = "MAKER")]
    pub supply: Option<SupplyMaker>,
    /// How the handset behaves on its AT port
    #[arg(long, value_enum, default_value_t, value_name = "KIND")]
    pub module: ModuleKind,
    /// Serve this many handsets, each with its own port, relays and IMEI [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=5), conflicts_with = "supply")]
    pub handsets: Option<u8>,
    /// Have the SS set its own levels, with no attenuator
    #[arg(long)]
    pub ss_levels: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum RelayKind {
    #[default]
    ModbusRtu,
    ModbusTcp,
    ModbusRtuOverTcp,
    Numato,
    Lcus,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SupplyMaker {
    Rigol,
    Keysight,
    RohdeSchwarz,
    Siglent,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum ModuleKind {
    /// As TS 27.007 has it
    #[default]
    Plain,
    /// GSM only, with auto-baud, and NORMAL POWER DOWN in place of OK
    Sim800,
    /// Its port vanishes at power-off, and returns under another name
    Usb,
    /// Echo, junk, split lines, and reports inside replies
    Noisy,
}

impl From<SupplyMaker> for SupplyModel {
    fn from(maker: SupplyMaker) -> Self {
        match maker {
            SupplyMaker::Rigol => Self::RigolDp832,
            SupplyMaker::Keysight => Self::KeysightE36312a,
            SupplyMaker::RohdeSchwarz => Self::RohdeSchwarzNgl202,
            SupplyMaker::Siglent => Self::SiglentSpd3303x,
        }
    }
}

impl From<ModuleKind> for Module {
    fn from(kind: ModuleKind) -> Self {
        match kind {
            ModuleKind::Plain => Self::Plain,
            ModuleKind::Sim800 => Self::Sim800,
            ModuleKind::Usb => Self::Usb,
            ModuleKind::Noisy => Self::Noisy,
        }
    }
}

pub struct LabSetup {
    pub(super) handset: HandsetSpec,
    pub(super) equipment: Equipment,
}

impl LabSetup {
    /// The lab of a built-in bench, whose handset has this PICS and the test SIM of this PIXIT.
    pub fn new(pics: Pics, pixit: Pixit, behaviour: Behaviour) -> Self {
        let mut handset = HandsetSpec::of_variant(behaviour.variant);
        (handset.pics, handset.fault) = (pics, behaviour.fault);
        (handset.imsi, handset.credentials) = (pixit.imsi, pixit.credentials);
        Self { handset, equipment: Equipment::default() }
    }

    /// The lab that the command line asks for.
    pub fn load(options: &Options, equipment: Equipment) -> Result<Self, FileError> {
        let behaviour = Behaviour::new(options)?;
        let mut pics = behaviour.pics();
        if equipment.module == ModuleKind::Sim800 {
            use PicsFlag::{CombinedDetach, Gsm, ModeA, ModeB, Umts};
            for (flag, present) in [(Gsm, true), (ModeB, true), (Umts, false), (ModeA, false), (CombinedDetach, false)]
            {
                pics.set_flag(flag, present);
            }
        }
        if let Some(file) = &options.pics_file {
            apply_pics_file(&mut pics, file)?;
        }
        Ok(Self { equipment, ..Self::new(pics, Pixit::default(), behaviour) })
    }
}
