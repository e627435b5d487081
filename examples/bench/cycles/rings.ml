type ring = Open | Node of int * ring ref * ring ref

let link previous next =
  match previous, next with
  | Node (_, _, forward), Node (_, back, _) -> forward := next; back := previous
  | _ -> ()

let rec grow first last n x =
  if n = 0 then (link last first; first)
  else let node = Node (x + n, ref Open, ref Open) in link last node; grow first node (n - 1) x

let rec walk r n sum = match r with Node (x, back, _) when n > 0 -> walk !back (n - 1) (sum + x) | _ -> sum
let ring_of n x = let first = Node (x, ref Open, ref Open) in grow first first (n - 1) x
let rec rounds n sum = if n = 0 then sum else rounds (n - 1) ((sum + walk (ring_of 3 n) 4 0) land 16777215)
let main = rounds 10000000 0
let () = Printf.printf "value main = %d\n" main
