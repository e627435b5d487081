module M = Map.Make (Int)

let map = M.of_seq (Array.to_seq (Array.init 4096 (fun i -> (i * 7919 mod 8191, i))))

let () =
  let total = ref 0 in
  for i = 1 to 8_000 do
    total := !total + M.fold (fun key value n -> n + ((key + value + i) land 1)) map 0
  done;
  Printf.printf "%d\n" !total
