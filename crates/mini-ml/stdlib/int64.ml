type t = int64

external neg : t -> t = "_neg_"
external add : t -> t -> t = "_add_"
external sub : t -> t -> t = "_sub_"
external mul : t -> t -> t = "_mul_"
external div : t -> t -> t = "_div_"
external rem : t -> t -> t = "_rem_"
external logand : t -> t -> t = "_and_"
external logor : t -> t -> t = "_or_"
external logxor : t -> t -> t = "_xor_"
external of_float : float -> t = "_convert_"
external to_float : t -> float = "_convert_"
external to_string : t -> string = "_show_"
external of_int : int -> t = "_convert_"
external to_int : t -> int = "_convert_"
external of_int32 : int32 -> t = "_convert_"
external to_int32 : t -> int32 = "_convert_"
external _shl : t -> t -> t = "_shl_"
external _shr : t -> t -> t = "_shr_"
external _shru : t -> t -> t = "_shru_"

let bits_of_float = _bits_of_float and float_of_bits = _float_of_bits
let shift_left n count = _shl n (of_int count)
let shift_right n count = _shr n (of_int count)
let shift_right_logical n count = _shru n (of_int count)
let max_int = 0x7FFF_FFFF_FFFF_FFFFL and min_int = 0x8000_0000_0000_0000L

let zero = 0L and one = 1L and minus_one = -1L
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n >= 0L then n else neg n
let lognot n = logxor n (-1L)
let equal : t -> t -> bool = ( = )
let compare : t -> t -> int = compare
let min : t -> t -> t = min
let max : t -> t -> t = max
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_div n d =
  if d < 0L then if unsigned_compare n d < 0 then 0L else 1L
  else
    let q = shift_left (div (shift_right_logical n 1) d) 1 in
    if unsigned_compare (sub n (mul q d)) d >= 0 then succ q else q
let unsigned_rem n d = sub n (mul (unsigned_div n d) d)

let _digit = function
  | '0' .. '9' as c -> int_of_char c - 48
  | 'a' .. 'f' as c -> int_of_char c - 87
  | 'A' .. 'F' as c -> int_of_char c - 55
  | _ -> 16

(* The integer of so many bits that `s` spells. In another base than ten, it may set the sign bit. *)
let _parse bits s =
  let n = _length s in
  let negative = n > 0 && _get s 0 = '-' in
  let start = if negative || (n > 0 && _get s 0 = '+') then 1 else 0 in
  let base =
    if start + 1 >= n || _get s start <> '0' then 10
    else match _get s (start + 1) with 'x' | 'X' -> 16 | 'o' | 'O' -> 8 | 'b' | 'B' -> 2 | _ -> 10
  in
  let start = if base = 10 then start else start + 2 in
  let limit =
    if base <> 10 then shift_right_logical (-1L) (64 - bits)
    else sub (shift_left 1L (bits - 1)) (if negative then 0L else 1L)
  in
  let rec digits i value =
    if i = n then Some (if negative then neg value else value)
    else if _get s i = '_' && i > start then digits (i + 1) value
    else
      let digit = _digit (_get s i) in
      let most = unsigned_div (sub limit (of_int digit)) (of_int base) in
      if digit >= base || unsigned_compare value most > 0 then None
      else digits (i + 1) (add (mul value (of_int base)) (of_int digit))
  in
  if start = n then None else digits start 0L

let of_string_opt s = _parse 64 s
let of_string s = match of_string_opt s with Some n -> n | None -> failwith "Int64.of_string"
