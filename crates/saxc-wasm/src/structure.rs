//! Structured control flow from a reducible graph, after Ramsey's "Beyond Relooper".
//!
//! The code of a block holds the code of all that it dominates. A child with one way in is placed at the jump to it.
//! Any other child *follows* its dominator: it comes just after a `block` scope around the dominator, so a jump to it
//! is a `br`. Followers nest in reverse postorder, which makes every such jump go forwards.
//!
//! We depart from the paper in three ways. A stack of tasks replaces recursion. A block that leaves a loop follows
//! the whole loop, so that the loop's code is contiguous and its exits are not the fall-through path. And a scope
//! that control only ever falls out of is left out.
//!
//! Cranelift places the fall-through of a `br_if`, and the `else` of an `if`, right after the branch. So that is
//! where the likelier successor goes.

use cranelift_entity::{EntitySet, SecondaryMap};
use saxc_lir::analysis::{Cfg, Liveness, Loops, cold_blocks};
use saxc_lir::{Block, Body, Terminator};

use crate::code::{Code, Hint, Label};
use crate::stackify::{Stackifier, finish_condition};

/// The block that control reaches by falling off the end of the code at hand, if any.
type Next = Option<Block>;

enum Task {
    /// A block with all that it dominates.
    Tree(Block, Next),
    /// The same, inside the scopes of its loop's exits.
    Loop(Block, Next),
    /// Just the block, and the children placed at its jumps.
    Node(Block, Next),
    Emit(Code),
    /// Ends the scope that a follower comes after.
    Close(Block),
}

struct Structurer<'a> {
    body: &'a Body,
    cfg: &'a Cfg,
    loops: Loops,
    cold: EntitySet<Block>,
    /// The blocks that follow each block, and each whole loop, last first.
    followers: SecondaryMap<Block, Vec<Block>>,
    exits: SecondaryMap<Block, Vec<Block>>,
    is_follower: EntitySet<Block>,
    /// The followers that a `br` names.
    named: EntitySet<Block>,
    stackifier: Stackifier<'a>,
    tasks: Vec<Task>,
    code: Vec<Code>,
}

/// The code of a whole function, without its last `end`.
pub(crate) fn structure(body: &Body, cfg: &Cfg, liveness: &Liveness) -> Vec<Code> {
    let mut it = Structurer {
        body,
        cfg,
        loops: Loops::new(cfg),
        cold: cold_blocks(body, cfg),
        followers: SecondaryMap::new(),
        exits: SecondaryMap::new(),
        is_follower: EntitySet::new(),
        named: EntitySet::new(),
        stackifier: Stackifier::new(body, liveness),
        tasks: vec![Task::Tree(body.entry(), None)],
        code: Vec::with_capacity(3 * body.locals.len() + 4 * body.blocks.len()),
    };
    it.find_followers();
    while let Some(task) = it.tasks.pop() {
        it.run(task);
    }
    it.code.retain(|code| !matches!(*code, Code::Open(Label::Before(block)) if !it.named.contains(block)));
    it.code
}

impl Structurer<'_> {
    fn find_followers(&mut self) {
        for &block in self.cfg.order()[1..].iter().rev() {
            let dominator = self.cfg.dominator(block);
            let left = self.loops.around(dominator).take_while(|&header| !self.loops.contains(header, block));
            let is_merge =
                self.cfg.predecessors(block).get(1).is_some_and(|&it| !self.cfg.is_back_edge(it, block));
            if let Some(outermost) = left.last() {
                self.exits[outermost].push(block);
            } else if is_merge || matches!(self.body.blocks[dominator].terminator, Terminator::Switch(..)) {
                self.followers[dominator].push(block);
            } else {
                continue;
            }
            self.is_follower.insert(block);
        }
    }

    fn run(&mut self, task: Task) {
        match task {
            Task::Tree(block, next) => {
                let next = open_scopes(&self.exits[block], next, &mut self.code, &mut self.tasks);
                self.tasks.push(Task::Loop(block, next));
            }
            Task::Loop(block, next) => {
                if self.cfg.is_loop_header(block) {
                    self.code.push(Code::Open(Label::Loop(block)));
                    self.tasks.push(Task::Emit(Code::End));
                }
                let next = open_scopes(&self.followers[block], next, &mut self.code, &mut self.tasks);
                self.tasks.push(Task::Node(block, next));
            }
            Task::Node(block, next) => self.node(block, next),
            Task::Emit(code) => self.code.push(code),
            Task::Close(follower) => self.code.extend(self.named.contains(follower).then_some(Code::End)),
        }
    }

    fn node(&mut self, block: Block, next: Next) {
        self.code.push(Code::Enter(block));
        self.stackifier.append_block(block, &mut self.code);
        let last = match self.body.blocks[block].terminator {
            Terminator::Jump(target) => {
                self.code.push(Code::Leave(block));
                return self.jump(block, target, next);
            }
            Terminator::Branch(_, targets) => return self.branch(block, targets, next),
            Terminator::Switch(_, ref targets) => {
                Code::BrTable(targets.iter().map(|&target| self.label(block, target)).collect())
            }
            Terminator::Return(_) => Code::Return,
            Terminator::TailCall(callee, _) => Code::ReturnCall(callee),
            Terminator::TailCallRef(signature, _) => Code::ReturnCallRef(signature),
            Terminator::Unreachable => Code::Unreachable,
        };
        self.code.extend([Code::Leave(block), last]);
    }

    fn is_placed_at_jump(&self, from: Block, to: Block) -> bool {
        !self.cfg.is_back_edge(from, to) && !self.is_follower.contains(to)
    }

    fn falls_to(&self, from: Block, to: Block, next: Next) -> bool {
        next == Some(to) && !self.cfg.is_back_edge(from, to)
    }

    fn label(&mut self, from: Block, to: Block) -> Label {
        if self.cfg.is_back_edge(from, to) {
            return Label::Loop(to);
        }
        self.named.insert(to);
        Label::Before(to)
    }

    fn jump(&mut self, from: Block, to: Block, next: Next) {
        if self.is_placed_at_jump(from, to) {
            self.tasks.push(Task::Tree(to, next));
        } else if !self.falls_to(from, to, next) {
            let label = self.label(from, to);
            self.code.push(Code::Br(label));
        }
    }

    /// Readies the condition for an instruction that goes to `taken`, and returns the hint for it.
    fn test(&mut self, block: Block, [yes, no]: [Block; 2], taken: Block) -> Hint {
        finish_condition(&mut self.code, taken != yes);
        self.code.push(Code::Leave(block));
        (self.cold.contains(yes) != self.cold.contains(no)).then_some(!self.cold.contains(taken))
    }

    fn branch(&mut self, block: Block, targets: [Block; 2], next: Next) {
        let [yes, no] = targets;
        let (taken, other) = match targets.map(|target| self.is_placed_at_jump(block, target)) {
            [true, true] => return self.two_arms(block, targets, next),
            [true, false] => (no, yes),
            [false, true] => (yes, no),
            [false, false] if self.falls_to(block, yes, next) || self.cfg.is_back_edge(block, no) => {
                (no, yes)
            }
            [false, false] => (yes, no),
        };
        let same_loop =
            self.loops.around(block).next().is_none_or(|header| self.loops.contains(header, taken));
        let skips_other =
            self.is_placed_at_jump(block, other) && self.falls_to(block, taken, next) && same_loop;
        if skips_other && !self.cold.contains(taken) {
            let hint = self.test(block, targets, other);
            self.code.push(Code::If(hint));
            self.tasks.extend([Task::Emit(Code::End), Task::Tree(other, next)]);
        } else {
            let (hint, label) = (self.test(block, targets, taken), self.label(block, taken));
            self.code.push(Code::BrIf(label, hint));
            self.jump(block, other, next);
        }
    }

    fn two_arms(&mut self, block: Block, targets: [Block; 2], next: Next) {
        let [yes, no] = targets;
        let is_leaf = |arm| self.body.blocks[arm].terminator.successors().is_empty();
        let unlikelihood = |arm| (self.cold.contains(arm), is_leaf(arm));
        let (first, second) = if unlikelihood(no) > unlikelihood(yes) { (no, yes) } else { (yes, no) };
        // Without an `else`, a long run of early exits does not nest.
        if is_leaf(first) || next.is_none() {
            self.tasks.extend([Task::Tree(second, next), Task::Emit(Code::End), Task::Tree(first, None)]);
        } else {
            self.tasks.extend([Task::Emit(Code::End), Task::Tree(second, next)]);
            self.tasks.extend([Task::Emit(Code::Else), Task::Tree(first, next)]);
        }
        let hint = self.test(block, targets, first);
        self.code.push(Code::If(hint));
    }
}

/// Opens a scope for each follower and schedules its code. Returns what comes after the innermost scope.
fn open_scopes(followers: &[Block], mut next: Next, code: &mut Vec<Code>, tasks: &mut Vec<Task>) -> Next {
    for &follower in followers {
        code.push(Code::Open(Label::Before(follower)));
        tasks.extend([Task::Tree(follower, next), Task::Close(follower)]);
        next = Some(follower);
    }
    next
}
