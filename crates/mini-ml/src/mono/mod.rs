//! From the typed program to the [IR](crate::ir), starting at the top-level phrases and taking only what they reach.
//!
//! A top-level function stays polymorphic in every type variable that it does not [need](crate::tree::Uses::needed).
//! A local one is copied for each type that it is used at.

mod blocks;
mod calls;
mod coerce;
mod compare;
mod computed;
mod data;
mod decision;
mod derive;
mod expr;
mod globals;
mod hash;
mod matching;
mod numbers;
mod primitives;

use std::mem;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result, Span};
use crate::ir::{self, Expr, Fun, Function, Label, Statement, Var};
use crate::limits::MAX_SPECIALISED;
use crate::project::Project;
use crate::shapes::{Bundles, Shapes, Substitution, Ty};
use crate::tree::{self, VarId};
use crate::types::Type;
use blocks::{Binding, Definition};
use computed::Computed;
use derive::Derived;
use globals::{Growth, Job};

/// A polymorphic field that is still used at new types after this many attempts gets one copy, for values of any type.
const MAX_ROUNDS: usize = 5;

pub fn specialise<'t, 's>(
    source: &'t tree::Program<'s>,
    project: &'t Project,
) -> Result<(ir::Program<'s>, Shapes<'t, 's>)> {
    let mut shapes = Shapes::new(&source.types, &source.uses.knotted);
    let mut identified = FxHashSet::default();
    for round in 1.. {
        let known = identified.len();
        let mut mono = Mono { identified, ..Mono::new(source, project, &mut shapes) };
        mono.run()?;
        let (program, missing) = (mono.program, mono.missing);
        identified = mono.identified;
        if missing.is_empty() && identified.len() == known {
            return Ok((program, shapes));
        }
        for (field, uses) in missing {
            let known = shapes.bundles.entry(field).or_default();
            if round < MAX_ROUNDS {
                known.extend(uses);
            } else {
                known.push(vec![Ty::ANY; uses[0].len()].into());
            }
        }
        shapes.restart();
    }
    unreachable!("the rounds never run out")
}

struct Mono<'m, 't, 's> {
    source: &'t tree::Program<'s>,
    project: &'t Project,
    shapes: &'m mut Shapes<'t, 's>,
    program: ir::Program<'s>,
    substitution: Substitution,
    /// What each local variable of the source is, in the copy being made.
    bindings: FxHashMap<VarId, Binding>,
    /// The local definitions in scope that are copied as they are used.
    definitions: Vec<Definition<'t, 's>>,
    instances: FxHashMap<(VarId, Rc<[Ty]>), Fun>,
    jobs: Vec<Job<'t, 's>>,
    computed: Vec<Computed<'t, 's>>,
    /// The copies of recursive definitions that are being made.
    growth: Vec<Growth>,
    derived: FxHashMap<(Derived, Ty), Fun>,
    underived: Vec<(Derived, Ty, Fun)>,
    /// The uses of polymorphic fields that this round has no copy for.
    missing: Bundles,
    /// The function types that `==` is used at. A local function of such a type is one closure wherever it is used.
    identified: FxHashSet<Ty>,
    /// The type arguments of the function in each derived closure.
    closures: FxHashMap<Fun, Rc<[Ty]>>,
    size: usize,
}

impl<'m, 't, 's> Mono<'m, 't, 's> {
    fn new(source: &'t tree::Program<'s>, project: &'t Project, shapes: &'m mut Shapes<'t, 's>) -> Self {
        Mono {
            source,
            project,
            shapes,
            program: ir::Program::default(),
            substitution: Substitution::default(),
            bindings: FxHashMap::default(),
            definitions: Vec::new(),
            instances: FxHashMap::default(),
            jobs: Vec::new(),
            computed: Vec::new(),
            growth: Vec::new(),
            derived: FxHashMap::default(),
            underived: Vec::new(),
            missing: Bundles::default(),
            identified: FxHashSet::default(),
            closures: FxHashMap::default(),
            size: 0,
        }
    }

    fn run(&mut self) -> Result<()> {
        let main = self.new_function("main".to_string());
        self.program.functions[main.0].body = self.main()?;
        // What is derived for an open sum is derived again until the sum has all its alternatives.
        let (mut open, mut tag_count) = (Vec::new(), 0);
        loop {
            if let Some(job) = self.jobs.pop() {
                self.run_job(job)?;
            } else if let Some(computed) = self.computed.pop() {
                self.compute_global(computed)?;
            } else if let Some((derived, ty, function)) = self.underived.pop() {
                self.derive(derived, ty, function)?;
                open.extend(self.shapes[ty].is_open().then_some((derived, ty, function)));
            } else if mem::replace(&mut tag_count, self.shapes.tag_count()) < tag_count {
                self.underived = mem::take(&mut open);
            } else {
                return Ok(());
            }
        }
    }

    fn grow(&mut self, span: Span) -> Result<()> {
        self.size += 1;
        if self.size > MAX_SPECIALISED + 20 * self.source.vars.len() + self.project.bytes() {
            return Err(Error::new(
                span,
                "copying definitions for their types makes this program grow past mini-ml's limit",
            ));
        }
        Ok(())
    }

    fn lower(&mut self, ty: Type) -> Ty {
        self.shapes.lower(ty, &mut self.substitution)
    }

    /// Runs `make` where `params` stand for `args`.
    fn with_types<T>(&mut self, params: &[Type], args: &[Ty], make: impl FnOnce(&mut Self) -> T) -> T {
        if params.is_empty() {
            return make(self);
        }
        let cache = mem::take(&mut self.substitution.cache);
        let resolved = params.iter().map(|&param| self.source.types.resolve(param));
        let outer: Vec<_> = resolved
            .zip(args)
            .map(|(param, &arg)| (param, self.substitution.vars.insert(param, arg)))
            .collect();
        let result = make(self);
        for (param, old) in outer.into_iter().rev() {
            match old {
                Some(old) => self.substitution.vars.insert(param, old),
                None => self.substitution.vars.remove(&param),
            };
        }
        self.substitution.cache = cache;
        result
    }

    fn new_function(&mut self, name: String) -> Fun {
        let function =
            Function { name, generics: Vec::new(), params: Vec::new(), body: Expr::unit(), once: false };
        self.program.functions.push(function);
        Fun(self.program.functions.len() - 1)
    }

    fn new_var(&mut self, name: &'s str, ty: Ty) -> Var {
        self.program.vars.push((name, ty));
        Var(self.program.vars.len() - 1)
    }

    fn new_label(&mut self, name: &'s str) -> Label {
        self.program.labels.push(name);
        Label(self.program.labels.len() - 1)
    }

    fn get(&self, var: Var) -> Expr {
        self.program.get(var)
    }

    fn get_all(&self, vars: &[Var]) -> Vec<Expr> {
        vars.iter().map(|&var| self.get(var)).collect()
    }

    /// A new variable that stands for one of the source.
    fn bind(&mut self, source: VarId) -> Var {
        let variable = &self.source.vars[source.0 as usize];
        let ty = self.lower(variable.ty);
        let var = self.new_var(variable.name, ty);
        self.bindings.insert(source, Binding::Value(self.get(var)));
        var
    }

    /// Has `statements` evaluate `value`. What this gives may be copied and moved.
    fn atom(&mut self, value: Expr, statements: &mut Vec<Statement>) -> Expr {
        if value.is_atom() {
            return value;
        }
        let var = self.new_var("t", value.ty);
        statements.push(Statement::Let(var, value));
        self.get(var)
    }

    /// The same for `operands`, from right to left.
    fn atoms(&mut self, operands: Vec<Expr>, statements: &mut Vec<Statement>) -> Vec<Expr> {
        let mut atoms: Vec<_> =
            operands.into_iter().rev().map(|operand| self.atom(operand, statements)).collect();
        atoms.reverse();
        atoms
    }
}
