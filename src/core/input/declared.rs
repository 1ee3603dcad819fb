//! Typed settings. One declaration gives a struct, and the keys that validation, the schema and the reference use.

use std::ops::Deref;

use super::{Fallback, Key, Kind, Matrix, Origin, Settings, Table, validate};

/// A struct that `settings!` declared.
pub trait Declared {
    const KEYS: &'static [Key];

    /// `settings` must have been validated against `KEYS`.
    fn read(settings: &Settings) -> Self;

    /// For keys that all have defaults.
    fn usual() -> Self
    where
        Self: Sized,
    {
        Self::read(&validate(&Table::new(), Self::KEYS, &Origin::default()).expect("valid defaults"))
    }
}

/// For what has no settings.
impl Declared for () {
    const KEYS: &'static [Key] = &[];

    fn read(_: &Settings) {}
}

/// Declares a struct whose fields are keys, in the order that the reference lists them.
///
/// Each field is `name: Type = key`, or `field("name"): Type = key`. A type that does not suit its key does not compile.
#[macro_export]
macro_rules! settings {
    ($(#[$meta:meta])* $visibility:vis struct $name:ident {
        $($(#[$field_meta:meta])* $field:ident $(($alias:literal))?: $type:ty = $key:expr),* $(,)?
    }) => {
        $(#[$meta])*
        $visibility struct $name {
            $($(#[$field_meta])* pub $field: $type),*
        }

        impl $crate::input::Declared for $name {
            const KEYS: &'static [$crate::input::Key] = &[$($key.named([$($alias,)? stringify!($field)][0])),*];

            fn read(settings: &$crate::input::Settings) -> Self {
                $(const { assert!($key.suits::<$type>(), concat!("the type of `", stringify!($field), "` does not suit its key")) };)*
                Self { $($field: $crate::input::read_field(settings, [$($alias,)? stringify!($field)][0])),* }
            }
        }
    };
}

/// Declares an enum whose variants are a key's choices.
#[macro_export]
macro_rules! choice {
    ($(#[$meta:meta])* $visibility:vis enum $name:ident { $($variant:ident = $text:literal),* $(,)? }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        $visibility enum $name {
            $($variant),*
        }

        impl $name {
            /// A key whose default is the first variant.
            pub const fn key(help: &'static str) -> $crate::input::Key {
                $crate::input::Key::of($crate::input::Kind::Choice(&[$($text),*]), help).or_text([$($text),*][0])
            }
        }

        impl $crate::input::Field for $name {
            const SHAPE: $crate::input::Shape = $crate::input::Shape::Text;

            fn read(settings: &$crate::input::Settings, key: &str) -> Option<Self> {
                match settings.optional_text(key)? {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

/// What a value is once it has been validated.
#[derive(Clone, Copy)]
pub enum Shape {
    Flag,
    Text,
    Number,
    Count,
    Node,
    Nodes,
    Vector,
    Matrix,
    Table,
    Tables,
    Other,
}

/// A type that a key's value can be read as.
pub trait Field: Sized {
    const SHAPE: Shape;
    const IS_OPTIONAL: bool = false;

    fn read(settings: &Settings, key: &str) -> Option<Self>;
}

pub fn read_field<T: Field>(settings: &Settings, key: &str) -> T {
    T::read(settings, key).expect("a validated value of a key whose type was checked")
}

impl Key {
    /// A key for `settings!`, which names it after its field.
    pub const fn of(kind: Kind, help: &'static str) -> Self {
        Self::new("", kind, help)
    }

    pub const fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    /// Whether every value that passes this key can be read as a `T`.
    pub const fn suits<T: Field>(&self) -> bool {
        let shape = match self.kind {
            Kind::Flag => Shape::Flag,
            Kind::Text | Kind::Choice(_) => Shape::Text,
            Kind::Number(_) => Shape::Number,
            Kind::Integer(_) | Kind::CountOrAny => Shape::Count,
            Kind::Node => Shape::Node,
            Kind::Nodes => Shape::Nodes,
            Kind::Numbers(_) | Kind::Vector(_) | Kind::WeightedVector(_) => Shape::Vector,
            Kind::Matrix(_) | Kind::Distances | Kind::Flows | Kind::Points => Shape::Matrix,
            Kind::Table(_) => Shape::Table,
            Kind::Tables(_) => Shape::Tables,
            Kind::Texts | Kind::Free(_) => Shape::Other,
        };
        let is_never_missing = matches!(shape, Shape::Table | Shape::Tables)
            || !(matches!(self.fallback, Fallback::Absent) || matches!(self.kind, Kind::CountOrAny));
        shape as u8 == T::SHAPE as u8 && is_never_missing != T::IS_OPTIONAL
    }
}

macro_rules! fields {
    ($($type:ty: $shape:ident = $read:expr),* $(,)?) => {
        $(impl Field for $type {
            const SHAPE: Shape = Shape::$shape;

            fn read(settings: &Settings, key: &str) -> Option<Self> {
                $read(settings, key)
            }
        })*
    };
}

fields! {
    bool: Flag = |settings: &Settings, key| settings.has(key).then(|| settings.flag(key)),
    String: Text = |settings: &Settings, key| settings.optional_text(key).map(str::to_owned),
    f64: Number = Settings::optional_number,
    usize: Count = Settings::optional_count,
    Vec<usize>: Nodes = Settings::optional_nodes,
    Vec<f64>: Vector = |settings: &Settings, key| settings.optional_vector(key).map(<[f64]>::to_vec),
    Matrix: Matrix = Settings::optional_matrix,
}

impl<T: Field> Field for Option<T> {
    const SHAPE: Shape = T::SHAPE;
    const IS_OPTIONAL: bool = true;

    fn read(settings: &Settings, key: &str) -> Option<Self> {
        Some(T::read(settings, key))
    }
}

/// A nested table's typed values, with the settings that say where each was written.
pub struct Section<T> {
    values: T,
    pub place: Settings,
}

impl<T: Declared> Section<T> {
    fn new(place: Settings) -> Self {
        Self { values: T::read(&place), place }
    }
}

impl<T> Deref for Section<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.values
    }
}

impl<T: Declared> Field for Section<T> {
    const SHAPE: Shape = Shape::Table;

    fn read(settings: &Settings, key: &str) -> Option<Self> {
        Some(Self::new(settings.section(key)))
    }
}

impl<T: Declared> Field for Vec<Section<T>> {
    const SHAPE: Shape = Shape::Tables;

    fn read(settings: &Settings, key: &str) -> Option<Self> {
        Some(settings.sections(key).into_iter().map(Section::new).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Range;

    #[test]
    fn a_type_suits_a_key_only_if_its_kind_and_its_absence_match() {
        let count = Key::of(Kind::Integer(Range::ANY), "");
        assert!(count.suits::<Option<usize>>() && count.or(1.0).suits::<usize>());
        assert!(!count.suits::<usize>() && !count.or(1.0).suits::<f64>() && !count.required().suits::<Option<usize>>());
        assert!(!Key::of(Kind::CountOrAny, "").or_text("any").suits::<usize>());
    }
}
