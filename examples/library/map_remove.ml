module M = Map.Make (Int)

let map = M.of_seq (Array.to_seq (Array.init 4096 (fun i -> (i * 7919 mod 8191, i))))

let () =
  let total = ref 0 in
  for i = 1 to 300 do
    let map = ref map in
    for key = 0 to 8000 do map := M.remove ((key + i) * 31 land 8191) !map done;
    total := !total + M.cardinal !map
  done;
  Printf.printf "%d\n" !total
