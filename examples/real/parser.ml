(* The front end of a small imperative language: a lexer, a precedence-climbing parser that recovers from errors,
   a check of scopes, and a printer. It reads a generated text, and then what it printed of that. *)

type position = { line : int; column : int }

type token =
  | Number of int
  | Name of string
  | Text of string
  | Operator of string
  | Keyword of [ `Func | `Var | `If | `Else | `While | `Return ]
  | Punctuation of char
  | End

exception Syntax_error of position * string

module Lexer = struct
  type t = { source : string; mutable offset : int; mutable line : int; mutable line_start : int }

  let create source = { source; offset = 0; line = 1; line_start = 0 }
  let position l = { line = l.line; column = l.offset - l.line_start }
  let peek ?(ahead = 0) l = if l.offset + ahead < String.length l.source then l.source.[l.offset + ahead] else '\000'

  let advance l =
    if peek l = '\n' then begin
      l.line <- l.line + 1;
      l.line_start <- l.offset + 1
    end;
    l.offset <- l.offset + 1

  let keywords = Hashtbl.create 16
  let () =
    List.iter
      (fun (name, keyword) -> Hashtbl.add keywords name (Keyword keyword))
      [ ("func", `Func); ("var", `Var); ("if", `If); ("else", `Else); ("while", `While); ("return", `Return) ]

  let span l accepts =
    let start = l.offset in
    while accepts (peek l) do advance l done;
    String.sub l.source start (l.offset - start)

  let text l =
    let buffer = Buffer.create 16 in
    let rec loop () =
      match peek l with
      | '"' -> advance l; Text (Buffer.contents buffer)
      | '\000' -> raise (Syntax_error (position l, "unterminated string"))
      | '\\' ->
        Buffer.add_char buffer (match peek ~ahead:1 l with 'n' -> '\n' | 't' -> '\t' | c -> c);
        advance l; advance l; loop ()
      | c -> Buffer.add_char buffer c; advance l; loop ()
    in
    advance l; loop ()

  let rec next l =
    match peek l with
    | '\000' -> End
    | ' ' | '\t' | '\n' -> advance l; next l
    | '#' -> ignore (span l (fun c -> c <> '\n' && c <> '\000')); next l
    | '0' .. '9' -> Number (int_of_string (span l (function '0' .. '9' -> true | _ -> false)))
    | 'a' .. 'z' | '_' ->
      let word = span l (function 'a' .. 'z' | '0' .. '9' | '_' -> true | _ -> false) in
      (try Hashtbl.find keywords word with Not_found -> Name word)
    | '"' -> text l
    | ('(' | ')' | '{' | '}' | '[' | ']' | ',' | ';') as c -> advance l; Punctuation c
    | c when String.contains "+-*/<>=!&|" c -> Operator (span l (String.contains "+-*/<>=!&|"))
    | c -> advance l; raise (Syntax_error (position l, Printf.sprintf "stray %C" c))
end

type expression =
  | Int of int
  | String of string
  | Variable of string * position
  | Not of expression
  | Binary of string * expression * expression
  | Call of string * expression list
  | Index of expression * expression

type statement =
  | Declare of string * expression
  | Assign of expression * expression
  | Evaluate of expression
  | If of expression * statement list * statement list
  | While of expression * statement list
  | Return of expression

type definition = { name : string; parameters : string list; body : statement list }

let precedence = function
  | "||" -> 1
  | "&&" -> 2
  | "==" | "!=" | "<" | "<=" | ">" | ">=" -> 3
  | "+" | "-" -> 4
  | "*" | "/" -> 5
  | _ -> 0

module Parser = struct
  type t = { lexer : Lexer.t; mutable token : token; mutable errors : (position * string) list }

  let shift p = p.token <- Lexer.next p.lexer
  let fail p what = raise (Syntax_error (Lexer.position p.lexer, "expected " ^ what))
  let accept p token = p.token = token && (shift p; true)
  let expect p c = if not (accept p (Punctuation c)) then fail p (String.make 1 c)
  let name p = match p.token with Name s -> shift p; s | _ -> fail p "a name"

  let bracketed p item =
    let rec more items = if accept p (Punctuation ',') then more (item p :: items) else (expect p ')'; List.rev items) in
    expect p '(';
    if accept p (Punctuation ')') then [] else more [ item p ]

  let rec expression p = climb p 1 (operand p)

  and climb p lowest left =
    match p.token with
    | Operator op when precedence op >= lowest ->
      shift p;
      let right = climb p (precedence op + 1) (operand p) in
      climb p lowest (Binary (op, left, right))
    | _ -> left

  and operand p =
    match p.token with
    | Number n -> shift p; Int n
    | Text s -> shift p; String s
    | Operator "!" -> shift p; Not (operand p)
    | Punctuation '(' -> shift p; let e = expression p in expect p ')'; e
    | Name s ->
      let at = Lexer.position p.lexer in
      shift p;
      if p.token = Punctuation '(' then Call (s, bracketed p expression) else indices p (Variable (s, at))
    | _ -> fail p "an expression"

  and indices p e =
    if accept p (Punctuation '[') then let i = expression p in expect p ']'; indices p (Index (e, i)) else e

  let rec statement p =
    let ended s = expect p ';'; s in
    match p.token with
    | Keyword `Var ->
      shift p;
      let v = name p in
      if accept p (Operator "=") then ended (Declare (v, expression p)) else fail p "="
    | Keyword `If ->
      shift p;
      let test = expression p in
      let yes = block p in
      If (test, yes, if accept p (Keyword `Else) then block p else [])
    | Keyword `While -> shift p; let test = expression p in While (test, block p)
    | Keyword `Return -> shift p; ended (Return (expression p))
    | _ -> let e = expression p in ended (if accept p (Operator "=") then Assign (e, expression p) else Evaluate e)

  and block p =
    let rec loop statements =
      if accept p (Punctuation '}') || p.token = End then List.rev statements
      else
        match statement p with
        | s -> loop (s :: statements)
        | exception Syntax_error (at, message) ->
          p.errors <- (at, message) :: p.errors;
          while not (accept p (Punctuation ';') || p.token = End) do shift p done;
          loop statements
    in
    expect p '{';
    loop []

  let program source =
    let p = { lexer = Lexer.create source; token = End; errors = [] } in
    let rec definitions found =
      if accept p (Keyword `Func) then
        let title = name p in
        let parameters = bracketed p name in
        definitions ({ name = title; parameters; body = block p } :: found)
      else List.rev found
    in
    shift p;
    let all = definitions [] in
    (all, List.rev p.errors)
end

module Names = Set.Make (String)

let unbound { parameters; body; _ } =
  let rec in_expression scope found = function
    | Int _ | String _ -> found
    | Variable (v, at) -> if Names.mem v scope then found else (v, at) :: found
    | Not e -> in_expression scope found e
    | Binary (_, a, b) | Index (a, b) -> in_expression scope (in_expression scope found a) b
    | Call (_, arguments) -> List.fold_left (in_expression scope) found arguments
  in
  let rec in_statement (scope, found) = function
    | Declare (v, e) -> (Names.add v scope, in_expression scope found e)
    | Assign (a, b) -> (scope, List.fold_left (in_expression scope) found [ a; b ])
    | Evaluate e | Return e -> (scope, in_expression scope found e)
    | If (test, yes, no) -> (scope, in_block scope (in_block scope (in_expression scope found test) yes) no)
    | While (test, body) -> (scope, in_block scope (in_expression scope found test) body)
  and in_block scope found statements = snd (List.fold_left in_statement (scope, found) statements) in
  in_block (Names.of_list parameters) [] body

let print definitions =
  let out = Buffer.create 4096 in
  let rec show context = function
    | Int n -> string_of_int n
    | String s -> "\"" ^ String.escaped s ^ "\""
    | Variable (v, _) -> v
    | Not e -> "! " ^ show 6 e
    | Index (a, i) -> Printf.sprintf "%s[%s]" (show 6 a) (show 0 i)
    | Call (f, arguments) -> f ^ "(" ^ String.concat ", " (List.map (show 0) arguments) ^ ")"
    | Binary (op, a, b) ->
      let level = precedence op in
      let text = String.concat " " [ show level a; op; show (level + 1) b ] in
      if level < context then "(" ^ text ^ ")" else text
  in
  let rec statement depth s =
    Buffer.add_string out (String.make (2 * depth) ' ');
    (match s with
     | Declare (v, e) -> Printf.bprintf out "var %s = %s;" v (show 0 e)
     | Assign (a, b) -> Printf.bprintf out "%s = %s;" (show 0 a) (show 0 b)
     | Evaluate e -> Printf.bprintf out "%s;" (show 0 e)
     | Return e -> Printf.bprintf out "return %s;" (show 0 e)
     | While (test, body) -> Printf.bprintf out "while %s %a" (show 0 test) (block depth) body
     | If (test, yes, no) -> Printf.bprintf out "if %s %a else %a" (show 0 test) (block depth) yes (block depth) no);
    Buffer.add_char out '\n'
  and block depth out statements =
    Buffer.add_string out "{\n";
    List.iter (statement (depth + 1)) statements;
    Buffer.add_string out (String.make (2 * depth) ' ' ^ "}")
  in
  definitions
  |> List.iter (fun d -> Printf.bprintf out "func %s(%s) %a\n" d.name (String.concat ", " d.parameters) (block 0) d.body);
  Buffer.contents out

let generate functions =
  let out = Buffer.create 4096 in
  let emit = Buffer.add_string out in
  let any choices = emit choices.(Random.int (Array.length choices)) in
  let variable () = any [| "count"; "total"; "i"; "j"; "left_edge"; "node"; "table"; "x1" |] in
  let rec expression depth =
    match Random.int (if depth = 0 then 4 else 10) with
    | 0 -> emit (string_of_int (Random.int 5000))
    | 1 when Random.bool () -> any [| {|"done"|}; {|"a line\n"|}; {|"say \"it\""|} |]
    | 1 | 2 | 3 -> variable ()
    | 4 -> any [| "min("; "lookup("; "emit_all(" |]; expression (depth - 1); emit ", "; expression (depth - 1); emit ")"
    | 5 -> variable (); emit "["; expression (depth - 1); emit "]"
    | 6 -> any [| "("; "!(" |]; expression (depth - 1); emit ")"
    | _ -> expression (depth - 1); any [| " + "; " - "; " * "; " / "; " < "; " == "; " && "; " || " |]; expression (depth - 1)
  in
  let rec block depth =
    emit " {\n";
    for _ = 0 to Random.int 5 do
      match Random.int (if depth = 0 then 6 else 9) with
      | 0 | 1 -> emit "var "; variable (); emit " = "; expression 3; emit ";\n"
      | 2 | 3 -> variable (); emit (if Random.int 40 = 0 then " = = " else " = "); expression 3; emit ";\n"
      | 4 -> emit "return "; expression 2; emit ";  # the result\n"
      | 5 -> expression 2; emit ";\n"
      | 6 -> emit "while "; expression 2; block (depth - 1)
      | _ -> emit "if "; expression 2; block (depth - 1); emit "else"; block (depth - 1)
    done;
    emit "}\n"
  in
  for i = 1 to functions do Printf.bprintf out "func f%d(count, table, i)" i; block 3 done;
  Buffer.contents out

let files = 40

let () =
  Random.init 7;
  let bytes = ref 0 and errors = ref [] and free = ref 0 and stable = ref 0 in
  for _ = 1 to files do
    let source = generate 100 in
    let definitions, faults = Parser.program source in
    let printed = print definitions in
    bytes := !bytes + String.length source;
    errors := List.rev_append faults !errors;
    free := !free + List.length (List.concat_map unbound definitions);
    if print (fst (Parser.program printed)) = printed then incr stable
  done;
  let (at : position), message = List.hd !errors in
  Printf.printf "%d bytes, %d unbound names, %d of %d files print the same twice\n" !bytes !free !stable files;
  Printf.printf "%d errors, the last at %d:%d: %s\n" (List.length !errors) at.line at.column message
