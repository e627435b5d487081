//! Where to allocate, mark and pop (sections 4.2, 6.1 and 6.6 of the paper).
//!
//! Assumes a program that [`crate::check`] accepts. Ensures that a first-class `Let` leaves the stack as it
//! found it, that tail calls stay tail calls, and that code which cannot push neither marks nor pops.
//!
//! The paper pops only at tail calls with first-class arguments. This also pops when the arguments are
//! older than the function's entry, and lets a loop hand its mark through a call that cannot pop.

mod bases;
mod handlers;
mod pops;

use crate::age::Ages;
use crate::tree::Tree;
use crate::{Class, Command, Error, Function, Node, Program, Storage, infer};

/// What [`plan`] may do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Whether to move to the stack the [`Storage::Inferable`] allocations that never escape.
    pub infer: bool,
}

impl Options {
    /// The default options, with inference on or off.
    pub fn inferring(infer: bool) -> Self {
        Options { infer }
    }
}

/// Where a cell is allocated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Place {
    /// On the heap, if it takes a cell at all.
    #[default]
    Heap,
    /// On the stack, because it is second class.
    Stack,
    /// On the stack, though it is first class. It reaches code that expects a heap cell, so it must look
    /// like one that is never freed and never updated in place.
    Inferred,
}

/// The height that a function pops to at its returns and tail calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    /// It needs none.
    #[default]
    None,
    /// The top of the stack at its entry.
    Entry,
    /// A hidden parameter, its *base*. A tail call passes the caller's own mark, and any other call passes
    /// the top of the stack.
    Inherited,
}

/// How a program uses the stack. The default plan is that of a program that never does.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    places: Vec<Place>,
    pops: Vec<bool>,
    handler_pops: Vec<bool>,
    marks: Vec<Mark>,
    leaves_data: Vec<bool>,
    closures_take_base: bool,
}

fn lookup<T: Copy + Default>(table: &[T], index: u32) -> T {
    table.get(index as usize).copied().unwrap_or_default()
}

impl Plan {
    /// Whether anything is ever pushed.
    pub fn uses_stack(&self) -> bool {
        !self.places.is_empty()
    }

    /// Where the command at `node` allocates.
    pub fn place(&self, node: Node) -> Place {
        lookup(&self.places, node.0)
    }

    /// Whether the command at `node` pops.
    ///
    /// - A [`Command::Let`] or [`Command::Try`] marks the top before its writer, and pops to it before its rest.
    /// - A call in tail position pops to its function's [`Mark`], and then calls.
    /// - Any other command in tail position computes its value, and then pops to that mark.
    pub fn pops(&self, node: Node) -> bool {
        lookup(&self.pops, node.0)
    }

    /// Whether the [`Command::Try`] at `node` marks the top before its writer, and pops to it before its
    /// handler. A raise itself need pop nothing.
    pub fn handler_pops(&self, node: Node) -> bool {
        lookup(&self.handler_pops, node.0)
    }

    /// What `function` pops to.
    pub fn mark(&self, function: Function) -> Mark {
        lookup(&self.marks, function.0)
    }

    /// Whether a call of `function` can return with more on the stack than it found. If the host calls
    /// such a function, the host must pop, as it must after any call that raises.
    pub fn leaves_data(&self, function: Function) -> bool {
        lookup(&self.leaves_data, function.0)
    }

    /// Whether the mark of every closure's method is [`Mark::Inherited`], so that every
    /// [`Command::Apply`] passes a base. Otherwise none is. Thunks never take one.
    pub fn closures_take_base(&self) -> bool {
        self.closures_take_base
    }
}

/// Plans the stack, in time proportional to the size of the program and of its closures' environments.
pub fn plan<P: Program>(program: &P, options: Options) -> Result<Plan, Error> {
    let tree = Tree::new(program)?;
    let mut places = Vec::with_capacity(tree.steps.len());
    for step in &tree.steps {
        places.push(match (&step.command, step.class) {
            (_, Class::Either) => return Err(Error::Unresolved(step.node)),
            (Command::Make { storage, .. } | Command::Closure { storage, .. }, Class::Second)
                if *storage != Storage::None =>
            {
                Place::Stack
            }
            (Command::External { .. }, Class::Second) => Place::Stack,
            _ => Place::Heap,
        });
    }
    let ages = Ages::new(&tree);
    let mut keeps_writer = vec![false; tree.steps.len()];
    if options.infer {
        infer::infer(&tree, &ages, &mut places, &mut keeps_writer);
    }
    if places.iter().all(|&place| place == Place::Heap) {
        return Ok(Plan::default());
    }

    let takes_base = bases::takes_base(&tree, &ages);
    let found = pops::Analysis { tree: &tree, ages: &ages, places: &places, keeps_writer, takes_base }.run();
    let nodes = program.size().nodes as usize;
    let mut plan = Plan {
        places: vec![Place::Heap; nodes],
        pops: vec![false; nodes],
        handler_pops: vec![false; nodes],
        marks: found.marks,
        leaves_data: found.leaves_data,
        closures_take_base: found.closures_take_base,
    };
    let handler_pops = handlers::popping_handlers(&tree, &places);
    for (index, step) in tree.steps.iter().enumerate() {
        plan.handler_pops[step.node.0 as usize] = handler_pops[index];
        plan.places[step.node.0 as usize] = places[index];
        plan.pops[step.node.0 as usize] = found.pops[index];
    }
    Ok(plan)
}
