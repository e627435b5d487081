type t = float
type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external neg : t -> t = "%negfloat"
external add : t -> t -> t = "%addfloat"
external sub : t -> t -> t = "%subfloat"
external mul : t -> t -> t = "%mulfloat"
external div : t -> t -> t = "%divfloat"
external abs : t -> t = "%absfloat"
external of_int : int -> t = "%floatofint"
external to_int : t -> int = "%intoffloat"
external cbrt : t -> t = "Exponentials.cbrt"
external exp2 : t -> t = "Exponentials.exp2"
external log2 : t -> t = "Exponentials.log2"
external erf : t -> t = "Exponentials.erf"
external erfc : t -> t = "Exponentials.erfc"
external fma : t -> t -> t -> t = "Float_bits.fma"
external hash : t -> int = "Hashing.hash"
external seeded_hash : int -> t -> int = "Hashing.seeded_hash"

let zero = 0. and one = 1. and minus_one = -1. and pi = 3.141592653589793
let infinity = infinity and neg_infinity = neg_infinity and nan = nan and quiet_nan = nan
let signaling_nan = _float_of_bits 0x7FF0_0000_0000_0001L
let max_float = max_float and min_float = min_float and epsilon = epsilon_float
let rem = mod_float and sqrt = sqrt and floor = floor and ceil = ceil and trunc = Float_bits.trunc
and round = Float_bits.round
let of_string = float_of_string and of_string_opt = float_of_string_opt and to_string = string_of_float
let pow = ( ** ) and exp = exp and expm1 = expm1 and log = log and log10 = log10 and log1p = log1p
let sin = sin and cos = cos and tan = tan and asin = asin and acos = acos and atan = atan and atan2 = atan2
let sinh = sinh and cosh = cosh and tanh = tanh and asinh = asinh and acosh = acosh and atanh = atanh and hypot = hypot
let frexp = frexp and ldexp = ldexp and modf = modf and copy_sign = copysign and classify_float = classify_float
let sign_bit = Float_bits.sign_bit and is_finite = Float_bits.is_finite and next_after = Float_bits.next_after

let succ x = next_after x infinity
let pred x = next_after x neg_infinity
let is_nan (x : t) = x <> x
let is_infinite x = abs x = infinity
let is_integer x = is_finite x && floor x = x
let compare (a : t) b = compare a b
let equal a b = compare a b = 0

let min a b = if a < b then a else if b < a then b else if is_nan a || (a = b && sign_bit a) then a else b
let max a b = if a > b then a else if b > a then b else if is_nan a || (a = b && sign_bit b) then a else b
let min_max a b = (min a b, max a b)
let min_num a b = if is_nan a then b else if is_nan b then a else min a b
let max_num a b = if is_nan a then b else if is_nan b then a else max a b
let min_max_num a b = (min_num a b, max_num a b)

module Array = Float_array
module ArrayLabels = Float_array_labels
