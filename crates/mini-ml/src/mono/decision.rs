//! Patterns to tests.
//!
//! The first attempt is a decision tree, which tests no part of the subject twice. Such a tree can be exponentially
//! large, so it gets a budget in proportion to the patterns. If that runs out, the first half of the clauses is tried
//! before the second, and each half gets an attempt of its own.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;
use saxc::Builtin;

use super::Mono;
use super::matching::Pattern;
use crate::error::{Error, Span};
use crate::ir::{Arm, Expr, Kind, Label, Statement, Var};
use crate::shapes::{Shape, Ty};

/// What a tree may have for each node of its patterns: tests and leaves, and rows that are copied on the way to them.
const NODES_PER_PATTERN: usize = 2;
const ROWS_PER_PATTERN: usize = 50;

/// Up to this many strings or floats are tried in turn; more are searched by halving.
const MAX_LINEAR_SEARCH: usize = 6;

/// The fields of a wider record are not all read at once, since every way out of the tests would have to release them.
const MAX_FIELDS_HELD: usize = 8;

pub struct Clause<'t, 's> {
    pub pattern: Pattern<'t, 's>,
    /// The parameters of `label`.
    pub vars: Vec<Var>,
    pub guard: Option<Expr>,
    pub label: Label,
}

/// What is left to do before a clause matches.
#[derive(Clone)]
struct Row<'a, 't, 's> {
    /// The next test is the last. None is a wildcard or a binding.
    tests: Vec<(Var, &'a Pattern<'t, 's>)>,
    /// Each variable, its value, and the pattern that it is an alias of.
    bindings: Vec<(Var, Var, &'a Pattern<'t, 's>)>,
    vars: &'a [Var],
    guard: Option<&'a Expr>,
    label: Label,
}

/// Rows, each with its test of one variable if it has any.
type Column<'a, 't, 's> = Vec<(Option<&'a Pattern<'t, 's>>, Row<'a, 't, 's>)>;

/// The rows of each branch that a pattern tests for, and those of the default.
type Dealt<'a, 't, 's> = (Vec<(usize, Column<'a, 't, 's>)>, Vec<Row<'a, 't, 's>>);

/// Why an attempt stops.
enum Stop {
    OverBudget,
    Failed(Error),
}

type Attempt<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Stop::Failed(error)
    }
}

impl<'a, 't, 's> Row<'a, 't, 's> {
    fn with(mut self, subjects: &[Var], patterns: &'a [Pattern<'t, 's>]) -> Self {
        for (&subject, mut pattern) in subjects.iter().zip(patterns).rev() {
            while let Pattern::Bind(var, inner) = pattern {
                self.bindings.push((*var, subject, inner));
                pattern = inner;
            }
            if !matches!(pattern, Pattern::Any) {
                self.tests.push((subject, pattern));
            }
        }
        self
    }

    /// Adds one row for each alternative that this has for `subject`, with that test taken out.
    fn take(mut self, subject: Var, column: &mut Column<'a, 't, 's>) {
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

/// A pattern and all those within it.
fn nodes<'a, 't, 's>(pattern: &'a Pattern<'t, 's>) -> impl Iterator<Item = &'a Pattern<'t, 's>> {
    let mut pending = vec![pattern];
    std::iter::from_fn(move || pending.pop().inspect(|pattern| pending.extend(pattern.children())))
}

pub fn compile<'t, 's>(
    mono: &mut Mono<'_, 't, 's>,
    subject: Var,
    clauses: &[Clause<'t, 's>],
    failure: Label,
    ty: Ty,
) -> Result<Expr, Error> {
    let rows = clauses.iter().map(|Clause { pattern, vars, guard, label }| {
        let row = Row { tests: Vec::new(), bindings: Vec::new(), vars, guard: guard.as_ref(), label: *label };
        row.with(&[subject], std::slice::from_ref(pattern))
    });
    let runs_code = |clause: &Clause<'_, '_>| {
        clause.guard.is_some() || nodes(&clause.pattern).any(|node| matches!(node, Pattern::Forced(..)))
    };
    let (is_inert, unread) = (!clauses.iter().any(runs_code), FxHashMap::default());
    match (Compiler { mono, ty, budget: None, is_inert, unread }).attempt(rows.collect(), failure) {
        Ok(tests) => Ok(tests),
        Err(Stop::Failed(error)) => Err(error),
        Err(Stop::OverBudget) => unreachable!("the outermost attempt has no budget"),
    }
}

struct Budget {
    nodes: usize,
    rows: usize,
}

struct Compiler<'c, 'm, 't, 's> {
    mono: &'c mut Mono<'m, 't, 's>,
    ty: Ty,
    budget: Option<Budget>,
    /// Whether nothing can change the subject while it is being matched.
    is_inert: bool,
    /// The variables that stand for a field of a wide record, which is read each time that it is needed.
    unread: FxHashMap<Var, (Expr, usize)>,
}

impl<'t, 's> Compiler<'_, '_, 't, 's> {
    fn exit(&self, label: Label) -> Expr {
        Expr::exit(label, [], self.ty)
    }

    fn spend(&mut self, nodes: usize, rows: usize) -> Attempt<()> {
        if let Some(budget) = &mut self.budget {
            let left = budget.nodes.checked_sub(nodes).zip(budget.rows.checked_sub(rows));
            (budget.nodes, budget.rows) = left.ok_or(Stop::OverBudget)?;
        }
        Ok(())
    }

    fn attempt(&mut self, mut rows: Vec<Row<'_, 't, 's>>, failure: Label) -> Attempt<Expr> {
        if self.budget.is_some() || rows.len() <= 1 {
            return self.rows(rows, failure);
        }
        let tests = rows.iter().flat_map(|row| &row.tests).flat_map(|test| nodes(test.1));
        let size =
            rows.len() + tests.filter(|node| !matches!(node, Pattern::Any | Pattern::Bind(..))).count();
        let guards: usize = rows.iter().filter_map(|row| row.guard).map(guard_cost).sum();
        self.budget =
            Some(Budget { nodes: NODES_PER_PATTERN * (size + guards), rows: ROWS_PER_PATTERN * size });
        let tree = self.rows(rows.clone(), failure);
        self.budget = None;
        if !matches!(tree, Err(Stop::OverBudget)) {
            return tree;
        }
        let (later, label) = (rows.split_off(rows.len() / 2), self.mono.new_label("later"));
        Ok(self.attempt(rows, label)?.catch(label, Vec::new(), self.attempt(later, failure)?))
    }

    fn rows(&mut self, rows: Vec<Row<'_, 't, 's>>, failure: Label) -> Attempt<Expr> {
        let Some(first) = rows.first() else { return Ok(self.exit(failure)) };
        self.spend(1, rows.len())?;
        match first.tests.last().copied() {
            None => self.matched(rows, failure),
            Some((subject, Pattern::Or(choices))) if rows.len() == 1 => {
                self.alternatives(first.clone(), subject, choices, failure)
            }
            Some((subject, _)) => self.test(subject, rows, failure),
        }
    }

    /// The alternatives of a lone row meet again before the rest of its tests.
    fn alternatives<'a>(
        &mut self,
        mut row: Row<'a, 't, 's>,
        subject: Var,
        choices: &'a [Pattern<'t, 's>],
        failure: Label,
    ) -> Attempt<Expr> {
        row.tests.pop();
        let bound = |node: &Pattern<'_, '_>| if let Pattern::Bind(var, _) = node { Some(*var) } else { None };
        let (label, mut vars) = (
            self.mono.new_label("either"),
            choices.iter().take(1).flat_map(nodes).filter_map(bound).collect::<Vec<_>>(),
        );
        vars.sort_unstable();
        vars.dedup();
        let blank = Row { tests: Vec::new(), bindings: Vec::new(), vars: &vars, guard: None, label };
        let tests = self.attempt(
            choices.chunks(1).map(|choice| blank.clone().with(&[subject], choice)).collect(),
            failure,
        )?;
        Ok(tests.catch(label, vars, self.rows(vec![row], failure)?))
    }

    fn matched(&mut self, mut rows: Vec<Row<'_, 't, 's>>, failure: Label) -> Attempt<Expr> {
        let (row, mut bindings) = (rows.remove(0), Vec::new());
        for &(var, value, pattern) in &row.bindings {
            let value = self.read(value);
            bindings.push(Statement::Let(
                var,
                self.mono.rebuild(value, vec![pattern], self.mono.program.type_of(var))?,
            ));
        }
        let mut body = Expr::exit(row.label, self.mono.get_all(row.vars), self.ty);
        if let Some(guard) = row.guard {
            self.spend(guard_cost(guard), 0)?;
            // A guard is not tried again with another alternative of its pattern.
            rows.retain(|other| other.label != row.label);
            let otherwise = self.rows(rows, failure)?;
            body = self.mono.branch(guard.clone(), body, otherwise);
        }
        Ok(Expr::block(bindings, body))
    }

    /// Variables for some atoms.
    fn vars(&mut self, atoms: Vec<Expr>, statements: &mut Vec<Statement>) -> Vec<Var> {
        let var = |atom: Expr| match atom.kind {
            Kind::Var(var) => var,
            _ => {
                let var = self.mono.new_var("x", atom.ty);
                statements.push(Statement::Let(var, atom));
                var
            }
        };
        atoms.into_iter().map(var).collect()
    }

    fn test(&mut self, subject: Var, rows: Vec<Row<'_, 't, 's>>, failure: Label) -> Attempt<Expr> {
        let (mut column, mut statements, value) = (Vec::new(), Vec::new(), self.read(subject));
        for row in rows {
            row.take(subject, &mut column);
        }
        let value = self.mono.atom(value, &mut statements);
        Ok(Expr::block(statements, self.test_column(value, column, failure)?))
    }

    fn read(&mut self, var: Var) -> Expr {
        match self.unread.get(&var) {
            Some((record, index)) => self.mono.field(record.clone(), *index),
            None => self.mono.get(var),
        }
    }

    fn fields(&mut self, record: Expr, statements: &mut Vec<Statement>) -> Vec<Expr> {
        let types = self.mono.shapes.fields(record.ty).unwrap_or_default();
        let is_tuple = matches!(self.mono.shapes[record.ty], Shape::Tuple(_));
        if types.len() <= MAX_FIELDS_HELD || is_tuple || self.mono.is_cell(record.ty) && !self.is_inert {
            return self.mono.unpack(record, statements);
        }
        let vars: Vec<_> = types.iter().map(|&ty| self.mono.new_var("field", ty)).collect();
        self.unread.extend(vars.iter().enumerate().map(|(index, &var)| (var, (record.clone(), index))));
        self.mono.get_all(&vars)
    }

    fn test_column(&mut self, value: Expr, column: Column<'_, 't, 's>, failure: Label) -> Attempt<Expr> {
        let mut statements = Vec::new();
        let parts = match column.iter().find_map(|(pattern, _)| *pattern) {
            None => Vec::new(),
            Some(Pattern::Product(_)) => self.fields(value, &mut statements),
            Some(&Pattern::Forced(force, ty, _)) => {
                let callee = self.mono.callee(force)?;
                vec![self.mono.call(callee, vec![value], ty, force.span)?]
            }
            Some(&Pattern::Coerced(ty, _)) => vec![self.mono.coerce(value, ty, Span::NOWHERE)?],
            Some(Pattern::Construct(..)) => return self.constructors(value, column, failure),
            Some(Pattern::Equal(_)) => return self.constants(&value, column, failure),
            Some(_) => return self.integers(value, column, failure),
        };
        let parts = self.vars(parts, &mut statements);
        Ok(Expr::block(statements, self.branch(column, &parts, failure)?))
    }

    fn branch(&mut self, column: Column<'_, 't, 's>, parts: &[Var], failure: Label) -> Attempt<Expr> {
        let rows = column
            .into_iter()
            .map(|(pattern, row)| row.with(parts, pattern.map_or(&[], Pattern::children)))
            .collect();
        self.attempt(rows, failure)
    }

    /// Deals the rows out to the branches that some pattern belongs to, in order, and to a default.
    fn deal<'a>(
        &mut self,
        column: Column<'a, 't, 's>,
        branches: impl Fn(&Pattern<'t, 's>) -> Range<usize>,
    ) -> Attempt<Dealt<'a, 't, 's>> {
        let mut tested: Vec<_> =
            column.iter().filter_map(|(pattern, _)| *pattern).flat_map(&branches).collect();
        tested.sort_unstable();
        tested.dedup();
        let (mut dealt, mut default) =
            (Vec::from_iter(tested.iter().map(|&branch| (branch, Vec::new()))), Vec::new());
        for (pattern, row) in column {
            let Range { start, end } = pattern.map_or(0..usize::MAX, &branches);
            let targets = &mut dealt[tested.partition_point(|&branch| branch < start)
                ..tested.partition_point(|&branch| branch < end)];
            self.spend(0, targets.len())?;
            for (_, rows) in targets {
                rows.push((pattern, row.clone()));
            }
            default.extend(pattern.is_none().then_some(row));
        }
        Ok((dealt, default))
    }

    /// `tests`, which exit to `label` where the `default` rows are to be tried.
    fn with_default(
        &mut self,
        tests: Expr,
        label: Label,
        default: Vec<Row<'_, 't, 's>>,
        failure: Label,
    ) -> Attempt<Expr> {
        Ok(if label == failure {
            tests
        } else {
            tests.catch(label, Vec::new(), self.attempt(default, failure)?)
        })
    }

    fn default_label(&mut self, default: &[Row<'_, 't, 's>], failure: Label) -> Label {
        if default.is_empty() { failure } else { self.mono.new_label("default") }
    }

    fn constructors(&mut self, subject: Expr, column: Column<'_, 't, 's>, failure: Label) -> Attempt<Expr> {
        let (dealt, default) =
            self.deal(
                column,
                |pattern| if let Pattern::Construct(tag, ..) = *pattern { tag..tag + 1 } else { 0..0 },
            )?;
        let shapes = &mut self.mono.shapes;
        let is_complete =
            !shapes[subject.ty].is_open() && dealt.len() == shapes.alternatives(subject.ty).len();
        let (label, mut arms) =
            (if is_complete { failure } else { self.default_label(&default, failure) }, Vec::new());
        for (tag, column) in dealt {
            let stamp = column.iter().find_map(|(pattern, _)| {
                if let Some(Pattern::Construct(_, stamp, _)) = pattern { stamp.clone() } else { None }
            });
            let (payload, mut statements, mut parts) = self.mono.open_payload(subject.ty, tag);
            let is_own = stamp.map(|stamp| Expr::test(Builtin::Eq, parts.remove(0), stamp));
            let parts = self.vars(parts, &mut statements);
            let mut body = self.branch(column, &parts, failure)?;
            if let Some(is_own) = is_own {
                body = is_own.choose(body, self.exit(label));
            }
            arms.push(Arm::new(tag, payload, Expr::block(statements, body)));
        }
        arms.extend((!is_complete).then(|| Arm::default(self.exit(label))));
        let tests = self.mono.case(subject, arms);
        self.with_default(tests, label, default, failure)
    }

    /// Tests integers, ranges of characters, or the lengths of arrays.
    fn integers(&mut self, subject: Expr, column: Column<'_, 't, 's>, failure: Label) -> Attempt<Expr> {
        let interval = |pattern: &Pattern<'t, 's>| match *pattern {
            Pattern::Range(low, high) => i128::from(low)..i128::from(high) + 1,
            _ => pattern.children().len() as i128..pattern.children().len() as i128 + 1,
        };
        let intervals = column.iter().filter_map(|(pattern, _)| pattern.map(interval));
        let mut cuts: Vec<_> = intervals.flat_map(|range| [range.start, range.end]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let cut = |at: i128| cuts.partition_point(|&cut| cut < at);
        let (dealt, default) =
            self.deal(column, |pattern| cut(interval(pattern).start)..cut(interval(pattern).end))?;
        let (is_array, label) = (!subject.ty.is_integer(), self.default_label(&default, failure));
        let key = if is_array { Mono::length(subject.clone()) } else { subject.clone() };
        let (mut arms, mut otherwise) = (Vec::new(), self.exit(label));
        for (piece, column) in dealt {
            let (low, count, mut statements) =
                (cuts[piece] as i64, (cuts[piece + 1] - cuts[piece]) as i64, Vec::new());
            let elements = (0..if is_array { low } else { 0 })
                .map(|at| self.mono.element(subject.clone(), Expr::integer(at, Ty::INT32)))
                .collect();
            let elements = self.vars(elements, &mut statements);
            let body = Expr::block(statements, self.branch(column, &elements, failure)?);
            if count == 1 {
                arms.push(Arm { key: Some(low), payload: None, body });
            } else {
                otherwise = Expr::test(Builtin::Ltu, key.clone().plus(-low), Expr::integer(count, key.ty))
                    .choose(body, otherwise);
            }
        }
        arms.push(Arm::default(otherwise));
        self.with_default(key.case(arms), label, default, failure)
    }

    fn constants(&mut self, subject: &Expr, column: Column<'_, 't, 's>, failure: Label) -> Attempt<Expr> {
        let value = |pattern: &Pattern<'t, 's>| {
            if let Pattern::Equal(value) = pattern { Some(value.clone()) } else { None }
        };
        let mut values: Vec<_> = column.iter().filter_map(|(pattern, _)| pattern.and_then(value)).collect();
        // No literal is NaN.
        values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        values.dedup();
        let (dealt, default) = self.deal(column, |pattern| {
            let wanted = value(pattern);
            let at = values.partition_point(|each| Some(each) < wanted.as_ref());
            at..at + 1
        })?;
        let (label, mut branches) = (self.default_label(&default, failure), Vec::new());
        for (at, column) in dealt {
            branches
                .push((Expr::constant(values[at].clone(), subject.ty), self.branch(column, &[], failure)?));
        }
        self.with_default(search(subject, branches, &self.exit(label)), label, default, failure)
    }
}

/// How many tests a copy of a guard counts as.
fn guard_cost(guard: &Expr) -> usize {
    guard.descendants().count() / 4
}

/// Chooses the branch whose constant is `key`.
fn search(key: &Expr, mut branches: Vec<(Expr, Expr)>, default: &Expr) -> Expr {
    if branches.len() > MAX_LINEAR_SEARCH {
        let upper = branches.split_off(branches.len() / 2);
        let is_lower = Expr::test(Builtin::Lt, key.clone(), upper[0].0.clone());
        return is_lower.choose(search(key, branches, default), search(key, upper, default));
    }
    branches.into_iter().rfold(default.clone(), |otherwise, (value, branch)| {
        Expr::test(Builtin::Eq, key.clone(), value).choose(branch, otherwise)
    })
}
