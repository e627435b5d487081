type wide = End | Row of int * int * int * int * int * wide

let rec range n acc = if n = 0 then acc else range (n - 1) (n :: acc)
let rec sum l acc = match l with [] -> acc | x :: r -> sum r ((acc + x) land 16777215)
let rec rows n acc = if n = 0 then acc else rows (n - 1) (Row (n, n + 1, n + 2, n + 3, n + 4, acc))

let rec sum_rows w acc =
  match w with End -> acc | Row (a, b, c, e, f, r) -> sum_rows r ((acc + a + b + c + e + f) land 16777215)

let main = let first = sum (range 12500000 []) 0 in sum_rows (rows 4166666 End) first
let () = Printf.printf "value main = %d\n" main
