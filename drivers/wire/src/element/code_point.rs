//! Enums of code points that keep the values they do not name.

/// Defines an enum from rows of `code Variant "words"`. The first row is the default.
///
/// A `kind` is shown as its words, or as `what` and its code if it has none. A `cause` is known
/// by its number, so it is shown with both.
macro_rules! code_points {
    (@show kind $what:literal, $f:ident, $code:expr, $words:expr) => {
        match $words {
            Some(words) => $f.pad(words),
            None => write!($f, "{} {}", $what, $code),
        }
    };
    (@show cause $what:literal, $f:ident, $code:expr, $words:expr) => {
        match $words {
            Some(words) => write!($f, "{} #{} ({words})", $what, $code),
            None => write!($f, "{} #{}", $what, $code),
        }
    };
    (
        $(#[$doc:meta])*
        $style:ident $name:ident $what:literal {
            $($(#[$variant_doc:meta])* $code:literal $variant:ident $words:literal,)+
        }
    ) => {
        $(#[$doc])*
        ///
        /// Values compare by their code, and are stored as it.
        #[derive(Clone, Copy, Debug, Eq, serde::Serialize, serde::Deserialize)]
        #[serde(from = "u8", into = "u8")]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
            /// A code that has no name here. `from` gives it only for such a code.
            Other(u8),
        }

        impl $name {
            /// The value on the wire.
            pub const fn code(self) -> u8 {
                match self {
                    $(Self::$variant => $code,)+
                    Self::Other(code) => code,
                }
            }
        }

        impl From<u8> for $name {
            fn from(code: u8) -> Self {
                match code {
                    $($code => Self::$variant,)+
                    _ => Self::Other(code),
                }
            }
        }

        impl From<$name> for u8 {
            fn from(value: $name) -> Self {
                value.code()
            }
        }

        impl Default for $name {
            fn default() -> Self {
                [$(Self::$variant),+][0]
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                self.code() == other.code()
            }
        }

        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.code().hash(state);
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let words = match self.code() {
                    $($code => Some($words),)+
                    _ => None,
                };
                $crate::element::code_points!(@show $style $what, f, self.code(), words)
            }
        }

        impl $crate::codec::Value for $name {
            fn decode(octets: &[u8]) -> Result<Self, $crate::Problem> {
                $crate::codec::leading(octets).map(|[code]| Self::from(code))
            }

            fn encode(&self) -> Vec<u8> {
                vec![self.code()]
            }
        }

        impl $crate::codec::Shown for $name {
            fn add_to(&self, fields: &mut $crate::Fields, key: &str) {
                fields.insert(key.into(), self.code().into());
            }

            fn describe(&self, _label: &str) -> Option<String> {
                Some(self.to_string())
            }
        }
    };
}
pub(crate) use code_points;
