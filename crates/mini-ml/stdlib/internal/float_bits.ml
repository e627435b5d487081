(* The operations on floats that are exact, or that only round. *)

external leading_zeros : int64 -> int64 = "_clz_"

let is_finite x = x -. x = 0.
let sign_bit x = _bits_of_float x < 0L
let copy_sign x sign = if sign_bit sign then -.abs_float x else abs_float x
let trunc x = if x < 0. then ceil x else floor x
let round x = let whole = trunc x in if abs_float (x -. whole) >= 0.5 then whole +. copy_sign 1. x else whole
let modf x = let whole = trunc x in (copy_sign (if whole = x then 0. else x -. whole) x, whole)
let invalid x = (x -. x) /. (x -. x)
let classify x =
  if x <> x then FP_nan
  else if x = 0. then FP_zero
  else if not (is_finite x) then FP_infinite
  else if abs_float x < min_float then FP_subnormal
  else FP_normal

let two_to n = _float_of_bits (Int64.shift_left (Int64.of_int (n + 1023)) 52)

(* Exact up to 22. *)
let ten_to n = let power = ref 1. in for _ = 1 to n do power := 10. *. !power done; !power

let biased_exponent x = Int64.to_int (Int64.shift_right_logical (_bits_of_float x) 52) land 0x7FF
let rec ldexp_far x n =
  if n > 1023 then ldexp_far (x *. two_to 1023) (min n 3000 - 1023)
  else if n < -1022 then ldexp_far (x *. two_to (-969)) (max n (-3000) + 969)
  else x *. two_to n
let ldexp x n = if n > 1023 || n < -1022 then ldexp_far x n else x *. two_to n
let frexp x =
  if x = 0. || not (is_finite x) then (x, 0)
  else
    let x, shift = if biased_exponent x = 0 then (x *. two_to 64, 64) else (x, 0) in
    (ldexp x (1022 - biased_exponent x), biased_exponent x - 1022 - shift)

(* The magnitude of a finite x, as an integer and a power of two. *)
let parts x =
  let fraction = Int64.logand (_bits_of_float x) 0xF_FFFF_FFFF_FFFFL in
  match biased_exponent x with 0 -> (fraction, -1074) | e -> (Int64.logor fraction 0x10_0000_0000_0000L, e - 1075)

(* m over 2^shift, to the nearest and then to even. `inexact` says that m stands for a little more. *)
let shift_rounding m shift inexact =
  if shift <= 0 then Int64.shift_left m (-shift)
  else if shift > 63 then 0L
  else
    let kept = Int64.shift_right_logical m shift and half = Int64.shift_left 1L (shift - 1) in
    let dropped = Int64.sub m (Int64.shift_left kept shift) in
    if dropped > half || (dropped = half && (inexact || Int64.logand kept 1L = 1L)) then Int64.succ kept else kept

(* The float nearest to m * 2^e, for m >= 0. *)
let nearest m e inexact =
  let shift = max (11 - Int64.to_int (leading_zeros m)) (-1074 - e) in
  ldexp (Int64.to_float (shift_rounding m shift inexact)) (e + shift)

let rem x y =
  if y <> y then y
  else if y = 0. || not (is_finite x) then invalid x
  else if abs_float x < abs_float y then x
  else
    let m, e = parts x and divisor, f = parts y in
    let rec reduce r bits =
      if bits = 0 then r else let n = min bits 11 in reduce (Int64._remu (Int64.shift_left r n) divisor) (bits - n)
    in
    copy_sign (ldexp (Int64.to_float (reduce (Int64._remu m divisor) (e - f))) f) x

let next_after x toward =
  if x <> x || toward <> toward then x +. toward
  else if x = toward then toward
  else if x = 0. then copy_sign 5e-324 toward
  else _float_of_bits (Int64.add (_bits_of_float x) (if x < toward = (x > 0.) then 1L else -1L))

(* The 32-bit format. *)
let to_single x =
  let magnitude =
    if x <> x then Int64.(logor 0x7FC0_0000L (logand (shift_right (_bits_of_float x) 29) 0x7F_FFFFL))
    else
      let m, e = parts x in
      let last = max (e + 29) (-149) in
      Int64.(min 0x7F80_0000L (add (shift_left (of_int (last + 149)) 23) (shift_rounding m (last - e) false)))
  in
  Int32.logor (Int64.to_int32 magnitude) (if sign_bit x then Int32.min_int else 0l)
let of_single bits =
  let fraction = Int32.to_int bits land 0x7F_FFFF in
  let magnitude =
    match (Int32.to_int bits asr 23) land 0xFF with
    | 0 -> ldexp (float fraction) (-149)
    | 0xFF when fraction = 0 -> infinity
    | 0xFF -> _float_of_bits Int64.(logor 0x7FF8_0000_0000_0000L (shift_left (of_int fraction) 29))
    | e -> ldexp (float (fraction + 0x80_0000)) (e - 150)
  in
  if bits < 0l then -.magnitude else magnitude

(* Rounds the two low parts to odd, so that the last addition rounds as one operation would (Boldo and Melquiond). *)
let fma x y z =
  if x = 0. || y = 0. || not (is_finite x && is_finite y) then (x *. y) +. z
  else if not (is_finite z) then z
  else if z = 0. then x *. y
  else
    let x, ex = frexp x and y, ey = frexp y and mz, ez = frexp z in
    let e = ex + ey in
    if ez - e > 110 then z
    else
      let high, low = Pairs.product x y in
      let sum, error = Pairs.sum high (ldexp mz (max (ez - e) (-200))) in
      let to_odd (s, rest) =
        if rest <> 0. && Int64.logand (_bits_of_float s) 1L = 0L then next_after s (rest *. infinity) else s
      in
      let total, rest = Pairs.sum sum (to_odd (Pairs.sum error low)) in
      let m, em = parts total in
      if total = 0. || em + e >= -1074 then ldexp total e
      else
        let is_above = rest <> 0. && sign_bit rest = sign_bit total
        and is_below = rest <> 0. && sign_bit rest <> sign_bit total in
        copy_sign
          (nearest (if is_below then Int64.pred (Int64.add m m) else Int64.add m m) (em + e - 1) (is_above || is_below)) total
