type node = A of int | B of node

let rec make n = if n < 0 then B (make (n + 1)) else A (n land 15)
let rec weight = function A n -> n | B y -> 1 - weight y
let rec take l n = if n = 0 then [] else match l with [] -> [] | x :: r -> x :: take r (n - 1)
let rec total l acc = match l with [] -> acc | x :: r -> total r (acc + weight x)

let step n =
  let x1 = make (n + 1) and x2 = make (n + 2) and x3 = make (n + 3) and x4 = make (n + 4) in
  let x5 = make (n + 5) and x6 = make (n + 6) and x7 = make (n + 7) and x8 = make (n + 8) in
  let x9 = make (n + 9) and x10 = make (n + 10) and x11 = make (n + 11) and x12 = make (n + 12) in
  let x13 = make (n + 13) and x14 = make (n + 14) and x15 = make (n + 15) and x16 = make (n + 16) in
  let few = 1 + n land 1 in
  total (take [x1; x2; x3; x4; x5; x6; x7; x8; x9; x10; x11; x12; x13; x14; x15; x16] few) 0
  + total (take [x1] few) 0
  + total (take [x2] few) 0
  + total (take [x16; x15; x14; x13; x12; x11; x10; x9; x8; x7; x6; x5; x4; x3; x2; x1] few) 0

let rec rounds n acc = if n = 0 then acc else rounds (n - 1) (acc + step n)
let main = rounds 3000000 0
let () = Printf.printf "value main = %d\n" main
