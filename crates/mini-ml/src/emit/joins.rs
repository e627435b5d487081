//! Which join points are copied to their exits. The others become procs.
//!
//! A copy is better where it is affordable: a tail call in it is still a call of the function itself, and
//! the cells that were matched can be reused for the cells that it makes.

use crate::ir::{Expr, Kind, Label, Op, Program};

/// How many expressions the extra copies of one handler may add up to.
const MAX_GROWTH: usize = 400;

/// An exit is no larger than this, so such a handler is always copied.
const TRIVIAL: usize = 3;

pub fn choose_copied(program: &Program<'_>) -> Vec<bool> {
    let labels = program.label_count;
    let mut chooser = Chooser { is_copied: vec![false; labels], uses: vec![0; labels], exits: Vec::new() };
    for function in &program.functions {
        chooser.size(&function.body);
        chooser.exits.clear();
    }
    chooser.is_copied
}

struct Chooser {
    is_copied: Vec<bool>,
    /// How often each label's exits will be written out, as far as is known.
    uses: Vec<usize>,
    /// The exits so far whose catch is still open, with each one's share of `uses`.
    exits: Vec<(Label, usize)>,
}

impl Chooser {
    /// The size of `expr` once its own handlers have been copied.
    fn size(&mut self, expr: &Expr) -> usize {
        let Kind::Catch(body, handlers) = &expr.kind else {
            if let Kind::Op(Op::Exit(label), _) = expr.kind {
                self.uses[label.0] += 1;
                self.exits.push((label, 1));
            }
            let mut size = 1;
            expr.for_each_child(|_, child| size += self.size(child));
            return size;
        };
        let start = self.exits.len();
        let mut total = self.size(body);
        for handler in handlers {
            let (first_exit, uses) = (self.exits.len(), self.uses[handler.label.0].max(1));
            let size = self.size(&handler.body);
            let is_loop = self.uses[handler.label.0] > uses;
            let is_copied = !is_loop && (size <= TRIVIAL || size * (uses - 1) <= MAX_GROWTH);
            let copies = if is_copied { uses } else { 1 };
            for (label, count) in &mut self.exits[first_exit..] {
                self.uses[label.0] += *count * (copies - 1);
                *count *= copies;
            }
            self.is_copied[handler.label.0] = is_copied;
            self.uses[handler.label.0] = 0;
            total += size * copies;
        }
        let open: Vec<_> = self.exits.drain(start..).filter(|(label, _)| self.uses[label.0] > 0).collect();
        self.exits.extend(open);
        total
    }
}
