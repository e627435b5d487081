(* Large natural numbers, as much as converting floats exactly needs. A number is a list of 32-bit digits, the
   lowest first and the highest not zero. A factor or divisor is below 2^31. *)

let low n = Int64.logand n 0xFFFF_FFFFL
let high n = Int64.shift_right_logical n 32
let rec of_int64 n = if n = 0L then [] else low n :: of_int64 (high n)

let rec multiply_add digits factor carry =
  match digits with
  | [] -> of_int64 carry
  | d :: rest -> let sum = Int64.add (Int64.mul d factor) carry in low sum :: multiply_add rest factor (high sum)

let rec divide digits divisor =
  match digits with
  | [] -> ([], 0L)
  | d :: rest ->
    let quotient, remainder = divide rest divisor in
    let n = Int64.logor (Int64.shift_left remainder 32) d in
    let q = Int64._divu n divisor in
    ((match quotient with [] when q = 0L -> [] | _ -> q :: quotient), Int64.sub n (Int64.mul q divisor))

(* The base is 2 or 5, whose thirteenth powers are small enough. *)
let rec power base n = if n = 0 then 1L else Int64.mul base (power base (n - 1))
let rec times_power digits base n =
  if n <= 0 then digits else times_power (multiply_add digits (power base (min n 13)) 0L) base (n - 13)

(* Also says whether anything was left over. *)
let rec over_power digits base n inexact =
  if n <= 0 then (digits, inexact)
  else
    let quotient, remainder = divide digits (power base (min n 13)) in
    over_power quotient base (n - 13) (inexact || remainder <> 0L)

let rec to_string digits =
  match divide digits 1_000_000_000L with
  | [], last -> Int64.to_string last
  | rest, last -> to_string rest ^ _sub (Int64.to_string (Int64.add last 1_000_000_000L)) 1 9
