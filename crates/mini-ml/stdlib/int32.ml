type t = int32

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
external of_int : int -> t = "%identity"
external to_int : t -> int = "%identity"
external shift_left : t -> int -> t = "_shl_"
external shift_right : t -> int -> t = "_shr_"
external shift_right_logical : t -> int -> t = "_shru_"

let max_int = 0x7FFF_FFFFl and min_int = 0x8000_0000l

let zero = 0l and one = 1l and minus_one = -1l
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n >= 0l then n else neg n
let lognot n = logxor n (-1l)
let equal : t -> t -> bool = ( = )
let compare : t -> t -> int = compare
let min : t -> t -> t = min
let max : t -> t -> t = max
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_div n d =
  if d < 0l then if unsigned_compare n d < 0 then 0l else 1l
  else
    let q = shift_left (div (shift_right_logical n 1) d) 1 in
    if unsigned_compare (sub n (mul q d)) d >= 0 then succ q else q
let unsigned_rem n d = sub n (mul (unsigned_div n d) d)

let of_string_opt s = match Int64._parse 32 s with Some n -> Some (Int64.to_int32 n) | None -> None
let of_string s = match of_string_opt s with Some n -> n | None -> failwith "Int32.of_string"
