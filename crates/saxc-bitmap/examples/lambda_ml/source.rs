//! λML (section 2.1), with mutually recursive definitions (5.1) and sums (5.2).
//!
//! The constructors are its typing rules (figure 2), and panic on an ill-typed term.

// `main` builds one small program; the tests use the rest of the language.
#![cfg_attr(not(test), allow(dead_code))]

use saxc_bitmap::{Function, Site, Size, TypeVar, Var};

use crate::types::Type;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: Kind,
    pub operands: Vec<Expr>,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Int(i32),
    String(&'static str),
    Var(Var),
    Add,
    Record,
    Project(usize),
    Inject(usize),
    Lambda(Function),
    /// Calls a definition, or with `None` its first operand.
    Call(Option<Function>, Site, Vec<Type>),
    /// Binds the first operand in the second.
    Let(Var),
    /// Runs the second operand if the first is 0, and otherwise the third.
    IfZero,
    /// The first operand is the sum; each of the others is a branch, with its variable.
    Case(Vec<Var>),
}

/// A definition, or a lambda.
#[derive(Debug)]
pub struct Abstraction {
    pub parent: Option<Function>,
    pub binders: Vec<TypeVar>,
    pub parameters: Vec<Var>,
    pub result: Type,
    pub body: Expr,
}

/// A program, whose first function is its main expression.
#[derive(Debug, Default)]
pub struct Source {
    pub functions: Vec<Abstraction>,
    pub variables: Vec<Type>,
    type_variables: u32,
    sites: u32,
    current: Option<Function>,
}

impl Expr {
    fn new(kind: Kind, operands: Vec<Expr>, ty: Type) -> Expr {
        Expr { kind, operands, ty }
    }

    pub fn int(value: i32) -> Expr {
        Expr::new(Kind::Int(value), Vec::new(), Type::Int)
    }

    pub fn string(text: &'static str) -> Expr {
        Expr::new(Kind::String(text), Vec::new(), Type::String)
    }

    pub fn plus(self, other: Expr) -> Expr {
        assert_eq!([&self.ty, &other.ty], [&Type::Int; 2]);
        Expr::new(Kind::Add, vec![self, other], Type::Int)
    }

    pub fn record(fields: Vec<Expr>) -> Expr {
        let ty = Type::Record(fields.iter().map(|field| field.ty.clone()).collect());
        Expr::new(Kind::Record, fields, ty)
    }

    pub fn project(self, index: usize) -> Expr {
        let Type::Record(fields) = self.ty.clone() else { panic!("{:?} is not a record", self.ty) };
        Expr::new(Kind::Project(index), vec![self], fields[index].clone())
    }

    pub fn inject(self, case: usize, cases: &[Type]) -> Expr {
        assert_eq!(self.ty, cases[case]);
        Expr::new(Kind::Inject(case), vec![self], Type::Sum(cases.to_vec()))
    }

    pub fn if_zero(self, then: Expr, otherwise: Expr) -> Expr {
        assert_eq!([&self.ty, &then.ty], [&Type::Int, &otherwise.ty]);
        let ty = then.ty.clone();
        Expr::new(Kind::IfZero, vec![self, then, otherwise], ty)
    }
}

impl Source {
    pub fn build(main: impl FnOnce(&mut Source) -> Expr) -> Source {
        let mut source = Source::default();
        source.lambda(&[], &[], |source, _| main(source));
        source
    }

    pub fn size(&self) -> Size {
        let (functions, variables) = (self.functions.len() as u32, self.variables.len() as u32);
        Size { functions, variables, type_variables: self.type_variables, sites: self.sites }
    }

    pub fn function(&self, function: Function) -> &Abstraction {
        &self.functions[function.0 as usize]
    }

    pub fn variable(&self, var: Var) -> Expr {
        Expr::new(Kind::Var(var), Vec::new(), self.variables[var.0 as usize].clone())
    }

    pub fn type_of(&self, function: Function) -> Type {
        let Abstraction { binders, parameters, result, .. } = self.function(function);
        let parameters: Vec<Type> = parameters.iter().map(|&parameter| self.variable(parameter).ty).collect();
        Type::function(binders, &parameters, result)
    }

    pub fn type_var(&mut self) -> TypeVar {
        self.type_variables += 1;
        TypeVar(self.type_variables - 1)
    }

    /// A top-level function, which can be called before it is [defined](Source::define).
    pub fn declare(&mut self, binders: &[TypeVar], parameters: &[Type], result: Type) -> Function {
        let parameters = parameters.iter().map(|ty| self.new_var(ty)).collect();
        self.functions.push(Abstraction {
            parent: None,
            binders: binders.to_vec(),
            parameters,
            result,
            body: Expr::int(0),
        });
        Function(self.functions.len() as u32 - 1)
    }

    pub fn define(&mut self, function: Function, body: impl FnOnce(&mut Source, &[Expr]) -> Expr) {
        let ty = self.fill(function, body);
        assert_eq!(ty, self.function(function).result);
    }

    pub fn lambda(
        &mut self,
        binders: &[TypeVar],
        parameters: &[Type],
        body: impl FnOnce(&mut Source, &[Expr]) -> Expr,
    ) -> Expr {
        let function = self.declare(binders, parameters, Type::Int);
        self.functions[function.0 as usize].parent = self.current;
        self.functions[function.0 as usize].result = self.fill(function, body);
        Expr::new(Kind::Lambda(function), Vec::new(), self.type_of(function))
    }

    pub fn call(&mut self, callee: Function, types: &[Type], arguments: Vec<Expr>) -> Expr {
        let ty = result_of(&self.type_of(callee), types, &arguments);
        Expr::new(Kind::Call(Some(callee), self.new_site(), types.to_vec()), arguments, ty)
    }

    pub fn apply(&mut self, closure: Expr, types: &[Type], arguments: Vec<Expr>) -> Expr {
        let ty = result_of(&closure.ty, types, &arguments);
        Expr::new(Kind::Call(None, self.new_site(), types.to_vec()), [vec![closure], arguments].concat(), ty)
    }

    pub fn bind(&mut self, value: Expr, body: impl FnOnce(&mut Source, Expr) -> Expr) -> Expr {
        let var = self.new_var(&value.ty);
        let body = body(self, self.variable(var));
        let ty = body.ty.clone();
        Expr::new(Kind::Let(var), vec![value, body], ty)
    }

    pub fn case(&mut self, sum: Expr, mut branch: impl FnMut(&mut Source, usize, Expr) -> Expr) -> Expr {
        let Type::Sum(cases) = &sum.ty else { panic!("{:?} is not a sum", sum.ty) };
        let vars: Vec<Var> = cases.iter().map(|case| self.new_var(case)).collect();
        let branches: Vec<Expr> =
            vars.iter().enumerate().map(|(case, &var)| branch(self, case, self.variable(var))).collect();
        let ty = branches[0].ty.clone();
        assert!(branches.iter().all(|branch| branch.ty == ty));
        Expr::new(Kind::Case(vars), [vec![sum], branches].concat(), ty)
    }

    fn fill(&mut self, function: Function, body: impl FnOnce(&mut Source, &[Expr]) -> Expr) -> Type {
        let parameters: Vec<Expr> =
            self.function(function).parameters.iter().map(|&var| self.variable(var)).collect();
        let outer = self.current.replace(function);
        self.functions[function.0 as usize].body = body(self, &parameters);
        self.current = outer;
        self.function(function).body.ty.clone()
    }

    fn new_var(&mut self, ty: &Type) -> Var {
        self.variables.push(ty.clone());
        Var(self.variables.len() as u32 - 1)
    }

    fn new_site(&mut self) -> Site {
        self.sites += 1;
        Site(self.sites - 1)
    }
}

fn result_of(function: &Type, types: &[Type], arguments: &[Expr]) -> Type {
    let (parameters, result) = function.instantiate(types).expect("a function, given all its types");
    assert!(parameters.iter().eq(arguments.iter().map(|argument| &argument.ty)));
    result
}
