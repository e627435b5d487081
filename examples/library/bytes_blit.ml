let line = Sys.opaque_identity "the quick brown fox jumps over the lazy dog"
let source = Bytes.of_string line and target = Bytes.make 64 ' '

let () =
  let total = ref 0 in
  for i = 1 to 30_000_000 do
    Bytes.blit source (i land 3) target (i land 15) 40;
    total := !total + Bytes.get_uint8 target 20 land 1
  done;
  Printf.printf "%d\n" !total
