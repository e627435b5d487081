//! The check itself.
//!
//! It walks the code backwards and keeps the set of variables that the code so far uses: a use adds to
//! the set, and a binder takes from it. Each alternative of a choice starts with an empty set, so the cost
//! of a join depends on what the alternatives use and not on what is live around them. A join walks only
//! sets that it then discards, and merges the smaller of two sets into the larger.

use std::mem;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::steps::{Steps, Task};
use crate::{Error, ErrorOf, Fault, Program};

/// Emptying a set costs its capacity, so larger ones are not kept for reuse.
const MAX_SPARE_CAPACITY: usize = 64;

type Uses<P> = IndexMap<<P as Program>::Var, <P as Program>::Use, FxBuildHasher>;

/// What a stretch of code does to the variables that it does not bind.
struct Summary<P: Program + ?Sized> {
    uses: Uses<P>,
    stops: bool,
}

struct Checker<P: Program + ?Sized> {
    current: Summary<P>,
    /// The summaries of the code after each open alternative or repeated node.
    suspended: Vec<Summary<P>>,
    /// Finished alternatives that wait for their join, last first.
    alternatives: Vec<(P::Node, Summary<P>)>,
    spare: Vec<Uses<P>>,
}

/// Checks the code under `root`, which must bind all the variables that it uses.
///
/// # Errors
///
/// One of the variables that are not used exactly once.
pub fn check<P: Program + ?Sized>(program: &P, root: P::Node) -> Result<(), ErrorOf<P>> {
    let mut checker = Checker::<P> {
        current: Summary { uses: IndexMap::default(), stops: false },
        suspended: Vec::new(),
        alternatives: Vec::new(),
        spare: Vec::new(),
    };
    let mut steps = Steps { tasks: vec![Task::Run(root)] };
    while let Some(task) = steps.tasks.pop() {
        if let Some((node, end)) = checker.perform(task)? {
            steps.tasks.push(end);
            program.describe(node, &mut steps);
        }
    }
    match checker.current.uses.first() {
        Some((&var, &used)) => Err(Error { var, fault: Fault::Unbound { used } }),
        None => Ok(()),
    }
}

/// A node to enter, and the task that leaves it.
type Descent<P> = Option<(<P as Program>::Node, Task<P>)>;

impl<P: Program + ?Sized> Checker<P> {
    fn perform(&mut self, task: Task<P>) -> Result<Descent<P>, ErrorOf<P>> {
        match task {
            Task::Bind(var) => {
                if self.current.uses.swap_remove(&var).is_none() && !self.current.stops {
                    return Err(Error { var, fault: Fault::Unused });
                }
            }
            Task::Consume(var, first) => {
                if let Some(second) = self.current.uses.insert(var, first) {
                    return Err(Error { var, fault: Fault::UsedTwice { first, second } });
                }
            }
            Task::Stop => self.current.stops = true,
            Task::Run(node) => return Ok(Some((node, Task::EndRun(mem::take(&mut self.current.stops))))),
            Task::EndRun(stops) => self.current.stops |= stops,
            Task::Delay(node) => return Ok(Some((node, Task::EndDelay(mem::take(&mut self.current.stops))))),
            Task::EndDelay(stops) => self.current.stops = stops,
            Task::Repeat(node) => {
                self.suspend();
                return Ok(Some((node, Task::EndRepeat(node))));
            }
            Task::EndRepeat(by) => {
                let body = self.resume();
                if let Some((&var, &used)) = body.uses.last() {
                    return Err(Error { var, fault: Fault::Captured { used, by } });
                }
                self.recycle(body.uses);
            }
            Task::Alternative(node) => {
                self.suspend();
                return Ok(Some((node, Task::EndAlternative(node))));
            }
            Task::EndAlternative(node) => {
                let summary = self.resume();
                self.alternatives.push((node, summary));
            }
            Task::Join(count) => self.join(count)?,
        }
        Ok(None)
    }

    fn join(&mut self, count: usize) -> Result<(), ErrorOf<P>> {
        let base = self.alternatives.len() - count;
        // The model for the others: one that goes on, or else the largest, which then takes them in.
        let rank = |summary: &Summary<P>| (!summary.stops, summary.uses.len());
        let Some(model) = (base..base + count).max_by_key(|&index| rank(&self.alternatives[index].1)) else {
            self.current.stops = true;
            return Ok(());
        };
        let (model_node, mut joined) = self.alternatives.swap_remove(model);
        for _ in 1..count {
            let (node, other) = self.alternatives.pop().expect("each alternative has left a summary");
            if joined.stops {
                joined.uses.extend(&other.uses);
            } else {
                Self::require_subset(&other.uses, &joined.uses, model_node)?;
            }
            if !other.stops {
                Self::require_subset(&joined.uses, &other.uses, node)?;
            }
            self.recycle(other.uses);
        }
        self.prepend(joined)
    }

    fn require_subset(uses: &Uses<P>, of: &Uses<P>, branch: P::Node) -> Result<(), ErrorOf<P>> {
        match uses.iter().find(|(var, _)| !of.contains_key(*var)) {
            Some((&var, &used)) => Err(Error { var, fault: Fault::Forgotten { used, branch } }),
            None => Ok(()),
        }
    }

    /// Puts the code that `earlier` summarises before the current code.
    fn prepend(&mut self, earlier: Summary<P>) -> Result<(), ErrorOf<P>> {
        self.current.stops |= earlier.stops;
        let mut smaller = earlier.uses;
        let swapped = smaller.len() > self.current.uses.len();
        if swapped {
            mem::swap(&mut smaller, &mut self.current.uses);
        }
        for (&var, &one) in &smaller {
            if let Some(other) = self.current.uses.insert(var, one) {
                let (first, second) = if swapped { (other, one) } else { (one, other) };
                return Err(Error { var, fault: Fault::UsedTwice { first, second } });
            }
        }
        self.recycle(smaller);
        Ok(())
    }

    fn suspend(&mut self) {
        let empty = Summary { uses: self.spare.pop().unwrap_or_default(), stops: false };
        self.suspended.push(mem::replace(&mut self.current, empty));
    }

    fn resume(&mut self) -> Summary<P> {
        mem::replace(&mut self.current, self.suspended.pop().expect("each end follows its start"))
    }

    fn recycle(&mut self, mut uses: Uses<P>) {
        if uses.capacity() <= MAX_SPARE_CAPACITY {
            uses.clear();
            self.spare.push(uses);
        }
    }
}
