//! The client of `saxc-bitmap`: describes λML to the pass, and follows its plan (figure 12).

use std::collections::BTreeMap;

use saxc_bitmap::{Bit, Body, Error, Function, Plan, Program, RecipeTable, Size, TypeVar, Var, compose};

use crate::source::{Expr, Kind, Source};
use crate::target::{Atom, Bitmap, Block, Callee, Code, FORMAT, Operation};
use crate::types::Type;

impl Program for Source {
    fn size(&self) -> Size {
        Source::size(self)
    }

    fn parent(&self, function: Function) -> Option<Function> {
        self.function(function).parent
    }

    fn describe(&self, function: Function, body: &mut Body) {
        let function = self.function(function);
        let tag = |ty: &Type| if let Type::Var(var) = *ty { Some(var) } else { None };
        let bind = |var: Var, body: &mut Body| body.binds(var, tag(&self.variable(var).ty));
        if function.parent.is_some() {
            body.first_class();
        }
        function.binders.iter().for_each(|&binder| body.type_parameter(binder));
        function.parameters.iter().for_each(|&parameter| bind(parameter, body));

        let mut pending = vec![&function.body];
        while let Some(expr) = pending.pop() {
            pending.extend(&expr.operands);
            // Every value passes through a slot of the frame.
            tag(&expr.ty).into_iter().for_each(|tag| body.needs_tag(tag));
            match &expr.kind {
                Kind::Var(var) => body.uses(*var),
                Kind::Let(var) => bind(*var, body),
                Kind::Case(vars) => vars.iter().for_each(|&var| bind(var, body)),
                Kind::Call(callee, site, types) => {
                    body.instantiates(*site, *callee, types.iter().map(Type::bit))
                }
                _ => {}
            }
        }
    }
}

pub fn translate(source: &Source) -> Result<Vec<Code>, Error> {
    let plan = &saxc_bitmap::plan(source)?;
    let translator = || Translator {
        source,
        plan,
        variables: BTreeMap::new(),
        tags: BTreeMap::new(),
        slots: Vec::new(),
        table: RecipeTable::default(),
    };
    Ok((0..source.size().functions).map(|function| translator().code(Function(function))).collect())
}

struct Translator<'a> {
    source: &'a Source,
    plan: &'a Plan,
    variables: BTreeMap<Var, Atom>,
    tags: BTreeMap<TypeVar, Atom>,
    slots: Vec<Type>,
    table: RecipeTable<Atom>,
}

impl Translator<'_> {
    fn code(mut self, id: Function) -> Code {
        let (function, plan) = (self.source.function(id), self.plan);
        let environment = function.parent.map(|_| {
            self.slot(self.source.type_of(id));
            let mut fields = (0..).map(Atom::Environment);
            self.variables.extend(plan.captures(id).iter().copied().zip(&mut fields));
            self.tags.extend(plan.captured_tags(id).iter().copied().zip(fields));
            self.environment(id)
        });
        for &tag in plan.tag_parameters(id) {
            let slot = self.slot(Type::tag_of(tag));
            self.tags.insert(tag, Atom::Slot(slot));
        }
        for &parameter in &function.parameters {
            self.bind(parameter);
        }
        let body = self.block(&function.body);
        Code {
            binders: function.binders.clone(),
            tag_parameters: plan.tag_parameters(id).to_vec(),
            parameter_count: function.parameters.len(),
            environment,
            frame_bitmap: self.bitmap(&self.slots.clone()),
            prologue: self.table.recipes().cloned().collect(),
            slots: self.slots,
            result: function.result.clone(),
            body,
        }
    }

    fn environment(&self, closure: Function) -> Vec<Type> {
        let variables = self.plan.captures(closure).iter().map(|&var| self.source.variable(var).ty);
        variables.chain(self.plan.captured_tags(closure).iter().copied().map(Type::tag_of)).collect()
    }

    fn slot(&mut self, ty: Type) -> usize {
        self.slots.push(ty);
        self.slots.len() - 1
    }

    fn bind(&mut self, var: Var) -> usize {
        let slot = self.slot(self.source.variable(var).ty);
        self.variables.insert(var, Atom::Slot(slot));
        slot
    }

    fn bitmap(&mut self, fields: &[Type]) -> Bitmap {
        let bits = fields.iter().map(|field| match field.bit() {
            Bit::Zero => Bit::Zero,
            Bit::One => Bit::One,
            Bit::Tag(var) => Bit::Tag(self.tags[&var]),
        });
        compose(bits, FORMAT).into_iter().map(|recipe| self.table.intern(recipe)).collect()
    }

    fn block(&mut self, expr: &Expr) -> Block {
        let mut steps = Vec::new();
        Block { result: self.atom(expr, &mut steps), steps }
    }

    fn atom(&mut self, expr: &Expr, steps: &mut Vec<(usize, Operation)>) -> Atom {
        let operands = &expr.operands[..];
        let operation = match &expr.kind {
            Kind::Int(value) => return Atom::Int(*value),
            Kind::Var(var) => return self.variables[var],
            Kind::Let(var) => {
                let value = self.atom(&operands[0], steps);
                self.variables.insert(*var, value);
                return self.atom(&operands[1], steps);
            }
            Kind::IfZero => Operation::IfZero(
                self.atom(&operands[0], steps),
                [self.block(&operands[1]), self.block(&operands[2])],
            ),
            Kind::Case(vars) => {
                let sum = self.atom(&operands[0], steps);
                let branches = vars
                    .iter()
                    .zip(&operands[1..])
                    .map(|(&var, branch)| (self.bind(var), self.block(branch)));
                Operation::Case(sum, branches.collect())
            }
            _ => {
                let atoms = operands.iter().map(|operand| self.atom(operand, steps)).collect();
                self.operation(expr, atoms)
            }
        };
        let slot = self.slot(expr.ty.clone());
        steps.push((slot, operation));
        Atom::Slot(slot)
    }

    fn operation(&mut self, expr: &Expr, mut atoms: Vec<Atom>) -> Operation {
        let types: Vec<Type> = expr.operands.iter().map(|operand| operand.ty.clone()).collect();
        match expr.kind {
            Kind::String(text) => Operation::String(text),
            Kind::Add => Operation::Add(atoms[0], atoms[1]),
            Kind::Record => Operation::Record(self.bitmap(&types), atoms),
            Kind::Project(index) => Operation::Project(atoms[0], index),
            Kind::Inject(case) => {
                Operation::Inject(self.bitmap(&[Type::Int, types[0].clone()]), case, atoms[0])
            }
            Kind::Lambda(closure) => {
                atoms.extend(self.plan.captures(closure).iter().map(|var| self.variables[var]));
                atoms.extend(self.plan.captured_tags(closure).iter().map(|tag| self.tags[tag]));
                let bitmap = self.bitmap(&[vec![Type::Int], self.environment(closure)].concat());
                Operation::Closure(bitmap, closure.0 as usize, atoms)
            }
            Kind::Call(callee, site, ref types) => {
                let callee = callee
                    .map_or_else(|| Callee::Closure(atoms.remove(0)), |code| Callee::Code(code.0 as usize));
                let tags = self.plan.tag_arguments(site).iter().map(|argument| match argument.bit {
                    Bit::Tag(var) => self.tags[&var],
                    constant => Atom::Bit(constant == Bit::One),
                });
                Operation::Call(callee, types.clone(), tags.chain(atoms).collect())
            }
            Kind::Int(_) | Kind::Var(_) | Kind::Let(_) | Kind::IfZero | Kind::Case(_) => {
                unreachable!("`atom` handles these")
            }
        }
    }
}
