type t = int32

external neg : t -> t = "%int32_neg"
external add : t -> t -> t = "%int32_add"
external sub : t -> t -> t = "%int32_sub"
external mul : t -> t -> t = "%int32_mul"
external div : t -> t -> t = "%int32_div"
external rem : t -> t -> t = "%int32_mod"
external logand : t -> t -> t = "%int32_and"
external logor : t -> t -> t = "%int32_or"
external logxor : t -> t -> t = "%int32_xor"
external shift_left : t -> int -> t = "%int32_lsl"
external shift_right : t -> int -> t = "%int32_asr"
external shift_right_logical : t -> int -> t = "%int32_lsr"
external of_int : int -> t = "%int32_of_int"
external to_int : t -> int = "%int32_to_int"
external of_float : float -> t = "_convert_"
external to_float : t -> float = "_convert_"
external to_string : t -> string = "_show_"
external of_string : string -> t = "Integer_text.int32"
external of_string_opt : string -> t option = "Integer_text.int32_opt"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"
external _divu : t -> t -> t = "_divu_"
external _remu : t -> t -> t = "_remu_"
external bits_of_float : float -> t = "Float_bits.to_single"
external float_of_bits : t -> float = "Float_bits.of_single"

let zero = 0l and one = 1l and minus_one = -1l
let max_int = 0x7FFF_FFFFl and min_int = 0x8000_0000l
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n >= 0l then n else neg n
let lognot n = logxor n (-1l)
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_div n d = if d = 0l then raise Division_by_zero else _divu n d
let unsigned_rem n d = if d = 0l then raise Division_by_zero else _remu n d
let unsigned_to_int n =
  if n >= 0l then Some (to_int n) else if _int_size () = 32 then None else Some (to_int n + (1 lsl 32))
