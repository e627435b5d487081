(* Reads integers. *)

external get : string -> int -> char = "%string_unsafe_get"

(* The integer of so many bits that `s` spells. After a prefix such as 0x or 0u, it may set the sign bit. *)
let read bits s =
  let n = _length s in
  let negative = n > 0 && get s 0 = '-' in
  let start = if negative || (n > 0 && get s 0 = '+') then 1 else 0 in
  let prefix =
    if start + 1 >= n || get s start <> '0' then 0
    else match get s (start + 1) with 'x' | 'X' -> 16 | 'o' | 'O' -> 8 | 'b' | 'B' -> 2 | 'u' | 'U' -> 10 | _ -> 0
  in
  let base = if prefix = 0 then 10 else prefix and start = if prefix = 0 then start else start + 2 in
  let limit =
    if prefix <> 0 then Int64.shift_right_logical (-1L) (64 - bits)
    else Int64.sub (Int64.shift_left 1L (bits - 1)) (if negative then 0L else 1L)
  in
  let exceeds a b = Int64.unsigned_compare a b > 0 in
  let rec digits i value =
    if i = n then if exceeds value limit then None else Some (if negative then Int64.neg value else value)
    else
      let digit = Char._digit (get s i) in
      if digit >= base then if get s i = '_' && i > start then digits (i + 1) value else None
      else
        let digit = Int64.of_int digit and base = Int64.of_int base in
        if exceeds value 0xFF_FFFF_FFFF_FFFFL && exceeds value (Int64._divu (Int64.lognot digit) base) then None
        else digits (i + 1) (Int64.add (Int64.mul value base) digit)
  in
  if start = n then None else digits start 0L

let[@inline] optional convert bits s = match read bits s with Some n -> Some (convert n) | None -> None
let[@inline] required name bits s = match read bits s with Some n -> n | None -> failwith name

(* The value of one to nine decimal digits, and -1 for anything else. *)
let plain s =
  let rec digits i value =
    if i >= _length s then value
    else match get s i with '0' .. '9' as c -> digits (i + 1) ((10 * value) + int_of_char c - 48) | _ -> -1
  in
  if _length s = 0 || _length s > 9 then -1 else digits 0 0

let int_opt s = match plain s with -1 -> optional Int64.to_int (_int_size ()) s | n -> Some n
let int32_opt s = optional Int64.to_int32 32 s
let int64_opt s = read 64 s
let nativeint_opt s = optional Int64.to_nativeint 64 s
let int s = match plain s with -1 -> Int64.to_int (required "int_of_string" (_int_size ()) s) | n -> n
let int32 s = Int64.to_int32 (required "Int32.of_string" 32 s)
let int64 s = required "Int64.of_string" 64 s
let nativeint s = Int64.to_nativeint (required "Nativeint.of_string" 64 s)
