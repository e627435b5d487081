//! Expressions that bind, branch, loop, raise and mutate.

use crate::Generator;
use crate::types::{Container, Type};

impl Generator {
    /// It leaves its bindings in scope.
    pub(crate) fn control(&mut self, ty: &Type, depth: usize) -> String {
        match self.below(24) {
            0..=2 => {
                let bound = self.any_type();
                let value = self.expression(&bound, depth);
                let pattern = if self.one_in(3) { self.whole_pattern(&bound) } else { self.variable(&bound) };
                format!("(let {pattern} = {value} in {})", self.expression(ty, depth))
            }
            3 | 4 => self.fill("if #0 then #1 else #1", &[Type::Bool, ty.clone()], depth),
            5..=9 => {
                let examined = self.find_value(|_| true).map_or(Type::Int, |value| value.ty);
                let examined =
                    if self.one_in(3) { Type::Tuple(vec![examined, self.data_type(1)]) } else { examined };
                let value = self.expression(&examined, depth);
                let handlers =
                    if self.one_in(3) { self.handlers("exception ", ty, depth) } else { String::new() };
                format!("(match {value} with {}{handlers})", self.arms(&examined, ty, depth))
            }
            10..=12 => format!("(try {} with{})", self.risky(ty, depth), self.handlers("", ty, depth)),
            13..=17 => format!("({}; {})", self.effect(depth), self.expression(ty, depth)),
            18 => format!("({} in {})", self.function(depth), self.expression(ty, depth)),
            19 => {
                // A local exception cannot mention a type variable.
                let has_variable = std::mem::take(&mut self.scope.has_variable);
                let declaration = self.declare_exception();
                self.scope.has_variable = has_variable;
                format!(
                    "(let {declaration} in try {} with{})",
                    self.risky(ty, depth),
                    self.handlers("", ty, depth)
                )
            }
            20 => {
                let (name, start) = (self.fresh("go"), self.expression(ty, depth));
                self.scope.bind(&format!("{name}_n"), &Type::Int);
                self.scope.bind(&format!("{name}_acc"), ty);
                let again = format!("{name} ({name}_n - 1) {}", self.expression(ty, depth));
                let again = match self.below(3) {
                    0 => format!("(try {again} with{})", self.handlers("", ty, depth / 2)),
                    1 => format!("let {} = {again} in {}", self.variable(ty), self.expression(ty, depth / 2)),
                    _ => again,
                };
                format!(
                    "(let rec {name} {name}_n {name}_acc = if {name}_n = 0 then {name}_acc else {again} in {name} 3 {start})"
                )
            }
            21 => {
                let item = self.data_type(1);
                self.fill(
                    "List.fold_left #0 #1 #2",
                    &[ty.to(&item.to(ty)), ty.clone(), item.inside(Container::List)],
                    depth,
                )
            }
            22 => format!(
                "(Fun.protect ~finally:(fun () -> {}) (fun () -> {}))",
                self.effect(depth),
                self.risky(ty, depth)
            ),
            _ => {
                let (module, bound) = (self.fresh("L"), self.any_type());
                let (name, value) = (self.fresh("v"), self.expression(&bound, depth));
                let is_opened = self.one_in(2);
                self.scope.bind(&if is_opened { name.clone() } else { format!("{module}.{name}") }, &bound);
                let opening = if is_opened { format!("let open {module} in ") } else { String::new() };
                format!(
                    "(let module {module} = struct let {name} = {value} end in {opening}{})",
                    self.expression(ty, depth)
                )
            }
        }
    }

    /// One that is likely to raise.
    fn risky(&mut self, ty: &Type, depth: usize) -> String {
        let template = self.word(&[
            "#0",
            "if #1 then raise #2 else #0",
            "if #1 then #0 else raise #2",
            "ignore #0; raise #2",
        ]);
        self.fill(template, &[ty.clone(), Type::Bool, Type::Exn], depth)
    }

    fn effect(&mut self, depth: usize) -> String {
        let mutable = self.find_value(|ty| matches!(ty, Type::Of(Container::Ref | Container::Array, _)));
        match (self.below(12), mutable.map(|value| value.ty)) {
            (0..=3, Some(Type::Of(container, item))) => {
                let template =
                    if container == Container::Ref { "#0 := #1" } else { "(#0).(#2 land 1) <- #1" };
                self.fill(template, &[item.inside(container), *item, Type::Int], depth / 2)
            }
            (4..=6, _) => {
                if let Some((record, fields)) = self.record_type()
                    && let Some(field) = fields.into_iter().find(|field| field.is_mutable)
                {
                    return self.fill(&format!("(#0).{} <- #1", field.name), &[record, field.ty], depth / 2);
                }
                self.fill("note #0", &[Type::Int], depth)
            }
            (7, _) if depth > 0 => self.scoped(|g| {
                let range = g.fill("#0 land 3", &[Type::Int], 0);
                let range = if g.one_in(2) { format!("1 to {range}") } else { format!("{range} downto 1") };
                format!("for {} = {range} do {} done", g.variable(&Type::Int), g.effect(depth - 1))
            }),
            (8, _) if depth > 0 => {
                let (count, test) = (self.fresh("count"), self.expression(&Type::Bool, depth / 2));
                format!(
                    "(let {count} = ref 0 in while incr {count}; !{count} < 3 && {test} do {} done)",
                    self.effect(depth - 1)
                )
            }
            (9, _) => {
                let template = self.word(&["if #0 then raise #1", "assert (#0 || #0)"]);
                self.fill(template, &[Type::Bool, Type::Exn], depth / 2)
            }
            _ => format!("note {}", self.fresh("")),
        }
    }
}
