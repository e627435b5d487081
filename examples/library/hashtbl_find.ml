let table = Hashtbl.of_seq (Array.to_seq (Array.init 4096 (fun i -> (i * 7919 mod 8191, i))))

let () =
  let total = ref 0 in
  for i = 1 to 6_000_000 do
    match Hashtbl.find_opt table (i land 8191) with Some n -> total := !total + (n land 7) | None -> ()
  done;
  Printf.printf "%d\n" !total
