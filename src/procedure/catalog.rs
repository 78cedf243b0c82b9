//! The built-in procedures.

use super::Procedure;

macro_rules! files {
    ($($id:literal,)+) => {
        [$(($id, include_str!(concat!("catalog/", $id, ".yaml"))),)+]
    };
}

/// Each id with its file, in the order of the standards.
const FILES: [(&str, &str); 16] = files![
    "44.2.1.1.5.3.1",
    "44.2.1.1.5.3.2",
    "44.2.1.1.5.3.3",
    "44.2.1.1.5.3.4",
    "44.2.2.1.8",
    "44.2.2.1.9",
    "44.2.2.2.4",
    "44.2.2.2.5",
    "44.2.3.3.2",
    "44.2.3.3.3",
    "44.2.3.3.4",
    "44.2.10",
    "44.2.11.3.1",
    "44.2.11.3.2",
    "12.3.1.7",
    "12.4.3.3",
];

pub fn ids() -> impl Iterator<Item = &'static str> {
    FILES.into_iter().map(|(id, _)| id)
}

pub fn source_of(id: &str) -> Option<&'static str> {
    FILES.into_iter().find(|file| file.0 == id).map(|(_, source)| source)
}

pub fn all() -> Vec<Procedure> {
    FILES.into_iter().map(parse).collect()
}

/// Whether `clause` takes in the procedure `id`. It goes by whole numbers: `44.2.1` does not take in `44.2.10`.
pub fn is_in_clause(id: &str, clause: &str) -> bool {
    // The table of 44.2.10 has a clause number of its own, by which users may know the procedure.
    let is_alias = id == "44.2.10" && matches!(clause, "44.2.10.3" | "44.2.10.3.2");
    is_alias || id.strip_prefix(clause).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// The procedures in `clause`.
pub fn select(clause: &str) -> Vec<Procedure> {
    FILES.into_iter().filter(|(id, _)| is_in_clause(id, clause)).map(parse).collect()
}

fn parse((id, source): (&str, &str)) -> Procedure {
    Procedure::parse(source).unwrap_or_else(|mistakes| panic!("the built-in procedure {id} is broken: {mistakes:?}"))
}
