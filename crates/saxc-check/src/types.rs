//! Types: from syntax to terms, which of them are well-formed, and how they are related.

mod claims;
mod definitions;
mod formation;
mod holding;
mod mismatch;
mod resolve;
mod subtype;

pub(crate) use claims::Agreements;
pub(crate) use definitions::TypeDefs;
pub(crate) use formation::Formation;
pub(crate) use resolve::Resolver;
pub(crate) use subtype::{Subtyping, open};
