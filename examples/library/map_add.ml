module M = Map.Make (Int)

let () =
  let total = ref 0 in
  for i = 1 to 100 do
    let map = ref M.empty in
    for key = 1 to 10_000 do map := M.add ((key + i) * 7919 mod 10_007) key !map done;
    total := !total + M.cardinal !map
  done;
  Printf.printf "%d\n" !total
