let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))

let () =
  let total = ref 0 in
  for i = 1 to 3_000_000 do
    let buffer = Buffer.create 16 in
    Buffer.add_string buffer words.(i land 1023);
    Buffer.add_char buffer ':';
    Buffer.add_string buffer words.(i land 63);
    total := !total + String.length (Sys.opaque_identity (Buffer.contents buffer))
  done;
  Printf.printf "%d\n" !total
