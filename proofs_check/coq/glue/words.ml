(* A verdict in words, with the hashes of docs/certificates.md. All of it comes from what the theorem speaks of. *)

module C = Checker
open Printf

let exact (q : C.q) = Q.make q.qnum q.qden
let spell q = Q.to_string (exact q)
let answer q = Decimals.exactly (exact q)

(* A JSON string in ASCII, spelled as for the hash. *)
let quote s =
  let text = Buffer.create (String.length s + 2) in
  let rec add i =
    if i < String.length s then begin
      let code, length = Bytes_in.code_point s i in
      (match s.[i] with
      | ('"' | '\\') as c -> bprintf text "\\%c" c
      | '\b' -> bprintf text "\\b" | '\012' -> bprintf text "\\f" | '\n' -> bprintf text "\\n"
      | '\r' -> bprintf text "\\r" | '\t' -> bprintf text "\\t"
      | ' ' .. '~' as c -> Buffer.add_char text c
      | _ when code < 0x10000 -> bprintf text "\\u%04x" code
      | _ -> bprintf text "\\u%04x\\u%04x" (0xD800 + ((code - 0x10000) lsr 10)) (0xDC00 + (code land 0x3FF)));
      add (i + length)
    end
  in
  add 0;
  "\"" ^ Buffer.contents text ^ "\""

(* Anything but a plain word is quoted. In a name of more than three words each blank is marked, so it is never a sentence. *)
let show s =
  let plain = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '.' | '/' | '+' | '-' -> true | _ -> false in
  if s <> "" && String.for_all plain s then s
  else
    let quoted = try quote s with Bytes_in.Unreadable _ -> sprintf "%S" s in
    let words = String.split_on_char ' ' quoted in
    let is_prose = List.length (List.filter (fun word -> not (String.ends_with ~suffix:"," word)) words) > 3 in
    if is_prose then String.concat "\\u0020" words else quoted

let map f items = List.rev (List.rev_map f items)
let brackets items = "[" ^ String.concat "," items ^ "]"
let table rows =
  brackets (map (fun row -> brackets (List.map quote row)) (List.sort (List.compare String.compare) rows))
let digest text = Sha256.to_hex (Sha256.string text)

let model_hash (m : C.model) =
  let key (r : C.row) =
    ([ r.source; r.action; r.next ], spell r.gain :: (if m.interest = None then [ spell r.own_factor ] else [])) in
  let merged = Hashtbl.create 64 in
  let add (r : C.row) =
    let key = key r in
    Hashtbl.replace merged key
      (Q.add (exact r.probability) (Option.value (Hashtbl.find_opt merged key) ~default:Q.zero))
  in
  List.iter add m.rows;
  let rows = Hashtbl.fold (fun (names, step) p rows -> (names @ (Q.to_string p :: step)) :: rows) merged [] in
  let optional = function None -> "null" | Some q -> quote (spell q) in
  let more = if m.floor = None && m.debt_interest = None then [] else [ optional m.floor; optional m.debt_interest ] in
  digest (brackets (optional m.interest :: table rows :: more))

let policy_hash (m : C.model) policy =
  let states = List.sort_uniq String.compare (List.rev_map (fun (r : C.row) -> r.source) m.rows) in
  digest (table (List.concat_map (fun s -> List.map (fun (a, w) -> [ s; a; spell w ]) (policy s)) states))

let claim horizon (c : C.claim) =
  let equal lower upper = Q.equal (exact lower) (exact upper) in
  let between lower upper = "lies in " ^ Decimals.enclosure (exact lower) (exact upper) in
  let within lower upper = if equal lower upper then "is exactly " ^ answer lower else between lower upper in
  (* With a horizon the plan names only the first step's action. *)
  let attains action what =
    sprintf "%saction %s attains %s" (if horizon = None then "" else "a strategy that starts with ") (show action) what in
  let return s first =
    sprintf "the return from state %s (%s rewards, the first %s)" (show s)
      (match horizon with Some n -> "the first " ^ n | None -> "all")
      (if first then "discounted too" else "undiscounted")
  in
  match c with
  | Wealth (s, prob, lower, upper) ->
      sprintf "The least wealth that keeps state %s solvent with probability %s %s." (show s) (spell prob)
        (within lower upper)
  | Value (s, wealth, lower, upper, slack) ->
      sprintf "The best probability of solvency from state %s with wealth %s %s.%s" (show s) (spell wealth)
        (within lower upper)
        (match slack with
        | Some more -> sprintf " With %s more, a strategy attains %s." (spell more) (answer upper)
        | None -> "")
  | VaR (s, first, risk, lower, upper) ->
      sprintf "The best value-at-risk at risk %s of %s %s." (spell risk) (return s first) (within lower upper)
  | CVaR (s, first, risk, _, lower, upper) ->
      sprintf "The best conditional value-at-risk at risk %s of %s %s." (spell risk) (return s first)
        (within lower upper)
  | Threshold (s, first, threshold, lower, upper) ->
      sprintf "The best probability that %s is at least %s %s." (return s first) (spell threshold) (within lower upper)
  | Mean (s, first, lower, upper, plan) ->
      let said, attained =
        if equal lower upper then ("is " ^ answer lower, "it") else (between lower upper, "the lower end") in
      sprintf "The best expected return from state %s%s%s %s; %s." (show s)
        (match horizon with Some n -> sprintf " over %s steps" n | None -> "")
        (if first then " (the first reward discounted too)" else "")
        said (attains (plan s) attained)
  | Bounds (s, l, w1, u, plan) ->
      sprintf "State %s has L = %s, W1 = %s and U = %s; %s." (show s) (answer l) (answer w1) (answer u)
        (attains (plan s) "W1")

let solvency floor horizon =
  match (floor, horizon) with
  | Some f, None -> sprintf "Solvent means that wealth is not below %s at any step." (spell f)
  | Some f, Some n -> sprintf "Solvent means that wealth is not below %s at any of the steps 0 to %s." (spell f) n
  | None, Some n -> sprintf "Solvent means that wealth is at least 0 after step %s. Debt is allowed before." n
  | None, None -> "Solvent means that wealth does not tend to minus infinity. Debt is allowed for ever."

let verdict (v : C.verdict) =
  let m = v.about and horizon = Option.map Z.to_string v.up_to in
  let text = Buffer.create 256 in
  (match m.interest with
  | Some rho -> bprintf text "With interest factor %s" (spell rho)
  | None -> bprintf text "With a factor for each outcome");
  Option.iter (fun rho -> bprintf text ", but factor %s on debt" (spell rho)) m.debt_interest;
  if Option.is_some v.under then bprintf text ", and no strategy allowed but the policy in the claim";
  bprintf text ":\n";
  List.iter (fun c -> bprintf text "%s\n" (claim horizon c)) v.claims;
  if List.exists (function C.Wealth _ | Value _ | Bounds _ -> true | _ -> false) v.claims then
    bprintf text "%s\n" (solvency m.floor horizon);
  bprintf text "Model SHA-256: %s" (model_hash m);
  Option.iter (fun policy -> bprintf text "\nPolicy SHA-256: %s" (policy_hash m policy)) v.under;
  Buffer.contents text
