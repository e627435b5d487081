//! Makes well-scoped programs that lean towards using each variable in the way it was made for.

use arbitrary::{Result, Unstructured};

use super::{Qualifier, RandomProgram};
use crate::{Arm, Binder, Class, Command, Function, Node, Operand, Signature, Storage, Var};

const MAX_DEPTH: u32 = 9;
const QUALIFIERS: [Qualifier; 7] = {
    use Qualifier::{Heap, Stack, Variable};
    [Heap, Heap, Heap, Stack, Stack, Stack, Variable]
};

/// What a variable is likely to hold.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Any,
    Data,
    Tuple,
    Cell,
    Closure,
    Thunk,
}

struct Generator<'a, 'b> {
    u: &'a mut Unstructured<'b>,
    program: RandomProgram,
    top_level: usize,
    /// What this program does most, so that rare combinations of it come up.
    theme: Shape,
    has_exceptions: bool,
    scope: Vec<(Binder<Qualifier>, Shape)>,
}

pub(super) fn program(u: &mut Unstructured) -> Result<RandomProgram> {
    let program = RandomProgram {
        signatures: Vec::new(),
        commands: Vec::new(),
        raises: Default::default(),
        variables: 0,
        class_of_variable: Class::Either,
        is_promoted: false,
    };
    let mut generator = Generator {
        top_level: u.int_in_range(1..=4)?,
        theme: *u.choose(&[Shape::Any, Shape::Data, Shape::Cell, Shape::Closure])?,
        has_exceptions: u.ratio(1, 3)?,
        u,
        program,
        scope: Vec::new(),
    };
    for function in 0..generator.top_level {
        let parameters = if function == 0 { 0 } else { generator.u.int_in_range(0..=2)? };
        generator.declare(parameters, None)?;
    }
    for function in 0..generator.top_level {
        generator.define(Function(function as u32), MAX_DEPTH)?;
    }
    Ok(generator.program)
}

impl Generator<'_, '_> {
    fn binders(&mut self, count: usize) -> Result<Vec<Binder<Qualifier>>> {
        let mut binders = Vec::new();
        for _ in 0..count {
            let qualifier = *self.u.choose(&QUALIFIERS)?;
            let is_scalar = qualifier == Qualifier::Heap && self.u.ratio(1, 8)?;
            binders.push(Binder { var: Var(self.program.variables), qualifier, is_scalar });
            self.program.variables += 1;
        }
        Ok(binders)
    }

    fn declare(&mut self, parameters: usize, result: Option<Qualifier>) -> Result<Function> {
        let (parameters, result) =
            (self.binders(parameters)?, result.unwrap_or(*self.u.choose(&QUALIFIERS)?));
        self.program.signatures.push(Signature { parameters, result, body: Node(0) });
        Ok(Function(self.program.signatures.len() as u32 - 1))
    }

    fn define(&mut self, function: Function, depth: u32) -> Result<Function> {
        let Signature { parameters, result, .. } = self.program.signatures[function.0 as usize].clone();
        self.program.signatures[function.0 as usize].body =
            self.under(&parameters, Shape::Any, result, depth)?.0;
        Ok(function)
    }

    /// A command in the scope of `binders`.
    fn under(
        &mut self,
        binders: &[Binder<Qualifier>],
        shape: Shape,
        dest: Qualifier,
        depth: u32,
    ) -> Result<(Node, Shape)> {
        let outside = self.scope.len();
        self.scope.extend(binders.iter().map(|&binder| (binder, shape)));
        let is_nested = depth > 0 && !self.u.is_empty() && self.u.ratio(depth + 1, depth + 2)?;
        let (command, shape) = if is_nested {
            self.nested(dest, depth - 1)?
        } else if self.has_exceptions && self.u.ratio(1, 8)? {
            self.program.raises.insert(Node(self.program.commands.len() as u32));
            (Command::Primitive(Vec::from_iter(self.variable(Shape::Any, Qualifier::Heap)?)), Shape::Any)
        } else {
            self.leaf(dest, depth)?
        };
        self.scope.truncate(outside);
        self.program.commands.push(command);
        Ok((Node(self.program.commands.len() as u32 - 1), shape))
    }

    /// A variable, which usually has the shape and fits the limit. `None` if there is none.
    fn variable(&mut self, shape: Shape, limit: Qualifier) -> Result<Option<Var>> {
        let suits = |&&(binder, has): &&(Binder<Qualifier>, Shape)| {
            binder.qualifier <= limit && (shape == Shape::Any || has == shape)
        };
        let suitable: Vec<_> = self.scope.iter().filter(suits).copied().collect();
        let choices = if suitable.is_empty() || self.u.ratio(1, 6)? { &self.scope } else { &suitable };
        let recent = &choices[choices.len().saturating_sub(4)..];
        Ok(if recent.is_empty() { None } else { Some(self.u.choose(recent)?.0.var) })
    }

    fn operands(&mut self, limits: &[Qualifier]) -> Result<Option<Vec<Operand<Qualifier>>>> {
        let mut operand =
            |&limit| Ok(self.variable(Shape::Any, limit)?.map(|var| Operand { var, limit: Some(limit) }));
        limits.iter().map(&mut operand).collect()
    }

    fn nested(&mut self, dest: Qualifier, depth: u32) -> Result<(Command<Qualifier>, Shape)> {
        let shape = *self.u.choose(&[
            Shape::Any,
            Shape::Any,
            Shape::Any,
            Shape::Any,
            Shape::Any,
            Shape::Data,
            Shape::Tuple,
        ])?;
        Ok(match (shape, self.variable(shape, Qualifier::Stack)?) {
            (Shape::Data, Some(scrutinee)) => {
                let mut arms = Vec::new();
                for _ in 0..self.u.int_in_range(1..=2)? {
                    let binders = self.binders(1)?;
                    let body = self.under(&binders, Shape::Any, dest, depth * 2 / 3)?.0;
                    arms.push(Arm { binders, is_reusable: self.u.ratio(1, 4)?, body });
                }
                (Command::Match { scrutinee, arms }, Shape::Any)
            }
            (Shape::Tuple, Some(tuple)) => {
                let binders = self.binders(2)?;
                let (body, shape) = self.under(&binders, Shape::Any, dest, depth)?;
                (Command::Split { tuple, binders, body }, shape)
            }
            _ if self.has_exceptions && self.u.ratio(1, 4)? => {
                let (binder, exception) = (self.binders(1)?[0], self.binders(1)?[0]);
                let binder = Binder { is_scalar: false, ..binder };
                let exception = Binder { qualifier: Qualifier::Heap, ..exception };
                let (writer, shape) = self.under(&[], Shape::Any, binder.qualifier, depth * 2 / 3)?;
                let handler = self.under(&[exception], Shape::Any, dest, depth / 2)?.0;
                let rest = self.under(&[binder], shape, dest, depth / 2)?.0;
                (Command::Try { binder, writer, rest, exception, handler }, Shape::Any)
            }
            _ => {
                let (mut binder, inner) =
                    (self.binders(1)?[0], *self.u.choose(&[0, 0, 0, depth / 2, depth.min(3)])?);
                let (writer, shape) = self.under(&[], Shape::Any, binder.qualifier, inner)?;
                binder.is_scalar &= inner == 0 && shape == Shape::Any;
                let (rest, shape) = self.under(&[binder], shape, dest, depth)?;
                (Command::Let { binder, writer, rest }, shape)
            }
        })
    }

    fn leaf(&mut self, dest: Qualifier, depth: u32) -> Result<(Command<Qualifier>, Shape)> {
        use Shape::{Any, Cell, Closure, Data, Thunk, Tuple};
        let shape = *self.u.choose(&[Data, Data, Data, Tuple, Cell, Cell, Closure, Closure, Thunk, Any])?;
        let shape = if self.theme != Any && self.u.ratio(2, 3)? { self.theme } else { shape };
        let command = if self.u.arbitrary()? {
            self.make(shape, dest, depth)?.map(|command| (command, shape))
        } else {
            self.consume(shape, dest)?.map(|command| (command, Any))
        };
        Ok(command.unwrap_or((Command::Primitive(Vec::new()), Any)))
    }

    fn make(&mut self, shape: Shape, dest: Qualifier, depth: u32) -> Result<Option<Command<Qualifier>>> {
        let body_depth = if self.scope.len() > 12 { 0 } else { depth.max(2) };
        let (fields, storage) = match shape {
            Shape::Any => return Ok(self.variable(shape, dest)?.map(Command::Move)),
            Shape::Thunk if dest == Qualifier::Heap => {
                let method = self.declare(0, Some(dest))?;
                return Ok(Some(Command::Thunk(self.define(method, body_depth)?)));
            }
            Shape::Closure | Shape::Thunk => {
                let mut methods = Vec::new();
                for _ in 0..*self.u.choose(&[1, 1, 2])? {
                    let method = self.declare(1, None)?;
                    methods.push(self.define(method, body_depth)?);
                }
                return Ok(Some(Command::Closure { methods, storage: Storage::Inferable }));
            }
            Shape::Data => (1, Storage::Inferable),
            Shape::Cell => (1, Storage::Fixed),
            Shape::Tuple => (2, Storage::None),
        };
        let fields = self.operands(&vec![dest; fields])?.unwrap_or_default();
        Ok(Some(Command::Make { fields, storage, updates: None }))
    }

    fn consume(&mut self, shape: Shape, dest: Qualifier) -> Result<Option<Command<Qualifier>>> {
        let subject = self.variable(shape, Qualifier::Stack)?;
        // A call of what is not a function would end the run.
        let is_likely =
            |var: &Var| self.scope.iter().any(|&(binder, has)| binder.var == *var && has == shape);
        let subject = subject.filter(|var| is_likely(var) || self.u.len().is_multiple_of(4));
        Ok(match shape {
            Shape::Data => {
                let callee = self.u.choose_index(self.top_level)?;
                let Signature { parameters, result, .. } = self.program.signatures[callee].clone();
                let limits: Vec<_> = parameters.iter().map(|parameter| parameter.qualifier).collect();
                let callee = Function(callee as u32);
                self.operands(&limits)?.map(|arguments| Command::Call { callee, arguments, result })
            }
            Shape::Cell if self.u.ratio(1, 3)? => subject.map(|cell| Command::Load { cell, result: dest }),
            Shape::Cell | Shape::Tuple => {
                let (cell, value) =
                    (self.variable(Shape::Cell, Qualifier::Stack)?, self.operands(&[Qualifier::Stack])?);
                cell.zip(value).map(|(cell, value)| Command::Store { cell, value: value[0] })
            }
            Shape::Closure => {
                let arguments = self.operands(&[Qualifier::Stack])?;
                subject.zip(arguments).map(|(closure, arguments)| Command::Apply {
                    closure,
                    arguments,
                    result: dest,
                })
            }
            Shape::Thunk => subject.map(Command::Force),
            Shape::Any => self.variable(shape, dest)?.map(Command::Move),
        })
    }
}
