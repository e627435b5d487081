//! Applications. Labels are resolved here, so that the typed program passes arguments in the order of the parameters.

use std::rc::Rc;

use super::Infer;
use crate::error::{Error, Result, Span};
use crate::primitive::Primitive;
use crate::syntax::ast::{self, ExprKind, Label};
use crate::tree::{EarlyUse, Expr, Group, Kind, Member, Statement, Tag};
use crate::types::{DeclId, Node, Type};

pub type Argument<'a, 's> = (Label<'s>, &'a ast::Expr<'s>);

/// What a parameter gets.
enum Source<'a, 's> {
    Written(&'a ast::Expr<'s>),
    /// `~x:e` for an optional parameter.
    Wrapped(&'a ast::Expr<'s>),
    Defaulted,
    /// Nothing yet: the result is a function of it.
    Omitted(Label<'s>),
}

fn name<'s>(label: Label<'s>) -> &'s str {
    match label {
        Label::None => "",
        Label::Named(name) | Label::Optional(name) => name,
    }
}

impl<'s> Infer<'s> {
    pub(super) fn application(
        &mut self,
        function: &ast::Expr<'s>,
        args: &[(Label<'s>, ast::Expr<'s>)],
        span: Span,
    ) -> Result<Expr<'s>> {
        let mut args: Vec<_> = args.iter().map(|(label, arg)| (*label, arg)).collect();
        let mut function = self.infer(function)?;
        // `f a @@ b` is `f a b`, also for the matching of labels.
        while let (Kind::Primitive(Primitive::Apply, _), [(Label::None, first), (Label::None, _), ..]) =
            (&function.kind, &args[..])
        {
            let (inner, given) = match &first.kind {
                ExprKind::Apply(inner, given) if given.iter().all(|(label, _)| *label == Label::None) => {
                    (&**inner, &given[..])
                }
                ExprKind::Apply(..) | ExprKind::Var(_) => (*first, &[][..]),
                _ => break,
            };
            function = self.infer(inner)?;
            args.splice(..1, given.iter().map(|(label, arg)| (*label, arg)));
        }
        if let (Kind::Primitive(Primitive::Location(what), _), [(Label::None, only)]) =
            (&function.kind, &args[..])
        {
            let parts = vec![self.location(*what, only.span), self.infer(only)?];
            return Ok(Expr {
                ty: self.types.tuple(parts.iter().map(|part| part.ty)),
                kind: Kind::Tuple(parts),
                span,
            });
        }
        match self.expand_printf(&function, &args, span)? {
            Some(expanded) => Ok(expanded),
            None => self.apply(function, args, span),
        }
    }

    pub(super) fn apply(
        &mut self,
        function: Expr<'s>,
        args: Vec<Argument<'_, 's>>,
        span: Span,
    ) -> Result<Expr<'s>> {
        if args.is_empty() {
            return Ok(function);
        }
        let (sources, mut ty) = self.arrange(&function, args)?;
        let (mut args, mut omitted) = (Vec::new(), Vec::new());
        for (source, param) in sources {
            args.push(match source {
                Source::Written(arg) => self.argument(arg, param)?,
                Source::Wrapped(arg) => {
                    let contents = self.option_contents(param, arg.span)?;
                    Expr {
                        kind: Kind::Construct(Tag::Declared(1), vec![self.argument(arg, contents)?]),
                        ty: param,
                        span,
                    }
                }
                Source::Defaulted => none(param, span),
                Source::Omitted(label) => {
                    let var = self.new_var("x", param);
                    omitted.push((label, var));
                    self.get(var, span)
                }
            });
        }
        if omitted.is_empty() {
            return Ok(Expr { kind: Kind::Apply(Box::new(function), args), ty, span });
        }
        let mut statements = Vec::new();
        let function = self.evaluated(function, &mut statements);
        let mut args: Vec<_> =
            args.into_iter().rev().map(|arg| self.evaluated(arg, &mut statements)).collect();
        args.reverse();
        let call = Expr { kind: Kind::Apply(Box::new(function), args), ty, span };
        for &(label, var) in omitted.iter().rev() {
            ty = self.types.add(Node::Arrow(label, self.var_type(var), ty));
        }
        let kind = Kind::Function(omitted.into_iter().map(|(_, var)| var).collect(), Box::new(call));
        let closure = Expr { kind, ty, span };
        Ok(if statements.is_empty() {
            closure
        } else {
            Expr { kind: Kind::Block(statements, Box::new(closure)), ty, span }
        })
    }

    /// Has `statements` compute `value`, unless that takes no work.
    fn evaluated(&mut self, value: Expr<'s>, statements: &mut Vec<Statement<'s>>) -> Expr<'s> {
        if matches!(value.kind, Kind::Var(..) | Kind::Primitive(..) | Kind::Literal(_))
            || value.is_constant_constructor()
        {
            return value;
        }
        let (var, span, copyable) = (self.new_var("x", value.ty), value.span, self.is_copyable(&value));
        let members = vec![Member { var, value, early: EarlyUse::Never }];
        statements.push(Statement::Define(Rc::new(Group {
            params: Vec::new(),
            members,
            recursive: false,
            copyable,
        })));
        self.get(var, span)
    }

    pub(super) fn option_contents(&mut self, option: Type, span: Span) -> Result<Type> {
        let (ty, args) = self.fresh_instance(DeclId::OPTION);
        self.expect("expression", span, ty, option).map(|()| args[0])
    }

    /// What each parameter gets, with its type, until the arguments run out; and the type that is left.
    fn arrange<'a>(
        &mut self,
        function: &Expr<'s>,
        args: Vec<Argument<'a, 's>>,
    ) -> Result<(Vec<(Source<'a, 's>, Type)>, Type)> {
        let is_positional = args.iter().all(|arg| arg.0 == Label::None)
            && self.required_count(function.ty) == Some(args.len());
        let (mut args, mut sources, mut ty) =
            (std::collections::VecDeque::from(args), Vec::new(), function.ty);
        while let Some(&(first_label, first)) = args.front() {
            let (label, param, result) = match self.types.head(ty) {
                Node::Arrow(label, param, result) => (label, param, result),
                Node::Var => {
                    let (mut param, result) = (self.types.fresh(), self.types.fresh());
                    if let Label::Optional(_) = first_label {
                        param = self.types.named(DeclId::OPTION, [param]);
                    }
                    let arrow = self.types.add(Node::Arrow(first_label, param, result));
                    self.expect("expression", function.span, ty, arrow)?;
                    (first_label, param, result)
                }
                _ => return Err(self.cannot_apply(function, sources.is_empty(), first_label, first.span)),
            };
            let is_optional = matches!(label, Label::Optional(_));
            let wanted = if is_positional && !is_optional { "" } else { name(label) };
            let source =
                match args.iter().position(|arg| name(arg.0) == wanted).and_then(|at| args.remove(at)) {
                    Some((Label::Named(_), arg)) if is_optional => Source::Wrapped(arg),
                    Some((_, arg)) => Source::Written(arg),
                    None if is_optional && args.iter().any(|arg| arg.0 == Label::None) => Source::Defaulted,
                    None => Source::Omitted(label),
                };
            sources.push((source, param));
            ty = result;
        }
        Ok((sources, ty))
    }

    /// How many parameters of a function are not optional, if that is known.
    fn required_count(&mut self, mut ty: Type) -> Option<usize> {
        let mut count = 0;
        loop {
            match self.types.head(ty) {
                Node::Arrow(label, _, result) => {
                    (count, ty) = (count + usize::from(!matches!(label, Label::Optional(_))), result)
                }
                Node::Var => return None,
                _ => return Some(count),
            }
        }
    }

    fn cannot_apply(&self, function: &Expr<'s>, is_first: bool, label: Label<'s>, argument: Span) -> Error {
        let [ty] = self.types.show([function.ty]);
        match label {
            _ if is_first => {
                Error::new(function.span, format!("this expression has type `{ty}`, so it cannot be applied"))
            }
            Label::None => Error::new(
                function.span,
                format!("this function has type `{ty}`, and is given too many arguments"),
            ),
            _ => Error::new(
                argument,
                format!("the function has type `{ty}`, so it cannot take the label `{}`", name(label)),
            ),
        }
    }

    /// Checks an argument. Where a plain function is expected, the optional parameters that it starts with get `None`.
    pub(super) fn argument(&mut self, arg: &ast::Expr<'s>, expected: Type) -> Result<Expr<'s>> {
        if !(has_own_type(arg) && matches!(self.types.head(expected), Node::Arrow(Label::None, ..))) {
            return self.check(arg, expected);
        }
        let (mut function, mut defaults) = (self.infer(arg)?, Vec::new());
        let mut ty = function.ty;
        while let Node::Arrow(Label::Optional(_), param, result) = self.types.head(ty) {
            defaults.push(none(param, arg.span));
            ty = result;
        }
        if !defaults.is_empty() && matches!(self.types.head(ty), Node::Arrow(Label::None, ..) | Node::Var) {
            function = Expr { kind: Kind::Apply(Box::new(function), defaults), ty, span: arg.span };
        }
        self.expect("expression", arg.span, function.ty, expected).map(|()| function)
    }
}

/// Whether the type of `expr` owes nothing to its context.
fn has_own_type(expr: &ast::Expr<'_>) -> bool {
    match &expr.kind {
        ExprKind::Var(_)
        | ExprKind::Apply(..)
        | ExprKind::Field(..)
        | ExprKind::Annotated(..)
        | ExprKind::Coerced(..) => true,
        ExprKind::Block(items, last) => {
            items.iter().all(|item| matches!(item, ast::Item::Open(_) | ast::Item::Do(_)))
                && has_own_type(last)
        }
        ExprKind::If(_, yes, Some(no)) => has_own_type(yes) && has_own_type(no),
        _ => false,
    }
}

fn none<'s>(ty: Type, span: Span) -> Expr<'s> {
    Expr { kind: Kind::Construct(Tag::Declared(0), Vec::new()), ty, span }
}
