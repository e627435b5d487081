let rec strike a i step = if i < Array.length a then (a.(i) <- 0; strike a (i + step) step)

let sieve a =
  let found = ref 0 in
  for i = 2 to Array.length a - 1 do
    if a.(i) <> 0 then (strike a (i + i) i; incr found)
  done;
  !found

let rec rounds n found = if n = 0 then found else rounds (n - 1) (found + sieve (Array.make 200000 1))
let main = rounds 200 0
let () = Printf.printf "value main = %d\n" main
