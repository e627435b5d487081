(* Paths are always those of Unix, as in WASI. *)

let current_dir_name = "." and parent_dir_name = ".." and dir_sep = "/" and null = "/dev/null"

let concat dir name = if dir = "" || String.ends_with ~suffix:"/" dir then dir ^ name else dir ^ "/" ^ name
let is_relative path = not (String.starts_with ~prefix:"/" path)
let is_implicit path =
  is_relative path && not (String.starts_with ~prefix:"./" path || String.starts_with ~prefix:"../" path)

let check_suffix path suffix = String.ends_with ~suffix path
let chop_suffix path suffix =
  let n = String.length path - String.length suffix in
  if n < 0 then invalid_arg "Filename.chop_suffix" else String.sub path 0 n
let chop_suffix_opt ~suffix path = if check_suffix path suffix then Some (chop_suffix path suffix) else None

(* The start of the run of such characters that ends before `stop`. *)
let rec _back_over p path stop = if stop > 0 && p path.[stop - 1] then _back_over p path (stop - 1) else stop
let _before_slashes path stop = _back_over (fun c -> c = '/') path stop
let _before_name path stop = _back_over (fun c -> c <> '/') path stop

let basename path =
  match _before_slashes path (String.length path) with
  | 0 -> if path = "" then "." else "/"
  | stop -> let start = _before_name path stop in String.sub path start (stop - start)
let dirname path =
  match _before_slashes path (_before_name path (_before_slashes path (String.length path))) with
  | 0 -> if is_relative path then "." else "/"
  | stop -> String.sub path 0 stop

let extension path =
  let n = String.length path in
  let dot = _back_over (fun c -> c <> '/' && c <> '.') path n - 1 in
  let stem = _back_over (fun c -> c = '.') path dot in
  if dot < 0 || path.[dot] = '/' || stem = 0 || path.[stem - 1] = '/' then "" else String.sub path dot (n - dot)
let remove_extension path = chop_suffix path (extension path)
let chop_extension path = if extension path = "" then invalid_arg "Filename.chop_extension" else remove_extension path

let quote s = "'" ^ String.concat "'\\''" (String.split_on_char '\'' s) ^ "'"
let quote_command command ?stdin ?stdout ?stderr arguments =
  let redirect sign = function None -> "" | Some file -> sign ^ quote file in
  String.concat " " (List.map quote (command :: arguments))
  ^ redirect " <" stdin ^ redirect " >" stdout
  ^ if stderr <> None && stderr = stdout then " 2>&1" else redirect " 2>" stderr

let temp_dir_name = Option.value (Sys.getenv_opt "TMPDIR") ~default:"/tmp"
let _temp_dir = ref temp_dir_name
let get_temp_dir_name () = !_temp_dir
let set_temp_dir_name dir = _temp_dir := dir

let _names = Random.State.make_self_init ()
let rec open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?(temp_dir = !_temp_dir) prefix suffix =
  let digits = String.init 6 (fun _ -> "0123456789abcdef".[Random.State.int _names 16]) in
  let path = concat temp_dir (prefix ^ digits ^ suffix) in
  if Sys.file_exists path then open_temp_file ~mode ~perms ~temp_dir prefix suffix
  else (path, open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms path)
let temp_file ?temp_dir prefix suffix =
  let path, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  path
