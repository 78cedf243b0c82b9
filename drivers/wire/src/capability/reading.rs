//! Reads bits by a grammar.

use seq_macro::seq;

use super::NamedValues;
use super::grammar::{Grammar, MOST_MOVES, Move};
use crate::codec::BitWindow;

/// Names a grammar by a type, so that each gets a [`read`] of its own.
pub(super) trait Structure {
    const GRAMMAR: &'static Grammar;
}

/// Reads into `values` as far as the bits go: an earlier release just ends sooner. `previous` has the values of the
/// structure before.
// Inlined, or if it returned the values, it would put each on the stack first and then copy them one by one.
#[inline(never)]
pub(super) fn read<S: Structure>(bits: BitWindow, previous: &NamedValues, values: &mut NamedValues) {
    Reading { bits, previous, values, next: 0 }.follow::<S>();
}

struct Reading<'a> {
    bits: BitWindow,
    previous: &'a NamedValues,
    values: &'a mut NamedValues,
    /// The number of the move to make next.
    next: usize,
}

impl Reading<'_> {
    /// The loop over the moves is unrolled, so the compiler turns the grammar into straight code: a shift and a store
    /// for each field.
    fn follow<S: Structure>(mut self) -> Option<()> {
        const { assert!(MOST_MOVES == 128, "`seq!` takes only a literal, which must be the same") };
        seq!(AT in 0..128 {
            if self.next == AT {
                self.make(const { S::GRAMMAR.moves[AT] })?;
            }
        });
        Some(())
    }

    /// `None` at the end of the bits or of the grammar.
    #[inline(always)]
    fn make(&mut self, current: Move) -> Option<()> {
        self.next += 1;
        match current {
            Move::Field { place, width } => self.values.set(place, self.bits.read(width)?),
            Move::Group { from, to, next, inherits } => {
                if !self.bits.flag()? {
                    if inherits {
                        self.values.inherit(self.previous, from..to);
                    }
                    self.next = next;
                }
            }
            Move::Obsolete { width } => {
                if self.bits.flag()? {
                    let length = self.bits.read(width)?;
                    self.bits.skip(length.into())?;
                }
            }
            Move::End => return None,
        }
        Some(())
    }
}
