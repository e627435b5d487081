//! Patterns to tests.
//!
//! The first attempt is a decision tree, which tests no part of the subject twice. Such a tree can be
//! exponentially large, so it gets a budget in proportion to the patterns. If that runs out, the second
//! attempt tries one clause after another, which is always small.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use saxc::Builtin;

use super::blocks::Binding;
use super::{Mono, constants};
use crate::infer::tree::{Pattern, VarId};
use crate::ir::{Const, Expr, Label, Statement, Ty, Var};
use crate::limits::MAX_NESTING;

const BUDGET_PER_PATTERN: usize = 100;

/// Up to this many constants are tried in turn; more are searched by halving.
const MAX_LINEAR_SEARCH: usize = 4;

pub struct Clause<'t> {
    pub pattern: &'t Pattern,
    pub guard: Option<Expr>,
    pub label: Label,
}

/// What is left to do before a clause matches.
#[derive(Clone)]
struct Row<'a> {
    /// The next test is the last. None is a wildcard or a binding.
    tests: Vec<(Var, &'a Pattern)>,
    bindings: Vec<(VarId, Var)>,
    guard: Option<&'a Expr>,
    label: Label,
}

impl<'a> Row<'a> {
    fn require(&mut self, subject: Var, mut pattern: &'a Pattern) {
        while let Pattern::Bind(var, inner) = pattern {
            self.bindings.push((*var, subject));
            pattern = inner;
        }
        if !matches!(pattern, Pattern::Any) {
            self.tests.push((subject, pattern));
        }
    }

    fn with(mut self, subjects: &[Var], patterns: &'a [Pattern]) -> Self {
        subjects.iter().zip(patterns).rev().for_each(|(&subject, pattern)| self.require(subject, pattern));
        self
    }

    /// Adds one row for each alternative that this has for `subject`, with that test taken out.
    fn take(mut self, subject: Var, column: &mut Column<'a>) {
        match self.tests.iter().rposition(|test| test.0 == subject).map(|at| self.tests.remove(at).1) {
            Some(Pattern::Or(alternatives)) => {
                for alternative in alternatives.chunks(1) {
                    self.clone().with(&[subject], alternative).take(subject, column);
                }
            }
            pattern => column.push((pattern, self)),
        }
    }
}

/// Rows, each with its test of one variable if it has any.
type Column<'a> = Vec<(Option<&'a Pattern>, Row<'a>)>;

/// The constants from the first to the second.
type Interval = (Const, Const);

fn size(pattern: &Pattern) -> usize {
    1 + match pattern {
        Pattern::Any | Pattern::Range(..) | Pattern::Equal(_) => 0,
        Pattern::Bind(_, inner) | Pattern::Construct(_, inner) | Pattern::Lazy(inner) => size(inner),
        Pattern::Product(items) | Pattern::Array(items) | Pattern::Or(items) => items.iter().map(size).sum(),
    }
}

/// The tests, and the labels that they may exit to; or nothing, if they would nest too deeply.
pub fn compile(
    mono: &mut Mono<'_, '_>,
    subject: Var,
    clauses: &[Clause<'_>],
    failure: Label,
    ty: Ty,
) -> Option<(Expr, FxHashSet<Label>)> {
    let budget = BUDGET_PER_PATTERN * clauses.iter().map(|clause| size(clause.pattern)).sum::<usize>();
    [Some(budget), None].into_iter().find_map(|budget| {
        let rows = clauses.iter().map(|&Clause { pattern, ref guard, label }| {
            let mut row = Row { tests: Vec::new(), bindings: Vec::new(), guard: guard.as_ref(), label };
            row.require(subject, pattern);
            row
        });
        let mut compiler = Compiler { mono, ty, budget, depth: 0, reached: FxHashSet::default() };
        Some((compiler.rows(rows.collect(), failure)?, compiler.reached))
    })
}

struct Compiler<'m, 't, 's> {
    mono: &'m mut Mono<'t, 's>,
    ty: Ty,
    /// How many more rows the tree may copy; none in the second attempt.
    budget: Option<usize>,
    depth: usize,
    reached: FxHashSet<Label>,
}

impl Compiler<'_, '_, '_> {
    fn exit(&mut self, label: Label) -> Expr {
        self.reached.insert(label);
        Expr::exit(label, self.ty)
    }

    fn spend(&mut self, rows: usize) -> Option<()> {
        if let Some(budget) = &mut self.budget {
            *budget = budget.checked_sub(rows)?;
        }
        Some(())
    }

    fn rows(&mut self, rows: Vec<Row<'_>>, failure: Label) -> Option<Expr> {
        self.spend(rows.len())?;
        // A constructor with arguments takes two steps.
        if self.depth > 2 * MAX_NESTING {
            return None;
        }
        self.depth += 1;
        let tests = match rows.first().map(|row| row.tests.last().copied()) {
            None => Some(self.exit(failure)),
            Some(_) if self.budget.is_none() && rows.len() > 1 => self.one_half_then_the_other(rows, failure),
            Some(None) => self.matched(rows, failure),
            Some(Some((subject, Pattern::Or(alternatives)))) if rows.len() == 1 => {
                self.alternatives(rows.into_iter().next()?, subject, alternatives, failure)
            }
            Some(Some((subject, _))) => self.test(subject, rows, failure),
        };
        self.depth -= 1;
        tests
    }

    /// Adds the join point `label` to `tests`, if they can exit to it.
    fn join(&mut self, tests: Expr, label: Label, rows: Vec<Row<'_>>, failure: Label) -> Option<Expr> {
        if !self.reached.contains(&label) {
            return Some(tests);
        }
        Some(tests.catch(label, Vec::new(), self.rows(rows, failure)?))
    }

    fn one_half_then_the_other(&mut self, mut rows: Vec<Row<'_>>, failure: Label) -> Option<Expr> {
        let (later, label) = (rows.split_off(rows.len() / 2), self.mono.new_label());
        let earlier = self.rows(rows, label)?;
        self.join(earlier, label, later, failure)
    }

    /// The alternatives of a lone row meet again before the rest of its tests.
    fn alternatives<'a>(
        &mut self,
        mut row: Row<'a>,
        subject: Var,
        choices: &'a [Pattern],
        failure: Label,
    ) -> Option<Expr> {
        row.tests.pop();
        let label = self.mono.new_label();
        let blank = Row { tests: Vec::new(), bindings: Vec::new(), guard: None, label };
        let choices = self.rows(
            choices.chunks(1).map(|choice| blank.clone().with(&[subject], choice)).collect(),
            failure,
        )?;
        self.join(choices, label, vec![row], failure)
    }

    fn matched(&mut self, mut rows: Vec<Row<'_>>, failure: Label) -> Option<Expr> {
        let row = rows.remove(0);
        let bindings =
            row.bindings.iter().map(|&(source, value)| match self.mono.bindings[source.0 as usize] {
                Binding::Var(var) => Statement::Let(var, self.mono.get(value)),
                _ => unreachable!("a pattern's variables are bound before its tests are made"),
            });
        let (bindings, mut body): (Vec<_>, _) = (bindings.collect(), self.exit(row.label));
        if let Some(guard) = row.guard {
            // A guard is not tried again with another alternative of its pattern.
            rows.retain(|other| other.label != row.label);
            body = guard.clone().choose(body, self.rows(rows, failure)?);
        }
        Some(Expr::block(bindings, body))
    }

    fn test(&mut self, subject: Var, rows: Vec<Row<'_>>, failure: Label) -> Option<Expr> {
        let mut column = Vec::new();
        rows.into_iter().for_each(|row| row.take(subject, &mut column));
        let mut statements = Vec::new();
        let parts = match column.iter().find_map(|(pattern, _)| *pattern) {
            None => Vec::new(),
            Some(Pattern::Product(_)) => self.mono.split(self.mono.get(subject), &mut statements),
            Some(Pattern::Lazy(_)) => vec![self.mono.forced(subject, &mut statements)],
            Some(Pattern::Construct(..)) => return self.constructors(subject, column, failure),
            Some(_) => return self.constants(subject, column, failure),
        };
        let rows = column.into_iter().map(|(pattern, row)| row.with(&parts, inner_patterns(pattern)));
        Some(Expr::block(statements, self.rows(rows.collect(), failure)?))
    }

    /// Deals the rows out to `count` branches and a default. `branches` says which a pattern belongs to.
    fn deal<'a>(
        &mut self,
        column: Column<'a>,
        count: usize,
        branches: impl Fn(&Pattern) -> std::ops::Range<usize>,
    ) -> Option<(Vec<Column<'a>>, Vec<Row<'a>>)> {
        let mut tested = vec![false; count];
        column
            .iter()
            .filter_map(|(pattern, _)| *pattern)
            .for_each(|pattern| tested[branches(pattern)].fill(true));
        let tested: Vec<_> = (0..count).filter(|&branch| tested[branch]).collect();
        let (mut dealt, mut default) = (vec![Vec::new(); count], Vec::new());
        for (pattern, row) in column {
            let targets: Vec<_> =
                pattern.map_or_else(|| tested.clone(), |pattern| branches(pattern).collect());
            self.spend(targets.len())?;
            targets.into_iter().for_each(|branch| dealt[branch].push((pattern, row.clone())));
            default.extend(pattern.is_none().then_some(row));
        }
        Some((dealt, default))
    }

    fn branch(&mut self, column: Column<'_>, parts: &[Var], failure: Label) -> Option<Expr> {
        self.rows(
            column.into_iter().map(|(pattern, row)| row.with(parts, inner_patterns(pattern))).collect(),
            failure,
        )
    }

    fn constructors(&mut self, subject: Var, column: Column<'_>, failure: Label) -> Option<Expr> {
        let constructors = self.mono.types.constructors(self.mono.type_of(subject));
        let tag =
            |pattern: &Pattern| if let Pattern::Construct(tag, _) = *pattern { tag..tag + 1 } else { 0..0 };
        let (dealt, default) = self.deal(column, constructors.len(), tag)?;
        let label = self.mono.new_label();
        let mut cases = Vec::new();
        for (column, constructor) in dealt.into_iter().zip(&*constructors) {
            if column.is_empty() {
                cases.push((None, self.exit(label)));
            } else {
                let payload = self.mono.new_var("payload", constructor.payload);
                cases.push((Some(payload), self.branch(column, &[payload], failure)?));
            }
        }
        self.join(self.mono.get(subject).switch(cases), label, default, failure)
    }

    /// Tests literals, ranges, or the lengths of arrays.
    fn constants(&mut self, subject: Var, column: Column<'_>, failure: Label) -> Option<Expr> {
        let intervals = disjoint(column.iter().filter_map(|(pattern, _)| pattern.map(interval)).collect());
        let is_array = self.mono.is_mutable(self.mono.type_of(subject));
        let (dealt, default) = self.deal(column, intervals.len(), |pattern| {
            let (low, high) = interval(pattern);
            intervals.partition_point(|each| each.1 < low)..intervals.partition_point(|each| each.0 <= high)
        })?;
        let mut branches = Vec::new();
        for (interval, column) in intervals.into_iter().zip(dealt).filter(|(_, column)| !column.is_empty()) {
            let (mut statements, mut elements) = (Vec::new(), Vec::new());
            if let (true, Const::Int(length)) = (is_array, &interval.0) {
                for index in 0..*length {
                    elements
                        .push(self.mono.name(self.mono.element(subject, Expr::int(index)), &mut statements));
                }
            }
            branches.push((interval, Expr::block(statements, self.branch(column, &elements, failure)?)));
        }
        let label = self.mono.new_label();
        let key = if is_array { self.mono.length(subject) } else { self.mono.get(subject) };
        let search = search(&key, branches, &self.exit(label));
        self.join(search, label, default, failure)
    }
}

fn inner_patterns(pattern: Option<&Pattern>) -> &[Pattern] {
    match pattern {
        Some(Pattern::Product(items) | Pattern::Array(items)) => items,
        Some(Pattern::Construct(_, inner) | Pattern::Lazy(inner)) => std::slice::from_ref(inner),
        _ => &[],
    }
}

fn interval(pattern: &Pattern) -> Interval {
    match pattern {
        Pattern::Range(low, high) => (Const::Int(*low), Const::Int(*high)),
        Pattern::Equal(literal) => (constants::literal(literal), constants::literal(literal)),
        _ => {
            let length = Const::Int(inner_patterns(Some(pattern)).len() as i32);
            (length.clone(), length)
        }
    }
}

/// Cuts intervals into sorted pieces, each of which is wholly inside or wholly outside every one of them.
fn disjoint(mut intervals: Vec<Interval>) -> Vec<Interval> {
    let mut cuts = Vec::new();
    for interval in &intervals {
        if let (Const::Int(low), Const::Int(high)) = *interval {
            cuts.extend([i64::from(low), i64::from(high) + 1]);
        }
    }
    if cuts.is_empty() {
        // No literal is NaN.
        intervals.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        intervals.dedup();
        return intervals;
    }
    cuts.sort_unstable();
    cuts.dedup();
    cuts.windows(2).map(|ends| (Const::Int(ends[0] as i32), Const::Int((ends[1] - 1) as i32))).collect()
}

/// Chooses the branch whose interval holds `key`.
fn search(key: &Expr, mut branches: Vec<(Interval, Expr)>, default: &Expr) -> Expr {
    let constant = |value| Expr::constant(value, key.ty);
    if branches.len() > MAX_LINEAR_SEARCH {
        let upper = branches.split_off(branches.len() / 2);
        let is_lower = Expr::test(Builtin::Lt, key.clone(), constant(upper[0].0.0.clone()));
        return is_lower.choose(search(key, branches, default), search(key, upper, default));
    }
    branches.into_iter().rfold(default.clone(), |otherwise, ((low, high), branch)| {
        if low == high {
            return Expr::test(Builtin::Eq, key.clone(), constant(low)).choose(branch, otherwise);
        }
        // The earlier intervals have been tried, so a smaller key is in none.
        let inside = Expr::test(Builtin::Le, constant(low), key.clone()).choose(branch, default.clone());
        Expr::test(Builtin::Le, key.clone(), constant(high)).choose(inside, otherwise)
    })
}
