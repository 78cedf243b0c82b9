//! The values of a capability's fields.

use std::fmt;
use std::ops::Range;

use super::grammar::{Grammar, MOST_FIELDS, WIDEST_FIELD};
use crate::Fields;

/// What the place of a field holds if the field has no value. It has the bit `INHERITED` too.
const ABSENT: u8 = u8::MAX;
/// Marks a value that is taken over from the structure before.
const INHERITED: u8 = 0x80;
// So no value, with or without the mark, looks like either.
const _: () = assert!(WIDEST_FIELD < 7);

/// The fields of a capability by name, with their wire values, in the order of the standard.
#[derive(Clone, Copy)]
pub struct NamedValues {
    grammar: &'static Grammar,
    /// Each at the place of its name, in one octet, so that the whole is quick to copy.
    places: [u8; MOST_FIELDS],
}

impl NamedValues {
    pub(super) const fn none_of(grammar: &'static Grammar) -> Self {
        Self { grammar, places: [ABSENT; MOST_FIELDS] }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&'static str, u8)> + '_ {
        self.grammar.names.iter().enumerate().filter_map(|(place, &name)| Some((name, self.at(place)?)))
    }

    pub(super) fn at(&self, place: usize) -> Option<u8> {
        let held = self.places[place];
        (held != ABSENT).then_some(held & !INHERITED)
    }

    /// The value, unless it is taken over from the structure before.
    pub(super) fn coded_at(&self, place: usize) -> Option<u8> {
        Some(self.places[place]).filter(|held| held & INHERITED == 0)
    }

    pub(super) fn set(&mut self, place: usize, value: u8) {
        self.places[place] = value;
    }

    /// Takes over what `other` has in `places`.
    pub(super) fn inherit(&mut self, other: &Self, places: Range<usize>) {
        for place in places {
            self.places[place] = other.places[place] | INHERITED;
        }
    }

    pub(super) fn to_fields(self) -> Fields {
        self.iter().map(|(name, value)| (name.to_owned(), value.into())).collect()
    }
}

impl fmt::Debug for NamedValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
