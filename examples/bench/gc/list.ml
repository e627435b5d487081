let rec from_to x y = if y < x then [] else x :: from_to (x + 1) y
let rec sum l acc = match l with [] -> acc | x :: r -> sum r ((acc + x) land 16777215)
let rec rounds n acc = if n = 0 then acc else rounds (n - 1) (sum (from_to n (n + 49999)) acc)
let main = rounds 400 0
let () = Printf.printf "value main = %d\n" main
