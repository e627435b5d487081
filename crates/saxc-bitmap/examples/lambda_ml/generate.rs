//! Random well-typed λML programs. None recurses, so all of them end.
//!
//! A polymorphic function's first parameters have the types of its binders, so every type has a value.

use arbitrary::Unstructured;
use saxc_bitmap::{Function, TypeVar};

use crate::source::{Expr, Source};
use crate::types::Type;

/// Among them are the addresses that the heap uses.
const NUMBERS: [i32; 8] = [0, 1, 8, 15, 22, 500, i32::MIN, i32::MAX];

#[derive(Clone, Default)]
struct Scope {
    type_vars: Vec<TypeVar>,
    variables: Vec<Expr>,
}

impl Scope {
    fn with(&self, type_vars: &[TypeVar], variables: &[Expr]) -> Scope {
        Scope {
            type_vars: [&self.type_vars, type_vars].concat(),
            variables: [&self.variables, variables].concat(),
        }
    }
}

struct Generator<'a> {
    choices: Unstructured<'a>,
    definitions: Vec<Function>,
}

pub fn program(bytes: &[u8]) -> Source {
    let mut generator = Generator { choices: Unstructured::new(bytes), definitions: Vec::new() };
    Source::build(|b| {
        for _ in 0..generator.below(3) {
            let (binders, parameters, result) = generator.signature(b, &Scope::default(), 2);
            let function = b.declare(&binders, &parameters, result.clone());
            b.define(function, |b, parameters| {
                generator.expr(b, &Scope::default().with(&binders, parameters), &result, 3)
            });
            generator.definitions.push(function);
        }
        generator.bindings(b, &Scope::default(), 6)
    })
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.choices.choose_index(bound).unwrap_or(0)
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).cloned()
    }

    fn signature(&mut self, b: &mut Source, scope: &Scope, depth: u32) -> (Vec<TypeVar>, Vec<Type>, Type) {
        let binders: Vec<TypeVar> = (0..1 + self.below(2)).map(|_| b.type_var()).collect();
        let scope = scope.with(&binders, &[]);
        let mut parameters: Vec<Type> = binders.iter().copied().map(Type::Var).collect();
        parameters.extend((0..self.below(2)).map(|_| self.monotype(&scope, 1)));
        let result = if depth > 0 && self.below(4) == 1 {
            self.polytype(b, &scope, depth - 1)
        } else {
            self.monotype(&scope, 2)
        };
        (binders, parameters, result)
    }

    fn polytype(&mut self, b: &mut Source, scope: &Scope, depth: u32) -> Type {
        let (binders, parameters, result) = self.signature(b, scope, depth);
        Type::function(&binders, &parameters, &result)
    }

    fn monotype(&mut self, scope: &Scope, depth: u32) -> Type {
        let choice = self.below(if depth == 0 { 5 } else { 10 });
        let mut part = || self.monotype(scope, depth.saturating_sub(1));
        match choice {
            0 => Type::Int,
            1 => Type::String,
            5 => Type::Sum(vec![part(), part()]),
            6 => Type::function(&[], &[part()], &part()),
            7 => Type::Record(vec![part(), part(), part()]),
            8 | 9 => Type::Record(vec![part(), part()]),
            _ => self.pick(&scope.type_vars).map_or(Type::Int, Type::Var),
        }
    }

    /// Binds `count` values, and returns a record of them all.
    fn bindings(&mut self, b: &mut Source, scope: &Scope, count: u32) -> Expr {
        if count == 0 {
            return Expr::record(scope.variables.clone());
        }
        let value = self.anything(b, scope, 3);
        b.bind(value, |b, variable| self.bindings(b, &scope.with(&[], &[variable]), count - 1))
    }

    /// An expression of whatever type comes of using something in scope.
    fn anything(&mut self, b: &mut Source, scope: &Scope, depth: u32) -> Expr {
        if let (0, Some(callee)) = (self.below(4), self.pick(&self.definitions.clone())) {
            let (types, arguments) = self.arguments(b, scope, &b.type_of(callee), depth);
            return b.call(callee, &types, arguments);
        }
        let subject = self
            .pick(&scope.variables)
            .filter(|subject| self.below(4) > 0 && !matches!(subject.ty, Type::Var(_)));
        let subject = subject.unwrap_or_else(|| {
            let ty = self.polytype(b, scope, 1);
            self.make(b, scope, &ty, depth)
        });
        match subject.ty.clone() {
            Type::Function { .. } if self.below(4) > 0 => {
                let (types, arguments) = self.arguments(b, scope, &subject.ty, depth);
                b.apply(subject, &types, arguments)
            }
            Type::Record(fields) => subject.project(self.below(fields.len())),
            Type::Sum(_) => {
                let ty = self.monotype(scope, 1);
                b.case(subject, |b, _, payload| {
                    self.expr(b, &scope.with(&[], &[payload]), &ty, depth.saturating_sub(1))
                })
            }
            Type::Int => subject.plus(self.expr(b, scope, &Type::Int, 0)),
            _ => subject,
        }
    }

    fn arguments(
        &mut self,
        b: &mut Source,
        scope: &Scope,
        function: &Type,
        depth: u32,
    ) -> (Vec<Type>, Vec<Expr>) {
        let binders = if let Type::Function { binders, .. } = *function { binders } else { 0 };
        let types: Vec<Type> = (0..binders).map(|_| self.monotype(scope, 1)).collect();
        let (parameters, _) = function.instantiate(&types).expect("it is a function");
        let arguments = parameters.iter().map(|ty| self.expr(b, scope, ty, depth / 2)).collect();
        (types, arguments)
    }

    fn expr(&mut self, b: &mut Source, scope: &Scope, ty: &Type, depth: u32) -> Expr {
        let suitable: Vec<Expr> =
            scope.variables.iter().filter(|variable| variable.ty == *ty).cloned().collect();
        match (self.below(6), self.pick(&suitable)) {
            (1 | 2, _) if depth > 0 => {
                let value = self.anything(b, scope, depth - 1);
                b.bind(value, |b, variable| self.expr(b, &scope.with(&[], &[variable]), ty, depth - 1))
            }
            (3, _) if depth > 0 => {
                let test = self.expr(b, scope, &Type::Int, 0);
                test.if_zero(self.expr(b, scope, ty, depth - 1), self.expr(b, scope, ty, 0))
            }
            (choice, Some(variable)) if choice < 5 || matches!(ty, Type::Var(_)) => variable,
            _ => self.make(b, scope, ty, depth),
        }
    }

    fn make(&mut self, b: &mut Source, scope: &Scope, ty: &Type, depth: u32) -> Expr {
        match ty {
            Type::Int => Expr::int(NUMBERS[self.below(NUMBERS.len())]),
            Type::String => Expr::string(["", "a", "bc"][self.below(3)]),
            Type::Record(fields) => {
                Expr::record(fields.iter().map(|field| self.expr(b, scope, field, depth / 2)).collect())
            }
            Type::Sum(cases) => {
                let case = self.below(cases.len());
                self.expr(b, scope, &cases[case], depth / 2).inject(case, cases)
            }
            Type::Function { binders, .. } => {
                let binders: Vec<TypeVar> = (0..*binders).map(|_| b.type_var()).collect();
                let types: Vec<Type> = binders.iter().copied().map(Type::Var).collect();
                let (parameters, result) = ty.instantiate(&types).expect("it has that many binders");
                b.lambda(&binders, &parameters, |b, parameters| {
                    self.expr(b, &scope.with(&binders, parameters), &result, depth)
                })
            }
            _ => unreachable!("a type variable in scope has a variable in scope"),
        }
    }
}
