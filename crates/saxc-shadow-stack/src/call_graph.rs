//! Which functions can reach the collector.

use crate::Error;

/// Says for each of `count` functions whether it is one of `collectors` or can reach one by `calls`,
/// which are pairs of caller and callee and include tail calls.
///
/// For indirect calls, add a function that stands for the table: it calls every function in the table,
/// and every indirect call goes to it.
///
/// # Errors
///
/// If a function is not below `count`.
pub fn may_collect(
    count: u32,
    collectors: impl IntoIterator<Item = u32>,
    calls: impl IntoIterator<Item = (u32, u32)>,
) -> Result<Vec<bool>, Error> {
    let mut pending: Vec<u32> = collectors.into_iter().collect();
    let mut calls: Vec<(u32, u32)> = calls.into_iter().collect();
    let named = calls.iter().flat_map(|&(caller, callee)| [caller, callee]).chain(pending.iter().copied());
    if let Some(unknown) = named.max().filter(|&function| function >= count) {
        return Err(Error::UnknownFunction(unknown));
    }
    calls.sort_unstable_by_key(|&(_, callee)| callee);
    let mut collects = vec![false; count as usize];
    while let Some(function) = pending.pop() {
        if !std::mem::replace(&mut collects[function as usize], true) {
            let from = &calls[calls.partition_point(|&(_, callee)| callee < function)..];
            pending.extend(from.iter().take_while(|call| call.1 == function).map(|&(caller, _)| caller));
        }
    }
    Ok(collects)
}
