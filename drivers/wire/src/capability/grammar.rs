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

/// Room for the longest grammar. One that outgrows it does not compile.
const MOST_FIELDS: usize = 96;
const MOST_MOVES: usize = 128;

/// Items laid out flat for reading, with the names of their fields in the order of the standard.
pub(super) struct Grammar {
    names: [&'static str; MOST_FIELDS],
    field_count: usize,
    moves: [Move; MOST_MOVES],
    move_count: usize,
}

#[derive(Clone, Copy)]
enum Move {
    Field {
        place: usize,
        width: usize,
    },
    /// The flag before the fields in the places `from..to`. Without them, reading goes on at the move `next`.
    Group {
        from: usize,
        to: usize,
        next: usize,
        inherits: bool,
    },
    Obsolete {
        width: usize,
    },
}

impl Grammar {
    pub(super) const fn new(items: &[Item]) -> Self {
        let (names, moves) = ([""; MOST_FIELDS], [Move::Obsolete { width: 0 }; MOST_MOVES]);
        let mut grammar = Self { names, field_count: 0, moves, move_count: 0 };
        grammar.lay_out(items);
        grammar
    }

    const fn lay_out(&mut self, mut items: &[Item]) {
        while let [item, rest @ ..] = items {
            let (at, place) = (self.move_count, self.field_count);
            self.move_count += 1;
            self.moves[at] = match *item {
                Item::Field(name, width) => {
                    self.names[place] = name;
                    self.field_count += 1;
                    Move::Field { place, width }
                }
                Item::Optional(group) | Item::SameOr(group) => {
                    self.lay_out(group);
                    let inherits = matches!(item, Item::SameOr(_));
                    Move::Group { from: place, to: self.field_count, next: self.move_count, inherits }
                }
                Item::Obsolete(width) => Move::Obsolete { width },
            };
            items = rest;
        }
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
    #[inline]
    pub(super) fn after(previous: &NamedValues, bits: BitReader<'_>) -> Self {
        let none = NamedValues::none_of(previous.grammar);
        let mut reading = Self { coded: none, values: none };
        reading.read(bits, previous);
        reading
    }

    pub(super) fn set(&mut self, place: usize, value: u8) {
        (self.coded.places[place], self.values.places[place]) = (Some(value), Some(value));
    }

    fn read(&mut self, mut bits: BitReader<'_>, previous: &NamedValues) -> Option<()> {
        let moves = &previous.grammar.moves[..previous.grammar.move_count];
        let mut at = 0;
        loop {
            let current = moves.get(at)?;
            at += 1;
            match *current {
                Move::Field { place, width } => self.set(place, bits.read(width)?),
                Move::Group { from, to, next, inherits } => {
                    if !bits.flag()? {
                        if inherits {
                            self.values.places[from..to].copy_from_slice(&previous.places[from..to]);
                        }
                        at = next;
                    }
                }
                Move::Obsolete { width } => {
                    if bits.flag()? {
                        let length = bits.read(width)?;
                        bits.take(length.into())?;
                    }
                }
            }
        }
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
