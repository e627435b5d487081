let buffer = Buffer.create 16

let () =
  let total = ref 0 in
  for _ = 1 to 100_000 do
    Buffer.clear buffer;
    for j = 1 to 1000 do Buffer.add_char buffer (Char.unsafe_chr (j land 127)) done;
    total := !total + Buffer.length buffer
  done;
  Printf.printf "%d\n" !total
