//! The little of CSN.1 that the capabilities use, as data that drives both reading and writing.

use crate::codec::BitWriter;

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
pub(super) const MOST_FIELDS: usize = 96;
pub(super) const MOST_MOVES: usize = 128;
/// In bits. A wider field does not compile either.
pub(super) const WIDEST_FIELD: usize = 6;

/// Items laid out flat for reading, with the names of their fields in the order of the standard.
pub(super) struct Grammar {
    pub(super) names: [&'static str; MOST_FIELDS],
    field_count: usize,
    pub(super) moves: [Move; MOST_MOVES],
    move_count: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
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
    End,
}

impl Grammar {
    pub(super) const fn new(items: &[Item]) -> Self {
        let (names, moves) = ([""; MOST_FIELDS], [Move::End; MOST_MOVES]);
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
                    assert!(width <= WIDEST_FIELD);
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

    pub(super) const fn places_of<const N: usize>(&self, names: [&str; N]) -> [usize; N] {
        let (mut places, mut at) = ([0; N], 0);
        while at < N {
            places[at] = self.place_of(names[at]);
            at += 1;
        }
        places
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
