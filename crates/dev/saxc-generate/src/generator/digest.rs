//! Reducing any value to an `int` that depends on all of it.

use std::mem;

use super::Generator;
use super::procs::Measure;
use crate::Feature;
use crate::scope::{Dest, Name, Variable};
use crate::types::{Container, Kind, Substitution, Type};

impl Generator<'_> {
    /// Uses up the linear variables and most pending ones. `None` if there was nothing to use.
    pub(super) fn digest_leftovers(&mut self) -> Option<Name> {
        let mut leftovers = Vec::new();
        if self.choose.chance(35) {
            leftovers.extend(self.take(|types, it| !it.pending && !types.is_linear(it.ty)));
        }
        for variable in mem::take(&mut self.scope.variables) {
            let is_linear = self.types.is_linear(variable.ty);
            if is_linear || self.choose.chance_if(variable.pending, 88) {
                leftovers.push(variable);
            }
            if !is_linear {
                self.scope.variables.push(Variable { pending: false, ..variable });
            }
        }
        let mut total = None;
        for Variable { name, ty, .. } in leftovers {
            let digest = self.digest(name, ty);
            total = Some(total.map_or(digest, |total| self.mix(total, digest)));
        }
        total.or_else(|| self.take(|_, variable| variable.ty == Type::INT).map(|variable| variable.name))
    }

    /// For a result that cannot carry a digest: prints it or drops it.
    pub(super) fn discard_leftovers(&mut self) {
        if self.choose.chance_if(self.allows(Feature::Print), 50) {
            if let Some(digest) = self.digest_leftovers() {
                self.print_number(digest);
            }
            return;
        }
        for variable in mem::take(&mut self.scope.variables) {
            if self.types.is_linear(variable.ty) {
                self.digest(variable.name, variable.ty);
            } else {
                self.scope.variables.push(variable);
            }
        }
    }

    fn mix(&mut self, first: Name, second: Name) -> Name {
        let factor = self.literal(Type::INT, 31);
        let scaled = self.builtin(Type::INT, "mul", &[first, factor]);
        self.builtin(Type::INT, "add", &[scaled, second])
    }

    pub(super) fn digest(&mut self, value: Name, ty: Type) -> Name {
        match self.types.kind(ty) {
            _ if ty == Type::INT => value,
            _ if ty == Type::UNIT => {
                self.line(format!("read {value} ()"));
                self.literal(Type::INT, 1)
            }
            Kind::Variable { .. } => {
                let (digest, dest) = (self.dictionary_of(ty).digest, self.fresh(Type::INT));
                self.write(dest, format!("read => {digest} ({value}, {dest})"))
            }
            Kind::Pair(first, second) => {
                let [left, right] = self.read_pair(value);
                let (left, right) = (self.digest(left, first), self.digest(right, second));
                self.mix(left, right)
            }
            kind => {
                let mut arguments = vec![value];
                if is_sequence(ty, &kind) {
                    arguments.extend([self.literal(Type::INT, 0); 2]);
                }
                let (digester, dest) = (self.digester(ty), self.fresh(Type::INT));
                self.call_with(dest, digester, &Substitution::default(), &[], &arguments)
            }
        }
    }

    /// The proc that digests a `ty`. That of a sequence also takes an index and the digest so far.
    fn digester(&mut self, ty: Type) -> usize {
        if let Some(&known) = self.digesters.get(&ty) {
            return known;
        }
        let kind = self.types.head(ty);
        let params = if is_sequence(ty, &kind) { vec![ty, Type::INT, Type::INT] } else { vec![ty] };
        let digester = self.declare(params, Type::INT, Measure::None);
        self.digesters.insert(ty, digester);
        // Digesters are shared, so they do not count against the block that happens to need one first.
        let lines = self.lines;
        self.define(digester, 0, |this, dest, params| match kind {
            _ if params.len() > 1 => this.digest_sequence(dest, digester, &kind, params),
            _ => this.digest_body(dest, params[0].name, ty, kind),
        });
        self.lines = lines;
        digester
    }

    fn digest_body(&mut self, dest: Dest, value: Name, ty: Type, kind: Kind) {
        let digest = match kind {
            Kind::Sum(_, fields) => {
                self.line(format!("read {value} {{"));
                for &(label, ty) in fields.iter() {
                    let payload = self.name();
                    self.line(format!("| 'l{label}({payload}) =>"));
                    self.within(self.scope.clone(), |this| {
                        let operands = [this.literal(Type::INT, label), this.digest(payload, ty)];
                        this.builtin_to(dest, "add", &operands);
                    });
                }
                return self.line("}".into());
            }
            Kind::Container(_, _, element) => {
                let contents = self.builtin(element, "cell_get", &[value]);
                self.digest(contents, element)
            }
            _ if ty == Type::I64 => self.digest_long(value),
            // The bits of a NaN are not specified.
            _ if ty == Type::F64 => {
                let is_number = self.test("eq", &[value, value]);
                let number = |this: &mut Self| {
                    let bits = this.builtin(Type::I64, "to_bits", &[value]);
                    let digest = this.digest_long(bits);
                    this.line(format!("id {dest} {digest}"));
                };
                return self.choose_on(is_number, number, |this| this.line(format!("write {dest} 7")));
            }
            _ => {
                let mut total = self.literal(Type::INT, 3);
                for _ in 0..if self.types.is_linear(ty) { 1 } else { 1 + self.choose.below(2) } {
                    let (result, ty) = self.invoke(value, ty);
                    let digest = self.digest(result, ty);
                    total = self.mix(total, digest);
                }
                total
            }
        };
        self.line(format!("id {dest} {digest}"));
    }

    fn digest_long(&mut self, value: Name) -> Name {
        let modulus = self.literal(Type::I64, 2_147_483_629);
        let rest = self.builtin(Type::I64, "rem", &[value, modulus]);
        self.builtin(Type::INT, "convert", &[rest])
    }

    fn digest_sequence(&mut self, dest: Dest, digester: usize, kind: &Kind, params: &[Variable]) {
        let [sequence, index, total] = [0, 1, 2].map(|index| params[index].name);
        let (prefix, element) = match *kind {
            Kind::Container(_, container, element) => (container.to_string(), element),
            _ => ("string".into(), Type::INT),
        };
        let length = self.builtin(Type::INT, &format!("{prefix}_len"), &[sequence]);
        let is_inside = self.test("lt", &[index, length]);
        let step = |this: &mut Self| {
            let value = this.builtin(element, &format!("{prefix}_get"), &[sequence, index]);
            let (digest, one) = (this.digest(value, element), this.literal(Type::INT, 1));
            let arguments =
                [sequence, this.builtin(Type::INT, "add", &[index, one]), this.mix(total, digest)];
            this.call_with(dest, digester, &Substitution::default(), &[], &arguments);
        };
        self.choose_on(is_inside, step, |this| this.line(format!("id {dest} {total}")));
    }
}

fn is_sequence(ty: Type, kind: &Kind) -> bool {
    ty == Type::STRING || matches!(kind, Kind::Container(_, Container::Array | Container::Buffer, _))
}
