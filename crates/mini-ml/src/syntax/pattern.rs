//! Patterns.

use super::ast::{Literal, Path, Pattern, PatternKind};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::{Error, Result, Span};

fn cons<'s>(head: Pattern<'s>, tail: Pattern<'s>) -> Pattern<'s> {
    let span = head.span.to(tail.span);
    let pair = Pattern { kind: PatternKind::Tuple(vec![head, tail]), span };
    let name = Path { module: None, name: "::", span };
    Pattern { kind: PatternKind::Construct(name, Some(Box::new(pair))), span }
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
                    PatternKind::Alias(Box::new(left), parser.lower("a name")?)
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
        let is_constructor = matches!(self.peek(), Token::Upper(_));
        let kind = if self.eat("lazy") {
            PatternKind::Lazy(Box::new(self.atomic_pattern()?))
        } else {
            match self.atomic_pattern()?.kind {
                PatternKind::Construct(name, None)
                    if is_constructor && (self.starts_atom(0) || self.at("-")) =>
                {
                    PatternKind::Construct(name, Some(Box::new(self.nested(Self::applied_pattern)?)))
                }
                kind => kind,
            }
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    pub fn atomic_pattern(&mut self) -> Result<Pattern<'s>> {
        let start = self.span();
        let kind = if let Some(name) = self.value_name() {
            PatternKind::Var(name)
        } else if let Some(literal) = self.literal()? {
            self.literal_or_range(literal, start)?
        } else if let Token::Upper(_) = self.peek() {
            let module = self.qualifier()?;
            let name = self.upper("a constructor")?;
            PatternKind::Construct(Path { module, name, span: self.since(start) }, None)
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
        if self.at("type") {
            return Err(Error::outside_subset(self.span(), "locally abstract types"));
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
        let nil = Path { module: None, name: "[]", span };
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
            let punned = Pattern { kind: PatternKind::Var(field.name), span: field.span };
            Ok(Some((field, if parser.eat("=") { parser.pattern()? } else { punned })))
        })?;
        let fields: Vec<_> = fields.into_iter().flatten().collect();
        if fields.is_empty() {
            return Err(Error::new(self.since(start), "a record pattern needs at least one field"));
        }
        Ok(PatternKind::Record(fields))
    }
}
