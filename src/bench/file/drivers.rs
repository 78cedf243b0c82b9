//! The instrument drivers that a bench file can name. A new one takes a row in [`DRIVERS`].

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::BenchError;
use gmmbench_rig::{
    ByHand, CoilWrite, ExternalCommand, Framing, LcusRelays, Link, MiniCircuits, ModbusRelays, NumatoRelays, Scale,
    ScpiDialect, ScpiSupply, TextAttenuator, TextProtocol,
};

use super::reply_time;
use crate::bench::instruments::Device;
use crate::bench::site::Site;
use crate::settings::{FileError, Table, Value};

type Made = Result<Device, BenchError>;
type LocalMaker = dyn Fn(&str, &Site) -> Made;
/// Reads a driver's own keys. It is given the number of channels.
type Reader = fn(Table<'_>, u16) -> Result<Maker, FileError>;

/// Makes a driver, which opens nothing.
pub enum Maker {
    /// For a device on a serial port or a socket.
    Linked(Box<dyn Fn(Link) -> Made>),
    /// For a program or a person. It is given the instrument's name.
    Local(Box<LocalMaker>),
}

#[derive(Clone, Copy)]
pub struct Driver {
    /// Those beside `driver`, `channels` and, if it has a baud rate, the keys of its link.
    pub keys: &'static [&'static str],
    pub default_baud: Option<u32>,
    /// `None` where the driver must be told.
    pub default_channels: Option<u16>,
    pub read: Reader,
}

const MODBUS_KEYS: &[&str] = &["unit", "write"];
const TEXT_KEYS: &[&str] =
    &["max_db", "step_db", "set", "acknowledgement", "query", "reading", "identify", "ending", "prompt"];

pub const DRIVERS: &[(&str, Driver)] = &[
    ("modbus-rtu", linked(MODBUS_KEYS, 9600, None, |table, channels| modbus(table, channels, Framing::Rtu))),
    ("modbus-tcp", linked(MODBUS_KEYS, 9600, None, |table, channels| modbus(table, channels, Framing::Tcp))),
    ("numato", linked(&[], 19_200, None, numato)),
    ("lcus", linked(&["read_back"], 9600, None, lcus)),
    ("scpi-supply", linked(&["maker"], 9600, Some(4), scpi_supply)),
    ("mini-circuits", linked(&["max_db", "step_db", "password"], 9600, Some(8), mini_circuits)),
    ("text-attenuator", linked(TEXT_KEYS, 115_200, Some(64), text_attenuator)),
    ("command", local(&["set", "read_back", "reply_time"], 64, command)),
    ("command-attenuator", local(&["set", "read_back", "reply_time", "max_db", "step_db"], 64, command_attenuator)),
    ("operator", local(&["on", "off"], 1, operator)),
    ("operator-attenuator", local(&["max_db", "step_db"], 64, operator_attenuator)),
];

const fn linked(keys: &'static [&'static str], baud: u32, default_channels: Option<u16>, read: Reader) -> Driver {
    Driver { keys, default_baud: Some(baud), default_channels, read }
}

const fn local(keys: &'static [&'static str], channels: u16, read: Reader) -> Driver {
    Driver { keys, default_baud: None, default_channels: Some(channels), read }
}

fn on_link(make: impl Fn(Link) -> Made + 'static) -> Result<Maker, FileError> {
    Ok(Maker::Linked(Box::new(make)))
}

fn locally(make: impl Fn(&str, &Site) -> Made + 'static) -> Result<Maker, FileError> {
    Ok(Maker::Local(Box::new(make)))
}

pub fn modbus_unit(table: Table<'_>) -> Result<u8, FileError> {
    Ok(table.optional("unit", |unit| unit.integer(1..=255))?.unwrap_or(1))
}

fn modbus(table: Table<'_>, channels: u16, framing: Framing) -> Result<Maker, FileError> {
    let unit = modbus_unit(table)?;
    let writes = [("single", CoilWrite::Single), ("multiple", CoilWrite::Multiple)];
    let write = table.optional("write", |word| word.choice(&writes))?.unwrap_or(CoilWrite::Single);
    on_link(move |link| {
        Ok(Device::Outputs(Arc::new(ModbusRelays::new(link, framing, channels).with_unit(unit).with_write(write))))
    })
}

fn numato(_: Table<'_>, channels: u16) -> Result<Maker, FileError> {
    on_link(move |link| Ok(Device::Outputs(Arc::new(NumatoRelays::new(link, channels)))))
}

fn lcus(table: Table<'_>, channels: u16) -> Result<Maker, FileError> {
    let reads_back = table.optional("read_back", Value::flag)?.unwrap_or(false);
    on_link(move |link| {
        let board = LcusRelays::new(link, u8::try_from(channels).unwrap_or(u8::MAX));
        Ok(Device::Outputs(Arc::new(if reads_back { board.with_read_back() } else { board })))
    })
}

fn scpi_supply(table: Table<'_>, _: u16) -> Result<Maker, FileError> {
    let dialect = table.required("maker", "\"rigol\"")?.choice(&[
        ("rigol", ScpiDialect::Rigol),
        ("keysight", ScpiDialect::Keysight),
        ("rohde-schwarz", ScpiDialect::RohdeSchwarz),
        ("siglent", ScpiDialect::Siglent),
    ])?;
    on_link(move |link| Ok(Device::Supply(Arc::new(ScpiSupply::new(link, dialect)))))
}

fn scale(table: Table<'_>, default_step_db: f64) -> Result<Scale, FileError> {
    let max_db = table.required("max_db", "95")?.number(1.0..=200.0)?;
    let step_db = table.optional("step_db", |step| step.number(0.01..=10.0))?.unwrap_or(default_step_db);
    Scale::new(max_db, step_db).ok_or_else(|| {
        table.error_at("max_db", format!("`max_db` must be a whole number of steps of {step_db} dB: check `step_db`"))
    })
}

fn owned(value: Value<'_>) -> Result<String, FileError> {
    value.text().map(str::to_owned)
}

fn mini_circuits(table: Table<'_>, _: u16) -> Result<Maker, FileError> {
    let (scale, password) = (scale(table, 0.25)?, table.optional("password", owned)?);
    on_link(move |link| {
        let attenuator = password.iter().fold(MiniCircuits::new(link, scale), MiniCircuits::with_password);
        Ok(Device::Attenuator(Arc::new(attenuator)))
    })
}

fn text_attenuator(table: Table<'_>, _: u16) -> Result<Maker, FileError> {
    let scale = scale(table, 1.0)?;
    let mut protocol = TextProtocol::new(table.required("set", "\"ATTN {channel} {db}\"")?.text()?);
    protocol.acknowledgement = table.optional("acknowledgement", owned)?;
    protocol.query = table.optional("query", owned)?;
    protocol.identify = table.optional("identify", owned)?;
    protocol.prompt = table.optional("prompt", Value::parse)?;
    table.update("reading", &mut protocol.reading, owned)?;
    table.update("ending", &mut protocol.ending, owned)?;
    on_link(move |link| Ok(Device::Attenuator(Arc::new(TextAttenuator::new(link, scale, protocol.clone())?))))
}

/// A program with a slash in its name counts from the bench file's folder. Any other is looked for in `PATH`.
pub fn arguments(list: Value<'_>) -> Result<Vec<String>, FileError> {
    let words = list.list();
    let Some((&program, arguments)) = words.split_first().filter(|_| list.text().is_err()) else {
        return Err(
            list.must_be("a list of the program and its arguments, as in [\"usbrelay\", \"BOARD_{channel}={bit}\"]")
        );
    };
    let program = if program.text()?.contains('/') { program.path()?.display().to_string() } else { owned(program)? };
    std::iter::once(Ok(program)).chain(arguments.iter().map(|word| word.spelling().map(str::to_owned))).collect()
}

fn external(table: Table<'_>) -> Result<impl Fn(&str, &Site) -> ExternalCommand + use<>, FileError> {
    let set = arguments(table.required("set", "[\"./switch\", \"{channel}\", \"{state}\"]")?)?;
    let read_back = table.optional("read_back", arguments)?;
    let limit = table.optional("reply_time", reply_time)?.unwrap_or(Duration::from_secs(10));
    Ok(move |name: &str, site: &Site| {
        let command = ExternalCommand::new(name, set.clone(), site.tracer.clone()).with_limit(limit);
        read_back.iter().cloned().fold(command, ExternalCommand::with_read_back)
    })
}

fn command(table: Table<'_>, _: u16) -> Result<Maker, FileError> {
    let command = external(table)?;
    locally(move |name, site| Ok(Device::Outputs(Arc::new(command(name, site).into_outputs()?))))
}

fn command_attenuator(table: Table<'_>, _: u16) -> Result<Maker, FileError> {
    let (command, scale) = (external(table)?, scale(table, 1.0)?);
    locally(move |name, site| Ok(Device::Attenuator(Arc::new(command(name, site).into_attenuator(scale)?))))
}

fn by_hand(name: &str, site: &Site) -> ByHand {
    ByHand::new(name, site.operator.clone(), site.tracer.clone())
}

fn operator(table: Table<'_>, _: u16) -> Result<Maker, FileError> {
    let on = owned(table.required("on", "\"Put the battery in.\"")?)?;
    let off = owned(table.required("off", "\"Take the battery out.\"")?)?;
    locally(move |name, site| Ok(Device::Outputs(Arc::new(by_hand(name, site).into_outputs(on.clone(), off.clone())))))
}

fn operator_attenuator(table: Table<'_>, _: u16) -> Result<Maker, FileError> {
    let scale = scale(table, 1.0)?;
    locally(move |name, site| Ok(Device::Attenuator(Arc::new(by_hand(name, site).into_attenuator(scale)))))
}
