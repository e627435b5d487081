let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"
let bytes = Bytes.of_string line

let () =
  let total = ref 0 in
  for _ = 1 to 20_000_000 do
    total := !total + String.length (Sys.opaque_identity (Bytes.to_string bytes))
  done;
  Printf.printf "%d\n" !total
