//! Runs a [`RandomProgram`] exactly as its plan says. Cells are never reused, so a stale pointer shows.

use std::collections::{BTreeMap, BTreeSet};

use super::{Qualifier, RandomProgram};
use crate::{Binder, Class, Command, Function, Mark, Node, Operand, Place, Plan, Program, Storage, Var};

const MAX_STEPS: u32 = 400;

/// How often runs did the things that are worth testing.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// Cells that inference put on the stack.
    pub inferred_cells: u32,
    /// Pointers into the stack that were stored in a mutable cell.
    pub stack_stores: u32,
    /// Tail calls that freed something.
    pub popping_tail_calls: u32,
    /// Pops to an inherited mark that was below the function's own entry.
    pub pops_below_entry: u32,
    /// Handlers that freed something.
    pub popping_handlers: u32,
    /// Cells that were returned on the stack, though they were not declared second class.
    pub promoted_results: u32,
}

#[derive(Clone, Default)]
enum Value {
    #[default]
    Scalar,
    Tuple(Vec<Value>),
    Pointer(usize),
}

impl Value {
    /// Types would bound how deep tuples nest. Without a bound, a loop could double one for ever.
    fn tuple(components: Vec<Value>) -> Value {
        let is_tuple = |value: &Value| matches!(value, Value::Tuple(_));
        let is_nested = |value: &Value| matches!(value, Value::Tuple(inner) if inner.iter().any(is_tuple));
        if components.iter().any(is_nested) { Value::Scalar } else { Value::Tuple(components) }
    }
}

type Environment = BTreeMap<Var, Value>;

struct Cell {
    /// Makes it, and so says what it is.
    node: Node,
    /// Its fields, or the values of `captured`.
    contents: Vec<Value>,
    captured: Vec<Var>,
    /// The height of the stack when it was made.
    height: usize,
    is_popped: bool,
}

struct Call {
    function: Function,
    environment: Environment,
}

#[derive(Clone, Copy)]
struct Frame {
    function: Function,
    entry: usize,
}

enum Outcome {
    Value(Value),
    Call(Call),
}

enum Stop {
    /// The run is too long, or makes a call that types would have ruled out.
    Abandoned,
    Raised(Value),
    Fault(String),
}

struct Machine<'a> {
    program: &'a RandomProgram,
    plan: &'a Plan,
    /// A first-class `Let` may then keep what its writer pushed.
    is_inferring: bool,
    statistics: &'a mut Statistics,
    cells: Vec<Cell>,
    stack: Vec<usize>,
    /// The height at which each unfinished call, `Try` or first-class `Let` began, whether or not it will pop.
    regions: Vec<usize>,
    steps: u32,
    /// Whether a tuple was too deep to keep, so that what it held looks like garbage.
    has_lost_tuple: bool,
}

pub(super) fn run(
    program: &RandomProgram,
    plan: &Plan,
    is_inferring: bool,
    statistics: &mut Statistics,
) -> Result<(), String> {
    let mut machine = Machine {
        program,
        plan,
        is_inferring,
        statistics,
        cells: Vec::new(),
        stack: Vec::new(),
        regions: Vec::new(),
        steps: 0,
        has_lost_tuple: false,
    };
    match machine.call(Call { function: Function(0), environment: Environment::new() }) {
        Ok(_) | Err(Stop::Abandoned | Stop::Raised(_)) => Ok(()),
        Err(Stop::Fault(fault)) => Err(fault),
    }
}

fn ensure(condition: bool, at: impl std::fmt::Debug, fault: &str) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Fault(format!("{at:?} {fault}"))) }
}

impl<'a> Machine<'a> {
    fn command(&self, node: Node) -> &'a Command<Qualifier> {
        &self.program.commands[node.0 as usize]
    }

    fn reaches(&self, value: &Value, is_sought: impl Fn(&Cell) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![value], BTreeSet::new());
        while let Some(value) = pending.pop() {
            match value {
                Value::Tuple(components) => pending.extend(components),
                Value::Pointer(cell) if is_sought(&self.cells[*cell]) => return true,
                Value::Pointer(cell) if seen.insert(*cell) => pending.extend(&self.cells[*cell].contents),
                _ => {}
            }
        }
        false
    }

    fn is_on_stack(&self, value: &Value) -> bool {
        self.reaches(value, |cell| self.plan.place(cell.node) != Place::Heap)
    }

    /// Stands in for the client's types, which would not let a second-class value arrive at `qualifier`.
    fn coerce(&self, value: Value, qualifier: Qualifier) -> Value {
        let is_second_class = self.reaches(&value, |cell| self.plan.place(cell.node) == Place::Stack);
        if is_second_class && self.program.class(qualifier) == Class::First { Value::Scalar } else { value }
    }

    fn bind(&self, environment: &mut Environment, binders: &[Binder<Qualifier>], values: &[Value]) {
        for (index, binder) in binders.iter().enumerate() {
            let value = values.get(index).filter(|_| !binder.is_scalar).cloned().unwrap_or_default();
            environment.insert(binder.var, self.coerce(value, binder.qualifier));
        }
    }

    /// The cell that `value` points to, and the command that made it.
    fn deref(&self, value: &Value) -> Option<(usize, &'a Command<Qualifier>)> {
        if let Value::Pointer(cell) = *value {
            Some((cell, self.command(self.cells[cell].node)))
        } else {
            None
        }
    }

    fn pop(&mut self, height: usize) {
        for cell in self.stack.drain(height..) {
            self.cells[cell].is_popped = true;
        }
    }

    /// Whether a region begins above `cell`, and at or below something that `value` reaches.
    fn crosses_region(&self, cell: usize, value: &Value) -> bool {
        let next_region = self.regions.iter().filter(|&&start| start > self.cells[cell].height).min();
        next_region.is_some_and(|&start| {
            self.reaches(value, |held| self.plan.place(held.node) != Place::Heap && held.height >= start)
        })
    }

    fn has_inferred_since(&self, height: usize) -> bool {
        self.stack.iter().skip(height).any(|&cell| self.plan.place(self.cells[cell].node) == Place::Inferred)
    }

    /// A call that is not in tail position, and the tail calls that it goes on to make.
    fn call(&mut self, mut call: Call) -> Result<Value, Stop> {
        let (first, height) = (call.function, self.stack.len());
        let mut base = Some(height);
        loop {
            let (function, entry) = (call.function, self.stack.len());
            let mark = match self.plan.mark(function) {
                Mark::None => None,
                Mark::Entry => Some(entry),
                Mark::Inherited => ensure(base.is_some(), function, "is given no base").map(|()| base)?,
            };
            let frame = Frame { function, entry };
            let body = self.program.signatures[function.0 as usize].body;
            self.regions.push(entry);
            let (last, outcome) = self.evaluate(body, &mut call.environment, frame)?;
            self.regions.pop();
            if self.plan.pops(last) {
                let mark = mark.ok_or_else(|| Stop::Fault(format!("{function:?} pops with no mark")))?;
                let is_call = matches!(outcome, Outcome::Call(_));
                self.statistics.popping_tail_calls += u32::from(is_call && mark < self.stack.len());
                self.statistics.pops_below_entry += u32::from(mark < entry);
                self.pop(mark);
            }
            ensure(!self.has_inferred_since(entry), function, "leaves inferred data")?;
            match outcome {
                Outcome::Call(next) => {
                    let grows = next.function == function && self.stack.len() > entry;
                    ensure(!(grows && self.program.is_promoted), last, "grows the stack in a loop")?;
                    (call, base) = (next, mark);
                }
                Outcome::Value(value) => {
                    ensure(!self.reaches(&value, |cell| cell.is_popped), last, "returns popped data")?;
                    ensure(self.stack.len() == height || self.plan.leaves_data(first), first, "leaves data")?;
                    if self.program.is_promoted && self.returns_data(first) {
                        self.check_result(first, height, &value)?;
                    }
                    return Ok(value);
                }
            }
        }
    }

    fn returns_data(&self, function: Function) -> bool {
        self.program.signatures[function.0 as usize].result == Qualifier::Stack
    }

    fn check_result(&mut self, function: Function, height: usize, result: &Value) -> Result<(), Stop> {
        self.statistics.promoted_results += (self.stack.len() - height) as u32;
        let is_held = |&left: &usize| self.reaches(result, |cell| std::ptr::eq(cell, &self.cells[left]));
        ensure(self.has_lost_tuple || self.stack[height..].iter().all(is_held), function, "returns garbage")
    }

    /// Runs the command at `node` up to its last step, which it returns with what that step yields.
    fn evaluate(
        &mut self,
        mut node: Node,
        environment: &mut Environment,
        frame: Frame,
    ) -> Result<(Node, Outcome), Stop> {
        loop {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return Err(Stop::Abandoned);
            }
            for var in self.command(node).uses() {
                ensure(!self.reaches(&environment[&var], |cell| cell.is_popped), node, "uses popped data")?;
            }
            let (binders, values, next) = match self.command(node) {
                Command::Let { binder, writer, rest } => (
                    std::slice::from_ref(binder),
                    vec![self.write(node, *binder, *writer, environment, frame)?],
                    *rest,
                ),
                Command::Try { binder, writer, rest, exception, handler } => {
                    let (height, regions) = (self.stack.len(), self.regions.len());
                    match self.write(node, *binder, *writer, environment, frame) {
                        Err(Stop::Raised(value)) => {
                            self.regions.truncate(regions);
                            self.start_handler(node, height, &value)?;
                            (std::slice::from_ref(exception), vec![value], *handler)
                        }
                        written => (std::slice::from_ref(binder), vec![written?], *rest),
                    }
                }
                Command::Primitive(operands) if self.program.raises.contains(&node) => {
                    let value = operands.first().map(|var| environment[var].clone()).unwrap_or_default();
                    return Err(Stop::Raised(self.coerce(value, Qualifier::Heap)));
                }
                Command::Match { scrutinee, arms } => {
                    let arm = &arms[self.steps as usize % arms.len()];
                    let fields = match self.deref(&environment[scrutinee]) {
                        Some((cell, Command::Make { .. })) => self.cells[cell].contents.clone(),
                        _ => Vec::new(),
                    };
                    (&arm.binders[..], fields, arm.body)
                }
                Command::Split { tuple, binders, body } => match &environment[tuple] {
                    Value::Tuple(components) => (&binders[..], components.clone(), *body),
                    _ => (&binders[..], Vec::new(), *body),
                },
                _ => return Ok((node, self.leaf(node, environment)?)),
            };
            self.bind(environment, binders, &values);
            node = next;
        }
    }

    fn start_handler(&mut self, node: Node, height: usize, exception: &Value) -> Result<(), Stop> {
        if self.plan.handler_pops(node) {
            self.statistics.popping_handlers += u32::from(height < self.stack.len());
            self.pop(height);
        }
        ensure(self.stack.len() == height, node, "starts its handler over what its writer pushed")?;
        ensure(!self.reaches(exception, |cell| cell.is_popped), node, "catches popped data")
    }

    fn write(
        &mut self,
        node: Node,
        binder: Binder<Qualifier>,
        writer: Node,
        environment: &mut Environment,
        frame: Frame,
    ) -> Result<Value, Stop> {
        let (height, outside) = (self.stack.len(), self.regions.len());
        let is_first_class = self.program.class(binder.qualifier) == Class::First;
        let has_handler = matches!(self.command(node), Command::Try { .. });
        self.regions.extend((is_first_class || has_handler).then_some(height));
        let value = match self.evaluate(writer, environment, frame)? {
            (_, Outcome::Value(value)) => value,
            (last, Outcome::Call(call)) => {
                let is_recursive = call.function == frame.function;
                ensure(
                    !is_recursive || !self.has_inferred_since(frame.entry),
                    last,
                    "recurses over inferred data",
                )?;
                let must_be_empty =
                    self.program.is_promoted && is_recursive && !self.returns_data(frame.function);
                ensure(!must_be_empty || self.stack.len() == frame.entry, last, "recurses over garbage")?;
                self.call(call)?
            }
        };
        self.regions.truncate(outside);
        if self.plan.pops(node) {
            self.pop(height);
        }
        let may_stay = !is_first_class || self.is_inferring;
        ensure(may_stay || self.stack.len() == height, node, "is first class but leaves data")?;
        Ok(value)
    }

    fn leaf(&mut self, node: Node, environment: &Environment) -> Result<Outcome, Stop> {
        let values = |operands: &[Operand<Qualifier>]| -> Vec<Value> {
            operands.iter().map(|operand| environment[&operand.var].clone()).collect()
        };
        let command = self.command(node);
        let subject = command.uses().next().and_then(|var| self.deref(&environment[&var]));
        Ok(Outcome::Value(match (command, subject) {
            (Command::Move(var), _) => environment[var].clone(),
            (Command::Make { fields, storage: Storage::None, .. }, _) => {
                let tuple = Value::tuple(values(fields));
                self.has_lost_tuple |= matches!(tuple, Value::Scalar);
                tuple
            }
            (Command::Make { fields, .. }, _) => self.allocate(node, values(fields), Vec::new())?,
            (Command::Closure { .. } | Command::Thunk(_), _) => {
                let captured = self.free_variables(node, environment);
                self.allocate(node, captured.iter().map(|var| environment[var].clone()).collect(), captured)?
            }
            (Command::Call { callee, arguments, .. }, _) => {
                return Ok(self.enter(*callee, None, &values(arguments)));
            }
            (Command::Force(_), Some((cell, Command::Thunk(method)))) => {
                return Ok(self.enter(*method, Some(cell), &[]));
            }
            (Command::Apply { arguments, result, .. }, Some((cell, Command::Closure { methods, .. }))) => {
                let method = methods[self.steps as usize % methods.len()];
                let takes_base = self.plan.mark(method) == Mark::Inherited;
                ensure(takes_base == self.plan.closures_take_base(), method, "differs from other closures")?;
                if self.program.signatures[method.0 as usize].result <= *result {
                    return Ok(self.enter(method, Some(cell), &values(arguments)));
                }
                return Err(Stop::Abandoned);
            }
            (Command::Apply { .. } | Command::Force(_), _) => return Err(Stop::Abandoned),
            (Command::Load { result, .. }, Some((cell, Command::Make { .. }))) => {
                self.coerce(self.cells[cell].contents.first().cloned().unwrap_or_default(), *result)
            }
            (
                Command::Store { value, .. },
                Some((cell, Command::Make { storage: Storage::Fixed, fields, .. })),
            ) if !fields.is_empty() => {
                // Only a cell's type says that what it holds is of whichever class the cell is.
                let limit = fields[0].limit.filter(|&limit| limit == Qualifier::Variable);
                let stored = self.coerce(environment[&value.var].clone(), limit.unwrap_or(Qualifier::Stack));
                self.statistics.stack_stores += u32::from(self.is_on_stack(&stored));
                ensure(!self.crosses_region(cell, &stored), node, "stores what could be popped first")?;
                self.cells[cell].contents = vec![stored];
                self.check_holder(cell)?;
                Value::Scalar
            }
            _ => Value::Scalar,
        }))
    }

    fn enter(&self, function: Function, closure: Option<usize>, arguments: &[Value]) -> Outcome {
        let captures = closure.map(|cell| &self.cells[cell]);
        let captures = captures.into_iter().flat_map(|cell| cell.captured.iter().zip(&cell.contents));
        let mut environment = captures.map(|(&var, value)| (var, value.clone())).collect();
        self.bind(&mut environment, &self.program.signatures[function.0 as usize].parameters, arguments);
        Outcome::Call(Call { function, environment })
    }

    fn free_variables(&self, closure: Node, environment: &Environment) -> Vec<Var> {
        let (mut pending, mut used) = (vec![closure], BTreeSet::new());
        while let Some(node) = pending.pop() {
            used.extend(self.command(node).uses().filter(|var| environment.contains_key(var)));
            pending.extend(self.program.children(self.command(node)));
        }
        used.into_iter().collect()
    }

    fn allocate(&mut self, node: Node, contents: Vec<Value>, captured: Vec<Var>) -> Result<Value, Stop> {
        let (cell, place) = (self.cells.len(), self.plan.place(node));
        self.cells.push(Cell { node, contents, captured, height: self.stack.len(), is_popped: false });
        self.stack.extend((place != Place::Heap).then_some(cell));
        self.statistics.inferred_cells += u32::from(place == Place::Inferred);
        self.check_holder(cell).map(|()| Value::Pointer(cell))
    }

    fn check_holder(&self, cell: usize) -> Result<(), Stop> {
        let Cell { node, contents, .. } = &self.cells[cell];
        let holds_stack = contents.iter().any(|value| self.is_on_stack(value));
        ensure(
            !holds_stack || self.plan.place(*node) != Place::Heap,
            node,
            "points from the heap into the stack",
        )
    }
}
