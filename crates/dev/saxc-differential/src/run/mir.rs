//! Running a program's MIR, as its text form gives it.

use saxc::{Program, Stage};
use saxc_mir::Stop;

use super::{Outcome, Reference};
use crate::properties::guarded;
use crate::{Finding, Way};

/// Many times what the reference interpreter is allowed, whose steps are larger.
const MOST_STEPS: u64 = 20_000_000;

impl Reference {
    /// Before optimisation, after it and after counting, the MIR of `program` must do the same.
    pub fn compare_mir(&self, program: &Program, way: Way) -> Result<(), Finding> {
        let finding =
            |kind, stage, detail: String| Finding::new(Some(way), kind, format!("at `{stage}`: {detail}"));
        for stage in [Stage::Mir, Stage::Opt, Stage::Counts] {
            let text = guarded(Some(way), || saxc::emit(program, &way.options(), stage))?
                .map_err(|error| finding("does not compile", stage, error.to_string()))?;
            let module = saxc_mir::text::parse(&text)
                .map_err(|error| finding("MIR does not parse", stage, error.to_string()))?;
            saxc_mir::verify(&module)
                .map_err(|error| finding("parsed MIR is malformed", stage, error.to_string()))?;
            let run = guarded(Some(way), || saxc_mir::interpret(&module, MOST_STEPS))?;
            let mut outcome = Outcome { status: 0, stdout: run.stdout, stderr: run.stderr };
            match run.result {
                Ok(()) => {}
                Err(Stop::Exited(status)) => outcome.status = status.into(),
                Err(Stop::Aborted(message)) => outcome.fail(&message),
                Err(Stop::Failed(failure)) => outcome.fail(failure.message().as_bytes()),
                Err(stop) => return Err(finding("MIR traps", stage, stop.to_string())),
            }
            if outcome != self.outcome {
                let detail = format!("\n  expected {}\n  but got  {outcome}", self.outcome);
                return Err(finding("MIR differs from the interpreter", stage, detail));
            }
        }
        Ok(())
    }
}
