//! Runs compiled procedures with a collector that moves everything at every allocation.

use saxc_shadow_stack::{Block, Edit, Plan, Site};

use crate::code::{Compiled, Op};

#[derive(Clone, Copy, PartialEq)]
enum Node {
    Nil,
    /// A cell, in the heap as it was after this many collections.
    Cell {
        epoch: u32,
        index: usize,
    },
}

#[derive(Debug, PartialEq)]
pub enum Fault {
    StaleReference,
    EmptyList,
    EmptyStack,
}

pub struct Machine<'a> {
    program: &'a [Compiled<'a>],
    b_stack: Vec<i64>,
    /// The suspended frames: their slots, and which of those are roots.
    shadow_stack: Vec<(Vec<Node>, Vec<usize>)>,
    heap: Vec<(i64, Node)>,
    epoch: u32,
    moves: usize,
}

/// The running procedure's A stack and the slots of its frame.
struct Activation<'a> {
    plan: &'a Plan,
    locals: Vec<Node>,
    slots: Vec<Node>,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a [Compiled<'a>]) -> Self {
        Self { program, b_stack: Vec::new(), shadow_stack: Vec::new(), heap: Vec::new(), epoch: 0, moves: 0 }
    }

    /// Returns the top of the B stack, and how many spills and restores were executed.
    pub fn run(mut self, procedure: usize) -> Result<(i64, usize), Fault> {
        self.call(procedure, Vec::new())?;
        Ok((self.pop()?, self.moves))
    }

    fn call(&mut self, procedure: usize, mut locals: Vec<Node>) -> Result<Vec<Node>, Fault> {
        let Compiled { procedure, heights, plan } = &self.program[procedure];
        locals.resize(heights.iter().copied().max().unwrap_or(0) as usize, Node::Nil);
        let mut frame = Activation { plan, locals, slots: vec![Node::Nil; plan.frame_size() as usize] };
        let mut next = 0;
        loop {
            let (block, op, height) =
                (Block(next), procedure.ops[next as usize], heights[next as usize] as usize);
            let site = |index| Site { block, index };
            next += 1;
            self.edit(&mut frame, site(0));
            match op {
                Op::PushI(n) => self.b_stack.push(n),
                Op::PushB(depth) => self.b_stack.push(self.b_stack[self.b_stack.len() - 1 - depth]),
                Op::PopB => _ = self.pop()?,
                Op::Add => self.pop().and_then(|n| self.add(n))?,
                Op::AddI(n) => self.add(n)?,
                Op::PushA(depth) => frame.locals[height] = frame.locals[height - 1 - depth as usize],
                Op::PopA => {}
                Op::Nil => frame.locals[height] = Node::Nil,
                Op::Cons => {
                    self.with_frame_pushed(&mut frame, site(0), Self::collect)?;
                    self.edit(&mut frame, site(1));
                    let head = self.pop()?;
                    frame.locals[height - 1] = self.allocate(head, frame.locals[height - 1]);
                }
                Op::Uncons => {
                    let (head, tail) =
                        self.heap[self.index(frame.locals[height - 1])?.ok_or(Fault::EmptyList)?];
                    self.b_stack.push(head);
                    frame.locals[height - 1] = tail;
                }
                Op::Jmp(target) => next = target,
                Op::JmpZero(target) => next = if self.pop()? == 0 { target } else { next },
                Op::JmpNil(target) => {
                    next = if frame.locals[height - 1] == Node::Nil { target } else { next }
                }
                Op::Jsr(to) => {
                    let base = height - self.program[to].procedure.a_params as usize;
                    let arguments = frame.locals[base..height].to_vec();
                    let results =
                        self.with_frame_pushed(&mut frame, site(0), |this| this.call(to, arguments))?;
                    frame.locals[base..base + results.len()].copy_from_slice(&results);
                }
                Op::Rtn => return Ok(frame.locals[height - procedure.a_results as usize..height].to_vec()),
            }
            self.edit(&mut frame, site(if matches!(op, Op::Cons) { 2 } else { 1 }));
        }
    }

    fn edit(&mut self, frame: &mut Activation<'_>, site: Site) {
        for &edit in frame.plan.edits_before(site) {
            self.moves += 1;
            match edit {
                Edit::Spill(local, slot) => frame.slots[slot.0 as usize] = frame.locals[local.0 as usize],
                Edit::Restore(local, slot) => frame.locals[local.0 as usize] = frame.slots[slot.0 as usize],
            }
        }
    }

    fn with_frame_pushed<T>(
        &mut self,
        frame: &mut Activation<'_>,
        call: Site,
        run: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let roots = frame.plan.roots(call).map(|(_, slot)| slot.0 as usize).collect();
        self.shadow_stack.push((std::mem::take(&mut frame.slots), roots));
        let result = run(self)?;
        (frame.slots, _) = self.shadow_stack.pop().ok_or(Fault::EmptyStack)?;
        Ok(result)
    }

    /// Copies each root's list to a new heap. Lists are immutable, so sharing need not be kept.
    fn collect(&mut self) -> Result<(), Fault> {
        let mut lists = Vec::new();
        for (frame, (slots, roots)) in self.shadow_stack.iter().enumerate() {
            for &root in roots {
                let (mut node, mut heads) = (slots[root], Vec::new());
                while let Some(index) = self.index(node)? {
                    heads.push(self.heap[index].0);
                    node = self.heap[index].1;
                }
                lists.push((frame, root, heads));
            }
        }
        self.heap.clear();
        self.epoch += 1;
        for (frame, root, heads) in lists {
            self.shadow_stack[frame].0[root] =
                heads.iter().rfold(Node::Nil, |tail, &head| self.allocate(head, tail));
        }
        Ok(())
    }

    fn allocate(&mut self, head: i64, tail: Node) -> Node {
        self.heap.push((head, tail));
        Node::Cell { epoch: self.epoch, index: self.heap.len() - 1 }
    }

    fn index(&self, node: Node) -> Result<Option<usize>, Fault> {
        match node {
            Node::Nil => Ok(None),
            Node::Cell { epoch, index } if epoch == self.epoch => Ok(Some(index)),
            Node::Cell { .. } => Err(Fault::StaleReference),
        }
    }

    fn pop(&mut self) -> Result<i64, Fault> {
        self.b_stack.pop().ok_or(Fault::EmptyStack)
    }

    fn add(&mut self, n: i64) -> Result<(), Fault> {
        self.b_stack.last_mut().map(|top| *top += n).ok_or(Fault::EmptyStack)
    }
}
