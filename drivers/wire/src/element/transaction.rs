//! The transaction identifier in the header of an SM message (TS 24.007 11.2.3.1.3).

use serde_json::json;

use crate::codec::{Shown, Value};
use crate::{Fields, Problem};

/// Tells one PDP context's messages from another's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct TransactionId {
    /// 0 to 127.
    pub value: u8,
    /// The TI flag: set in messages to the side that started the transaction.
    pub to_originator: bool,
}

/// In the first octet, this value says that the real one is in a second octet.
const EXTENDED: u8 = 7;

impl TransactionId {
    /// The identifier that an answer to this message carries.
    #[must_use]
    pub(crate) const fn reply(self) -> Self {
        Self { value: self.value, to_originator: !self.to_originator }
    }

    pub(crate) const fn is_extended(first_octet: u8) -> bool {
        first_octet >> 4 & 7 == EXTENDED
    }
}

impl Value for TransactionId {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        let first = u8::decode(octets)?;
        let value = octets.get(1).map_or(first >> 4 & 7, |extension| extension & 0x7f);
        Ok(Self { value, to_originator: first & 0x80 != 0 })
    }

    fn encode(&self) -> Vec<u8> {
        let flag = u8::from(self.to_originator) << 7;
        match self.value {
            value @ ..EXTENDED => vec![flag | value << 4],
            value => vec![flag | EXTENDED << 4, 0x80 | value],
        }
    }
}

impl Shown for TransactionId {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        fields.insert(key.into(), json!({ "value": self.value, "flag": u8::from(self.to_originator) }));
    }

    fn describe(&self, _label: &str) -> Option<String> {
        Some(format!("transaction {}", self.value))
    }
}
