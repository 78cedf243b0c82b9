//! Turns a message's table in the standard into a struct and its codec.

/// Defines a message from rows in the order of its table:
///
/// ```text
/// field [as "JSON key"]: Type = Format, "name of the element" [, default VALUE];
/// ```
///
/// The struct has a public field for each row, and `other_elements`. The formats are those of
/// [`Mandatory`](super::Mandatory) and [`Optional`](super::Optional). Every optional element of
/// fixed length must have a row, as nothing on the wire tells its length.
macro_rules! message {
    (
        $(#[$doc:meta])*
        $name:ident {
            $(mandatory {$(
                $(#[$m_doc:meta])*
                $m_field:ident $(as $m_key:literal)?: $m_type:ty = $m_format:expr, $m_label:literal
                    $(, default $m_default:expr)?;
            )+})?
            $(optional {$(
                $(#[$o_doc:meta])*
                $o_field:ident $(as $o_key:literal)?: $o_type:ty = $o_format:expr, $o_label:literal;
            )+})?
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $name {
            $($($(#[$m_doc])* pub $m_field: $m_type,)+)?
            $($($(#[$o_doc])* pub $o_field: $o_type,)+)?
            /// Optional elements that have no field or were repeated, each whole. They are sent last.
            pub other_elements: Vec<Vec<u8>>,
        }

        impl Default for $name {
            fn default() -> Self {
                Self {
                    $($($m_field: $crate::codec::default_or!($($m_default)?),)+)?
                    $($($o_field: Default::default(),)+)?
                    other_elements: Vec::new(),
                }
            }
        }

        impl $crate::codec::Body for $name {
            fn read(reader: &mut $crate::codec::Reader<'_>) -> Result<Self, $crate::DecodeError> {
                let mut body = Self {
                    $($($m_field: reader.mandatory($m_format, $m_label)?,)+)?
                    $($($o_field: Default::default(),)+)?
                    other_elements: Vec::new(),
                };
                while let Some(iei) = reader.peek() {
                    $($(if $o_format.starts_with(iei) {
                        reader.optional($o_format, $o_label, &mut body.$o_field, &mut body.other_elements)?;
                        continue;
                    })+)?
                    body.other_elements.push(reader.unknown(iei)?);
                }
                Ok(body)
            }

            fn write(&self, writer: &mut $crate::codec::Writer) {
                $($(writer.mandatory($m_format, &self.$m_field);)+)?
                $($(writer.optional($o_format, &self.$o_field);)+)?
                writer.raw(&self.other_elements.concat());
            }

            fn entries(&self) -> Vec<$crate::codec::Entry<'_>> {
                use $crate::codec::Entry;
                let entries = [
                    $($(Some(Entry {
                        key: [$($m_key,)? stringify!($m_field)][0],
                        label: $m_label,
                        value: &self.$m_field,
                    }),)+)?
                    $($($crate::codec::Slot::shown(&self.$o_field).map(|value| Entry {
                        key: [$($o_key,)? stringify!($o_field)][0],
                        label: $o_label,
                        value,
                    }),)+)?
                    Some(Entry { key: "other_elements", label: "other elements", value: &self.other_elements }),
                ];
                entries.into_iter().flatten().collect()
            }
        }
    };
}
pub(crate) use message;

macro_rules! default_or {
    () => {
        Default::default()
    };
    ($value:expr) => {
        $value
    };
}
pub(crate) use default_or;
