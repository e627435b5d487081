//! Copies procs for the modes and types that they are used at.
//!
//! Assumes a checked program. Ensures a checked program of the same meaning, which holds only what the
//! roots reach and in which every mode is `Linear`, `Shared` or `Stack`.
//!
//! Modes are always specialised, so that a heap instance pops and a stack instance does not (storage
//! modes, 6.2). Types are specialised as an optimisation (layout bitmaps, 5.4): a call whose type arguments
//! are open, would grow without end, or do not fit in the budget goes to the generic body.

mod copy;
mod growth;
mod levels;

use std::sync::Arc;

use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use saxc_core::{Body, CmdId, CmdKind, Diagnostic, Mode, ProcId, Program, Promises, TypeId, VarId};

use crate::walk::{Methods, commands};
use levels::Levels;

/// The longest name of an instance, in bytes, not counting the name of its proc.
const MAX_ARGUMENTS_LENGTH: usize = 60;

/// How many commands the second and later mode instances of procs may add. There can be exponentially many.
const MODE_INSTANCE_LIMIT: usize = 1 << 21;

/// How much to specialise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How many commands the instances at known types may have in all. With 0, every polymorphic proc has
    /// one body for each choice of modes.
    pub budget: usize,
}

impl Options {
    /// The options with the given [`budget`](Options::budget).
    pub fn with_budget(budget: usize) -> Self {
        Options { budget }
    }
}

impl Default for Options {
    fn default() -> Self {
        Options::with_budget(100_000)
    }
}

/// The result of [`specialise`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Specialised {
    /// The new program. Its table of types extends the old one.
    pub program: Program,
    /// The roots, in the order given.
    pub roots: Vec<ProcId>,
    /// For each proc, the proc of the old program that it was made from.
    pub sources: PrimaryMap<ProcId, ProcId>,
}

/// Keeps what `roots` reach, and specialises it. Procs are copied breadth first, so the budget goes to
/// those nearest the roots. A proc that makes a promise is kept too: if nothing calls it, with its type
/// parameters, and at the least modes that its bounds allow.
///
/// Fails if a root has mode parameters, or if there are too many instances of modes.
pub fn specialise(
    mut program: Program,
    roots: &[ProcId],
    options: Options,
) -> Result<Specialised, Diagnostic> {
    if let Some(root) =
        roots.iter().map(|&root| &program.procs[root]).find(|root| !root.mode_params.is_empty())
    {
        let message = format!("`{}` has mode parameters, so it cannot be an entry point", root.name);
        return Err(Diagnostic::at(root.span, message));
    }
    let promised = program.procs.iter().filter(|(_, proc)| proc.promises != Promises::default());
    let promised: Vec<ProcId> = promised.map(|(id, _)| id).collect();
    let bodies = reachable_bodies(&program, &[roots, &promised].concat());
    let is_plain = |(id, proc): (ProcId, &saxc_core::Proc)| {
        bodies[id].is_some() && proc.type_params.is_empty() && proc.mode_params.is_empty()
    };
    if program.types.levels.is_empty() && program.procs.iter().all(is_plain) {
        let sources = program.procs.keys().collect();
        return Ok(Specialised { program, roots: roots.to_vec(), sources });
    }

    let growing = growth::growing_calls(&program, &bodies);
    let mut types = std::mem::take(&mut program.types);
    let levels = Levels::erase(&mut types);
    let exception = program.exception.map(|ty| levels.ty(ty));
    let mut specialiser = Specialiser {
        levels,
        old: &program,
        bodies: &bodies,
        growing,
        new: Program { types, exception, ..Program::default() },
        budget: options.budget,
        mode_instance_size: 0,
        instances: PrimaryMap::new(),
        by_arguments: FxHashMap::default(),
        copied: EntitySet::new(),
        new_cmds: SecondaryMap::with_default(CmdId::new(0)),
        new_vars: SecondaryMap::with_default(VarId::new(0)),
    };
    specialiser.new.reserve(program.cmds.len() * 5 / 4);
    let roots = roots.iter().map(|&root| specialiser.instance(root, Vec::new(), None).0).collect();
    let mut promised = promised.into_iter();
    while let Some(instance) = specialiser.next_instance(&mut promised) {
        specialiser.copy_proc(&instance);
        if specialiser.mode_instance_size > MODE_INSTANCE_LIMIT {
            let proc = &program.procs[instance.source];
            let message = format!(
                "`{}` is used at too many modes: the copies pass the limit of {MODE_INSTANCE_LIMIT} commands",
                proc.name
            );
            return Err(Diagnostic::at(proc.span, message));
        }
    }
    let sources = specialiser.instances.values().map(|instance| instance.source).collect();
    Ok(Specialised { program: specialiser.new, roots, sources })
}

/// The commands of each proc that is reached, parents first.
type Bodies = SecondaryMap<ProcId, Option<Vec<CmdId>>>;

fn reachable_bodies(program: &Program, roots: &[ProcId]) -> Bodies {
    let mut bodies = Bodies::with_capacity(program.procs.len());
    let mut pending = roots.to_vec();
    while let Some(proc) = pending.pop() {
        if bodies[proc].is_none() {
            let body: Vec<CmdId> = match program.procs[proc].body {
                Body::Cmd(root) => commands(program, root, Methods::Enter).collect(),
                Body::Import { .. } => Vec::new(),
            };
            pending.extend(body.iter().filter_map(|&cmd| match program.cmds[cmd].kind {
                CmdKind::Call { proc, .. } => Some(proc),
                _ => None,
            }));
            bodies[proc] = Some(body);
        }
    }
    bodies
}

/// A proc at some arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Instance {
    source: ProcId,
    modes: Vec<Mode>,
    /// `None` for the generic body.
    types: Option<Vec<TypeId>>,
}

struct Specialiser<'a> {
    /// Without its types, which `new` has taken over.
    old: &'a Program,
    bodies: &'a Bodies,
    growing: EntitySet<CmdId>,
    levels: Levels,
    new: Program,
    budget: usize,
    mode_instance_size: usize,
    /// The procs of the new program, including those that are yet to be copied.
    instances: PrimaryMap<ProcId, Instance>,
    by_arguments: FxHashMap<Instance, ProcId>,
    /// The old procs that have at least one copy.
    copied: EntitySet<ProcId>,
    /// The new names of the commands and variables of the proc being copied.
    new_cmds: SecondaryMap<CmdId, CmdId>,
    new_vars: SecondaryMap<VarId, VarId>,
}

impl<'a> Specialiser<'a> {
    fn body(&self, proc: ProcId) -> &'a [CmdId] {
        self.bodies[proc].as_deref().unwrap_or_default()
    }

    /// The next proc to copy. Those of `unreached` come last, if nothing has called them by then.
    fn next_instance(&mut self, unreached: &mut impl Iterator<Item = ProcId>) -> Option<Instance> {
        if self.instances.len() == self.new.procs.len() {
            let proc = unreached.find(|&proc| !self.copied.contains(proc))?;
            self.instance(
                proc,
                levels::least_modes(&self.new.types, &self.old.procs[proc].mode_params),
                None,
            );
        }
        Some(self.instances[self.new.procs.next_key()].clone())
    }

    /// The proc to call, and whether it is specialised to `types`.
    fn instance(&mut self, source: ProcId, modes: Vec<Mode>, types: Option<&[TypeId]>) -> (ProcId, bool) {
        let closed =
            types.filter(|types| !types.is_empty() && types.iter().all(|&ty| self.new.types.is_closed(ty)));
        // Unfolding lets a name and its definition share an instance.
        let unfolded = closed.map(|types| types.iter().map(|&ty| self.new.types.unfold(ty)).collect());
        let mut key = Instance { source, modes, types: unfolded };
        if key.types.is_some() && !self.by_arguments.contains_key(&key) {
            match self.budget.checked_sub(self.body(source).len()) {
                Some(left) => self.budget = left,
                None => key.types = None,
            }
        }
        let types = closed.filter(|_| key.types.is_some());
        let id = self.by_arguments.entry(key).or_insert_with_key(|key| {
            self.instances.push(Instance {
                source,
                modes: key.modes.clone(),
                types: types.map(<[_]>::to_vec),
            })
        });
        (*id, types.is_some())
    }

    /// Such as `map[@stack, int, f64]`.
    fn name(&self, instance: &Instance) -> Arc<str> {
        let (name, types) = (&self.old.procs[instance.source].name, &self.new.types);
        let modes = instance.modes.iter().map(|&mode| types.display_mode(mode).to_string());
        let known = instance.types.iter().flatten().map(|&ty| types.display(ty).to_string());
        let mut arguments = String::new();
        for argument in modes.chain(known) {
            arguments += if arguments.is_empty() { "" } else { ", " };
            arguments += &argument;
            if arguments.len() > MAX_ARGUMENTS_LENGTH {
                arguments.truncate(arguments.floor_char_boundary(MAX_ARGUMENTS_LENGTH - 3));
                arguments += "...";
                break;
            }
        }
        if arguments.is_empty() { name.clone() } else { format!("{name}[{arguments}]").into() }
    }
}
