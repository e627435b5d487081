//! What mini-ml knows about its IR and saxc cannot.

pub mod arity;
pub mod references;
pub mod wrapping;
