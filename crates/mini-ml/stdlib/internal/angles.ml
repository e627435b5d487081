(* Sines and their inverses, in the way of exponentials.ml. A step is a 256th of a turn. *)

open Float_bits
open Pairs

external get : string -> int -> char = "%string_unsafe_get"

let step = (0.02454369260617026, 9.567553118338697e-19)
let quarter_turn = (1.5707963267948966, 6.123233995736766e-17)

let sines =
  table 256 upper (fun i ->
      let x = mul step (float (64 - abs ((i land 127) - 64)), 0.) in
      series (if i < 128 then x else neg x) (fun n -> div (mul x x) (-2. *. n *. ((2. *. n) +. 1.), 0.)))

(* 128 / pi in base 16, with two digits before the point. *)
let steps_per_radian =
  "28be60db9391054a7f09d5f47d4d377036d8a5664f10e4107f9458eaf7aef1586dc91b8e909374b801924bba827464873f8\
   77ac72c4a69cfba208d7d4baed1213a671c09ad17df904e64758e60d4ce7d272117e2ef7e4a0ec7fe25fff7816603fbcbc4\
   62d6829b47db4d9fb3c9f2c26dd3d18fd9a797fa8b5d49eeb1faf97c5ecf41ce7de294a4ba9afed7ec47e357421580cc11"

(* Multiplies by only those digits of 128 / pi that bear on the last whole steps and on the fraction (Payne and Hanek). *)
let reduce_large x =
  let m, e = parts x in
  let m = Int64.shift_left m (e land 3) and digits = Array._new 50 0 in
  let carry = ref 0L in
  for i = 49 downto 0 do
    let at = (e asr 2) + i in
    let digit = if at < 0 then 0 else Char._digit (get steps_per_radian at) in
    let total = Int64.add !carry (Int64.mul m (Int64.of_int digit)) in
    digits.(i) <- Int64.to_int total land 15;
    carry := Int64.shift_right total 4
  done;
  let up = digits.(2) / 8 and fraction = ref (0., 0.) in
  for i = 49 downto 2 do fraction := mul (add !fraction (float (digits.(i) - (15 * up)), 0.)) (0.0625, 0.) done;
  let n = (16 * digits.(0)) + digits.(1) + up and rest = mul !fraction step in
  if x < 0. then (-n, neg rest) else (n, rest)

(* x as a number of steps and what is left. The step is in three parts, of which two have exact multiples. *)
let[@inline] reduce x =
  if abs_float x < 2e5 then
    let n = floor ((x *. 40.74366543152521) +. 0.5) in
    let high, low = sum (x -. (n *. 0.024543692590668797)) (n *. -1.5501462174430033e-11) in
    (int_of_float n, (high, low -. (n *. 8.07841090905329e-21)))
  else reduce_large x

let[@inline] sine n (exact, small) =
  let s, s_low = entry sines (n land 255) and c, c_low = entry sines ((n + 64) land 255) in
  let r = exact +. small and short = upper exact in
  let square = r *. r in
  let bend = square *. (-0.5 +. (square *. ((1. /. 24.) -. (square *. (1. /. 720.))))) in
  let lag = r *. square *. ((-1. /. 6.) +. (square *. ((1. /. 120.) -. (square *. (1. /. 5040.))))) in
  let high, low = normalise s (c *. short) in
  let linear = low +. s_low +. (c *. (exact -. short +. small)) +. (c_low *. r) in
  normalise high (linear +. ((c +. c_low) *. lag) +. ((s +. s_low) *. bend))

let sin x = if x = 0. then x else if is_finite x then let n, r = reduce x in fst (sine n r) else invalid x
let cos x = if is_finite x then let n, r = reduce x in fst (sine (n + 64) r) else invalid x
let tan x =
  if x = 0. then x else if is_finite x then let n, r = reduce x in fst (div (sine n r) (sine (n + 64) r)) else invalid x

(* atan (i / 64), by Euler's series. *)
let arcs =
  table 65 (fun high -> high) (fun i ->
      let scale = (float (4096 + (i * i)), 0.) in
      series (div (float (64 * i), 0.) scale)
        (fun n -> div (2. *. n *. float (i * i), 0.) (mul scale ((2. *. n) +. 1., 0.))))

(* The angle of (x, y), for 0 <= y <= x. It turns the point back by the nearest angle in the table. *)
let shallow_angle y x =
  let steps = floor ((fst y /. fst x *. 64.) +. 0.5) in
  let c = (steps /. 64., 0.) in
  let t, low = div (sub y (mul c x)) (add x (mul c y)) in
  let square = t *. t in
  let lag = t *. square *. ((-1. /. 3.) +. (square *. (0.2 -. (square *. ((1. /. 7.) -. (square /. 9.)))))) in
  add (entry arcs (int_of_float steps)) (t, low +. lag)

(* For y >= 0. *)
let angle y x =
  let size = if fst x < 0. then neg x else x in
  let a = if fst y <= fst size then shallow_angle y size else sub quarter_turn (shallow_angle size y) in
  fst (if fst x < 0. then sub (add quarter_turn quarter_turn) a else a)

(* A power of two that brings the larger of two floats near 1. *)
let scale x y = 1023 - max (biased_exponent x) (biased_exponent y)

let rec atan2 y x =
  let unit_if_infinite v = copy_sign (if is_finite v then 0. else 1.) v in
  if x <> x || y <> y then x +. y
  else if y = 0. then copy_sign (if sign_bit x then 3.141592653589793 else 0.) y
  else if not (is_finite x && is_finite y) then atan2 (unit_if_infinite y) (unit_if_infinite x)
  else if abs_float y < x *. 1e-100 then y /. x
  else let e = scale x y in copy_sign (angle (ldexp (abs_float y) e, 0.) (ldexp x e, 0.)) y
let atan x = atan2 x 1.
let other_side x = root (mul (sum 1. (-.x)) (sum 1. x))
let asin x = if abs_float x <= 1. then copy_sign (angle (abs_float x, 0.) (other_side x)) x else nan
let acos x = if abs_float x <= 1. then angle (other_side x) (x, 0.) else nan

let hypot x y =
  if abs_float x = infinity || abs_float y = infinity then infinity
  else
    let e = scale x y in
    let x = ldexp x e and y = ldexp y e in
    ldexp (fst (root (add (product x x) (product y y)))) (-e)
