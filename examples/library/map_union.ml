module M = Map.Make (Int)

let map = M.of_seq (Array.to_seq (Array.init 4096 (fun i -> (i * 7919 mod 8191, i))))
let other = M.of_seq (Array.to_seq (Array.init 2048 (fun i -> (4 * i, i))))

let () =
  let total = ref 0 in
  for _ = 1 to 1_000 do
    total := !total + M.cardinal (M.union (fun _ a b -> Some (a + b)) map other)
  done;
  Printf.printf "%d\n" !total
