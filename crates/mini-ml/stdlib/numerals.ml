(* The part of Stdlib that turns floats into text. *)

external _show_fixed : float -> int -> string = "_show_fixed_"
external _show_exponent : float -> int -> string = "_show_exponent_"

let rec _index c s i = if i = _length s || _get s i = c then i else _index c s (i + 1)

let _is_finite x = x -. x = 0.
let _non_finite x = (if _bits_of_float x < 0L then "-" else "") ^ if x <> x then "nan" else "inf"
let _fixed digits x = if _is_finite x then _show_fixed x digits else _non_finite x
let _exponent digits x = if _is_finite x then _show_exponent x digits else _non_finite x

let _without_trailing_zeros s =
  let rec last i = match _get s i with '0' -> last (i - 1) | '.' -> i - 1 | _ -> i in
  if _index '.' s 0 = _length s then s else _sub s 0 (last (_length s - 1) + 1)

(* C's %g. *)
let _general digits x =
  if not (_is_finite x) then _non_finite x
  else
    let digits = max digits 1 in
    let s = _show_exponent x (digits - 1) in
    let e = _index 'e' s 0 in
    let rec number i n = if i = _length s then n else number (i + 1) (10 * n + int_of_char (_get s i) - 48) in
    let power = if _get s (e + 1) = '-' then - number (e + 2) 0 else number (e + 2) 0 in
    if power < -4 || power >= digits then _without_trailing_zeros (_sub s 0 e) ^ _drop e s
    else _without_trailing_zeros (_show_fixed x (digits - 1 - power))

let _with_point s =
  let rec is_integer i =
    i = _length s || match _get s i with '0' .. '9' | '-' -> is_integer (i + 1) | _ -> false
  in
  if is_integer 0 then s ^ "." else s

let string_of_float x = _with_point (_general 12 x)
let print_float x = print_string (string_of_float x)
let prerr_float x = prerr_string (string_of_float x)
