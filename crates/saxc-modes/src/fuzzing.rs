//! Random programs, and a machine that runs them by a plan and watches every pointer.
//!
//! The programs have qualifiers but no types: an operation on a value of the wrong shape yields a scalar.
//! They are made with no regard for the rules, and then lose each command that [`crate::check`] rejects.
//! So what is left tests the checker as well as the planner.

mod generate;
mod groups;
mod machine;

use std::collections::BTreeSet;

use arbitrary::{Result, Unstructured};

use crate::{Class, Command, Function, Node, Options, Program, Signature, Size};

pub use machine::Statistics;

/// The qualifiers of a [`RandomProgram`], in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Qualifier {
    /// First class.
    Heap,
    /// A variable, which the program settles as first or second class once it has been checked.
    Variable,
    /// Second class.
    Stack,
}

/// A program that [`crate::check`] accepts. Its first function has no parameters.
#[derive(Debug)]
pub struct RandomProgram {
    signatures: Vec<Signature<Qualifier>>,
    commands: Vec<Command<Qualifier>>,
    /// The primitives that raise their operand.
    raises: BTreeSet<Node>,
    variables: u32,
    class_of_variable: Class,
    /// Whether its classes are those that [`crate::promote`] chose, so that it must leave no garbage.
    is_promoted: bool,
}

impl RandomProgram {
    /// Makes a program from a fuzzer's bytes.
    pub fn generate(u: &mut Unstructured) -> Result<Self> {
        let class_of_variable = *u.choose(&[Class::First, Class::Second])?;
        let mut program = generate::program(u)?;
        loop {
            let escapes = crate::check(&program).expect("the program is well formed");
            if escapes.is_empty() {
                return Ok(RandomProgram { class_of_variable, ..program });
            }
            escapes.iter().for_each(|escape| program.remove(escape.at));
        }
    }

    /// Replaces a command by one that uses no variable.
    fn remove(&mut self, node: Node) {
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            let old = std::mem::replace(&mut self.commands[node.0 as usize], Command::Primitive(Vec::new()));
            // The methods of a closure that is gone become top-level functions, and can capture nothing.
            pending.extend(self.children(&old));
        }
    }

    /// The nodes directly inside `command`, including the bodies of its methods.
    fn children(&self, command: &Command<Qualifier>) -> Vec<Node> {
        let body = |method: &Function| self.signatures[method.0 as usize].body;
        match command {
            Command::Let { writer, rest, .. } => vec![*writer, *rest],
            Command::Try { writer, rest, handler, .. } => vec![*writer, *rest, *handler],
            Command::Match { arms, .. } => arms.iter().map(|arm| arm.body).collect(),
            Command::Split { body, .. } => vec![*body],
            Command::Closure { methods, .. } => methods.iter().map(body).collect(),
            Command::Thunk(method) => vec![body(method)],
            _ => Vec::new(),
        }
    }
}

impl Program for RandomProgram {
    type Qualifier = Qualifier;

    fn size(&self) -> Size {
        Size {
            functions: self.signatures.len() as u32,
            variables: self.variables,
            nodes: self.commands.len() as u32,
        }
    }

    fn signature(&self, function: Function) -> Signature<Qualifier> {
        self.signatures[function.0 as usize].clone()
    }

    fn command(&self, node: Node) -> Command<Qualifier> {
        self.commands[node.0 as usize].clone()
    }

    fn class(&self, qualifier: Qualifier) -> Class {
        match qualifier {
            Qualifier::Heap => Class::First,
            Qualifier::Variable => self.class_of_variable,
            Qualifier::Stack => Class::Second,
        }
    }

    fn fits(&self, lower: Qualifier, upper: Qualifier) -> bool {
        lower <= upper
    }
}

/// A random program that passes the check runs safely by its plan, with inference off and on:
///
/// - no value that it uses reaches a popped cell, and no heap cell points into the stack;
/// - a function that is said to leave nothing leaves nothing, and so does a first-class `Let`;
/// - a handler starts with the stack as it was before the writer that it covers;
/// - inferred cells are popped before the function that made them returns, tail-calls or recurses.
///
/// # Panics
/// If one of these fails.
pub fn plans_are_safe(u: &mut Unstructured) -> Result<Statistics> {
    Ok(run_by_plans(&RandomProgram::generate(u)?))
}

/// A random program with the classes that [`crate::promote`] chooses passes the check, and runs as
/// [`plans_are_safe`] says. Besides,
///
/// - a second-class result reaches all that its call has left on the stack;
/// - a function that calls itself has nothing on the stack, unless it is to be part of such a result.
///
/// # Panics
/// If one of these fails.
pub fn promotions_are_safe(u: &mut Unstructured) -> Result<Statistics> {
    let program = groups::promoted(&generate::program(u)?);
    assert_eq!(crate::check(&program), Ok(Vec::new()), "in {program:?}");
    Ok(run_by_plans(&program))
}

fn run_by_plans(program: &RandomProgram) -> Statistics {
    let mut statistics = Statistics::default();
    for infer in [false, true] {
        let plan = crate::plan(program, Options::inferring(infer)).expect("the program is well formed");
        if let Err(fault) = machine::run(program, &plan, infer, &mut statistics) {
            panic!("{fault}\nin {program:?}\nby {plan:?}");
        }
    }
    statistics
}
