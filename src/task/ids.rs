//! Numbers for atoms and objects, for code that also numbers states, symbols or distances.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<$name> for u32 {
            fn from(id: $name) -> Self {
                id.0
            }
        }
    };
}

id! {
    /// The place of an [`Atom`](super::Atom) in a table of the atoms met so far.
    AtomId
}

id! {
    /// The place of an object among those of its [`Instance`](super::Instance).
    ObjectId
}
