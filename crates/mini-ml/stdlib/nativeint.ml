type t = nativeint

external neg : t -> t = "%nativeint_neg"
external add : t -> t -> t = "%nativeint_add"
external sub : t -> t -> t = "%nativeint_sub"
external mul : t -> t -> t = "%nativeint_mul"
external div : t -> t -> t = "%nativeint_div"
external rem : t -> t -> t = "%nativeint_mod"
external logand : t -> t -> t = "%nativeint_and"
external logor : t -> t -> t = "%nativeint_or"
external logxor : t -> t -> t = "%nativeint_xor"
external shift_left : t -> int -> t = "%nativeint_lsl"
external shift_right : t -> int -> t = "%nativeint_asr"
external shift_right_logical : t -> int -> t = "%nativeint_lsr"
external of_int : int -> t = "%nativeint_of_int"
external to_int : t -> int = "%nativeint_to_int"
external of_float : float -> t = "_convert_"
external to_float : t -> float = "_convert_"
external to_string : t -> string = "_show_"
external of_string : string -> t = "Integer_text.nativeint"
external of_string_opt : string -> t option = "Integer_text.nativeint_opt"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"
external _divu : t -> t -> t = "_divu_"
external _remu : t -> t -> t = "_remu_"
external of_int32 : int32 -> t = "%nativeint_of_int32"
external to_int32 : t -> int32 = "%nativeint_to_int32"

let size = 64
let zero = 0n and one = 1n and minus_one = -1n
let max_int = 0x7FFF_FFFF_FFFF_FFFFn and min_int = 0x8000_0000_0000_0000n
let succ n = add n 1n
let pred n = sub n 1n
let abs n = if n >= 0n then n else neg n
let lognot n = logxor n (-1n)
let equal (a : t) b = a = b
let compare (a : t) b = compare a b
let min (a : t) b = if a <= b then a else b
let max (a : t) b = if a >= b then a else b
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_div n d = if d = 0n then raise Division_by_zero else _divu n d
let unsigned_rem n d = if d = 0n then raise Division_by_zero else _remu n d
let unsigned_to_int n = if n >= 0n && n <= of_int (_max_int ()) then Some (to_int n) else None
