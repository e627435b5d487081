(* Reads floats as OCaml does: what C's strtod takes, with underscores anywhere, rounded correctly. *)

(* The float nearest to n * 2^e. *)
let nearest n e inexact =
  let excess =
    match List.rev n with [] -> 0 | top :: _ -> (32 * List.length n) - Int64.to_int (Float_bits.leading_zeros top) - 30
  in
  let n, inexact = Natural.over_power n 2L excess inexact in
  Float_bits.nearest (List.fold_right (fun d m -> Int64.logor (Int64.shift_left m 32) d) n 0L)
    (e + max excess 0) inexact

(* A tie between two floats has at most 768 digits, so later ones only say which side of it the number is on. *)
let most_digits = 800

let decimal n count power inexact =
  if count + power > 310 then infinity
  else if count + power < -330 then 0.
  else if power >= 0 then nearest (Natural.times_power n 5L power) power inexact
  else
    let shift = max 0 (70 + (-7 * power / 3) - (3 * count)) in
    let n, inexact = Natural.over_power (Natural.times_power n 2L shift) 5L (-power) inexact in
    nearest n (power - shift) inexact

(* The exponent that follows index i, to the end. A huge one is cut to one that is still too large. *)
let exponent s i =
  let n = _length s in
  let start = if i < n && (s.[i] = '-' || s.[i] = '+') then i + 1 else i in
  let rec digits j value =
    if j = n then Some (if s.[i] = '-' then -value else value)
    else if Char._digit s.[j] > 9 then None
    else digits (j + 1) (min 100_000_000 ((10 * value) + Char._digit s.[j]))
  in
  if start = n then None else digits start 0

(* Digits with at most one point, and perhaps an exponent after `marker`. *)
let unsigned base marker s start =
  let n = _length s in
  let rec digits_end i = if i < n && Char._digit s.[i] < base then digits_end (i + 1) else i in
  let point = digits_end start in
  let stop = if point < n && s.[point] = '.' then digits_end (point + 1) else point in
  let places = max 0 (stop - point - 1) in
  (* `count` leaves out leading zeros. *)
  let rec exact i value count dropped inexact power =
    if i = stop then
      if count = 0 then 0.
      else if base = 16 then nearest value (power + (4 * (dropped - places))) inexact
      else decimal value count (power + dropped - places) inexact
    else if i = point || (count = 0 && s.[i] = '0') then exact (i + 1) value count dropped inexact power
    else if count = most_digits then exact (i + 1) value count (dropped + 1) (inexact || s.[i] <> '0') power
    else
      let value = Natural.multiply_add value (Int64.of_int base) (Int64.of_int (Char._digit s.[i])) in
      exact (i + 1) value (count + 1) dropped inexact power
  in
  (* With few digits and a small power, both operands are exact and one operation rounds. *)
  let rec quick i value power =
    if i < stop then quick (i + 1) (if i = point then value else (10. *. value) +. float (Char._digit s.[i])) power
    else if power < 0 then value /. Float_bits.ten_to (-power)
    else value *. Float_bits.ten_to power
  in
  match if stop = n then Some 0 else if Char.lowercase_ascii s.[stop] = marker then exponent s (stop + 1) else None with
  | Some power when point > start || places > 0 ->
    if base = 10 && point - start + places <= 15 && abs (power - places) <= 22 then
      Some (quick start 0. (power - places))
    else Some (exact start [] 0 0 false power)
  | _ -> None

let named word =
  let is_alphanumeric = function 'a' .. 'z' | '0' .. '9' -> true | _ -> false in
  match word with
  | "inf" | "infinity" -> Some infinity
  | "nan" -> Some nan
  | _ when String.starts_with ~prefix:"nan(" word && String.ends_with ~suffix:")" word ->
    if String.for_all is_alphanumeric (_sub word 4 (_length word - 5)) then Some nan else None
  | _ -> None

let read_opt s =
  let s = if String.contains s '_' then String.concat "" (String.split_on_char '_' s) else s in
  let at i = if i < _length s then Char.lowercase_ascii s.[i] else '\000' in
  let rec first i = match at i with ' ' | '\t' .. '\r' -> first (i + 1) | _ -> i in
  let sign = first 0 in
  let start = if at sign = '-' || at sign = '+' then sign + 1 else sign in
  let magnitude =
    match at start with
    | '0' when at (start + 1) = 'x' -> unsigned 16 'p' s (start + 2)
    | 'i' | 'n' -> named (String.lowercase_ascii (String._drop start s))
    | _ -> unsigned 10 'e' s start
  in
  match magnitude with Some x when at sign = '-' -> Some (-.x) | _ -> magnitude
let read s = match read_opt s with Some x -> x | None -> failwith "float_of_string"
