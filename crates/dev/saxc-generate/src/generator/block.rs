//! Blocks: statements, and then a command that writes the destination.

use super::Generator;
use super::vary::Direction;
use crate::Feature;
use crate::choices::when;
use crate::scope::{Dest, Name, Scope, Variable};
use crate::types::{Kind, Type, Types};

/// A sum with more labels is read only by its digester.
const MOST_ARMS: usize = 6;

/// The number of kinds of statement.
pub(super) const STATEMENTS: usize = 24;

type Statement<'a> = fn(&mut Generator<'a>);

impl<'a> Generator<'a> {
    pub(super) fn block(&mut self, dest: Dest) {
        let start = self.choose.position();
        self.statements(55);
        self.finish(dest);
        self.choose.end_span(start);
    }

    /// Each statement is followed by another in `percent` of cases.
    pub(super) fn statements(&mut self, percent: usize) {
        loop {
            let start = self.choose.position();
            if !self.choose.chance_if(self.has_room(), percent) {
                return;
            }
            let may_recurse = self.may_recurse();
            let mut statements: [(usize, Statement<'a>); STATEMENTS] = [
                (3, Self::compute),
                (5, Self::make_value),
                (10, Self::use_variable),
                (3, Self::join),
                (3, Self::rebuild),
                (1, Self::nest),
                (6, Self::call_new_proc),
                (10, Self::transform),
                (8, Self::call_new_recursion),
                (when(!self.finished.is_empty(), 5), Self::call_old_proc),
                (when(may_recurse, 8), Self::recurse_and_continue),
                (when(self.allows(Feature::Subtyping), 3), Self::coerce),
                (when(self.allows(Feature::String), 3), Self::compute_with_strings),
                (when(self.allows(Feature::String), 8), Self::edit_bytes),
                (when(self.allows(Feature::Buffer), 10), Self::edit_new_buffer),
                (when(self.allows(Feature::String), 6), Self::append),
                (when(self.allows(Feature::Opaque), 16), Self::hide),
                (when(self.allows(Feature::Array), 12), Self::update_array),
                (when(self.allows(Feature::Exception), 8), Self::raise_sometimes),
                (when(self.allows(Feature::Exception), 2), Self::guard),
                (when(self.allows(Feature::Global), 3), Self::use_global),
                (when(self.allows(Feature::Print), 2), Self::print),
                (when(self.allows(Feature::Cycle), 2), Self::tie_knot),
                (when(self.mutation.is_some(), 4), Self::mutate),
            ];
            for (statement, &is_favoured) in statements.iter_mut().zip(&self.favoured) {
                statement.0 = if is_favoured { 2 * statement.0 } else { statement.0.div_ceil(4) };
            }
            // A choice has one byte.
            while statements.iter().map(|statement| statement.0).sum::<usize>() > 256 {
                statements = statements.map(|(weight, statement)| (weight.div_ceil(2), statement));
            }
            self.choose.weighted(&statements)(self);
            self.choose.end_span(start);
        }
    }

    pub(super) fn finish(&mut self, dest: Dest) {
        let is_done = if self.choose.chance_if(self.has_room(), 15) {
            let scrutinee = if self.choose.chance(50) { self.take_sum() } else { None };
            self.branch(dest, scrutinee);
            true
        } else if self.choose.chance_if(self.allows(Feature::Exception) && self.has_room(), 8) {
            self.catch(dest);
            true
        } else {
            let is_before_recursion = self.allows(Feature::Exception) && self.may_recurse();
            if self.choose.chance_if(is_before_recursion, 35) {
                self.raise_sometimes();
            }
            self.finish_by_recursion(dest) || self.finish_by_application(dest) || self.finish_by_call(dest)
        };
        if is_done {
            return;
        }
        if self.choose.chance_if(self.allows(Feature::Failure), 6) {
            self.stop(dest);
        } else if self.choose.chance_if(self.allows(Feature::Exception), 3) {
            self.raise(dest);
        } else if let Some(name) = self.existing(dest.ty, true) {
            self.write(dest, format!("id {dest} {name}"));
        } else {
            self.construct(dest);
        }
    }

    pub(super) fn make_value(&mut self) {
        let ty = self.any_type();
        let dest = self.fresh(ty);
        self.construct(dest);
        self.bind(dest.name, ty);
    }

    fn coerce(&mut self) {
        let Some(source) = self.take(|_, variable| !variable.ty.is_number()) else { return };
        let ty = self.vary(source.ty, Direction::Up);
        let ty = self.vary(ty, Direction::Up);
        let dest = self.fresh(ty);
        self.write(dest, format!("id {dest} {}", source.name));
        self.bind(dest.name, ty);
    }

    fn use_variable(&mut self) {
        let is_compound = |types: &mut Types, it: Variable| !matches!(types.kind(it.ty), Kind::Primitive(_));
        let Some(variable) = self.take(is_compound) else { return self.make_value() };
        match self.types.head(variable.ty) {
            Kind::Pair(..) => self.split(variable),
            Kind::Sum(_, fields) if fields.len() <= MOST_ARMS => {
                let ty = self.any_type();
                self.join_on(ty, Some(variable));
            }
            Kind::Container(_, container, element) => self.use_container(variable, container, element),
            kind if kind.is_closure() => self.use_closure(variable),
            _ => {
                let digest = self.digest(variable.name, variable.ty);
                self.bind(digest, Type::INT);
            }
        }
    }

    pub(super) fn read_pair(&mut self, pair: Name) -> [Name; 2] {
        let [first, second] = [self.name(), self.name()];
        self.line(format!("read {pair} ({first}, {second})"));
        [first, second]
    }

    /// Brings the components of a value into scope, or the value itself if it is no pair.
    pub(super) fn split(&mut self, whole: Variable) {
        let Kind::Pair(first, second) = self.types.kind(whole.ty) else {
            if whole.ty != Type::UNIT {
                self.scope.variables.push(Variable { pending: true, ..whole });
            }
            return;
        };
        for (name, ty) in self.read_pair(whole.name).into_iter().zip([first, second]) {
            self.split(Variable { name, ty, ..whole });
        }
    }

    fn take_sum(&mut self) -> Option<Variable> {
        self.take(|types, it| matches!(types.head(it.ty), Kind::Sum(_, fields) if fields.len() <= MOST_ARMS))
    }

    /// Emits a `cut` whose writer is `body`.
    pub(super) fn cut(&mut self, ty: Type, body: impl FnOnce(&mut Self, Dest)) {
        let (dest, scope) = (self.fresh(ty), self.inner_scope(None));
        self.write(dest, "{".into());
        self.within(scope, |this| body(this, Dest::tail(dest.name, ty)));
        self.line("}".into());
        self.bind(dest.name, ty);
    }

    fn nest(&mut self) {
        let ty = self.any_type();
        self.cut(ty, Self::block);
    }

    fn join(&mut self) {
        let ty = self.any_type();
        self.join_on(ty, None);
    }

    fn rebuild(&mut self) {
        let Some(scrutinee) = self.take_sum() else { return self.make_value() };
        self.note(Feature::Rebuild);
        self.join_on(scrutinee.ty, Some(scrutinee));
    }

    fn join_on(&mut self, ty: Type, scrutinee: Option<Variable>) {
        self.note(Feature::Join);
        self.cut(ty, |this, dest| this.branch(dest, scrutinee));
    }

    /// Ends a block by reading `scrutinee`, or else a comparison or an integer.
    pub(super) fn branch(&mut self, dest: Dest, scrutinee: Option<Variable>) {
        let Some(scrutinee) = scrutinee else {
            if self.choose.chance_if(self.allows(Feature::Switch), 60) {
                return self.switch(dest);
            }
            let test = self.comparison();
            return self.choose_on(test, |this| this.block(dest), |this| this.block(dest));
        };
        let Kind::Sum(_, fields) = self.types.head(scrutinee.ty) else { unreachable!("only sums are read") };
        self.line(format!("read {} {{", scrutinee.name));
        let has_default = self.choose.chance_if(self.allows(Feature::DefaultArm) && self.has_room(), 50);
        for (index, &(label, ty)) in fields.iter().enumerate() {
            if self.choose.chance_if(has_default, 40) {
                continue;
            }
            let name = self.name();
            self.line(format!("| 'l{label}({name}) =>"));
            let limit = self.share(100 / (fields.len() - index));
            self.within(Scope { label: Some(label), limit, ..self.scope.clone() }, |this| {
                this.split(Variable { name, ty, ..scrutinee });
                this.block(dest);
            });
        }
        if has_default {
            self.note(Feature::DefaultArm);
            self.line("| _ =>".into());
            self.within(Scope { limit: self.share(30), ..self.scope.clone() }, |this| {
                this.bind(scrutinee.name, scrutinee.ty);
                this.block(dest);
            });
        }
        self.line("}".into());
    }

    /// Ends a block by reading the boolean `test`.
    pub(super) fn choose_on(&mut self, test: Name, yes: impl FnOnce(&mut Self), no: impl FnOnce(&mut Self)) {
        let unit = self.name();
        self.line(format!("read {test} {{"));
        self.line(format!("| 'true({unit}) =>"));
        self.within(Scope { limit: self.share(35), ..self.scope.clone() }, yes);
        self.line(format!("| 'false({unit}) =>"));
        self.within(self.scope.clone(), no);
        self.line("}".into());
    }
}
