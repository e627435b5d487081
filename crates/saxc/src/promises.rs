//! Checks `@no_alloc` and `@constant_stack`.
//!
//! They are judged on the code of the default options, so that a program is accepted or rejected alike however
//! it is then run.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashSet;
use saxc_core::{Program, Promises};
use saxc_mir::FuncId;

use crate::explain::Survey;
use crate::{Diagnostic, Error, Finding, Options, Placement, Span, pipeline};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Promise {
    NoAlloc,
    ConstantStack,
}

/// What breaks a promise.
#[derive(Clone)]
struct Cause {
    span: Option<Span>,
    finding: Finding,
}

pub(crate) fn check(program: &Program, options: &Options) -> Result<(), Error> {
    if program.procs.values().all(|proc| proc.promises == Promises::default()) {
        return Ok(());
    }
    let Options { dialect, all_entry_points, print_values, .. } = *options;
    let options = Options { dialect, all_entry_points, print_values, ..Options::new() };
    let planned = pipeline::plan(program.clone(), &options, saxc_opt::Promises::Judged)?;
    let survey = Survey::new(&planned);
    let causes = [Promise::NoAlloc, Promise::ConstantStack].map(|promise| (promise, promise.causes(&survey)));

    let (mut errors, mut reported) = (Vec::new(), FxHashSet::default());
    for (id, proc) in &planned.program.procs {
        for (promise, causes) in causes.iter().filter(|(promise, _)| promise.is_among(proc.promises)) {
            // One report is enough for all the instances of a proc.
            if let Some(cause) = &causes[FuncId::new(id.index())]
                && reported.insert((planned.sources[id], *promise))
            {
                errors.push((planned.sources[id], promise.broken(&proc.name, proc.span, cause)));
            }
        }
    }
    errors.sort_by_key(|&(proc, _)| proc);
    if errors.is_empty() { Ok(()) } else { Err(Error::Rejected(errors.into_iter().map(|it| it.1).collect())) }
}

impl Promise {
    fn is_among(self, promises: Promises) -> bool {
        match self {
            Self::NoAlloc => promises.no_alloc,
            Self::ConstantStack => promises.constant_stack,
        }
    }

    fn is_broken_by(self, finding: &Finding) -> bool {
        match finding {
            Finding::Allocation(placement) => self == Self::NoAlloc && *placement != Placement::Reused,
            Finding::ArrayMayCopy(_) => self == Self::NoAlloc,
            Finding::RecursiveCall { is_tail, .. } => self == Self::ConstantStack && !is_tail,
            Finding::Count { .. } | Finding::Sharing { .. } => false,
        }
    }

    /// For each function, something that breaks the promise: in itself if there is any, or else in what it reaches.
    fn causes(self, survey: &Survey<'_>) -> SecondaryMap<FuncId, Option<Cause>> {
        let mut causes: SecondaryMap<FuncId, Option<Cause>> = SecondaryMap::new();
        for group in survey.graph.groups() {
            for &id in group {
                let own = survey.findings(id).into_iter().find(|(_, finding)| self.is_broken_by(finding));
                causes[id] = own.map(|(site, finding)| Cause { span: survey.span(id, site), finding });
            }
            let callees = group.iter().flat_map(|&id| survey.graph.callees(id));
            let shared = group.iter().chain(callees).find_map(|&id| causes[id].clone());
            for &id in group {
                causes[id] = causes[id].take().or_else(|| shared.clone());
            }
        }
        causes
    }

    fn broken(self, name: &str, promised: Span, cause: &Cause) -> Diagnostic {
        let message = match self {
            Self::NoAlloc => format!("`{name}` promises `@no_alloc`, but may allocate"),
            Self::ConstantStack => {
                format!("`{name}` promises `@constant_stack`, but may recurse without bound")
            }
        };
        let error = match cause.span.filter(|&span| span != promised) {
            Some(span) => Diagnostic::new(message)
                .with_label(span, cause.finding.to_string())
                .with_label(promised, "promised here"),
            None => Diagnostic::new(message).with_label(promised, cause.finding.to_string()),
        };
        error.with_note(match cause.finding {
            Finding::Allocation(Placement::ReusedIfUnique) => {
                "only an uncounted cell is certain to be reused: one of a linear type that meets no shared type, in a program that hands no linear value to the host"
            }
            Finding::ArrayMayCopy(_) => "a buffer is always updated in place",
            _ => "`saxc explain` lists every allocation and recursive call",
        })
    }
}
