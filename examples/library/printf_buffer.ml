let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))
let buffer = Buffer.create 16

let () =
  let total = ref 0 in
  for i = 1 to 1_500_000 do
    Buffer.clear buffer;
    Printf.bprintf buffer "(%a, %c)" (fun b s -> Buffer.add_string b s) words.(i land 1023) 'x';
    total := !total + Buffer.length buffer
  done;
  Printf.printf "%d\n" !total
