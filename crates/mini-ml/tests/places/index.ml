let pick a i =
  a.(i) + 1

let rec walk a i =
  let here = pick a i in
  if here = 0 then 0
  else here / walk a (i + 1)

let start n =
  let a = Array.make n 1 in
  (try ignore (List.assoc n []) with Not_found -> ());
  1 + walk a 0

let () =
  print_string "before ";
  print_int (start 3)
