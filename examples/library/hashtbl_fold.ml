let table = Hashtbl.of_seq (Array.to_seq (Array.init 4096 (fun i -> (i * 7919 mod 8191, i))))

let () =
  let total = ref 0 in
  for i = 1 to 8_000 do
    total := !total + Hashtbl.fold (fun key value n -> n + ((key + value + i) land 1)) table 0
  done;
  Printf.printf "%d\n" !total
