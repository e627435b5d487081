//! A walk over all that the program can reach. It follows links into the library, and finds which type variables the
//! code depends on: only for those does a definition have to be copied.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Infer;
use crate::error::{Error, Result, Span};
use crate::library;
use crate::primitive::{Primitive, Relation};
use crate::tree::{EarlyUse, Expr, Group, Kind, Part, PatternKind, Statement, Tag, Uses};
use crate::types::{DeclId, Node, Recursion, Type};

const MIXERS: [&str; 7] =
    ["mix", "mix_int", "mix_int64", "mix_nativeint", "mix_float", "mix_string", "mix_bytes"];

#[derive(Default)]
struct Walk<'s> {
    uses: Uses<'s>,
    pending: Vec<Root<'s>>,
    /// For each generalised variable, the types that it stands for.
    arguments: FxHashMap<Type, Vec<Type>>,
}

enum Root<'s> {
    Statement(Statement<'s>),
    Hook(Rc<Expr<'s>>),
}

impl<'s> Infer<'s> {
    pub(super) fn reach(&mut self) -> Result<Uses<'s>> {
        let mut walk = Walk::default();
        for statement in &self.statements {
            match statement {
                Statement::Define(group) if group.copyable => continue,
                Statement::Define(group) => {
                    walk.uses.reached.extend(group.members.iter().map(|member| member.var))
                }
                Statement::Match(_) => {}
            }
            walk.pending.push(Root::Statement(statement.clone()));
        }
        self.hook("Stdlib", "do_at_exit", &mut walk)?;
        self.hook("Runtime", "uncaught", &mut walk)?;
        while let Some(root) = walk.pending.pop() {
            let mut parts: Vec<_> = match &root {
                Root::Statement(statement) => statement.parts().collect(),
                Root::Hook(expr) => vec![Part::Expr(expr)],
            };
            while let Some(part) = parts.pop() {
                self.visit(part, &mut parts, &mut walk)?;
            }
        }
        walk.uses.scans = library::find("Scanf").is_some_and(|index| self.library.contains_key(&index));
        while let Some(ty) = self.needed.pop() {
            for var in self.types.variables(ty) {
                if walk.uses.needed.insert(var) {
                    self.needed.extend(walk.arguments.remove(&var).into_iter().flatten());
                }
            }
        }
        Ok(walk.uses)
    }

    fn hook(&mut self, module: &'static str, name: &'static str, walk: &mut Walk<'s>) -> Result<()> {
        if !walk.uses.hooks.contains_key(name) {
            let value = Rc::new(self.library_value(module, name, Span::NOWHERE)?);
            walk.uses.hooks.insert(name, value.clone());
            walk.pending.push(Root::Hook(value));
        }
        Ok(())
    }

    fn visit<'e>(
        &mut self,
        part: Part<'e, 's>,
        parts: &mut Vec<Part<'e, 's>>,
        walk: &mut Walk<'s>,
    ) -> Result<()> {
        match part {
            Part::Group(group) => self.visit_group(group, walk)?,
            Part::Pattern(pattern) => match &pattern.kind {
                PatternKind::Construct(Tag::Variant(_) | Tag::Extension(..), args) => {
                    self.needed.extend(args.iter().map(|arg| arg.ty))
                }
                PatternKind::Construct(..) | PatternKind::Product(_) => self.need_if_nested(pattern.ty),
                _ => {}
            },
            Part::Expr(expr) => match &expr.kind {
                // Comparing with a constant constructor is a test of the tag.
                Kind::Apply(function, args)
                    if is_equality(function)
                        && args.len() == 2
                        && args.iter().any(Expr::is_constant_constructor) =>
                {
                    parts.extend(args.iter().map(Part::Expr));
                    return Ok(());
                }
                _ => self.visit_expr(expr, walk)?,
            },
        }
        part.push_children(parts);
        Ok(())
    }

    fn visit_group(&mut self, group: &Group<'s>, walk: &mut Walk<'s>) -> Result<()> {
        if !group.copyable && !group.params.is_empty() {
            self.needed.extend(
                group.params.iter().copied().chain(group.members.iter().map(|member| member.value.ty)),
            );
        }
        for member in group.members.iter().filter(|member| member.early == EarlyUse::Stored) {
            match self.types.represented(member.value.ty) {
                Node::Named(id, _) if self.types.is_data(member.value.ty) => {
                    walk.uses.knotted.insert(id);
                }
                _ => {
                    return Err(Error::outside_subset(
                        member.value.span,
                        "values that contain themselves and are not records or variants",
                    ));
                }
            }
        }
        Ok(())
    }

    fn visit_expr(&mut self, expr: &Expr<'s>, walk: &mut Walk<'s>) -> Result<()> {
        match &expr.kind {
            Kind::Var(var, instance) => {
                for &(param, arg) in instance.iter() {
                    walk.arguments.entry(self.types.resolve(param)).or_default().push(arg);
                }
                if walk.uses.reached.insert(*var) {
                    self.resolve_link(*var, expr.span)?;
                    if let Some(group) = self.globals.get(var) {
                        walk.uses.reached.extend(group.members.iter().map(|member| member.var));
                        walk.pending.push(Root::Statement(Statement::Define(group.clone())));
                    }
                }
            }
            Kind::Primitive(primitive, _) if primitive.needs_type() => {
                self.needed.push(expr.ty);
                let (module, names) = match primitive {
                    Primitive::Hash => ("Hashing", &MIXERS[..]),
                    Primitive::Identity | Primitive::Relation(Relation::Same | Relation::Distinct) => {
                        ("", &[][..])
                    }
                    _ => ("Comparing", &["compare_bytes", "equal_bytes"][..]),
                };
                for name in names {
                    self.hook(module, name, walk)?;
                }
            }
            Kind::Construct(tag @ (Tag::Variant(_) | Tag::Extension(..)), args) => {
                self.needed.extend(args.iter().map(|arg| arg.ty));
                if matches!(tag, Tag::Extension(..)) && args.iter().any(|arg| self.may_be_float(arg.ty)) {
                    self.hook("Runtime", "show_float", walk)?;
                }
            }
            Kind::Construct(..) | Kind::Record(None, _) => self.need_if_nested(expr.ty),
            Kind::Record(Some(record), _) | Kind::Field(record, _) | Kind::SetField(record, ..) => {
                self.need_if_nested(record.ty);
                self.need_if_nested(expr.ty);
            }
            Kind::Instantiated(field, args) => {
                self.needed.extend(args);
                self.need_if_nested(field.ty);
            }
            _ => {}
        }
        Ok(())
    }

    /// Whether an argument of an exception may be printed as a float, or as several values of which one is.
    fn may_be_float(&mut self, ty: Type) -> bool {
        match self.types.represented(ty) {
            Node::Named(id, _) if self.types.decl(id).auxiliary => {
                self.types.fields(id).iter().any(|field| self.may_be_float(field.ty))
            }
            Node::Named(id, _) => id == DeclId::FLOAT,
            node => matches!(node, Node::Var | Node::Rigid(_)),
        }
    }

    /// The parts of a nested type are stored as values of any type.
    fn need_if_nested(&mut self, ty: Type) {
        if matches!(self.types.represented(ty), Node::Named(id, _) if self.types.decl(id).recursion == Recursion::Nested)
        {
            self.needed.push(ty);
        }
    }
}

fn is_equality(function: &Expr<'_>) -> bool {
    matches!(function.kind, Kind::Primitive(Primitive::Relation(relation), _) if relation.asks_equal().is_some())
}
