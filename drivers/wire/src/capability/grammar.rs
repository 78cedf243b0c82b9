//! The little of CSN.1 that the capabilities use, as data that drives both reading and writing.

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

/// The fields of a capability by name, with their wire values, in the order of the standard.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NamedValues(pub(super) Vec<(&'static str, u8)>);

impl NamedValues {
    pub fn get(&self, name: &str) -> Option<u8> {
        self.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u8)> + '_ {
        self.0.iter().copied()
    }

    pub(super) fn to_fields(&self) -> Fields {
        self.iter().map(|(name, value)| (name.to_owned(), value.into())).collect()
    }
}

/// What one structure says.
#[derive(Default)]
pub(super) struct Reading {
    /// The fields that it carries itself.
    pub(super) coded: NamedValues,
    /// Those, and the ones that it takes over from the structure before.
    pub(super) values: NamedValues,
}

impl Reading {
    /// Reads as far as the bits go: an earlier release just ends sooner.
    pub(super) fn of(items: &[Item], bits: &mut BitReader<'_>, previous: &NamedValues) -> Self {
        let mut reading = Self::default();
        reading.read(items, bits, previous);
        reading
    }

    fn read(
        &mut self,
        items: &[Item],
        bits: &mut BitReader<'_>,
        previous: &NamedValues,
    ) -> Option<()> {
        for item in items {
            match item {
                Item::Field(name, width) => {
                    let field = (*name, bits.read(*width)?);
                    self.coded.0.push(field);
                    self.values.0.push(field);
                }
                Item::Optional(group) | Item::SameOr(group) => {
                    if bits.flag()? {
                        self.read(group, bits, previous)?;
                    } else if matches!(item, Item::SameOr(_)) {
                        self.values
                            .0
                            .extend(previous.iter().filter(|(name, _)| holds(group, name)));
                    }
                }
                Item::Obsolete(width) => {
                    if bits.flag()? {
                        let length = bits.read(*width)?;
                        bits.take(length.into())?;
                    }
                }
            }
        }
        Some(())
    }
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
pub(super) fn write(items: &[Item], values: &NamedValues, last: &str, bits: &mut BitWriter) {
    for item in items {
        match item {
            Item::Field(name, width) => bits.write(*width, values.get(name).unwrap_or(0)),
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
