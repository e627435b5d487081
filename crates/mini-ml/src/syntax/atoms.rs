//! The tightest expressions: names, brackets, records, fields and indices.

use super::ast::{Expr, ExprKind, Item, ModuleExpr, ModuleKind, Path, Step, TypeExpr};
use super::lexer::Token;
use super::parser::{Parser, closer};
use crate::error::Result;

/// `: t :> u`, with either part left out.
pub struct Constraints<'s> {
    ty: Option<TypeExpr<'s>>,
    coercion: Option<TypeExpr<'s>>,
}

impl<'s> Constraints<'s> {
    pub fn annotation(ty: Option<TypeExpr<'s>>) -> Self {
        Constraints { ty, coercion: None }
    }

    pub fn on(self, mut expr: Expr<'s>) -> Expr<'s> {
        let span = expr.span;
        if let Some(ty) = self.ty {
            expr = Expr { kind: ExprKind::Annotated(Box::new(expr), Box::new(ty)), span };
        }
        if let Some(ty) = self.coercion {
            expr = Expr { kind: ExprKind::Coerced(Box::new(expr), Box::new(ty)), span };
        }
        expr
    }
}

impl<'s> Parser<'s> {
    pub fn constraints(&mut self) -> Result<Constraints<'s>> {
        let ty = if self.eat(":") { Some(self.type_expr()?) } else { None };
        Ok(Constraints { ty, coercion: if self.eat(":>") { Some(self.type_expr()?) } else { None } })
    }

    /// Reads an atom with its `.field`, `.(i)` and `.[i]`, and if `assignable`, any `<- value`.
    pub fn selections(&mut self, assignable: bool) -> Result<Expr<'s>> {
        let start = self.span();
        let mut expr = self.atom()?;
        loop {
            let kind = match *self.peek() {
                Token::Word(".") if self.word_at(1) == "{" => self.big_index(expr, assignable)?,
                Token::Word(".") if matches!(self.word_at(1), "(" | "[") => self.index(expr, assignable)?,
                Token::Word(".") => {
                    self.skip(1);
                    let field = self.lower_path("a field")?;
                    match self.assigned(assignable)? {
                        Some(value) => ExprKind::SetField(Box::new(expr), field, Box::new(value)),
                        None => ExprKind::Field(Box::new(expr), field),
                    }
                }
                Token::Indexer(sign) => self.custom_index(expr, sign, assignable)?,
                Token::Operator(name) if name.starts_with('#') => {
                    let operator = Expr::var(Path::bare(name, self.span()));
                    self.skip(1);
                    operator.apply([expr, self.nested(Self::atom)?], start).kind
                }
                _ => return Ok(expr),
            };
            self.wrap()?;
            expr = Expr { kind, span: self.since(start) };
        }
    }

    fn index(&mut self, subject: Expr<'s>, assignable: bool) -> Result<ExprKind<'s>> {
        let (span, open) = (subject.span, self.word_at(1));
        self.skip(2);
        let mut args = vec![subject, self.sequence_before(closer(open))?];
        args.extend(self.assigned(assignable)?);
        let (module, name, predefined) = match (open, args.len()) {
            ("(", 2) => ("Array", "get", "_array_get"),
            ("(", _) => ("Array", "set", "_array_set"),
            (_, 2) => ("String", "get", "_string_get"),
            _ => ("", "", "_bytes_set"),
        };
        // A program may have an `Array` of its own.
        let path = if span.is_user() && !module.is_empty() {
            Path { modules: vec![Step::new(module)], name, span }
        } else {
            Path::library("Predefined", predefined, span)
        };
        Ok(Expr::var(path).apply(args, span).kind)
    }

    fn big_index(&mut self, subject: Expr<'s>, assignable: bool) -> Result<ExprKind<'s>> {
        let span = subject.span;
        self.skip(2);
        let index = self.sequence_before("}")?;
        let indices = match index.kind {
            ExprKind::Tuple(indices) => indices,
            _ => vec![index],
        };
        let Some(module) = ["Array1", "Array2", "Array3"].get(indices.len() - 1) else {
            return Err(self.outside("big arrays of more than three dimensions"));
        };
        let value = self.assigned(assignable)?;
        let mut path = Path::library("Bigarray", if value.is_some() { "set" } else { "get" }, span);
        path.modules.push(Step::new(module));
        Ok(Expr::var(path).apply([subject].into_iter().chain(indices).chain(value), span).kind)
    }

    fn custom_index(&mut self, subject: Expr<'s>, sign: &str, assignable: bool) -> Result<ExprKind<'s>> {
        let (span, open) = (self.span(), self.word_at(1));
        self.skip(2);
        let mut indices = self.until(closer(open), Self::expr)?;
        let many = indices.len() != 1;
        let index = if many { Expr { kind: ExprKind::Array(indices), span } } else { indices.remove(0) };
        let value = self.assigned(assignable)?;
        let operator = Path::bare(self.indexer_name(sign, open, many, value.is_some()), span);
        Ok(Expr::var(operator).apply([subject, index].into_iter().chain(value), span).kind)
    }

    fn assigned(&mut self, assignable: bool) -> Result<Option<Expr<'s>>> {
        if assignable && self.eat("<-") { self.expr().map(Some) } else { Ok(None) }
    }

    pub fn atom(&mut self) -> Result<Expr<'s>> {
        let (start, modules) = (self.span(), self.qualifier());
        let kind = if let Some(name) = self.value_name() {
            ExprKind::Var(Path { modules, name, span: self.since(start) })
        } else if let Some(name) = self.constructor_name() {
            ExprKind::Construct(Path { modules, name, span: self.since(start) }, None)
        } else if !modules.is_empty() {
            let open = Item::Open(ModuleExpr { kind: ModuleKind::Path(modules), span: start });
            ExprKind::Block(vec![open], Box::new(self.nested(Self::atom)?))
        } else if let Some(literal) = self.literal()? {
            ExprKind::Literal(literal)
        } else {
            self.bracketed()?
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn bracketed(&mut self) -> Result<ExprKind<'s>> {
        let (start, open) = (self.span(), self.word_at(0));
        if matches!(open, "" | "_" | "~" | "?") || !self.starts_atom(0) {
            return Err(self.expected("an expression"));
        }
        self.skip(1);
        Ok(match open {
            "(" if self.eat(")") => ExprKind::Tuple(Vec::new()),
            "begin" if self.eat("end") => ExprKind::Tuple(Vec::new()),
            "(" if self.at("module") => return Err(self.outside("first-class modules")),
            "(" => {
                let mut inner = self.sequence()?;
                if let ExprKind::Block(items, _) = &mut inner.kind
                    && let Some(Item::Let { start: own, .. }) = items.first_mut()
                {
                    *own = start;
                }
                let inner = self.constraints()?.on(inner);
                self.expect(")")?;
                inner.kind
            }
            "begin" => self.sequence_before("end")?.kind,
            "[" => ExprKind::List(self.until("]", Self::expr)?),
            "[|" => ExprKind::Array(self.until("|]", Self::expr)?),
            "{" => self.nested(Self::record)?,
            "`" => ExprKind::Variant(self.tag()?, None),
            prefix => Expr::var(Path::bare(prefix, start)).apply([self.nested(Self::atom)?], start).kind,
        })
    }

    fn record(&mut self) -> Result<ExprKind<'s>> {
        let mut name = 0;
        while matches!(self.peek_at(name), Token::Upper(_)) && self.word_at(name + 1) == "." {
            name += 2;
        }
        let starts_with_field = matches!(self.peek_at(name), Token::Lower(_))
            && matches!(self.word_at(name + 1), "=" | ";" | "}" | ":" | ":>");
        let mut base = None;
        if !starts_with_field {
            base = Some(Box::new(self.application()?));
            self.expect("with")?;
        }
        if self.at("}") {
            return Err(self.expected("a field"));
        }
        let fields = self.until("}", |parser| {
            let (field, constraints) = (parser.lower_path("a field")?, parser.constraints()?);
            let value =
                if parser.eat("=") { parser.expr()? } else { Expr::var(Path::bare(field.name, field.span)) };
            Ok((field, constraints.on(value)))
        })?;
        Ok(ExprKind::Record(base, fields))
    }
}
