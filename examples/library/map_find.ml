module M = Map.Make (String)

let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))
let map = M.of_seq (Seq.map (fun (i, word) -> (word, i)) (Array.to_seqi words))

let () =
  let total = ref 0 in
  for i = 1 to 2_000_000 do
    total := !total + (M.find words.(i * 31 land 1023) map land 7)
  done;
  Printf.printf "%d\n" !total
