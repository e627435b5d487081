//! The state of the generator, and the writing of lines.
//!
//! Everything is made on demand. A block runs a few statements and then writes its destination; what it
//! lacks, it constructs, and what it has left over, it *digests* to an `int` that goes into the result. So
//! every type has a value, linear variables are always used, and the output depends on most of the work.

mod block;
mod closures;
mod containers;
mod control;
mod digest;
mod invent;
mod mutate;
mod primitives;
mod procs;
mod ranges;
mod recursion;
mod values;
mod vary;

use std::collections::BTreeSet;
use std::mem;

use rustc_hash::FxHashMap;

use self::block::STATEMENTS;
use self::procs::Signature;
use crate::choices::Choices;
use crate::scope::{Dest, Name, Scope, Variable};
use crate::types::{Mode, Type, Types};
use crate::{Feature, Generated, Mutation};

/// The features that a program may do without, and the percentage of programs that allow each. A program
/// with few features uses each of them densely.
const OPTIONAL: &[(Feature, usize)] = &[
    (Feature::Linear, 65),
    (Feature::Shared, 75),
    (Feature::Stack, 50),
    (Feature::Level, 12),
    (Feature::ModeVariable, 15),
    (Feature::I64, 35),
    (Feature::F64, 35),
    (Feature::String, 25),
    (Feature::Function, 55),
    (Feature::PolymorphicClosure, 30),
    (Feature::Record, 25),
    (Feature::Thunk, 25),
    (Feature::Array, 35),
    (Feature::Buffer, 20),
    (Feature::Cell, 20),
    (Feature::Cycle, 4),
    (Feature::Subtyping, 50),
    (Feature::Polymorphism, 45),
    (Feature::WideType, 5),
    (Feature::DeepType, 5),
    (Feature::Opaque, 20),
    (Feature::DefaultArm, 40),
    (Feature::Switch, 30),
    (Feature::DynamicValue, 20),
    (Feature::Global, 20),
    (Feature::Local, 30),
    (Feature::Exception, 30),
    (Feature::Print, 25),
    (Feature::Failure, 6),
];

pub(crate) struct Generator<'a> {
    choose: Choices<'a>,
    types: Types,
    allowed: BTreeSet<Feature>,
    reached: BTreeSet<Feature>,
    /// For each kind of statement, whether this program is fond of it.
    favoured: [bool; STATEMENTS],
    /// The mutation that is still to be made.
    mutation: Option<Mutation>,
    /// Closed types that the program keeps coming back to, so that values find uses.
    favourites: Vec<Type>,
    /// The very wide and very deep types among them.
    extremes: Vec<(Type, Feature)>,
    /// The type of exceptions, if they are allowed.
    exception: Type,
    signatures: Vec<Signature>,
    /// The procs that anyone may call without endangering termination.
    finished: Vec<usize>,
    digesters: FxHashMap<Type, usize>,
    /// The types for which a builder is being generated.
    building: Vec<Type>,
    scope: Scope,
    /// The text of the finished procs, and of the current one.
    procs: String,
    text: String,
    indent: usize,
    lines: usize,
    names: usize,
}

impl<'a> Generator<'a> {
    pub fn new(mut choose: Choices<'a>, mutation: Option<Mutation>) -> Self {
        let mut allowed: BTreeSet<_> =
            OPTIONAL.iter().filter(|entry| choose.chance(entry.1)).map(|entry| entry.0).collect();
        if mutation.is_some() {
            // An `_abort_` or a raise could excuse the mutation.
            allowed.remove(&Feature::Exception);
            allowed.remove(&Feature::Failure);
        }
        Self {
            favoured: std::array::from_fn(|_| choose.chance(40)),
            choose,
            types: Types::new(),
            allowed,
            reached: BTreeSet::new(),
            mutation,
            favourites: Vec::new(),
            extremes: Vec::new(),
            exception: Type::UNIT,
            signatures: Vec::new(),
            finished: Vec::new(),
            digesters: FxHashMap::default(),
            building: Vec::new(),
            scope: Scope::default(),
            procs: String::new(),
            text: String::new(),
            indent: 0,
            lines: 0,
            names: 0,
        }
    }

    pub fn program(mut self) -> Generated {
        self.scope.limit = self.choose.weighted(&[(3, 160), (10, 70), (10, 35), (1, 320)]);
        self.invent_definitions();
        let exception = self.invent_exception();
        let mut result = Type::INT;
        if self.choose.chance(40) {
            let shown = self.any_type();
            result = self.types.pair(result, shown);
        }
        let dest = Dest::tail(self.name(), result);
        let result = self.types.show(result);
        self.line(format!("proc main ({dest} : {result}) ="));
        self.indent += 1;
        // Most of the work goes under handlers, or the first raise would end most runs.
        while self.choose.chance_if(self.allows(Feature::Exception) && self.has_room(), 90) {
            self.guard();
        }
        self.statements(97);
        self.mutate();
        self.finish(dest);

        let has_levels = self.allows(Feature::Level) || self.allows(Feature::ModeVariable);
        let levels = if has_levels { "@level low\n@level high > low\n@level aside\n" } else { "" };
        let source = format!("{levels}{exception}{}\n{}{}", self.types.declarations(), self.procs, self.text);
        Generated { source, features: self.reached, record: self.choose.record }
    }

    fn allows(&self, feature: Feature) -> bool {
        self.allowed.contains(&feature)
    }

    fn note(&mut self, feature: Feature) {
        self.reached.insert(feature);
    }

    fn has_room(&self) -> bool {
        self.lines < self.scope.limit
    }

    /// The limit for a part of the current block that may take `percent` of the room that is left.
    fn share(&self, percent: usize) -> usize {
        self.lines + self.scope.limit.saturating_sub(self.lines) * percent / 100
    }

    fn name(&mut self) -> Name {
        self.names += 1;
        Name(self.names)
    }

    /// The destination of a new `cut`.
    fn fresh(&mut self, ty: Type) -> Dest {
        Dest { name: self.name(), ty, is_cut: true, is_last: false }
    }

    fn line(&mut self, line: String) {
        self.lines += 1;
        self.text.extend(std::iter::repeat_n("  ", self.indent));
        self.text += &line;
        self.text.push('\n');
    }

    /// Emits `command`, or its first line, which writes `dest`.
    fn write(&mut self, dest: Dest, command: String) -> Name {
        let prefix =
            if dest.is_cut { format!("cut {dest} : {} ", self.types.show(dest.ty)) } else { String::new() };
        self.line(prefix + &command);
        dest.name
    }

    fn builtin_to(&mut self, dest: Dest, builtin: &str, operands: &[Name]) -> Name {
        self.write(dest, format!("call _{builtin}_ {dest}{}", spaced(operands)))
    }

    fn builtin(&mut self, ty: Type, builtin: &str, operands: &[Name]) -> Name {
        let dest = self.fresh(ty);
        self.builtin_to(dest, builtin, operands)
    }

    fn literal(&mut self, ty: Type, text: impl std::fmt::Display) -> Name {
        let dest = self.fresh(ty);
        self.write(dest, format!("write {dest} {text}"))
    }

    /// Generates `body` one level in, with `scope` in place of the current one.
    fn within(&mut self, scope: Scope, body: impl FnOnce(&mut Self)) {
        let outer = mem::replace(&mut self.scope, scope);
        self.indent += 1;
        body(self);
        self.indent -= 1;
        self.scope = outer;
    }

    /// The scope of a writer or closure that sees only what fits `holder`. It takes some linear variables.
    fn inner_scope(&mut self, holder: Option<Mode>) -> Scope {
        let mut inner = Scope { variables: Vec::new(), limit: self.share(40), ..self.scope.clone() };
        let takes_over = self.choose.chance(25);
        for mut variable in mem::take(&mut self.scope.variables) {
            let is_visible = holder.is_none_or(|holder| self.types.fits(variable.ty, holder));
            if !is_visible {
                self.scope.variables.push(variable);
            } else if !self.types.is_linear(variable.ty) {
                inner.variables.push(Variable { pending: variable.pending && takes_over, ..variable });
                variable.pending &= !takes_over;
                self.scope.variables.push(variable);
            } else if takes_over || self.choose.chance(40) {
                inner.variables.push(variable);
            } else {
                self.scope.variables.push(variable);
            }
        }
        inner
    }

    fn bind(&mut self, name: Name, ty: Type) {
        self.scope.variables.push(Variable { name, ty, pending: true, smaller: false });
    }

    /// Picks a variable that passes `test`, and counts it as used. New and pending ones are preferred.
    fn take(&mut self, mut test: impl FnMut(&mut Types, Variable) -> bool) -> Option<Variable> {
        let variables = &mut self.scope.variables;
        let mut found: Vec<_> =
            (0..variables.len()).rev().filter(|&i| test(&mut self.types, variables[i])).collect();
        if !self.choose.chance(25) && found.iter().any(|&index| variables[index].pending) {
            found.retain(|&index| variables[index].pending);
        }
        let index = self.choose.any_of(&found)?;
        if self.types.is_linear(variables[index].ty) {
            return Some(variables.remove(index));
        }
        // A value that stays pending is shared between this use and a later one.
        variables[index].pending = self.choose.chance(15);
        Some(variables[index])
    }
}

fn spaced(names: &[Name]) -> String {
    names.iter().map(|name| format!(" {name}")).collect()
}
