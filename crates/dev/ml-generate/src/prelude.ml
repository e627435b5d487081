(* What generated programs share. *)

let note n = print_char ' '; print_int n
let attempt name f = print_string name; print_endline (match f () with s -> " = " ^ s | exception e -> " ! " ^ Printexc.to_string e)

(* These keep values small however often they are doubled. *)
let cut s = if String.length s > 12 then String.sub s 3 9 else s
let few l = List.filteri (fun i _ -> i < 6) l

let ( let* ) = Option.bind
let ( and* ) a b = match a, b with Some a, Some b -> Some (a, b) | _ -> None

let group name parts = name ^ "(" ^ String.concat "," parts ^ ")"
let show_list show l = group "" (List.map show l)
let show_array show a = show_list show (Array.to_list a)
let show_option show o = show_list show (Option.to_list o)
let show_ref show r = show !r
let show_lazy show l = show (Lazy.force l)
let show_float x = if x = x then string_of_float x else "nan"
