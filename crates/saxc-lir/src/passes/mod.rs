//! Passes from LIR to LIR. Each takes a valid module and leaves a valid module that does the same.
//!
//! The back ends run [`simplify`] and [`fit_limits`] themselves. The others are for the client to choose.

mod cache_globals;
mod control;
mod cut;
mod forward;
mod limits;
mod pin;
mod preserve;
mod select;
mod simplify;
mod split;
mod stride;
mod wide;

pub use forward::forward_memory;
pub use limits::{Limits, fit_limits};
pub use pin::pin_global;
pub use select::branches_to_selects;
pub use simplify::simplify;

use crate::{Func, Module};

/// Gives one function every optimisation here: [`branches_to_selects`], [`forward_memory`], guessing the links of
/// the lists that it walks, and [`simplify`]. It looks at no other body, so it can run as soon as this one is built.
pub fn optimise(module: &mut Module, func: Func) {
    let params = module.signature_of(func).params.len();
    let Some(body) = module.funcs[func].body_mut() else { return };
    select::convert_branches(body);
    forward::forward_body(body, params, &module.globals);
    simplify::simplify_body(body, params);
    stride::guess_links(body);
}
