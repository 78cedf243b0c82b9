//! What a type needs to be the value of an element, and the plain types that are.

use serde_json::json;

use crate::{Fields, Problem};

/// The value part of an element. One that is narrower than an octet comes and goes as one octet.
pub(crate) trait Value: Shown + Sized {
    fn decode(octets: &[u8]) -> Result<Self, Problem>;
    fn encode(&self) -> Vec<u8>;
}

/// How a value appears to programs and to people.
pub(crate) trait Shown {
    fn add_to(&self, fields: &mut Fields, key: &str);

    /// Its words in the one-line summary of a message, if it is worth a place there.
    fn describe(&self, _label: &str) -> Option<String> {
        None
    }
}

/// The place of an optional element in a message.
pub(crate) trait Slot {
    fn fill(&mut self, octets: &[u8]) -> Result<(), Problem>;
    fn encoded(&self) -> Option<Vec<u8>>;
    fn shown(&self) -> Option<&dyn Shown>;
}

/// The first `N` octets of a value. A later release may have added more (TS 24.007 11.4.2).
pub(crate) fn leading<const N: usize>(octets: &[u8]) -> Result<[u8; N], Problem> {
    octets.first_chunk().copied().ok_or(Problem::TooShort { needed: N, found: octets.len() })
}

impl<T: Value> Slot for Option<T> {
    fn fill(&mut self, octets: &[u8]) -> Result<(), Problem> {
        *self = Some(T::decode(octets)?);
        Ok(())
    }

    fn encoded(&self) -> Option<Vec<u8>> {
        self.as_ref().map(T::encode)
    }

    fn shown(&self) -> Option<&dyn Shown> {
        self.as_ref().map(|value| value as &dyn Shown)
    }
}

/// An element that has no value is either there or not.
impl Slot for bool {
    fn fill(&mut self, _octets: &[u8]) -> Result<(), Problem> {
        *self = true;
        Ok(())
    }

    fn encoded(&self) -> Option<Vec<u8>> {
        self.then(Vec::new)
    }

    fn shown(&self) -> Option<&dyn Shown> {
        self.then_some(&Present)
    }
}

struct Present;

impl Shown for Present {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        fields.insert(key.into(), json!(true));
    }

    fn describe(&self, label: &str) -> Option<String> {
        Some(label.into())
    }
}

/// A flag. Where it is wider than a bit, every value but 1 is reserved or means "no".
impl Value for bool {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        u8::decode(octets).map(|value| value == 1)
    }

    fn encode(&self) -> Vec<u8> {
        vec![u8::from(*self)]
    }
}

impl Shown for bool {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        u8::from(*self).add_to(fields, key);
    }

    fn describe(&self, label: &str) -> Option<String> {
        self.then(|| label.into())
    }
}

impl Value for u8 {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        leading(octets).map(|[octet]| octet)
    }

    fn encode(&self) -> Vec<u8> {
        vec![*self]
    }
}

impl Shown for u8 {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        fields.insert(key.into(), json!(self));
    }
}

impl<const N: usize> Value for [u8; N] {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        leading(octets)
    }

    fn encode(&self) -> Vec<u8> {
        self.to_vec()
    }
}

impl<const N: usize> Shown for [u8; N] {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        fields.insert(key.into(), json!(hex::encode(self)));
    }
}

impl Value for Vec<u8> {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        Ok(octets.to_vec())
    }

    fn encode(&self) -> Vec<u8> {
        self.clone()
    }
}

impl Shown for Vec<u8> {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        if !self.is_empty() {
            fields.insert(key.into(), json!(hex::encode(self)));
        }
    }
}

/// The optional elements that a message's table does not list.
impl Shown for Vec<Vec<u8>> {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        if !self.is_empty() {
            fields.insert(key.into(), self.iter().map(hex::encode).collect());
        }
    }
}
