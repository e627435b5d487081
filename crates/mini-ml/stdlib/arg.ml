type spec =
  | Unit of (unit -> unit)
  | Bool of (bool -> unit)
  | Set of bool ref
  | Clear of bool ref
  | String of (string -> unit)
  | Set_string of string ref
  | Int of (int -> unit)
  | Set_int of int ref
  | Float of (float -> unit)
  | Set_float of float ref
  | Tuple of spec list
  | Symbol of string list * (string -> unit)
  | Rest of (string -> unit)
  | Rest_all of (string list -> unit)
  | Expand of (string -> string array)

type key = string
type doc = string
type usage_msg = string
type anon_fun = string -> unit

exception Help of string
exception Bad of string

let _lookup key specs = List.find_map (fun (k, spec, _) -> if String.equal k key then Some spec else None) specs
let _choices before between after = function [] -> "<none>" | names -> before ^ String.concat between names ^ after

let _with_help specs =
  let missing key =
    if Option.is_some (_lookup key specs) then []
    else [ (key, Unit (fun () -> raise (Help "")), " Display this list of options") ]
  in
  specs @ missing "-help" @ missing "--help"

let usage_string specs message =
  let line (key, spec, doc) =
    match spec with
    | _ when doc = "" -> ""
    | Symbol (names, _) -> "  " ^ key ^ " " ^ _choices "{" "|" "}" names ^ doc ^ "\n"
    | _ -> "  " ^ key ^ " " ^ doc ^ "\n"
  in
  String.concat "" (message :: "\n" :: List.map line (_with_help specs))
let usage specs message = prerr_string (usage_string specs message)

let current = ref 0

let _parse ~expands current argv specs anonymous message =
  let start = !current in
  let fail problem = raise (Bad problem) in
  let handle word =
    let spec, attached =
      match _lookup word !specs, String.index_opt word '=' with
      | None, Some i ->
        (_lookup (String.sub word 0 i) !specs, Some (String.sub word (i + 1) (String.length word - i - 1)))
      | spec, _ -> (spec, None)
    in
    let wrong given expected = fail ("wrong argument '" ^ given ^ "'; option '" ^ word ^ "' expects " ^ expected) in
    let no_argument () = Option.iter (fun given -> wrong given "no argument") attached in
    let with_argument read expected f =
      let given =
        match attached with
        | Some given -> given
        | None when !current + 1 < Array.length !argv -> !argv.(!current + 1)
        | None -> fail ("option '" ^ word ^ "' needs an argument")
      in
      (match read given with Some x -> f x | None -> wrong given expected);
      if attached = None then incr current
    in
    let rest f = no_argument (); while !current + 1 < Array.length !argv do f !argv.(!current + 1); incr current done in
    let rec act = function
      | Unit f -> no_argument (); f ()
      | Set flag -> no_argument (); flag := true
      | Clear flag -> no_argument (); flag := false
      | Bool f -> with_argument bool_of_string_opt "a boolean" f
      | String f -> with_argument Option.some "" f
      | Int f -> with_argument int_of_string_opt "an integer" f
      | Float f -> with_argument float_of_string_opt "a float" f
      | Set_string r -> act (String (( := ) r))
      | Set_int r -> act (Int (( := ) r))
      | Set_float r -> act (Float (( := ) r))
      | Symbol (names, f) ->
        with_argument (fun s -> List.find_opt (String.equal s) names) ("one of: " ^ _choices "" " " "" names) f
      | Tuple specs -> no_argument (); List.iter act specs
      | Rest f -> rest f
      | Rest_all f -> let words = ref [] in rest (fun s -> words := s :: !words); f (List.rev !words)
      | Expand f ->
        if not expands then invalid_arg "Arg.Expand is is only allowed with Arg.parse_and_expand_argv_dynamic";
        let added = ref [||] in
        with_argument Option.some "" (fun s -> added := f s);
        let next = !current + 1 in
        argv := Array.concat [ Array.sub !argv 0 next; !added; Array.sub !argv next (Array.length !argv - next) ]
    in
    match spec with
    | Some spec -> act spec
    | None when word = "-help" || word = "--help" -> raise (Help "")
    | None -> fail ("unknown option '" ^ word ^ "'")
  in
  incr current;
  while !current < Array.length !argv do
    let word = !argv.(!current) in
    (match if String.starts_with ~prefix:"-" word then handle word else anonymous word with
     | () -> ()
     | exception Help "" -> raise (Help (usage_string !specs message))
     | exception Bad problem ->
       let program = if start < Array.length !argv then !argv.(start) else "(?)" in
       raise (Bad (program ^ ": " ^ problem ^ ".\n" ^ usage_string !specs message)));
    incr current
  done

let parse_and_expand_argv_dynamic current argv specs anonymous message =
  _parse ~expands:true current argv specs anonymous message
let parse_argv_dynamic ?(current = current) argv specs anonymous message =
  _parse ~expands:false current (ref argv) specs anonymous message
let parse_argv ?current argv specs anonymous message = parse_argv_dynamic ?current argv (ref specs) anonymous message

let _or_exit parse = try parse () with Bad text -> prerr_string text; exit 2 | Help text -> print_string text; exit 0
let parse_dynamic specs anonymous message = _or_exit (fun () -> parse_argv_dynamic Sys.argv specs anonymous message)
let parse specs anonymous message = parse_dynamic (ref specs) anonymous message
let parse_expand specs anonymous message =
  _or_exit (fun () -> parse_and_expand_argv_dynamic (ref !current) (ref Sys.argv) (ref specs) anonymous message)

let align ?(limit = max_int) specs =
  let specs = _with_help specs in
  (* Where the description starts: after the first tab, or else the first space. *)
  let description doc =
    let rec skip i = if i < String.length doc && doc.[i] = ' ' then skip (i + 1) else i in
    match String.index_opt doc '\t', String.index_opt doc ' ' with
    | Some i, _ | None, Some i -> skip (i + 1)
    | None, None -> String.length doc
  in
  let width (key, spec, doc) = String.length key + match spec with Symbol _ -> 0 | _ -> description doc in
  let column = Int.min limit (List.fold_left (fun widest entry -> Int.max widest (width entry)) 0 specs) in
  let pad ((key, spec, doc) as entry) =
    let cut = description doc in
    let spaces n = String.make (Int.max n 0) ' ' in
    let doc =
      match String.index_opt doc '\t' with
      | Some tab -> String.mapi (fun i c -> if i = tab then ' ' else c) doc
      | None -> doc
    in
    match spec with
    | _ when doc = "" -> entry
    | Symbol _ -> (key, spec, "\n" ^ spaces (Int.max 0 (column - cut) + 3) ^ doc)
    | _ ->
      (key, spec, String.sub doc 0 cut ^ spaces (column - width entry) ^ String.sub doc cut (String.length doc - cut))
  in
  List.map pad specs

let _read terminator file =
  let words = String.split_on_char terminator (In_channel.with_open_bin file In_channel.input_all) in
  Array.of_list (match List.rev words with "" :: others -> List.rev others | _ -> words)
let read_arg file =
  Array.map (fun line -> Option.value (Filename.chop_suffix_opt ~suffix:"\r" line) ~default:line) (_read '\n' file)
let read_arg0 file = _read '\000' file

let _write terminator file words =
  Out_channel.with_open_bin file
    (fun out -> Array.iter (fun s -> output_string out s; output_char out terminator) words)
let write_arg file words = _write '\n' file words
let write_arg0 file words = _write '\000' file words
