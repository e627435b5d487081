(* What the tests share. A test logs lines, and `section` prints their number and digest; give the program
   any argument to see the lines themselves. *)

let lines = Buffer.create 4096
let count = ref 0
let log s = incr count; Buffer.add_string lines s; Buffer.add_char lines '\n'

let section name body =
  body ();
  if Array.length Sys.argv > 1 then print_string (Buffer.contents lines);
  Printf.printf "%s: %d lines, %s\n" name !count (Digest.to_hex (Digest.string (Buffer.contents lines)));
  Buffer.clear lines;
  count := 0

let attempt name show f = log (name ^ " " ^ match f () with x -> show x | exception e -> Printexc.to_string e)

let int = string_of_int and bool = string_of_bool and unit () = "()"
let string s = "\"" ^ String.escaped s ^ "\""
let bytes b = string (Bytes.to_string b)
let list show l = "[" ^ String.concat ";" (List.map show l) ^ "]"
let array show a = list show (Array.to_list a)
let option show = function None -> "None" | Some x -> "Some " ^ show x
let pair f g (a, b) = "(" ^ f a ^ "," ^ g b ^ ")"
let ints = list int

(* The same numbers at every width of int. *)
let state = ref 1
let below n = state := ((!state * 75) + 74) mod 65537; !state mod n
let pick items = items.(below (Array.length items))
let numbers count bound = List.init count (fun _ -> below bound)

let traced f x = log ("call " ^ int x); f x
let traced2 f x y = log ("call " ^ int x ^ " " ^ int y); f x y
