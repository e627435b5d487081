//! Patterns.

use super::ast::{Literal, Path, Pattern, PatternKind, TypeExpr};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::{Error, Result, Span};

fn cons<'s>(head: Pattern<'s>, tail: Pattern<'s>) -> Pattern<'s> {
    let span = head.span.to(tail.span);
    let pair = Pattern { kind: PatternKind::Tuple(vec![head, tail]), span };
    let name = Path::bare("::", span);
    Pattern { kind: PatternKind::Construct(name, Some(Box::new(pair))), span }
}

pub fn annotated<'s>(pattern: Pattern<'s>, ty: Option<TypeExpr<'s>>) -> Pattern<'s> {
    let Some(ty) = ty else { return pattern };
    Pattern { span: pattern.span, kind: PatternKind::Annotated(Box::new(pattern), Box::new(ty)) }
}

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Alias,
    Or,
    Comma,
    Cons,
}

impl<'s> Parser<'s> {
    pub fn pattern(&mut self) -> Result<Pattern<'s>> {
        self.infix_pattern(Precedence::Alias)
    }

    fn infix_pattern(&mut self, loosest: Precedence) -> Result<Pattern<'s>> {
        self.nested(|parser| {
            let start = parser.span();
            let mut left = parser.applied_pattern()?;
            loop {
                let kind = if parser.eat("::") {
                    cons(left, parser.infix_pattern(Precedence::Cons)?).kind
                } else if loosest <= Precedence::Comma && parser.at(",") {
                    PatternKind::Tuple(parser.more_patterns(left, ",", Precedence::Cons)?)
                } else if loosest <= Precedence::Or && parser.at("|") {
                    PatternKind::Or(parser.more_patterns(left, "|", Precedence::Comma)?)
                } else if loosest <= Precedence::Alias && parser.eat("as") {
                    let name = parser.value_name().ok_or_else(|| parser.expected("a name"))?;
                    PatternKind::Alias(Box::new(left), name)
                } else {
                    return Ok(left);
                };
                parser.wrap()?;
                left = Pattern { kind, span: parser.since(start) };
            }
        })
    }

    fn more_patterns(
        &mut self,
        first: Pattern<'s>,
        separator: &str,
        loosest: Precedence,
    ) -> Result<Vec<Pattern<'s>>> {
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(self.infix_pattern(loosest)?);
        }
        Ok(items)
    }

    fn applied_pattern(&mut self) -> Result<Pattern<'s>> {
        let start = self.span();
        let takes_argument =
            matches!(self.peek(), Token::Upper(_) | Token::Word("`")) || self.word_at(1) == "::";
        let kind = if self.eat("lazy") {
            PatternKind::Lazy(Box::new(self.atomic_pattern()?))
        } else if self.eat("exception") {
            PatternKind::Exception(Box::new(self.nested(Self::applied_pattern)?))
        } else {
            let mut kind = self.atomic_pattern()?.kind;
            if let PatternKind::Construct(_, argument @ None) | PatternKind::Variant(_, argument @ None) =
                &mut kind
                && takes_argument
                && (self.starts_atom(0) || matches!(self.word_at(0), "-" | "+" | "#" | "lazy"))
            {
                if self.at("(") && self.word_at(1) == "type" {
                    return Err(self.outside("GADTs"));
                }
                *argument = Some(Box::new(self.nested(Self::applied_pattern)?));
            }
            kind
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    pub fn atomic_pattern(&mut self) -> Result<Pattern<'s>> {
        let (start, modules) = (self.span(), self.qualifier());
        let kind = if let Some(name) = self.constructor_name() {
            PatternKind::Construct(Path { modules, name, span: self.since(start) }, None)
        } else if !modules.is_empty() {
            PatternKind::Open(modules, Box::new(self.nested(Self::atomic_pattern)?))
        } else if let Some(name) = self.value_name() {
            PatternKind::Var(name)
        } else if let Some(literal) = self.literal()? {
            self.literal_or_range(literal, start)?
        } else if self.eat("`") {
            PatternKind::Variant(self.tag()?, None)
        } else if self.eat("#") {
            PatternKind::VariantsOf(self.lower_path("a type")?)
        } else if self.eat("_") {
            PatternKind::Any
        } else if self.eat("(") {
            self.parenthesised_pattern()?
        } else if self.eat("[") {
            self.nested(|parser| parser.list_pattern(start))?
        } else if self.eat("[|") {
            PatternKind::Array(self.until("|]", Self::pattern)?)
        } else if self.eat("{") {
            self.record_pattern(start)?
        } else {
            return Err(self.expected("a pattern"));
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn literal_or_range(&mut self, first: Literal, start: Span) -> Result<PatternKind<'s>> {
        if !self.eat("..") {
            return Ok(PatternKind::Literal(first));
        }
        match (first, self.literal()?) {
            (Literal::Char(a), Some(Literal::Char(b))) => Ok(PatternKind::CharRange(a.min(b), a.max(b))),
            _ => Err(Error::new(self.since(start), "only characters can form a range")),
        }
    }

    fn parenthesised_pattern(&mut self) -> Result<PatternKind<'s>> {
        if self.eat(")") {
            return Ok(PatternKind::Tuple(Vec::new()));
        }
        if self.at("module") {
            return Err(self.outside("first-class modules"));
        }
        let inner = self.pattern()?;
        let kind = if self.eat(":") {
            PatternKind::Annotated(Box::new(inner), Box::new(self.type_expr()?))
        } else {
            inner.kind
        };
        self.expect(")")?;
        Ok(kind)
    }

    fn list_pattern(&mut self, start: Span) -> Result<PatternKind<'s>> {
        let items = self.until("]", Self::pattern)?;
        let span = self.since(start);
        let nil = Path::bare("[]", span);
        let mut list = Pattern { kind: PatternKind::Construct(nil, None), span };
        for item in items.into_iter().rev() {
            self.wrap()?;
            list = cons(item, list);
        }
        Ok(list.kind)
    }

    fn record_pattern(&mut self, start: Span) -> Result<PatternKind<'s>> {
        let fields = self.until("}", |parser| {
            if parser.eat("_") {
                return Ok(None);
            }
            let field = parser.lower_path("a field")?;
            let ty = if parser.eat(":") { Some(parser.type_expr()?) } else { None };
            let punned = Pattern { kind: PatternKind::Var(field.name), span: field.span };
            let pattern = if parser.eat("=") { parser.pattern()? } else { punned };
            Ok(Some((field, annotated(pattern, ty))))
        })?;
        let fields: Vec<_> = fields.into_iter().flatten().collect();
        if fields.is_empty() {
            return Err(Error::new(self.since(start), "a record pattern needs at least one field"));
        }
        Ok(PatternKind::Record(fields))
    }
}
