//! Gives a random program groups, as types would, and then the classes that [`crate::promote`] chooses.
//!
//! A *place* is a variable, the result of a function, or the argument or result of any closure.

use petgraph::unionfind::UnionFind;

use super::{Qualifier, RandomProgram};
use crate::{Arm, Binder, Class, Command, Freedom, Function, Group, Groups, Node, Operand, Program};
use crate::{Signature, Size, Storage};

/// A program all of which is first class, and whose qualifiers are places.
struct Placed<'a> {
    program: &'a RandomProgram,
    /// The place that each node writes.
    destinations: Vec<usize>,
}

/// Forgets the qualifiers of `program`, and makes second class what can be.
pub(super) fn promoted(program: &RandomProgram) -> RandomProgram {
    let results = program.variables as usize;
    let any_argument = results + program.signatures.len();
    let any_result = any_argument + 1;
    let mut same = UnionFind::<usize>::new(any_result + 1);
    let mut destinations = vec![any_result; program.commands.len()];
    let (mut scalars, mut tuples) = (Vec::new(), Vec::new());
    let mut pending: Vec<_> =
        program.signatures.iter().map(|signature| signature.body).zip(results..).collect();
    while let Some((node, place)) = pending.pop() {
        destinations[node.0 as usize] = place;
        let command = &program.commands[node.0 as usize];
        match command {
            Command::Let { binder, writer, .. } | Command::Try { binder, writer, .. } => {
                scalars.extend(binder.is_scalar.then_some(binder.var.0 as usize));
                pending.push((*writer, binder.var.0 as usize));
                pending.extend(program.children(command).into_iter().skip(1).map(|next| (next, place)));
            }
            Command::Match { .. } | Command::Split { .. } => {
                pending.extend(program.children(command).into_iter().map(|next| (next, place)));
            }
            Command::Move(var) => _ = same.union(place, var.0 as usize),
            Command::Make { storage: Storage::None, .. } => tuples.push(place),
            Command::Closure { methods, .. } => {
                for method in methods.iter().map(|method| method.0 as usize) {
                    same.union(any_result, results + method);
                    same.union(any_argument, program.signatures[method].parameters[0].var.0 as usize);
                }
            }
            Command::Apply { arguments, .. } => {
                same.union(any_result, place);
                same.union(any_argument, arguments[0].var.0 as usize);
            }
            Command::Call { callee, arguments, .. } => {
                same.union(place, results + callee.0 as usize);
                for (argument, parameter) in
                    arguments.iter().zip(&program.signatures[callee.0 as usize].parameters)
                {
                    same.union(argument.var.0 as usize, parameter.var.0 as usize);
                }
            }
            _ => {}
        }
    }

    let mut freedoms = vec![Freedom::Movable; any_result + 1];
    for (places, freedom) in [(tuples, Freedom::Transparent), (scalars, Freedom::Fixed)] {
        for place in places {
            freedoms[same.find(place)] = freedom;
        }
    }
    let mut groups = Groups::default();
    for freedom in freedoms {
        groups.add(freedom);
    }
    let (placed, group_of) = (Placed { program, destinations }, |place| Group(same.find(place) as u32));
    let second = crate::promote(&placed, &groups, group_of).expect("the program is well formed");
    let qualifier =
        |place| if second.contains(&group_of(place)) { Qualifier::Stack } else { Qualifier::Heap };
    let Size { functions, nodes, variables } = program.size();
    RandomProgram {
        signatures: (0..functions).map(|function| placed.signature_with(function, &qualifier)).collect(),
        commands: (0..nodes).map(|node| placed.command_with(node, &qualifier)).collect(),
        raises: program.raises.clone(),
        variables,
        class_of_variable: Class::First,
        is_promoted: true,
    }
}

fn binder<Q>(&Binder { var, is_scalar, .. }: &Binder<Qualifier>, of: &impl Fn(usize) -> Q) -> Binder<Q> {
    Binder { var, qualifier: of(var.0 as usize), is_scalar }
}

impl Placed<'_> {
    fn signature_with<Q>(&self, function: u32, of: &impl Fn(usize) -> Q) -> Signature<Q> {
        let Signature { parameters, body, .. } = &self.program.signatures[function as usize];
        let parameters = parameters.iter().map(|parameter| binder(parameter, of)).collect();
        Signature { parameters, result: of((self.program.variables + function) as usize), body: *body }
    }

    fn command_with<Q>(&self, node: u32, of: &impl Fn(usize) -> Q) -> Command<Q> {
        let result = of(self.destinations[node as usize]);
        let binders = |old: Vec<_>| old.iter().map(|old| binder(old, of)).collect();
        let operand = |old: Operand<Qualifier>| Operand { var: old.var, limit: None };
        let operands = |old: Vec<_>| old.into_iter().map(operand).collect();
        let arm =
            |old: Arm<_>| Arm { binders: binders(old.binders), is_reusable: old.is_reusable, body: old.body };
        match self.program.command(Node(node)) {
            Command::Let { binder: old, writer, rest } => {
                Command::Let { binder: binder(&old, of), writer, rest }
            }
            Command::Try { binder: old, writer, rest, exception, handler } => Command::Try {
                binder: binder(&old, of),
                writer,
                rest,
                exception: binder(&exception, of),
                handler,
            },
            Command::Match { scrutinee, arms } => {
                Command::Match { scrutinee, arms: arms.into_iter().map(arm).collect() }
            }
            Command::Split { tuple, binders: old, body } => {
                Command::Split { tuple, binders: binders(old), body }
            }
            Command::Move(var) => Command::Move(var),
            Command::Make { fields, storage, updates } => {
                Command::Make { fields: operands(fields), storage, updates }
            }
            Command::Closure { methods, storage } => Command::Closure { methods, storage },
            Command::Thunk(method) => Command::Thunk(method),
            Command::Call { callee, arguments, .. } => {
                Command::Call { callee, arguments: operands(arguments), result }
            }
            Command::External { arguments, .. } => {
                Command::External { arguments: operands(arguments), result }
            }
            Command::Apply { closure, arguments, .. } => {
                Command::Apply { closure, arguments: operands(arguments), result }
            }
            Command::Force(thunk) => Command::Force(thunk),
            Command::Load { cell, .. } => Command::Load { cell, result },
            Command::Store { cell, value } => Command::Store { cell, value: operand(value) },
            Command::Primitive(operands) => Command::Primitive(operands),
        }
    }
}

impl Program for Placed<'_> {
    type Qualifier = usize;

    fn size(&self) -> Size {
        self.program.size()
    }

    fn signature(&self, function: Function) -> Signature<usize> {
        self.signature_with(function.0, &|place| place)
    }

    fn command(&self, node: Node) -> Command<usize> {
        self.command_with(node.0, &|place| place)
    }

    fn class(&self, _: usize) -> Class {
        Class::First
    }

    fn fits(&self, _: usize, _: usize) -> bool {
        true
    }
}
