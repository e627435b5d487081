let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"
let parts = String.split_on_char ' ' line

let () =
  let total = ref 0 in
  for _ = 1 to 3_000_000 do
    total := !total + String.length (Sys.opaque_identity (String.concat ", " parts))
  done;
  Printf.printf "%d\n" !total
