(* The part of Stdlib that reads integers and booleans. *)

let int_of_string_opt s = match Int64._parse 32 s with Some n -> Some (Int64.to_int n) | None -> None
let int_of_string s = match int_of_string_opt s with Some n -> n | None -> failwith "int_of_string"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None
let bool_of_string s = match bool_of_string_opt s with Some b -> b | None -> invalid_arg "bool_of_string"
