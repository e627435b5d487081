module M = Map.Make (Int)

let map = M.of_seq (Array.to_seq (Array.init 4096 (fun i -> (i * 7919 mod 8191, i))))

let () =
  let total = ref 0 in
  for i = 1 to 1_500_000 do
    if not (M.is_empty (Sys.opaque_identity (M.add (i * 31 land 8191) i map))) then incr total
  done;
  Printf.printf "%d\n" !total
