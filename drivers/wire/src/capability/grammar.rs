//! The little of CSN.1 that the capabilities use, as data that drives both reading and writing.

use std::fmt;

use crate::Fields;
use crate::codec::{BitReader, BitWriter};

pub(super) enum Item {
    /// A name and a width in bits.
    Field(&'static str, usize),
    /// `{ 0 | 1 items }`.
    Optional(&'static [Item]),
    /// `{ 0 | 1 items }`, where 0 says that the values of the entry before apply.
    SameOr(&'static [Item]),
    /// `{ 0 | 1 length content }`, with a length of so many bits and content that is obsolete.
    Obsolete(usize),
}

/// Room for the fields of the longest grammar. One that outgrows it does not compile.
const MOST_FIELDS: usize = 96;

/// Items, and the names of their fields in the order of the standard.
pub(super) struct Grammar {
    items: &'static [Item],
    names: [&'static str; MOST_FIELDS],
}

impl Grammar {
    pub(super) const fn new(items: &'static [Item]) -> Self {
        let mut grammar = Self { items, names: [""; MOST_FIELDS] };
        grammar.list(items, 0);
        grammar
    }

    const fn list(&mut self, mut items: &[Item], mut place: usize) -> usize {
        while let [item, rest @ ..] = items {
            match item {
                Item::Field(name, _) => (self.names[place], place) = (name, place + 1),
                Item::Optional(group) | Item::SameOr(group) => place = self.list(group, place),
                Item::Obsolete(_) => {}
            }
            items = rest;
        }
        place
    }

    /// `name` must be one of the fields. In a constant, a wrong one does not compile.
    pub(super) const fn place_of(&self, name: &str) -> usize {
        let mut place = 0;
        while !self.names[place].eq_ignore_ascii_case(name) {
            place += 1;
        }
        place
    }
}

/// The fields of a capability by name, with their wire values, in the order of the standard.
#[derive(Clone, Copy)]
pub struct NamedValues {
    grammar: &'static Grammar,
    /// Each at the place of its name.
    pub(super) places: [Option<u8>; MOST_FIELDS],
}

impl NamedValues {
    pub(super) fn none_of(grammar: &'static Grammar) -> Self {
        Self { grammar, places: [None; MOST_FIELDS] }
    }

    pub fn get(&self, name: &str) -> Option<u8> {
        self.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u8)> + '_ {
        let names = self.grammar.names.iter();
        names.zip(&self.places).filter_map(|(&name, &value)| Some((name, value?)))
    }

    pub(super) fn to_fields(self) -> Fields {
        self.iter().map(|(name, value)| (name.to_owned(), value.into())).collect()
    }
}

impl PartialEq for NamedValues {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Eq for NamedValues {}

impl fmt::Debug for NamedValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// What one structure says.
pub(super) struct Reading {
    /// The fields that it carries itself.
    pub(super) coded: NamedValues,
    /// Those, and the ones that it takes over from the structure before.
    pub(super) values: NamedValues,
}

impl Reading {
    /// Reads, by the grammar of `previous`, as far as the bits go: an earlier release just ends sooner.
    pub(super) fn after(previous: &NamedValues, bits: &mut BitReader<'_>) -> Self {
        let none = NamedValues::none_of(previous.grammar);
        let mut reading = Self { coded: none, values: none };
        reading.read(previous.grammar.items, 0, bits, previous);
        reading
    }

    pub(super) fn set(&mut self, place: usize, value: u8) {
        (self.coded.places[place], self.values.places[place]) = (Some(value), Some(value));
    }

    /// Takes the place of the first field of `items`, and gives the place after their last.
    fn read(
        &mut self,
        items: &[Item],
        mut place: usize,
        bits: &mut BitReader<'_>,
        previous: &NamedValues,
    ) -> Option<usize> {
        for item in items {
            match item {
                Item::Field(_, width) => {
                    self.set(place, bits.read(*width)?);
                    place += 1;
                }
                Item::Optional(group) | Item::SameOr(group) => {
                    if bits.flag()? {
                        place = self.read(group, place, bits, previous)?;
                        continue;
                    }
                    let end = place + count_fields(group);
                    if matches!(item, Item::SameOr(_)) {
                        self.values.places[place..end]
                            .copy_from_slice(&previous.places[place..end]);
                    }
                    place = end;
                }
                Item::Obsolete(width) => {
                    if bits.flag()? {
                        let length = bits.read(*width)?;
                        bits.take(length.into())?;
                    }
                }
            }
        }
        Some(place)
    }
}

fn count_fields(items: &[Item]) -> usize {
    let count = |item: &Item| match item {
        Item::Field(..) => 1,
        Item::Optional(group) | Item::SameOr(group) => count_fields(group),
        Item::Obsolete(_) => 0,
    };
    items.iter().map(count).sum()
}

/// Whether `name` is one of the fields of `items`.
pub(super) fn holds(items: &[Item], name: &str) -> bool {
    items.iter().any(|item| match item {
        Item::Field(field, _) => *field == name,
        Item::Optional(group) | Item::SameOr(group) => holds(group, name),
        Item::Obsolete(_) => false,
    })
}

/// Writes `items` up to and including the field `last`, or up to the place where it would be.
/// A field with no value is 0, and a group with no value is absent.
pub(super) fn write(items: &[Item], values: &[(&str, u8)], last: &str, bits: &mut BitWriter) {
    for item in items {
        match item {
            Item::Field(name, width) => {
                let field = values.iter().find(|(known, _)| known == name);
                bits.write(*width, field.map_or(0, |&(_, value)| value));
            }
            Item::Optional(group) | Item::SameOr(group) => {
                let present = values.iter().any(|(name, _)| holds(group, name));
                bits.flag(present);
                if present {
                    write(group, values, last, bits);
                }
            }
            Item::Obsolete(_) => bits.flag(false),
        }
        if holds(std::slice::from_ref(item), last) {
            return;
        }
    }
}
