(* Writes floats, as C's printf does. *)

external show_fixed : float -> int -> string = "_show_fixed_"
external show_exponent : float -> int -> string = "_show_exponent_"

(* The two builtins above give no more digits than this. *)
let most_digits = 400

let sign x = if Float_bits.sign_bit x then "-" else ""
let non_finite x = sign x ^ if x <> x then "nan" else "inf"

(* The digits of the integer nearest to |x| * 10^places. *)
let scaled_digits x places =
  let m, e = Float_bits.parts x in
  let exact = min places 1074 in
  let twice = Natural.times_power (Natural.times_power (Natural.of_int64 m) 5L exact) 2L (e + exact + 1) in
  let twice, inexact = Natural.over_power twice 2L (-(e + exact + 1)) false in
  let n, half = Natural.divide twice 2L in
  let is_odd = match n with [] -> false | d :: _ -> Int64.logand d 1L = 1L in
  Natural.to_string (Natural.multiply_add n 1L (if inexact || is_odd then half else 0L)) ^ String.make
    (places - exact) '0'
let with_point_before places digits =
  let digits = Formats.widen (places + 1) '0' 0 digits in
  let point = _length digits - places in
  _sub digits 0 point ^ "." ^ String._drop point digits

(* The power of ten after the `e` at this index. *)
let power_at e s =
  let rec number i n = if i = _length s then n else number (i + 1) ((10 * n) + Char._digit s.[i]) in
  if s.[e + 1] = '-' then -number (e + 2) 0 else number (e + 2) 0

(* While |x| * 10^places is below 2^52, a pair of floats holds it exactly, and shows which way it rounds. *)
let short_fixed places x =
  let high, low = if places <= 22 then Pairs.product (abs_float x) (Float_bits.ten_to places) else (infinity, 0.) in
  if not (high < 4e15) then show_fixed x places
  else
    let whole = Int64.of_float high in
    let excess = high -. Int64.to_float whole -. 0.5 in
    let rounds_up = excess > 0. || (excess = 0. && (low > 0. || (low = 0. && Int64.logand whole 1L = 1L))) in
    let digits = Int64.to_string (if rounds_up then Int64.succ whole else whole) in
    sign x ^ if places = 0 then digits else with_point_before places digits

let fixed places x =
  if places <= most_digits then short_fixed places x else sign x ^ with_point_before places (scaled_digits x places)
let exponent places x =
  if places <= most_digits then show_exponent x places
  else
    let short = show_exponent x most_digits in
    let e = String._forward short 0 'e' in
    sign x ^ with_point_before places (scaled_digits x (places - power_at e short)) ^ String._drop e short

let without_trailing_zeros s =
  let rec last i = match s.[i] with '0' -> last (i - 1) | '.' -> i - 1 | _ -> i in
  if String.contains s '.' then _sub s 0 (last (_length s - 1) + 1) else s

let[@inline] general_with fixed exponent digits x =
  let size = abs_float x and least = Float_bits.ten_to (min digits 15 - 1) in
  let rec places n scale = if size *. scale >= least then n else places (n + 1) (10. *. scale) in
  if digits <= 15 && size >= 1e-4 && size <= (10. *. least) -. 1. then without_trailing_zeros (fixed (places 0 1.) x)
  else
    let s = exponent (digits - 1) x in
    let e = String._forward s 0 'e' in
    let power = power_at e s in
    if power < -4 || power >= digits then without_trailing_zeros (_sub s 0 e) ^ String._drop e s
    else without_trailing_zeros (fixed (digits - 1 - power) x)
let general digits x = general_with fixed exponent (max digits 1) x

let with_point s = if String.for_all (function '0' .. '9' | '-' -> true | _ -> false) s then s ^ "." else s
let to_string x =
  if not (Float_bits.is_finite x) then non_finite x
  else with_point (general_with short_fixed (fun places x -> show_exponent x places) 12 x)

let hexadecimal precision x =
  if x <> x then sign x ^ "nan"
  else if not (Float_bits.is_finite x) then sign x ^ "infinity"
  else
    let m, e = Float_bits.parts x in
    let places = if precision < 0 then 13 else min precision 13 in
    let digits = Formats.in_bits 4 "0123456789abcdef" (Float_bits.shift_rounding m (52 - (4 * places)) false) in
    let digits = if places = 0 then digits else with_point_before places digits in
    let digits =
      if precision < 0 then without_trailing_zeros digits else digits ^ String.make (precision - places) '0'
    in
    sign x ^ "0x" ^ digits ^ "p" ^ Formats.with_sign "+" (string_of_int (if m = 0L then 0 else e + 52))

let convert flags precision letter x =
  let digits = if precision >= 0 then precision else if letter = 'F' then 12 else 6 in
  let signed = Formats.with_sign flags in
  let s =
    match letter with
    | 'h' | 'H' -> signed (hexadecimal precision x)
    | 'F' when x <> x -> "nan"
    | 'F' when not (Float_bits.is_finite x) -> if x > 0. then "infinity" else "neg_infinity"
    | 'F' -> signed (if Formats.has '#' flags then hexadecimal precision x else with_point (general digits x))
    | _ when not (Float_bits.is_finite x) -> signed (non_finite x)
    | 'f' -> signed (fixed digits x)
    | 'e' | 'E' -> signed (exponent digits x)
    | _ -> signed (general digits x)
  in
  match letter with 'E' | 'G' | 'H' -> String.uppercase_ascii s | _ -> s
