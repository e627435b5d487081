//! The client of `saxc-modes`: names every intermediate value, and checks the shapes of types.
//!
//! It never compares the qualifier of a value with that of the place it goes to, and lets any lambda
//! capture anything. Those rules are the pass's.

use std::collections::{BTreeMap, BTreeSet};

use saxc_modes::{
    Arm, Binder, Class, Command, Function, Node, Operand, Program, Signature, Size, Storage, Var,
};

use crate::syntax::{Definition, INT, Name, Qualifier, Source, Term, Type, function};

/// The definitions, then `main`, then the lambdas.
#[derive(Default)]
pub struct Elaborated {
    pub signatures: Vec<Signature<Qualifier>>,
    pub commands: Vec<Command<Qualifier>>,
    /// A primitive adds its operands to the constant at its node.
    pub constants: BTreeMap<Node, i32>,
    /// The free variables of each lambda.
    pub captures: BTreeMap<Function, Vec<Var>>,
    pub main: u32,
    variables: u32,
}

impl Program for Elaborated {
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
        if qualifier == Qualifier::First { Class::First } else { Class::Second }
    }

    fn fits(&self, lower: Qualifier, upper: Qualifier) -> bool {
        lower <= upper
    }
}

type Typed<T> = Result<(T, Type), String>;

/// Values that must be computed before a command.
type Pending = Vec<(Binder<Qualifier>, Node)>;

pub fn elaborate(source: &Source) -> Result<Elaborated, String> {
    let mut elaborator =
        Elaborator { source, program: Elaborated::default(), scope: Vec::new(), used: BTreeSet::new() };
    let main = Definition { name: "main", parameter: ("", INT), result: INT, body: source.main.clone() };
    let definitions: Vec<_> =
        source.definitions.iter().chain([&main]).map(|body| (elaborator.declare(body), body)).collect();
    definitions.into_iter().try_for_each(|(function, definition)| elaborator.define(function, definition))?;
    Ok(Elaborated { main: source.definitions.len() as u32, ..elaborator.program })
}

struct Elaborator<'a> {
    source: &'a Source,
    program: Elaborated,
    scope: Vec<(Name, Var, Type)>,
    /// The variables that the current function mentions.
    used: BTreeSet<Var>,
}

fn expect(ty: &Type, expected: &Type) -> Result<(), String> {
    if ty.has_shape_of(expected) { Ok(()) } else { Err(format!("{ty:?} is not a {expected:?}")) }
}

impl Elaborator<'_> {
    fn binder(&mut self, ty: &Type) -> Binder<Qualifier> {
        self.program.variables += 1;
        Binder {
            var: Var(self.program.variables - 1),
            qualifier: ty.qualifier,
            is_scalar: ty.arrow.is_none(),
        }
    }

    fn node(&mut self, command: Command<Qualifier>) -> Node {
        self.program.commands.push(command);
        Node(self.program.commands.len() as u32 - 1)
    }

    fn declare(&mut self, definition: &Definition) -> Function {
        let parameters = vec![self.binder(&definition.parameter.1)];
        self.program.signatures.push(Signature {
            parameters,
            result: definition.result.qualifier,
            body: Node(0),
        });
        Function(self.program.signatures.len() as u32 - 1)
    }

    fn define(&mut self, function: Function, definition: &Definition) -> Result<(), String> {
        let parameter = self.program.signatures[function.0 as usize].parameters[0].var;
        let (name, ty) = definition.parameter.clone();
        let (body, ty) = self.under((name, parameter, ty), &definition.body)?;
        self.program.signatures[function.0 as usize].body = body;
        expect(&ty, &definition.result)
    }

    fn under(&mut self, binding: (Name, Var, Type), body: &Term) -> Typed<Node> {
        self.scope.push(binding);
        let body = self.term(body);
        self.scope.pop();
        body
    }

    fn term(&mut self, term: &Term) -> Typed<Node> {
        let mut pending = Pending::new();
        let (last, ty) = self.last_step(term, &mut pending)?;
        let bind = |rest, (binder, writer)| self.node(Command::Let { binder, writer, rest });
        Ok((pending.into_iter().rev().fold(last, bind), ty))
    }

    fn last_step(&mut self, term: &Term, pending: &mut Pending) -> Typed<Node> {
        let (command, ty) = match term {
            Term::Number(value) => {
                let node = self.node(Command::Primitive(Vec::new()));
                self.program.constants.insert(node, *value);
                return Ok((node, INT));
            }
            Term::Let(name, value, body) => {
                let (var, ty) = self.operand(value, pending)?;
                return self.under((name, var, ty), body);
            }
            Term::Var(_) | Term::Lambda(..) => {
                self.operand(term, pending).map(|(var, ty)| (Command::Move(var), ty))?
            }
            Term::Apply(callee, argument) => {
                let (closure, ty) = self.operand(callee, pending)?;
                let (parameter, result) = &*ty.arrow.ok_or("a number is applied")?;
                let arguments = vec![self.argument(argument, parameter, pending)?];
                (Command::Apply { closure, arguments, result: result.qualifier }, result.clone())
            }
            Term::Call(name, argument) => {
                let mut definitions = (0..).map(Function).zip(&self.source.definitions);
                let (callee, Definition { parameter, result, .. }) = definitions
                    .find(|(_, callee)| callee.name == *name)
                    .ok_or(format!("`{name}` is not defined"))?;
                let arguments = vec![self.argument(argument, &parameter.1, pending)?];
                (Command::Call { callee, arguments, result: result.qualifier }, result.clone())
            }
            Term::Add(left, right) => {
                let operands =
                    vec![self.argument(left, &INT, pending)?.var, self.argument(right, &INT, pending)?.var];
                (Command::Primitive(operands), INT)
            }
            Term::IfZero(test, then, otherwise) => {
                let scrutinee = self.argument(test, &INT, pending)?.var;
                let ((then, ty), (otherwise, other)) = (self.term(then)?, self.term(otherwise)?);
                expect(&other, &ty)?;
                let arms =
                    [then, otherwise].map(|body| Arm { binders: Vec::new(), is_reusable: false, body });
                let qualifier = ty.qualifier.max(other.qualifier);
                (Command::Match { scrutinee, arms: arms.into() }, ty.at(qualifier))
            }
        };
        Ok((self.node(command), ty))
    }

    fn argument(
        &mut self,
        term: &Term,
        parameter: &Type,
        pending: &mut Pending,
    ) -> Result<Operand<Qualifier>, String> {
        let (var, ty) = self.operand(term, pending)?;
        expect(&ty, parameter).map(|()| Operand { var, limit: Some(parameter.qualifier) })
    }

    /// A variable that holds the value of `term`, at the qualifier of the term's own type.
    fn operand(&mut self, term: &Term, pending: &mut Pending) -> Typed<Var> {
        let (writer, ty) = match term {
            Term::Var(name) => {
                let (_, var, ty) = self
                    .scope
                    .iter()
                    .rfind(|bound| bound.0 == *name)
                    .ok_or(format!("`{name}` is not bound"))?;
                self.used.insert(*var);
                return Ok((*var, ty.clone()));
            }
            Term::Lambda(qualifier, lambda) => (
                self.closure(lambda)?,
                function(lambda.parameter.1.clone(), lambda.result.clone()).at(*qualifier),
            ),
            _ => self.term(term)?,
        };
        let binder = self.binder(&ty);
        pending.push((binder, writer));
        Ok((binder.var, ty))
    }

    fn closure(&mut self, lambda: &Definition) -> Result<Node, String> {
        let (first_own, outer) = (Var(self.program.variables), std::mem::take(&mut self.used));
        let method = self.declare(lambda);
        self.define(method, lambda)?;
        self.used.retain(|&var| var < first_own);
        self.program.captures.insert(method, self.used.iter().copied().collect());
        self.used.extend(outer);
        Ok(self.node(Command::Closure { methods: vec![method], storage: Storage::Inferable }))
    }
}
