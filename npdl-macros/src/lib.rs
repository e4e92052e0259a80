//! The macro of the `npdatalog` crate. Depend on that crate instead.
