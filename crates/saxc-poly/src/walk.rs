//! Walks over the commands of a body.

use saxc_core::{CmdId, CmdKind, Program};
use smallvec::SmallVec;

/// Whether a walk goes into the methods of the closures that it meets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Methods {
    Enter,
    Skip,
}

/// The commands under `root`, each before its children, in source order.
pub(crate) fn commands(program: &Program, root: CmdId, methods: Methods) -> impl Iterator<Item = CmdId> {
    let mut pending = SmallVec::<[CmdId; 32]>::from_slice(&[root]);
    std::iter::from_fn(move || {
        let cmd = pending.pop()?;
        let kind = &program.cmds[cmd].kind;
        if methods == Methods::Enter || !matches!(kind, CmdKind::Closure { .. }) {
            let first = pending.len();
            kind.for_each_child(|child| pending.push(child));
            pending[first..].reverse();
        }
        Some(cmd)
    })
}
