//! Procs, which are made to suit the call that first needs them.

use std::mem;

use super::vary::Direction;
use super::{Generator, spaced};
use crate::Feature;
use crate::scope::{Dest, Dictionary, Name, Scope, Variable};
use crate::types::{Kind, Mode, Substitution, Type};

/// What gets smaller when a proc recurses. It is the first parameter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    None,
    /// A counter, which callers keep at or below this.
    Fuel(usize),
    Structure,
}

/// A proc also takes a dictionary for each of its `variables`.
#[derive(Clone)]
pub(super) struct Signature {
    pub variables: Vec<Type>,
    pub has_mode_variables: bool,
    pub params: Vec<Type>,
    pub result: Type,
    pub measure: Measure,
}

impl Generator<'_> {
    /// The proc is polymorphic in whatever is free in its types.
    pub(super) fn declare(&mut self, params: Vec<Type>, result: Type, measure: Measure) -> usize {
        let (mut variables, mut has_mode_variables) = (Vec::new(), false);
        for &ty in params.iter().chain([&result]) {
            self.types.free_variables(ty, &mut variables);
            has_mode_variables |= self.types.has_mode_variables(ty);
        }
        self.reached.extend(variables.first().map(|_| Feature::Polymorphism));
        self.reached.extend(has_mode_variables.then_some(Feature::ModeVariable));
        self.signatures.push(Signature { variables, has_mode_variables, params, result, measure });
        self.signatures.len() - 1
    }

    /// `body` gets the parameters, which are not yet in scope.
    pub(super) fn define(
        &mut self,
        proc: usize,
        limit: usize,
        body: impl FnOnce(&mut Self, Dest, &[Variable]),
    ) {
        let is_local = self.choose.chance_if(self.allows(Feature::Local), 70);
        self.reached.extend(is_local.then_some(Feature::Local));
        self.define_marked(if is_local { "@local " } else { "" }, proc, limit, body);
    }

    pub(super) fn define_marked(
        &mut self,
        attribute: &str,
        proc: usize,
        limit: usize,
        body: impl FnOnce(&mut Self, Dest, &[Variable]),
    ) {
        let Signature { variables, has_mode_variables, params, result, .. } = self.signatures[proc].clone();
        let dest = Dest::tail(self.name(), result);
        let mut scope = Scope { has_mode_variables, limit, ..Scope::default() };
        let params: Vec<_> = params
            .into_iter()
            .map(|ty| Variable { name: self.name(), ty, pending: true, smaller: false })
            .collect();
        let mut typed = vec![(dest.name, result)];
        typed.extend(params.iter().map(|param| (param.name, param.ty)));
        let mut binders = Vec::from_iter(has_mode_variables.then(|| "@m, @n >= @m".to_owned()));
        for variable in variables {
            let (make, digest) = (self.name(), self.name());
            scope.dictionaries.push(Dictionary { variable, make, digest });
            typed.extend([make, digest].into_iter().zip(self.types.dictionary(variable)));
            binders.push(self.types.show_binder(variable));
        }
        let typed: String =
            typed.into_iter().map(|(name, ty)| format!(" ({name} : {})", self.types.show(ty))).collect();

        let outer = (mem::take(&mut self.text), mem::take(&mut self.indent));
        self.line(format!("{attribute}proc p{proc}{}{typed} =", bracketed(&binders)));
        self.within(scope, |this| body(this, dest, &params));
        self.procs += &self.text;
        self.procs.push('\n');
        (self.text, self.indent) = outer;
    }

    pub(super) fn dictionary_of(&self, variable: Type) -> Dictionary {
        let found = self.scope.dictionaries.iter().find(|dictionary| dictionary.variable == variable);
        *found.expect("every type variable in scope has a dictionary")
    }

    pub(super) fn dictionary_for(&mut self, ty: Type) -> [Name; 2] {
        if let Kind::Variable { .. } = self.types.kind(ty) {
            let Dictionary { make, digest, .. } = self.dictionary_of(ty);
            return [make, digest];
        }
        let limit = mem::take(&mut self.scope.limit);
        let recursion = self.scope.recursion.take();
        let names = self.types.dictionary(ty).map(|function| self.obtain(function));
        (self.scope.limit, self.scope.recursion) = (limit, recursion);
        names
    }

    /// An argument for the type variable `variable`.
    pub(super) fn instance(&mut self, variable: Type) -> Type {
        if self.has_room() {
            return self.element_type(self.types.bound(variable), 1);
        }
        // A known type could be the very one that is being digested.
        let (first, second) = (self.scalar_type(), self.scalar_type());
        let (pair, boxed) = (self.types.pair(first, second), self.types.sum(Mode::Shared, &[first, second]));
        self.choose.one_of(&[first, Type::UNIT, pair, boxed])
    }

    /// The dictionaries that a call of `proc` at `instance` passes.
    pub(super) fn dictionaries(&mut self, proc: usize, instance: &Substitution) -> Vec<Name> {
        let variables = self.signatures[proc].variables.clone();
        variables.into_iter().flat_map(|it| self.dictionary_for(instance.ty(it).unwrap_or(it))).collect()
    }

    /// Emits a call. With no `dictionaries`, those in scope are passed on.
    pub(super) fn call_with(
        &mut self,
        dest: Dest,
        proc: usize,
        instance: &Substitution,
        dictionaries: &[Name],
        arguments: &[Name],
    ) -> Name {
        let Signature { variables, has_mode_variables, .. } = self.signatures[proc].clone();
        let modes = [Mode::M, Mode::N].into_iter().filter(|_| has_mode_variables);
        let mut given: Vec<_> = modes.map(|mode| instance.mode(mode).to_string()).collect();
        given.extend(variables.iter().map(|&it| self.types.show(instance.ty(it).unwrap_or(it)).to_string()));
        let dictionaries =
            if dictionaries.is_empty() { &self.dictionaries(proc, instance) } else { dictionaries };
        let (given, arguments, dictionaries) = (bracketed(&given), spaced(arguments), spaced(dictionaries));
        self.write(dest, format!("call p{proc}{given} {dest}{arguments}{dictionaries}"))
    }

    /// The types of the parameters and of the result.
    pub(super) fn instantiate(&mut self, proc: usize, instance: &Substitution) -> (Vec<Type>, Type) {
        let Signature { params, result, .. } = self.signatures[proc].clone();
        let params = params.into_iter().map(|ty| self.types.substitute(ty, instance)).collect();
        (params, self.types.substitute(result, instance))
    }

    /// Calls a finished proc, with whatever arguments can be found.
    pub(super) fn call(&mut self, dest: Dest, proc: usize, instance: &Substitution) {
        let (params, _) = self.instantiate(proc, instance);
        let dictionaries = self.dictionaries(proc, instance);
        let mut arguments = Vec::new();
        if let Measure::Fuel(most) = self.signatures[proc].measure {
            arguments.push(self.small_number(if self.scope.recursion.is_some() { 3 } else { most }));
        }
        arguments.extend(self.operands(&params[arguments.len()..], dest.is_last));
        self.call_with(dest, proc, instance, &dictionaries, &arguments);
    }

    pub(super) fn call_and_bind(&mut self, proc: usize, instance: &Substitution) {
        let (_, result) = self.instantiate(proc, instance);
        let ty = self.vary(result, Direction::Up);
        let dest = self.fresh(ty);
        self.call(dest, proc, instance);
        self.bind(dest.name, ty);
    }

    pub(super) fn call_old_proc(&mut self) {
        let proc = self.choose.one_of(&self.finished);
        let Signature { variables, has_mode_variables, .. } = self.signatures[proc].clone();
        let types = variables.into_iter().map(|variable| (variable, self.instance(variable))).collect();
        let mut instance = Substitution { types, modes: Vec::new() };
        if has_mode_variables {
            let lower = self.choose.one_of(&[Mode::Shared, Mode::Shared, Mode::Low, Mode::Stack]);
            let upper = self.choose.one_of(&[lower, Mode::Stack]);
            instance.modes = vec![(Mode::M, lower), (Mode::N, upper)];
        }
        self.call_and_bind(proc, &instance);
    }

    /// A finished proc that needs no type arguments and can write a `ty`.
    pub(super) fn old_proc_for(&mut self, ty: Type) -> Option<usize> {
        let mut found = self.finished.clone();
        found.retain(|&proc| {
            let Signature { ref variables, has_mode_variables, result, .. } = self.signatures[proc];
            variables.is_empty() && !has_mode_variables && self.types.is_subtype(result, ty)
        });
        self.choose.any_of(&found)
    }

    /// Perhaps ends the block with a tail call.
    pub(super) fn finish_by_call(&mut self, dest: Dest) -> bool {
        if self.choose.chance_if(self.allows(Feature::Stack), 10) {
            self.lend_stack_value(dest);
            return true;
        }
        if !self.choose.chance_if(self.has_room(), 35) {
            return false;
        }
        let (proc, instance) = match self.old_proc_for(dest.ty) {
            Some(proc) => (proc, Substitution::default()),
            None => self.new_proc(dest.ty),
        };
        self.call(dest, proc, &instance);
        true
    }

    /// Ends the block with a tail call that is given fresh stack data, and so must not pop it.
    fn lend_stack_value(&mut self, dest: Dest) {
        let lent = [self.small_cell(Mode::Stack), self.types.function(Mode::Stack, Type::INT, Type::INT)];
        let lent = lent[self.choose.below(1 + usize::from(self.allows(Feature::Function)))];
        let proc = self.declare(vec![lent], dest.ty, Measure::None);
        self.define(proc, 0, |this, dest, params| {
            let digest = this.digest(params[0].name, lent);
            this.bind(digest, Type::INT);
            this.block(dest);
        });
        let value = Dest { is_last: true, ..self.fresh(lent) };
        self.construct(value);
        let lend =
            |this: &mut Self| _ = this.call_with(dest, proc, &Substitution::default(), &[], &[value.name]);
        if !self.choose.chance(60) {
            return lend(self);
        }
        // A path that does pop makes the proc keep a mark, which the other could misuse.
        let test = self.comparison();
        self.bind(value.name, lent);
        self.choose_on(test, lend, |this| this.block(dest));
    }

    pub(super) fn call_new_proc(&mut self) {
        let result = self.any_type();
        let (proc, instance) = self.new_proc(result);
        self.call_and_bind(proc, &instance);
    }

    fn new_proc(&mut self, result: Type) -> (usize, Substitution) {
        let mut params: Vec<_> = (0..self.choose.weighted(&[(3, 1), (4, 2), (2, 3), (1, 0), (1, 6)]))
            .map(|_| self.parameter_type())
            .collect();
        params.push(result);
        let (mut params, instance) = self.generalise(params);
        let result = params.pop().expect("the result was pushed");
        let proc = self.declare(params, result, Measure::None);
        self.define(proc, self.share(50), |this, dest, params| {
            this.scope.variables.extend(params);
            this.block(dest);
        });
        self.finished.push(proc);
        (proc, instance)
    }

    pub(super) fn parameter_type(&mut self) -> Type {
        let pending = self.scope.variables.iter().rev().filter(|it| it.pending && !it.ty.is_number());
        let pending: Vec<_> = pending.map(|variable| variable.ty).collect();
        let is_at_hand = self.choose.chance_if(!pending.is_empty(), 60);
        let ty = if is_at_hand { self.choose.one_of(&pending) } else { self.any_type() };
        self.vary(ty, Direction::Up)
    }

    /// Types with new variables in them, and the substitution that gives `types` back.
    pub(super) fn generalise(&mut self, mut types: Vec<Type>) -> (Vec<Type>, Substitution) {
        let mut instance = Substitution::default();
        let is_free = !types.iter().any(|&ty| self.types.has_mode_variables(ty));
        let original = types.clone();
        for percent in [65, 25] {
            if self.choose.chance_if(self.allows(Feature::Polymorphism), percent)
                && let Some((variable, part, general)) = self.abstract_type(&types)
            {
                instance.types.push((variable, self.types.substitute(part, &instance)));
                types = general;
            }
        }
        if self.choose.chance_if(self.allows(Feature::ModeVariable) && is_free, 70)
            && let Some((mode, general)) = self.abstract_mode(&types)
        {
            instance.modes = vec![(Mode::M, mode), (Mode::N, mode)];
            types = general;
        }
        debug_assert!(
            types.iter().zip(original).all(|(&ty, was)| self.types.substitute(ty, &instance) == was)
        );
        (types, instance)
    }
}

fn bracketed(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("[{}]", items.join(", ")) }
}
