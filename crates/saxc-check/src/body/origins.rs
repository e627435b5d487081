//! The way back from a typed command to its syntax, for the places that errors point at.

use cranelift_entity::PrimaryMap;
use saxc_ast::{self as ast, CmdKind, Pattern, PatternKind, Span};
use saxc_core::CmdId;

pub(crate) struct Origins(PrimaryMap<CmdId, ast::CmdId>);

impl Origins {
    pub(crate) fn new() -> Self {
        Self(PrimaryMap::new())
    }

    /// Notes the syntax of the newest typed command.
    pub(super) fn record(&mut self, syntax: ast::CmdId) {
        self.0.push(syntax);
    }

    /// Where `cmd` names its operand `index`, counted as by [`saxc_core::CmdKind::for_each_use`].
    pub(crate) fn operand(&self, ast: &ast::Program, cmd: CmdId, index: usize) -> Span {
        let cmd = &ast[self.0[cmd]];
        match &cmd.kind {
            CmdKind::Write { pattern: Pattern { kind: PatternKind::Pair(first, second), .. }, .. }
            | CmdKind::Invoke {
                closure: first,
                pattern: Pattern { kind: PatternKind::Pair(second, _), .. },
                ..
            } => [first, second][index].span,
            CmdKind::Write { pattern: Pattern { kind: PatternKind::Label(_, only), .. }, .. }
            | CmdKind::Invoke { closure: only, .. }
            | CmdKind::Id { source: only, .. }
            | CmdKind::Read { scrutinee: only, .. } => only.span,
            CmdKind::Call { args, .. } => args[index].span,
            _ => cmd.span,
        }
    }

    /// The pattern of the arm or method `index` of `cmd`. A cut's branches are its rest and its handler.
    pub(crate) fn branch(&self, ast: &ast::Program, cmd: CmdId, index: usize) -> Span {
        let cmd = &ast[self.0[cmd]];
        match &cmd.kind {
            CmdKind::Read { branches, .. } | CmdKind::WriteClosure { methods: branches, .. } => {
                branches[index].pattern.span
            }
            CmdKind::Cut { rest, handler: Some(handler), .. } => [ast[*rest].span, handler.span][index],
            _ => cmd.span,
        }
    }
}
