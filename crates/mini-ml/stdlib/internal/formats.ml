(* The conversions of a format. The compiler passes the flags, the width (0 if absent), the precision (-1 if
   absent) and the letter. *)

external concat_with : string -> string list -> string = "String.concat"
external escaped : string -> string = "String.escaped"
external escaped_char : char -> string = "Char.escaped"
external float_text : string -> int -> char -> float -> string = "Float_text.convert"
external get : string -> int -> char = "%string_unsafe_get"
external set : bytes -> int -> char -> unit = "%bytes_unsafe_set"

let concat parts = concat_with "" parts
let plain_int = string_of_int and plain_char = _string_of_char

let has flag flags = let rec from i = i < _length flags && (get flags i = flag || from (i + 1)) in from 0

(* s widened to `width`, with the filler put in at index `at`. *)
let widen width filler at s =
  let n = _length s in
  if n >= width then s
  else if width > _max_length then invalid_arg "Bytes.create"
  else
    let b = _new_bytes width filler in
    if at > 0 then _copy_string b 0 s 0 at;
    _copy_string b (width - n + at) s at (n - at);
    _freeze b

let first_digit s =
  match get s 0 with
  | '-' | '+' | ' ' -> 1
  | '0' when _length s > 1 && (get s 1 = 'x' || get s 1 = 'X') -> 2
  | _ -> 0

let pad flags width s = if width < 0 || has '-' flags then widen (abs width) ' ' (_length s) s else widen width ' ' 0 s
let pad_number flags width s =
  if width > 0 && has '0' flags && not (has '-' flags) then widen width '0' (first_digit s) s else pad flags width s
let with_sign flags s =
  if get s 0 = '-' then s else if has '+' flags then "+" ^ s else if has ' ' flags then " " ^ s else s

(* The digits of an unsigned number, so many bits to each. *)
let in_bits bits alphabet n =
  let b = _new_bytes 22 '0' in
  let rec put at n =
    set b at (get alphabet (Int64.to_int n land ((1 lsl bits) - 1)));
    let rest = Int64.shift_right_logical n bits in
    if rest = 0L then _string_of_bytes b at (22 - at) else put (at - 1) rest
  in
  put 21 n

let unsigned_decimal n =
  if n >= 0L then Int64.to_string n else Int64.to_string (Int64._divu n 10L) ^ Int64.to_string (Int64._remu n 10L)

let rec grouped s =
  let cut = _length s - 3 in
  if cut <= first_digit s then s else grouped (_sub s 0 cut) ^ "_" ^ _sub s cut 3

(* `mask` has a bit for each of the type's. *)
let integer mask flags width precision letter n =
  let unsigned = Int64.logand n mask and alternate = has '#' flags in
  let prefixed prefix s = if alternate && n <> 0L then prefix ^ s else s in
  let decimal s = if alternate && not (has '+' flags || has ' ' flags) then grouped s else s in
  let s =
    match letter with
    | 'x' -> prefixed "0x" (in_bits 4 "0123456789abcdef" unsigned)
    | 'X' -> prefixed "0X" (in_bits 4 "0123456789ABCDEF" unsigned)
    | 'o' -> prefixed "0" (in_bits 3 "01234567" unsigned)
    | 'u' -> decimal (unsigned_decimal unsigned)
    | _ -> decimal (with_sign flags (Int64.to_string n))
  in
  if precision < 0 then pad_number flags width s
  else let at = first_digit s in pad flags width (widen (precision + at) '0' at s)

let int flags width precision letter n =
  integer (Int64.shift_right_logical (-1L) (64 - _int_size ())) flags width precision letter (Int64.of_int n)
let int32 flags width precision letter n = integer 0xFFFF_FFFFL flags width precision letter (Int64.of_int32 n)
let int64 flags width precision letter n = integer (-1L) flags width precision letter n
let nativeint flags width precision letter n = integer (-1L) flags width precision letter (Int64.of_nativeint n)
let float flags width precision letter x = pad_number flags width (float_text flags precision letter x)
let string flags width (_ : int) letter s = pad flags width (if letter = 'S' then "\"" ^ escaped s ^ "\"" else s)
let char (_ : string) (_ : int) (_ : int) letter c = if letter = 'C' then "'" ^ escaped_char c ^ "'" else plain_char c
let bool flags width (_ : int) (_ : char) b = pad flags width (string_of_bool b)
