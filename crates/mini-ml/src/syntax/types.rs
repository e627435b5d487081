//! Type expressions.

use super::ast::{Label, RowBound, RowItem, TypeExpr};
use super::lexer::Token;
use super::parser::Parser;
use crate::error::Result;

impl<'s> Parser<'s> {
    pub fn type_expr(&mut self) -> Result<TypeExpr<'s>> {
        let mut ty = self.arrow_type()?;
        while self.eat("as") {
            self.wrap()?;
            let span = self.span();
            ty = TypeExpr::Alias(Box::new(ty), self.type_variable()?, self.since(span));
        }
        Ok(ty)
    }

    fn arrow_type(&mut self) -> Result<TypeExpr<'s>> {
        self.nested(|parser| {
            let (label, length) = match (parser.peek(), parser.peek_at(1)) {
                (Token::Lower(name), Token::Word(":")) => (Label::Named(name), 2),
                (Token::OptionalLabel(name), _) => (Label::Optional(name), 1),
                (Token::Word("?"), Token::Lower(name)) => (Label::Optional(name), 3),
                _ => (Label::None, 0),
            };
            parser.skip(length);
            let mut items = parser.separated("*", Self::applied_type)?;
            let first = if items.len() == 1 { items.remove(0) } else { TypeExpr::Tuple(items) };
            if label == Label::None && !parser.at("->") {
                return Ok(first);
            }
            parser.expect("->")?;
            Ok(TypeExpr::Arrow(label, Box::new(first), Box::new(parser.arrow_type()?)))
        })
    }

    /// Whether `'a 'b.` is `ahead` tokens from here.
    pub fn has_quantifier(&self, ahead: usize) -> bool {
        let end = (ahead..).step_by(2).find(|&at| self.word_at(at) != "'").unwrap_or(ahead);
        end > ahead && self.word_at(end) == "."
    }

    /// Reads `'a 'b.`, if that comes next.
    pub fn quantifier(&mut self) -> Result<Vec<&'s str>> {
        let mut vars = Vec::new();
        if self.has_quantifier(0) {
            while !self.eat(".") {
                vars.push(self.type_variable()?);
            }
        }
        Ok(vars)
    }

    pub fn applied_type(&mut self) -> Result<TypeExpr<'s>> {
        let start = self.span();
        let mut args = match self.word_at(0) {
            "'" => vec![TypeExpr::Var(self.type_variable()?, self.since(start))],
            "_" => self.expect("_").map(|()| vec![TypeExpr::Any(start)])?,
            "[" | "[<" | "[>" | "[|" => vec![self.variants_type()?],
            "<" | "#" => return Err(self.outside("objects and classes")),
            "(" => {
                self.skip(1);
                if self.at("module") {
                    return Err(self.outside("first-class modules"));
                }
                let args = self.separated(",", Self::type_expr)?;
                self.expect(")")?;
                args
            }
            _ => Vec::new(),
        };
        while args.len() != 1 || matches!(self.peek(), Token::Lower(_) | Token::Upper(_)) {
            self.wrap()?;
            args = vec![TypeExpr::Named(self.lower_path("a type")?, args)];
        }
        Ok(args.remove(0))
    }

    fn variants_type(&mut self) -> Result<TypeExpr<'s>> {
        let (start, open) = (self.span(), self.word_at(0));
        self.skip(1);
        self.eat("|");
        let items = if self.at("]") { Vec::new() } else { self.separated("|", Self::row_item)? };
        let mut required = Vec::new();
        if open == "[<" && self.eat(">") {
            while self.eat("`") {
                required.push(self.tag()?);
            }
        }
        self.expect("]")?;
        let bound = match open {
            "[<" => RowBound::AtMost(required),
            "[>" => RowBound::AtLeast,
            _ => RowBound::Exactly,
        };
        Ok(TypeExpr::Variants(items, bound, self.since(start)))
    }

    fn row_item(&mut self) -> Result<RowItem<'s>> {
        if !self.eat("`") {
            return self.type_expr().map(RowItem::Inherit);
        }
        let item = RowItem::Tag(self.tag()?, if self.eat("of") { Some(self.type_expr()?) } else { None });
        if self.at("&") { Err(self.outside("conjunctive types")) } else { Ok(item) }
    }

    pub fn type_variable(&mut self) -> Result<&'s str> {
        self.expect("'")?;
        if let Token::Upper(_) = self.peek() { self.upper("") } else { self.lower("a type variable") }
    }
}
