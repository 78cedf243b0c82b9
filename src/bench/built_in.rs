//! The benches that are known by name. A new one takes a file in bench-configs/ and a row here.

pub struct BuiltIn {
    pub name: &'static str,
    pub file: &'static str,
    /// Nothing outside the process takes part, so waiting can cost no time.
    pub has_virtual_clock: bool,
    /// Its handset is on virtual Um, which needs a network namespace.
    pub has_virtual_um: bool,
}

pub const DEFAULT_BENCH: &str = "virtual";

pub const BUILT_IN: &[BuiltIn] = &[
    BuiltIn {
        name: "virtual",
        file: include_str!("../../bench-configs/virtual.toml"),
        has_virtual_clock: true,
        has_virtual_um: false,
    },
    BuiltIn {
        name: "osmocom-virtual",
        file: include_str!("../../bench-configs/osmocom-virtual.toml"),
        has_virtual_clock: false,
        has_virtual_um: true,
    },
    BuiltIn {
        name: "cmw500-simulated",
        file: include_str!("../../bench-configs/cmw500-simulated.toml"),
        has_virtual_clock: true,
        has_virtual_um: false,
    },
];
