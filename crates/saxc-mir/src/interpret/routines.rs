//! What each run-time routine does.

use super::heap::Scalar;
use super::{Machine, Step, Stop};
use crate::{Failure, Function, Inst, Place, Rep, Routine};

const MOST_DIGITS: i32 = 400;

fn show(rep: Rep, bits: u64) -> String {
    match rep {
        Rep::F64 => format!("{:?}", f64::from_bits(bits)),
        Rep::I64 => (bits as i64).to_string(),
        _ => (bits as i32).to_string(),
    }
}

/// As C's `%.*f` or `%.*e`.
fn show_digits(routine: Routine, x: f64, digits: i32) -> String {
    let digits = digits.clamp(0, MOST_DIGITS) as usize;
    let scientific = format!("{x:.digits$e}");
    match scientific.split_once('e').filter(|_| routine == Routine::ShowExponent) {
        Some((mantissa, exponent)) => {
            format!("{mantissa}e{:+03}", exponent.parse::<i32>().unwrap_or_default())
        }
        None => format!("{x:.digits$}").to_lowercase(),
    }
}

fn escaped(bytes: &[u8]) -> Vec<u8> {
    let escape = |&byte: &u8| match byte {
        b'\n' | b'\t' | b'"' | b'\\' => byte.escape_ascii().collect(),
        ..32 | 127 => format!("\\x{byte:02x}").into_bytes(),
        _ => vec![byte],
    };
    bytes.iter().flat_map(escape).collect()
}

fn number(n: i32) -> Option<Scalar> {
    Some(Scalar::Bits(n.cast_unsigned().into()))
}

impl Machine<'_> {
    fn bytes(&mut self, string: Scalar) -> Step<Vec<u8>> {
        let bytes: Step<Vec<u8>> =
            self.heap.object(string)?.scalars.iter().map(|it| Ok(it.bits()? as u8)).collect();
        self.spend(bytes.as_ref().map_or(0, Vec::len) / 8).and(bytes)
    }

    fn part(&mut self, array: Scalar, start: Scalar, count: Scalar) -> Step<&mut [Scalar]> {
        let span = self.span(array, start, count.size()?)?;
        Ok(&mut self.heap.object(array)?.scalars[span])
    }

    pub(super) fn routine(
        &mut self,
        routine: Routine,
        function: &Function,
        inst: &Inst,
        args: &[Scalar],
    ) -> Step<Option<Scalar>> {
        let byte = |scalar: Scalar| scalar.bits().map(|bits| bits as u8);
        let made: Vec<u8> = match routine {
            Routine::Concat => [self.bytes(args[0])?, self.bytes(args[1])?].concat(),
            Routine::Slice => {
                self.part(args[0], args[1], args[2])?.iter().copied().map(byte).collect::<Step<_>>()?
            }
            Routine::StringOfByte => vec![byte(args[0])?],
            Routine::StringOfBuffer => self.bytes(args[0])?,
            Routine::Show => show(function.rep(inst.args[0]), args[0].bits()?).into(),
            Routine::ShowFixed | Routine::ShowExponent => {
                show_digits(routine, f64::from_bits(args[0].bits()?), args[1].bits()? as i32).into()
            }
            Routine::BytesNew if (args[0].bits()? as i32) < 0 => {
                return Err(Stop::Failed(Failure::InvalidLength));
            }
            Routine::BytesNew => {
                self.spend(args[0].size()?)?;
                vec![byte(args[1])?; args[0].size()?]
            }
            _ => return self.routine_in_place(routine, function, inst, args),
        };
        if routine.signature().consumes {
            self.heap.release(args[0])?;
        }
        let Rep::Ptr(class) = function.rep(inst.results[0]) else {
            return Err(Stop::Trap("a string has no class"));
        };
        let scalars = made.into_iter().map(|byte| Scalar::Bits(byte.into())).collect();
        Ok(Some(self.heap.make(class, None, scalars, Place::Heap)))
    }

    /// The routines that make no cell.
    fn routine_in_place(
        &mut self,
        routine: Routine,
        function: &Function,
        inst: &Inst,
        args: &[Scalar],
    ) -> Step<Option<Scalar>> {
        let low_byte = |scalar: Scalar| scalar.bits().map(|bits| Scalar::Bits(bits & 0xff));
        let mut printed = Vec::new();
        match routine {
            Routine::Compare => return Ok(number(self.bytes(args[0])?.cmp(&self.bytes(args[1])?) as i32)),
            Routine::Equal => return Ok(number((self.bytes(args[0])? == self.bytes(args[1])?).into())),
            Routine::Identical => return Ok(number((args[0] == args[1]).into())),
            Routine::Opaque => return Ok(Some(args[0])),
            Routine::BytesGet => return Ok(Some(self.part(args[0], args[1], Scalar::Bits(1))?[0])),
            Routine::BytesSet => self.part(args[0], args[1], Scalar::Bits(1))?.fill(low_byte(args[2])?),
            Routine::BytesFill => self.part(args[0], args[1], args[2])?.fill(low_byte(args[3])?),
            Routine::BytesCopy | Routine::NumbersCopy => {
                let source = self.part(args[2], args[3], args[4])?.to_vec();
                self.part(args[0], args[1], args[4])?.copy_from_slice(&source);
            }
            Routine::Print => printed = self.bytes(args[0])?,
            Routine::PrintEscaped => printed = escaped(&self.bytes(args[0])?),
            Routine::PrintNumber => printed = show(function.rep(inst.args[0]), args[0].bits()?).into(),
            Routine::PrintByte => printed.push(args[0].bits()? as u8),
            Routine::PrintError => {
                let bytes = self.bytes(args[0])?;
                self.stderr.extend(bytes);
            }
            Routine::Abort => return Err(Stop::Aborted(self.bytes(args[0])?)),
            Routine::AbortPart => {
                let mut message = self.bytes(args[0])?;
                message.truncate(args[1].size()?);
                return Err(Stop::Aborted(message));
            }
            Routine::Exit => return Err(Stop::Exited(args[0].bits()? as u8)),
            Routine::Flush => {}
            Routine::Read | Routine::ArgCount | Routine::EnvCount => return Ok(number(0)),
            _ => return Err(Stop::NoHost),
        }
        self.stdout.extend(printed);
        Ok(None)
    }
}
