//! Keeps functions inside what engines accept, and what compilers handle in linear time.

use super::simplify::simplify_body;
use super::{split, wide};
use crate::analysis::calls::Recursion;
use crate::{Error, Func, Module};

/// How large functions may be.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// A function of a larger [`Body::size`](crate::Body::size) is split.
    pub function_size: usize,
    /// About how large the pieces are.
    pub piece_size: usize,
    /// The most parameters, and the most results.
    pub signature_size: usize,
}

impl Default for Limits {
    /// Limits that keep a function well inside those of Wasm engines on locals, bytes and branch tables.
    fn default() -> Self {
        Limits { function_size: 8000, piece_size: 1000, signature_size: 1000 }
    }
}

/// Passes what does not fit a signature through globals, and splits huge functions into pieces.
///
/// Tail calls stay tail calls, and the pieces of a function reach each other by tail calls.
///
/// # Errors
///
/// The signature of an import or export is too large: the host would not know where to find the rest.
pub fn fit_limits(module: &mut Module, limits: &Limits) -> Result<(), Error> {
    wide::narrow_signatures(module, limits.signature_size)?;
    let is_huge = |module: &Module, func: Func| {
        module.funcs[func].body().is_some_and(|body| body.size() > limits.function_size)
    };
    let huge: Vec<Func> = module.funcs.keys().filter(|&func| is_huge(module, func)).collect();
    if huge.is_empty() {
        return Ok(());
    }
    let (recursion, old_funcs) = (Recursion::new(module), module.funcs.len());
    let piece_size = limits.piece_size.max(4);
    for func in huge {
        let dispatcher = split::split(module, func, piece_size, &|op| recursion.may_reenter(func, op));
        // Nothing is live across the calls that a dispatcher makes, so it needs no dispatcher of its own.
        if let Some(dispatcher) = dispatcher.filter(|&dispatcher| is_huge(module, dispatcher)) {
            split::split(module, dispatcher, piece_size, &|_| false);
        }
    }
    for func in module.funcs.keys().skip(old_funcs) {
        let params = module.signature_of(func).params.len();
        module.funcs[func].body_mut().into_iter().for_each(|body| simplify_body(body, params));
    }
    Ok(())
}
