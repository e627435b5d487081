//! `let rec`, for functions and for values that contain themselves.

use rustc_hash::FxHashMap;

use super::Infer;
use super::scope::{Definition, Meaning, Value};
use crate::error::{Error, Result};
use crate::syntax::ast::{self, Binding, ExprKind};
use crate::tree::{EarlyUse, Expr, Group, Kind, Member, Part, VarId};
use crate::types::{DeclId, Node, Type};

/// How the value of an expression is used by the definition that it is in.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Result,
    Stored,
    Delayed,
    Inspected,
}

impl<'s> Infer<'s> {
    pub(super) fn let_rec(&mut self, bindings: &[Binding<'s>]) -> Result<()> {
        let (place, first_use) = (self.scope.here(), self.recursive_uses.len());
        let (mut members, mut rigid) = (Vec::new(), Vec::new());
        self.inner(|infer| {
            let heads =
                bindings.iter().map(|binding| infer.recursive_head(binding)).collect::<Result<Vec<_>>>()?;
            super::declare::distinct(
                "variable",
                heads
                    .iter()
                    .zip(bindings)
                    .map(|(head, b)| (infer.vars[head.0.0 as usize].name, b.pattern.span)),
            )?;
            for ((var, own), binding) in heads.into_iter().zip(bindings) {
                let outer = infer.site.in_recursive_value;
                infer.site.in_recursive_value |= !matches!(binding.value.kind, ExprKind::Function { .. });
                let value = infer.bound_value(binding, &own, infer.var_type(var))?;
                infer.site.in_recursive_value = outer;
                members.push(Member { var, value, early: EarlyUse::Never });
                rigid.push(own);
            }
            Ok(())
        })?;
        self.scope.resume(place);
        for (member, own) in members.iter().zip(&rigid) {
            if !self.is_nonexpansive(&member.value) {
                self.types.weaken(member.value.ty);
            }
            self.require_general(own, member.value.span)?;
            self.explicit.remove(&member.var);
        }
        let types: Vec<_> = members.iter().map(|member| self.var_type(member.var)).collect();
        let params = self.types.generalise(types.into_iter().chain(rigid.into_iter().flatten()));
        self.within_limits(bindings[0].pattern.span)?;
        // Recursion at larger and larger types ends in one copy for all of them, which has to know its types.
        for instance in self.recursive_uses.drain(first_use..).collect::<Vec<_>>() {
            let grows = |infer: &mut Self, ty| {
                !matches!(infer.types.head(ty), Node::Var | Node::Rigid(_))
                    && !infer.types.variables(ty).is_empty()
            };
            if instance.iter().any(|pair| grows(self, pair.1)) {
                self.needed.extend(params.iter().copied().chain(instance.iter().map(|pair| pair.0)));
            }
        }
        for member in &members {
            self.export_var(member.var, &params);
        }
        if !members.iter().all(is_function) {
            members = self.arrange_values(members, &params)?;
        }
        if !members.is_empty() {
            self.define(Group {
                params,
                copyable: members.iter().all(is_function),
                members,
                recursive: true,
            });
        }
        Ok(())
    }

    /// Defines the values that are not recursive and not blocks, which OCaml computes first. Gives the other members,
    /// with each value that cannot be made empty and filled later put before those that hold it.
    fn arrange_values(&mut self, members: Vec<Member<'s>>, params: &[Type]) -> Result<Vec<Member<'s>>> {
        let uses = mentions(&members)?;
        let mut order = Vec::new();
        let mut is_placed = vec![false; members.len()];
        let can_be_filled: Vec<_> =
            members.iter().map(|member| self.types.is_data(member.value.ty)).collect();
        for first in 0..members.len() {
            let mut pending = vec![(first, false)];
            while let Some((index, is_ready)) = pending.pop() {
                if is_ready {
                    order.push(index);
                } else if !std::mem::replace(&mut is_placed[index], true) {
                    pending.push((index, true));
                    let held = uses[index]
                        .iter()
                        .filter(|one| one.how == EarlyUse::Stored && !can_be_filled[one.member]);
                    pending.extend(held.map(|one| (one.member, false)));
                }
            }
        }
        let is_apart = |index: usize| uses[index].is_empty() && !is_block(&members[index].value);
        order.sort_by_key(|&index| !is_apart(index));
        let (apart, mut early) =
            (order.iter().filter(|&&index| is_apart(index)).count(), vec![EarlyUse::Never; members.len()]);
        let mut is_ready: Vec<_> =
            (0..members.len()).map(|index| is_apart(index) || is_function(&members[index])).collect();
        // The functions are defined before any of the values.
        let (functions, values): (Vec<usize>, Vec<_>) =
            order.iter().partition(|&&index| is_function(&members[index]));
        for index in functions.into_iter().chain(values) {
            for one in uses[index].iter().filter(|one| !is_ready[one.member]) {
                early[one.member] = early[one.member].max(one.how);
            }
            is_ready[index] = true;
        }
        let mut members: Vec<_> =
            members.into_iter().zip(early).map(|(member, early)| Some(Member { early, ..member })).collect();
        let mut ordered = order.into_iter().filter_map(|index| members[index].take());
        for Member { var, value, .. } in ordered.by_ref().take(apart) {
            let own = params.iter().copied().filter(|&param| self.types.mentions(value.ty, param)).collect();
            self.define_one(var, own, value);
        }
        Ok(ordered.collect())
    }

    /// Puts the variable of `binding` in scope, and gives it with the rigid variables of its annotation.
    fn recursive_head(&mut self, binding: &Binding<'s>) -> Result<(VarId, Vec<Type>)> {
        let (pattern, annotation) = match &binding.pattern.kind {
            ast::PatternKind::Annotated(inner, ty) => (&**inner, Some(ty)),
            _ => (&binding.pattern, None),
        };
        let ast::PatternKind::Var(name) = pattern.kind else {
            return Err(Error::new(binding.pattern.span, "`let rec` can only define variables"));
        };
        let Some(scheme) = &binding.scheme else {
            let ty = match annotation {
                Some(ty) => self.type_expr(ty)?,
                None => self.outline(&binding.value)?,
            };
            let var = self.new_var(name, ty);
            self.bind_var(var);
            return Ok((var, Vec::new()));
        };
        let (rigid, ty) = self.rigid_scheme(scheme)?;
        let (general, vars) = self.inner(|infer| {
            let vars: Vec<_> = rigid.iter().map(|_| infer.types.fresh()).collect();
            Ok((infer.scheme_at(scheme, &vars)?, vars))
        })?;
        // What the annotation leaves open, as `_` does, is one type throughout the definition.
        self.types.quantify_only(general, &vars);
        let copy = self.types.substitute(&vars, &rigid, general);
        self.expect("annotation", pattern.span, copy, ty)?;
        let var = self.new_var(name, ty);
        self.explicit.insert(var);
        let instance = rigid.iter().copied().zip(vars).collect();
        self.scope
            .bind(name, Meaning::Value(Value { ty: general, definition: Definition::Var(var), instance }));
        Ok((var, rigid))
    }

    /// What the form of a definition shows of its type. Its own uses need its labels before its body is checked.
    fn outline(&mut self, expr: &ast::Expr<'s>) -> Result<Type> {
        Ok(match &expr.kind {
            ExprKind::Function { label, arms, .. } => {
                let (mut param, result) = (self.types.fresh(), self.outline(&arms[0].body)?);
                if let ast::Label::Optional(_) = label {
                    param = self.types.named(DeclId::OPTION, [param]);
                }
                self.types.add(Node::Arrow(*label, param, result))
            }
            ExprKind::Annotated(_, ty) => self.type_expr(ty)?,
            ExprKind::Block(items, last)
                if items.iter().all(|item| matches!(item, ast::Item::Let { .. } | ast::Item::Do(_))) =>
            {
                self.outline(last)?
            }
            _ => self.types.fresh(),
        })
    }
}

fn is_function(member: &Member<'_>) -> bool {
    matches!(member.value.kind, Kind::Function(..))
}

/// Whether OCaml knows the size of the value before it computes it.
fn is_block(mut expr: &Expr<'_>) -> bool {
    while let Kind::Block(_, last) = &expr.kind {
        expr = last;
    }
    let is_constant = |items: &[Expr<'_>]| items.iter().all(|item| matches!(item.kind, Kind::Literal(_)));
    match &expr.kind {
        Kind::Construct(_, items) | Kind::Tuple(items) | Kind::List(items) => !is_constant(items),
        kind => matches!(kind, Kind::Array(_) | Kind::Record(..) | Kind::Function(..) | Kind::Lazy(_)),
    }
}

struct Mention {
    member: usize,
    how: EarlyUse,
}

/// How each member uses the others. Refuses a definition that would look inside one of them.
fn mentions(members: &[Member<'_>]) -> Result<Vec<Vec<Mention>>> {
    let indices: FxHashMap<_, _> =
        members.iter().enumerate().map(|(index, member)| (member.var, index)).collect();
    let of_one = |member: &Member<'_>| {
        let (mut found, mut pending) = (Vec::new(), vec![(Part::Expr(&member.value), Position::Result)]);
        while let Some((part, position)) = pending.pop() {
            if let Part::Expr(&Expr { kind: Kind::Var(var, _), span, .. }) = part
                && let Some(&member) = indices.get(&var)
            {
                let how = match position {
                    Position::Stored => EarlyUse::Stored,
                    Position::Delayed => EarlyUse::Delayed,
                    _ => {
                        return Err(Error::new(
                            span,
                            "this `let rec` needs this value before it has been computed",
                        ));
                    }
                };
                found.push(Mention { member, how });
            }
            push_positions(part, position, &mut pending);
        }
        Ok(found)
    };
    members.iter().map(of_one).collect()
}

fn push_positions<'e, 's>(
    part: Part<'e, 's>,
    position: Position,
    pending: &mut Vec<(Part<'e, 's>, Position)>,
) {
    let mut children = Vec::new();
    part.push_children(&mut children);
    let count = children.len();
    for (index, child) in children.into_iter().enumerate() {
        let inner = match (part, position) {
            (_, Position::Delayed | Position::Inspected) | (Part::Group(_) | Part::Pattern(_), _) => position,
            (Part::Expr(expr), _) => match &expr.kind {
                Kind::Function(..) | Kind::Lazy(_) => Position::Delayed,
                Kind::Record(Some(_), _) if index == 0 => Position::Inspected,
                Kind::Construct(..) | Kind::Tuple(_) | Kind::List(_) | Kind::Array(_) | Kind::Record(..) => {
                    Position::Stored
                }
                Kind::Block(..) if index + 1 < count => Position::Stored,
                Kind::Block(..) | Kind::Generalised(..) | Kind::Instantiated(..) => position,
                Kind::If(_) | Kind::Match { .. } if index > 0 && position == Position::Stored => position,
                Kind::Apply(function, _)
                    if matches!(
                        function.kind,
                        Kind::Primitive(crate::primitive::Primitive::MakeMutable, _)
                    ) =>
                {
                    Position::Stored
                }
                _ => Position::Inspected,
            },
        };
        pending.push((child, inner));
    }
}
