//! Recursive procs, in the shapes that the optimiser turns into loops and in those that it cannot.

use super::Generator;
use super::procs::Measure;
use crate::Feature;
use crate::choices::when;
use crate::scope::{Dest, Name, Recursion, Variable};
use crate::types::{Kind, Label, Substitution, Type};

/// How many constructors deep a recursive call is put.
const DEEPEST_HOLE: usize = 5;

/// One constructor on the way from a result to the recursive call inside it.
#[derive(Clone, Copy)]
enum Frame {
    Label(Label),
    /// The call is in the first component, and the second has this type.
    First(Type),
    Second(Type),
}

/// A recursive call, of which only the first argument has been found.
struct Call {
    proc: usize,
    instance: Substitution,
    measure: Name,
    params: Vec<Type>,
    result: Type,
}

impl Generator<'_> {
    pub(super) fn call_new_recursion(&mut self) {
        let is_structural = self.choose.chance(55);
        let subject = if is_structural { self.subject_type() } else { Type::INT };
        let mut types = vec![subject];
        types.extend((0..self.choose.below(3)).map(|_| self.parameter_type()));
        if self.choose.chance_if(self.allows(Feature::Function), 45) {
            let mode = self.any_mode(None);
            types.push(self.function_type(mode, 0));
        }
        let (other, number, param) = (self.any_type(), self.number_type(), self.choose.one_of(&types));
        let pair = self.types.pair(subject, other);
        let result = self.choose.weighted(&[(3, number), (7, subject), (3, param), (3, other), (2, pair)]);
        types.push(result);
        let (proc, instance) = self.general_recursion(types, is_structural, self.share(50));
        self.call_and_bind(proc, &instance);
    }

    /// Maps or filters a recursive value, which is often used again afterwards.
    pub(super) fn transform(&mut self) {
        let subject = self.subject_type();
        if !self.scope.variables.iter().any(|variable| variable.ty == subject) {
            let dest = self.fresh(subject);
            self.build_by_recursion(dest);
            self.bind(dest.name, subject);
        }
        let mut types = vec![subject];
        types.extend(self.choose.chance(30).then(|| self.parameter_type()));
        types.push(subject);
        let (proc, instance) = self.general_recursion(types, true, self.share(15));
        self.call_and_bind(proc, &instance);
        if self.choose.chance(35) {
            self.scope.variables.iter_mut().for_each(|variable| variable.pending |= variable.ty == subject);
        }
    }

    /// A recursive proc, perhaps polymorphic, that can be given `types`: the parameters' and then the result's.
    fn general_recursion(
        &mut self,
        types: Vec<Type>,
        is_structural: bool,
        limit: usize,
    ) -> (usize, Substitution) {
        let (mut general, mut instance) = self.generalise(types.clone());
        let result_is_lost = self.is_data(types[types.len() - 1]) && !self.is_data(general[types.len() - 1]);
        if result_is_lost || is_structural && !self.is_data(general[0]) {
            (general, instance) = (types, Substitution::default());
        } else if !is_structural {
            general[0] = Type::INT;
        }
        let result = general.pop().expect("there is a result");
        (self.new_recursion(general, result, is_structural, limit), instance)
    }

    fn is_data(&self, ty: Type) -> bool {
        matches!(self.types.kind(ty), Kind::Data(..))
    }

    fn subject_type(&mut self) -> Type {
        let known = self.scope.variables.iter().rev().map(|variable| variable.ty).chain([self.favourites[0]]);
        let known: Vec<_> = known.filter(|&ty| self.is_data(ty)).collect();
        if self.choose.chance(15) { self.data_type(None, 1) } else { self.choose.one_of(&known) }
    }

    /// Writes a recursive type with a value whose size the optimiser does not know.
    pub(super) fn build_by_recursion(&mut self, dest: Dest) {
        let old = self.old_proc_for(dest.ty).filter(|&proc| !self.signatures[proc].params.contains(&dest.ty));
        self.building.push(dest.ty);
        let (proc, instance) = match old {
            Some(proc) => (proc, Substitution::default()),
            None => self.general_recursion(vec![Type::INT, Type::INT, dest.ty], false, 0),
        };
        self.call(dest, proc, &instance);
        self.building.pop();
    }

    fn new_recursion(&mut self, params: Vec<Type>, result: Type, is_structural: bool, limit: usize) -> usize {
        self.note(if is_structural { Feature::StructuralRecursion } else { Feature::FuelRecursion });
        if params.iter().any(|&ty| self.types.kind(ty).is_closure()) {
            self.note(Feature::HigherOrderRecursion);
        }
        let calls = self.choose.weighted(&[(if is_structural { 1 } else { 3 }, 1), (1, 2)]);
        let fuel = self.choose.weighted(&[(3, 7), (1, 3), (when(calls == 1, 1), 31)]);
        let measure = if is_structural { Measure::Structure } else { Measure::Fuel(fuel) };
        let mut group = vec![self.declare(params.clone(), result, measure)];
        if self.choose.chance_if(limit > self.lines, 20) {
            let mut params = params;
            params[1..].reverse();
            params.extend(self.choose.chance(50).then(|| self.scalar_type()));
            group.push(self.declare(params, result, measure));
        }
        for (index, &proc) in group.iter().enumerate() {
            let other = group[group.len() - 1 - index];
            let recursion = Recursion { callees: vec![other, other, proc], fuel: None, calls_left: calls };
            let limit = self.lines + limit.saturating_sub(self.lines) / (group.len() - index);
            self.define(proc, limit, |this, dest, params| this.recursive_body(dest, params, recursion));
        }
        self.finished.extend(&group);
        group[0]
    }

    fn recursive_body(&mut self, dest: Dest, params: &[Variable], recursion: Recursion) {
        self.scope.variables.extend(&params[1..]);
        let measure = params[0];
        if measure.ty != Type::INT {
            self.scope.recursion = Some(recursion);
            return self.branch(dest, Some(Variable { smaller: true, ..measure }));
        }
        let one = self.literal(Type::INT, 1);
        let is_spent = self.test("lt", &[measure.name, one]);
        let step = |this: &mut Self| {
            let fuel = Some(this.builtin(Type::INT, "sub", &[measure.name, one]));
            this.scope.recursion = Some(Recursion { fuel, ..recursion });
            this.scope.variables.push(measure);
            this.block(dest);
        };
        self.choose_on(is_spent, |this| this.block(dest), step);
    }

    pub(super) fn may_recurse(&mut self) -> bool {
        let Some(recursion) = &self.scope.recursion else { return false };
        let subject = self.signatures[recursion.callees[0]].params[0];
        let is_part = |it: &Variable| it.smaller && self.types.is_subtype(it.ty, subject);
        recursion.calls_left > 0 && (recursion.fuel.is_some() || self.scope.variables.iter().any(is_part))
    }

    fn start_call(&mut self) -> Call {
        let recursion = self.scope.recursion.as_mut().expect("recursion is allowed here");
        recursion.calls_left -= 1;
        let (proc, fuel) = (self.choose.one_of(&recursion.callees), recursion.fuel);
        if recursion.callees.last() != Some(&proc) {
            self.note(Feature::MutualRecursion);
        }
        let mut instance = Substitution::default();
        let variable = self.signatures[proc].variables.first().copied();
        if self.choose.chance_if(fuel.is_some() && variable.is_some() && self.building.is_empty(), 50)
            && let Some(variable) = variable
        {
            self.note(Feature::PolymorphicRecursion);
            let (other, mode) = (self.scalar_type(), self.types.bound(variable));
            let larger = [self.types.pair(variable, other), self.types.sum(mode, &[variable, other]), other];
            instance = Substitution::of(variable, self.choose.one_of(&larger));
        }
        let (mut params, result) = self.instantiate(proc, &instance);
        let subject = params.remove(0);
        let measure = fuel.unwrap_or_else(|| {
            let part = self.take(|types, it| it.smaller && types.is_subtype(it.ty, subject));
            part.expect("there is a part to recurse on").name
        });
        Call { proc, instance, measure, params, result }
    }

    /// Emits `call`. The values of the types `beside` are found before it, and returned.
    fn complete_call(&mut self, call: &Call, dest: Dest, beside: &[Type]) -> Vec<Name> {
        let dictionaries = self.dictionaries(call.proc, &call.instance);
        let mut others = self.operands(&[beside, &call.params].concat(), dest.is_last);
        let mut arguments = others.split_off(beside.len());
        arguments.insert(0, call.measure);
        self.call_with(dest, call.proc, &call.instance, &dictionaries, &arguments);
        others
    }

    pub(super) fn recurse_and_continue(&mut self) {
        let call = self.start_call();
        self.call_and_split(&call);
    }

    fn call_and_split(&mut self, call: &Call) {
        let dest = self.fresh(call.result);
        self.complete_call(call, dest, &[]);
        if matches!(self.types.kind(dest.ty), Kind::Pair(..)) {
            self.note(Feature::PairRecursion);
        }
        self.split(Variable { name: dest.name, ty: dest.ty, pending: true, smaller: false });
    }

    /// Brings into scope a part to recurse on, if one is behind a thunk or in an array.
    fn expose_part(&mut self) {
        let Some(link) = self.take(|types, it| {
            it.smaller && matches!(types.kind(it.ty), Kind::Thunk(_) | Kind::Container(..))
        }) else {
            return;
        };
        match self.types.kind(link.ty) {
            Kind::Container(_, container, element) => self.use_container(link, container, element),
            _ => self.use_closure(link),
        }
    }

    /// Usually ends the block with a recursive call, if one is allowed.
    pub(super) fn finish_by_recursion(&mut self, dest: Dest) -> bool {
        if self.scope.recursion.is_some() && !self.may_recurse() {
            self.expose_part();
        }
        let may_recurse = self.may_recurse();
        if self.choose.chance(6) || !may_recurse {
            return false;
        }
        let call = self.start_call();
        let mut holes = Vec::new();
        self.find_holes(dest.ty, call.result, &mut Vec::new(), &mut holes);
        // The plain tail call comes first, and is least likely to do anything with a tree.
        let skipped = usize::from(holes.len() > 1 && !self.choose.chance_if(self.building.is_empty(), 15));
        let wants_another = self.may_recurse() && self.choose.chance(75);
        let is_pair = matches!(self.types.kind(dest.ty), Kind::Pair(..));
        if holes.is_empty() || wants_another || self.choose.chance(if is_pair { 70 } else { 10 }) {
            self.call_and_split(&call);
            if wants_another && self.finish_by_recursion(dest) {
                return true;
            }
            if is_pair {
                self.construct(dest);
            }
            return is_pair;
        }
        if self.choose.chance_if(dest.ty.is_number(), 60) {
            self.recurse_under_operator(&call, dest);
        } else {
            let label = self.scope.label.filter(|_| skipped > 0 && !self.choose.chance(25));
            let rebuilds =
                |path: &Vec<_>| matches!(path.first(), Some(&(_, Frame::Label(it))) if Some(it) == label);
            let hole = skipped + self.choose.below(holes.len() - skipped);
            let hole = holes[hole..].iter().position(rebuilds).map_or(hole, |offset| hole + offset);
            self.recurse_under_constructors(&call, dest, &holes[hole]);
        }
        true
    }

    /// Collects the paths from `ty` to the places that can take a `filler`. Each frame has the type it makes.
    fn find_holes(
        &mut self,
        ty: Type,
        filler: Type,
        path: &mut Vec<(Type, Frame)>,
        holes: &mut Vec<Vec<(Type, Frame)>>,
    ) {
        if self.types.is_subtype(filler, ty) {
            holes.push(path.clone());
            if !path.is_empty() {
                return;
            }
        }
        let inside = match self.types.head(ty) {
            _ if path.len() == DEEPEST_HOLE => Vec::new(),
            Kind::Pair(first, second) => vec![(Frame::First(second), first), (Frame::Second(first), second)],
            Kind::Sum(_, fields) => {
                fields.iter().take(6).map(|&(label, ty)| (Frame::Label(label), ty)).collect()
            }
            _ => Vec::new(),
        };
        for (frame, inner) in inside {
            path.push((ty, frame));
            self.find_holes(inner, filler, path, holes);
            path.pop();
        }
    }

    fn recurse_under_operator(&mut self, call: &Call, dest: Dest) {
        self.note(Feature::OperatorRecursion);
        let bitwise = when(dest.ty != Type::F64, 1);
        let operators =
            [(5, "add"), (3, "mul"), (2, "sub"), (bitwise, "xor"), (bitwise, "or"), (bitwise, "and")];
        let inner = Dest { is_last: true, ..self.fresh(dest.ty) };
        let mut operands = [self.complete_call(call, inner, &[dest.ty])[0], inner.name];
        if self.choose.chance(50) {
            operands.reverse();
        }
        let operator = self.choose.weighted(&operators);
        self.builtin_to(dest, operator, &operands);
    }

    fn recurse_under_constructors(&mut self, call: &Call, dest: Dest, path: &[(Type, Frame)]) {
        self.note(if path.is_empty() { Feature::TailRecursion } else { Feature::ConstructorRecursion });
        let siblings = path.iter().filter_map(|&(_, frame)| match frame {
            Frame::Label(_) => None,
            Frame::First(ty) | Frame::Second(ty) => Some(ty),
        });
        let mut inner =
            if path.is_empty() { dest } else { Dest { is_last: true, ..self.fresh(call.result) } };
        let mut siblings = self.complete_call(call, inner, &siblings.collect::<Vec<_>>());
        for (depth, &(ty, frame)) in path.iter().enumerate().rev() {
            let mut sibling = || siblings.pop().expect("each pair has one");
            let value = match frame {
                Frame::Label(label) => format!("'l{label}({inner})"),
                Frame::First(_) => format!("({inner}, {})", sibling()),
                Frame::Second(_) => format!("({}, {inner})", sibling()),
            };
            self.note_type(ty);
            inner = if depth == 0 { dest } else { self.fresh(ty) };
            self.write(inner, format!("write {inner} {value}"));
        }
    }
}
