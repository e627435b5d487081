exception Even of int
exception Odd of int

let classify n : int = raise_notrace (if n land 1 = 0 then Even n else Odd n)

let rec rounds n total =
  if n = 0 then total
  else
    let x = try classify n with Even m -> total + m | Odd m -> total lxor m in
    rounds (n - 1) (x land 16777215)

let () = Printf.printf "value main = %d\n" (rounds 100000000 0)
