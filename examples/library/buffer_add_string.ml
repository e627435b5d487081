let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))
let buffer = Buffer.create 16

let () =
  let total = ref 0 in
  for _ = 1 to 30_000 do
    Buffer.clear buffer;
    Array.iter (Buffer.add_string buffer) words;
    total := !total + Buffer.length buffer
  done;
  Printf.printf "%d\n" !total
