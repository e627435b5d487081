let words = Array.init 1024 (fun i -> "word_" ^ string_of_int (i * 7919))
let table = Hashtbl.create 16

let () =
  let total = ref 0 in
  for i = 1 to 3_000_000 do
    let word = words.(i * 31 land 1023) in
    let count = try Hashtbl.find table word with Not_found -> 0 in
    Hashtbl.replace table word (count + 1);
    total := !total + (count land 7)
  done;
  Printf.printf "%d\n" !total
