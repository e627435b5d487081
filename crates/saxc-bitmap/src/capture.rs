//! Which functions lie between the binder of a name and its uses. Serves variables and tags alike.

use crate::Function;
use crate::lists::Lists;

/// The pairs of a function and a name that it captures, in order of name; or a name used out of scope.
///
/// Each use walks up to the binder, and stops at the first function that already has the name. Taking one
/// name at a time lets a stamp per function stand in for a set, and every step yields a pair, so the cost
/// is that of the input plus the output.
pub(crate) fn captures<N>(
    parents: &[Option<Function>],
    binders: &[Option<Function>],
    uses: &[(u32, Function)],
    name: impl Fn(u32) -> N,
) -> Result<Vec<(u32, N)>, N> {
    let mut captured = Vec::new();
    if uses.is_empty() {
        return Ok(captured);
    }
    let users = Lists::group(binders.len(), uses);
    let mut last_captured = vec![None; parents.len()];
    for (index, &binder) in (0..).zip(binders) {
        for &user in users.get(index) {
            let mut function = user;
            while Some(function) != binder && last_captured[function.0 as usize].replace(index) != Some(index)
            {
                captured.push((function.0, name(index)));
                function = parents[function.0 as usize].ok_or_else(|| name(index))?;
            }
        }
    }
    Ok(captured)
}
