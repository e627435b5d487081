let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"

let () =
  let total = ref 0 in
  for _ = 1 to 3_000_000 do
    String.iter (fun c -> if c = ' ' then incr total) (Sys.opaque_identity line)
  done;
  Printf.printf "%d\n" !total
