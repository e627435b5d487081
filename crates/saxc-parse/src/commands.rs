//! Commands, over an explicit stack.

use saxc_ast::{
    Branch, Cmd, CmdId, CmdKind, Diagnostic, GenericArg, Handler, Ident, Pattern, PatternKind, Span, TypeId,
    TypeParam,
};

use crate::lexer::Kind;
use crate::parser::{Parsed, Parser};

/// A command that is waiting for the next command inside it.
enum Frame {
    Braces,
    Writer { var: Ident, ty: TypeId },
    Handler { var: Ident, ty: TypeId, writer: CmdId, exception: Ident, span: Span },
    Rest { var: Ident, ty: TypeId, writer: CmdId, handler: Option<Handler> },
    OnlyBranch { scrutinee: Ident, pattern: Pattern },
    Branch { owner: Owner, done: Vec<Branch>, pattern: Pattern },
}

/// What a list of branches belongs to.
enum Owner {
    Read(Ident),
    Closure(Ident, Vec<TypeParam>),
}

enum Step {
    Done(CmdKind),
    Wait(Frame),
}

impl Frame {
    /// Whether the awaited command is nested, rather than the next in a row.
    fn nests(&self) -> bool {
        !matches!(self, Self::Rest { .. } | Self::OnlyBranch { .. })
    }
}

pub(crate) fn misplaced_handler(span: Span) -> Diagnostic {
    Diagnostic::at(span, "`@catch` must come straight after the writer of a `cut`")
        .with_note("a cut has at most one handler, before its rest: `cut x : T P @catch e { H } Q`")
}

impl Parser<'_> {
    pub(crate) fn cmd(&mut self) -> Parsed<CmdId> {
        let mut frames = Vec::new();
        let mut depth = 0;
        loop {
            let (mut step, mut span) = self.start_cmd()?;
            let frame = loop {
                let cmd = match step {
                    Step::Wait(frame) => break frame,
                    Step::Done(kind) => self.program.add_cmd(Cmd { kind, span }),
                };
                (step, span) = loop {
                    let Some((frame, span)) = frames.pop() else { return Ok(cmd) };
                    depth -= usize::from(Frame::nests(&frame));
                    if let Some(step) = self.resume_cmd(frame, cmd)? {
                        break (step, span);
                    }
                };
            };
            depth += usize::from(frame.nests());
            self.check_nesting(depth)?;
            frames.push((frame, span));
        }
    }

    /// Parses a command up to the first command inside it.
    fn start_cmd(&mut self) -> Parsed<(Step, Span)> {
        let start = self.span();
        let step = if self.eat(Kind::Cut) {
            let var = self.name("a variable")?;
            self.expect(Kind::Colon, "`:`")?;
            Step::Wait(Frame::Writer { var, ty: self.ty()? })
        } else if self.eat(Kind::Write) {
            return self.write(start);
        } else if self.eat(Kind::Read) {
            return self.read(start);
        } else if self.eat(Kind::Call) {
            Step::Done(self.call()?)
        } else if self.eat(Kind::Id) {
            Step::Done(CmdKind::Id { dest: self.name("a destination")?, source: self.name("a variable")? })
        } else if self.at_word("catch") {
            self.advance();
            return Err(misplaced_handler(start.to(self.span())));
        } else {
            self.expect(Kind::OpenBrace, "a command (`write`, `read`, `cut`, `id` or `call`)")?;
            Step::Wait(Frame::Braces)
        };
        Ok((step, self.span_from(start)))
    }

    /// Gives `cmd` to `frame`. Braces leave no trace in the tree, and so give no step.
    fn resume_cmd(&mut self, frame: Frame, cmd: CmdId) -> Parsed<Option<Step>> {
        Ok(Some(match frame {
            Frame::Braces => return self.expect(Kind::CloseBrace, "`}`").map(|()| None),
            Frame::Writer { var, ty } if self.at_word("catch") => {
                let start = self.span();
                self.advance();
                self.advance();
                let exception = self.name("a variable for the exception")?;
                let span = self.span_from(start);
                self.expect(Kind::OpenBrace, "`{`")?;
                Step::Wait(Frame::Handler { var, ty, writer: cmd, exception, span })
            }
            Frame::Writer { var, ty } => Step::Wait(Frame::Rest { var, ty, writer: cmd, handler: None }),
            Frame::Handler { var, ty, writer, exception, span } => {
                self.expect(Kind::CloseBrace, "`}`")?;
                let handler = Some(Handler { exception, body: cmd, span });
                Step::Wait(Frame::Rest { var, ty, writer, handler })
            }
            Frame::Rest { var, ty, writer, handler } => {
                Step::Done(CmdKind::Cut { var, ty, writer, rest: cmd, handler })
            }
            Frame::OnlyBranch { scrutinee, pattern } => {
                Step::Done(CmdKind::Read { scrutinee, branches: vec![Branch { pattern, body: cmd }] })
            }
            Frame::Branch { owner, mut done, pattern } => {
                done.push(Branch { pattern, body: cmd });
                self.next_branch(owner, done)?
            }
        }))
    }

    fn next_branch(&mut self, owner: Owner, done: Vec<Branch>) -> Parsed<Step> {
        if self.eat(Kind::CloseBrace) {
            return Ok(Step::Done(match owner {
                Owner::Read(scrutinee) => CmdKind::Read { scrutinee, branches: done },
                Owner::Closure(dest, type_params) => {
                    CmdKind::WriteClosure { dest, type_params, methods: done }
                }
            }));
        }
        self.expect(Kind::Bar, "`|` or `}`")?;
        let pattern = match owner {
            Owner::Read(_) => self.case()?,
            Owner::Closure(..) => self.pattern()?,
        };
        self.expect(Kind::Arrow, "`=>`")?;
        Ok(Step::Wait(Frame::Branch { owner, done, pattern }))
    }

    fn write(&mut self, start: Span) -> Parsed<(Step, Span)> {
        let dest = self.name("a destination")?;
        let kind = match self.kind() {
            Kind::OpenBrace | Kind::OpenBracket => {
                let type_params = self.bracketed(Self::type_param)?;
                let span = self.span_from(start);
                self.expect(Kind::OpenBrace, "`{`")?;
                return Ok((self.next_branch(Owner::Closure(dest, type_params), Vec::new())?, span));
            }
            Kind::Number | Kind::String | Kind::Plus | Kind::Minus => {
                CmdKind::WriteLiteral { dest, literal: self.literal()? }
            }
            _ => CmdKind::Write { dest, pattern: self.pattern()? },
        };
        Ok((Step::Done(kind), self.span_from(start)))
    }

    fn read(&mut self, start: Span) -> Parsed<(Step, Span)> {
        if self.eat(Kind::Arrow) {
            let closure = self.name("a variable")?;
            let kind =
                CmdKind::Invoke { closure, type_args: self.bracketed(Self::ty)?, pattern: self.pattern()? };
            return Ok((Step::Done(kind), self.span_from(start)));
        }
        let scrutinee = self.name("a variable")?;
        if self.eat(Kind::OpenBrace) {
            return Ok((self.next_branch(Owner::Read(scrutinee), Vec::new())?, start.to(scrutinee.span)));
        }
        let pattern = self.pattern()?;
        Ok((Step::Wait(Frame::OnlyBranch { scrutinee, pattern }), self.span_from(start)))
    }

    fn call(&mut self) -> Parsed<CmdKind> {
        let proc = self.name("the name of a proc")?;
        let generics = self.bracketed(Self::generic_arg)?;
        let dest = self.name("a destination")?;
        let mut args = Vec::new();
        while self.kind() == Kind::Name {
            args.push(self.name("a variable")?);
        }
        Ok(CmdKind::Call { proc, generics, dest, args })
    }

    fn generic_arg(&mut self) -> Parsed<GenericArg> {
        if self.kind() == Kind::At && matches!(self.look_ahead(2).0, Kind::Comma | Kind::CloseBracket) {
            return self.mode_word().map(GenericArg::Mode);
        }
        self.ty().map(GenericArg::Type)
    }

    /// What a branch of a `read` matches.
    fn case(&mut self) -> Parsed<Pattern> {
        let span = self.span();
        let kind = match (self.kind(), self.text()) {
            (Kind::Name, "_") => PatternKind::Default,
            (Kind::Number, digits) => PatternKind::Integer(digits.parse().map_err(|_| {
                Diagnostic::at(span, "the number of a branch must be an integer that fits in 64 bits")
            })?),
            _ => return self.pattern(),
        };
        self.advance();
        Ok(Pattern { kind, span })
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        let start = self.span();
        let kind = if self.kind() == Kind::Label {
            let label = self.label()?;
            self.expect(Kind::OpenParen, "`(`")?;
            PatternKind::Label(label, self.name("a variable")?)
        } else {
            self.expect(Kind::OpenParen, "a pattern: `()`, `(x, y)` or `'label(x)`")?;
            if self.kind() == Kind::CloseParen {
                PatternKind::Unit
            } else {
                let first = self.name("a variable or `)`")?;
                self.expect(Kind::Comma, "`,`")?;
                PatternKind::Pair(first, self.name("a variable")?)
            }
        };
        self.expect(Kind::CloseParen, "`)`")?;
        Ok(Pattern { kind, span: self.span_from(start) })
    }
}
