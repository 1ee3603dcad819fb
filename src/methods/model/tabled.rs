//! An instance's data with the solvers' tables, which checking and planning do without.

/// Declares a type that derefs to its data, and builds its tables from them when they are first asked for.
#[macro_export]
macro_rules! tabled {
    ($(#[$meta:meta])* pub struct $name:ident($data:ty, $tables:ty);) => {
        $(#[$meta])*
        pub struct $name($data, std::sync::OnceLock<$tables>);

        impl $name {
            fn new(data: $data) -> Self {
                Self(data, std::sync::OnceLock::new())
            }

            fn tables(&self) -> &$tables {
                self.1.get_or_init(|| <$tables>::from(&self.0))
            }
        }

        impl std::ops::Deref for $name {
            type Target = $data;

            fn deref(&self) -> &$data {
                &self.0
            }
        }
    };
}
