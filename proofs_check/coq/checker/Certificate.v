(** * The whole check: which rules judge which certificate *)

From Solvency Require Export Models ByTable Shortfall.
Local Open Scope string_scope.

(** What an accepted certificate is about, and what it claims. *)
Record verdict := { about : model; under : option (string -> lottery); up_to : option nat; claims : list claim }.

Section Proofs.
Context {H : hints} {A : arena}.
Variable states : list string.

(** H1, H2: the number of steps that the tail has to bridge, if there is one. *)
Definition tail_after (horizon : option nat) (proof : object) := if has proof "tail" then horizon else None.

Definition check_val horizon (proof : object) :=
  if has proof "table" then check_table states horizon proof else check_val_curves states horizon proof.

Definition judge_val horizon (proof : object) (l : list claim) :=
  do ev <- match tail_after horizon proof with
           | Some n =>
               do t <- check_tail states n (value_of proof "tail");
               do ev <- check_val None (without "tail" proof); Ok (shifted t ev)
           | None => check_val horizon proof
           end;
  each l (judge_claim ev).

Definition judge_shortfall horizon (proof : object) (l : list claim) :=
  do rho <- needs_plain;
  match tail_after horizon proof with
  | Some n =>
      do t <- check_tail states n (value_of proof "tail");
      do cs <- check_curves states None true (without "tail" proof);
      each l (judge_cvar rho cs None t)
  | None => do cs <- check_curves states horizon true proof; each l (judge_cvar rho cs horizon no_shifts)
  end.

Definition judge horizon (outer : object) (members : list object) (proof : object) : result (list claim) :=
  if kind_is outer ["bounds"] then judge_bounds states horizon outer proof
  else if kind_is outer ["mean"; "mean_enclosure"] then judge_mean states horizon outer proof
  else
    do l <- collect read_claim members;
    do _ <- (if existsb (fun o => kind_is o ["cvar"]) members then judge_shortfall else judge_val) horizon proof l;
    Ok l.

Context {HA : Faithful}.
Variables (horizon : option nat) (proof : object).
Hypothesis Ready : ready states horizon.
Hypothesis Tail_ready : forall n, tail_after horizon proof = Some n -> horizon = Some n /\ ready states None.

Lemma check_val_sound left part ev : ready states left -> check_val left part = Ok ev -> sound left ev.
Proof. unfold check_val. destruct (has part "table"); eauto using check_table_sound, check_val_curves_sound. Qed.

Lemma judge_val_sound l done :
  judge_val horizon proof l = Ok done -> forall c, In c l -> true_claim M fixed_policy horizon c.
Proof.
  unfold judge_val. intros Pass c I. unpack Pass. apply (judge_claim_sound horizon a), (each_passed _ _ _ Pass c I).
  destruct (tail_after horizon proof) as [n |]; [| eauto using check_val_sound].
  destruct (Tail_ready n eq_refl) as [-> Endless]. unpack Done. injection Done as <-.
  eauto using shifted_sound, check_tail_sound, check_val_sound.
Qed.

Lemma judge_shortfall_sound l done : judge_shortfall horizon proof l = Ok done ->
  forall c, In c l -> true_claim M fixed_policy horizon c.
Proof.
  unfold judge_shortfall. intros Pass c I. unpack Pass. apply needs_plain_sound in Done as [Plain Rho].
  destruct (tail_after horizon proof) as [n |]; unpack Pass; apply (each_passed _ _ _ Pass) in I;
    refine (judge_cvar_sound _ _ _ _ Plain Rho _ _ _ I); [| eauto using curves_enclose].
  destruct (Tail_ready n eq_refl) as [-> Endless]. eauto using curves_and_tail_enclose, check_tail_sound.
Qed.

(** Every claim that is returned is true. *)
Theorem judge_sound outer members l : horizon <> Some O -> judge horizon outer members proof = Ok l ->
  forall c, In c l -> true_claim M fixed_policy horizon c.
Proof.
  unfold judge. intros Positive. destruct (kind_is outer ["bounds"]); [now apply judge_bounds_sound |].
  destruct (kind_is outer _); [now apply judge_mean_sound |]. intros Pass. unpack Pass. injection Pass as <-.
  destruct (existsb _ members); eauto using judge_shortfall_sound, judge_val_sound.
Qed.
End Proofs.

(** The theorem is silent on these. *)
Definition refuse_uncovered (outer : object) (members : list object) (proof : object) : result unit :=
  if kind_is outer ["game"; "mean_payoff"] then Fail (Uncovered "a game")
  else if kind_is outer ["sure"] then Fail (Uncovered "a sure claim")
  else if existsb (fun o => kind_is o ["curve"]) members then Fail (Uncovered "a curve claim")
  else if existsb (fun o => kind_is o ["erm"; "evar"]) members then Fail (Uncovered "entropic risk")
  else if kind_is outer ["bounds"] && (has proof "lp" || has proof "game")
       then Fail (Uncovered "a proof with lp or game")
  else Ok tt.

Definition refuse_derived (model : json) (outer : object) : result unit :=
  let about := match model with Object fields => fields | _ => [] end in
  if has outer "schedule" || has outer "controller" then Fail (Uncovered "a policy with memory")
  else if has outer "start" then Fail (Uncovered "a random start")
  else if has outer "worst" then Fail (Uncovered "the worst strategy")
  else if has about "ends" || has about "terminal" || has about "final" then Fail (Uncovered "runs that end")
  else Ok tt.

(** A few digits of horizon could otherwise ask for more layers, or a longer discount, than memory holds. *)
Definition limit_horizon m (states : list string) (by_layers : bool) (horizon : option Z) : result (option nat) :=
  match horizon with
  | None => Ok None
  | Some n =>
      let count {T} (l : list T) := whole_sum l (fun _ => 1%Z) in
      let bits := match interest m with Some rho => Z.log2 (Qnum rho) + 1 | None => 1 end%Z in
      if (if by_layers then (n * count states <=? 1000000) && (n * count (rows m) <=? 5000000)
          else (n <=? 100000) && (n * bits <=? 400000))%Z
      then Ok (Some (Z.to_nat n)) else Fail TooLarge
  end.

Section Certificate.
Context {H : hints}.

(** P1. A state that the policy lacks gets the empty lottery, which fails P2. *)
Definition policy_in (states : list string) (o : object) : result (option (string -> lottery)) :=
  do given <- optional read_policy o "policy";
  match given with
  | None => Ok None
  | Some l =>
      let known := name_set states in let table := name_map l in
      do _ <- each l (fun e => require member known (fst e) else "P1" at (fst e); Ok tt);
      Ok (Some (look_up table []))
  end.

Definition check (file : json) : result verdict :=
  do top <- as_record "certificate" file ["format"; "model"; "claim"; "proof"] ["notes"];
  do notes <- defaulted as_array [] top "notes"; do _ <- collect (as_name "notes") notes;
  do claim <- as_object "claim" (value_of top "claim"); do proof <- as_object "proof" (value_of top "proof");
  let outer := without "policy" claim in
  do _ <- refuse_derived (value_of top "model") outer;
  do members <- read_members outer;
  do _ <- refuse_uncovered outer members proof;
  do m <- read_model (value_of top "model");
  do format <- name_in top "format";
  require format =? format_for m outer members else "F2" at "format";
  do steps <- shared_horizon members;
  let states := states_of m in let table := by_name source (rows m) in
  let by_layers := present_in steps && negb (has proof "tail") in
  do policy <- policy_in states claim;
  do _ <- check_model m policy table states by_layers;
  do horizon <- limit_horizon m states by_layers steps;
  require negb (same_left horizon (Some O)) else "F3" at "horizon";
  do l <- judge (A := arena_of m policy table) states horizon outer members proof;
  Ok {| about := m; under := policy; up_to := horizon; claims := l |}.

Lemma limit_horizon_present m states by_layers steps horizon :
  limit_horizon m states by_layers steps = Ok horizon -> present_in steps = present_in horizon.
Proof. destruct steps; simpl; [destruct (if by_layers then _ else _) |]; now intros [= <-]. Qed.

(** The checks of the model supply what those of the proof assume. *)
Theorem check_holds file v : check file = Ok v -> holds (about v) (under v) (up_to v) (claims v).
Proof.
  unfold check. intros Pass. unpack Pass. injection Pass as <-. cbn [about under up_to claims].
  match goal with Judged : judge _ ?h _ _ ?p = Ok _, Checked : check_model ?m ?fixed _ _ _ = Ok _,
    Limited : limit_horizon _ _ _ _ = Ok _ |- _ =>
    rewrite (limit_horizon_present _ _ _ _ _ Limited) in Checked;
    rename h into horizon, p into proof, m into the_model, fixed into policy, Judged into Judgement,
      Checked into Model end.
  pose proof (model_faithful _ _ _ eq_refl _ _ Model) as Moves.
  pose proof (model_expanding _ _ _ _ _ Model) as Expanding.
  split; [apply (model_well_formed _ _ _ eq_refl _ _ Model); now intros -> |].
  refine (judge_sound (HA := Moves) _ _ _ _ _ _ _ _ _ Judgement).
  - split; [apply in_states | intros ->; auto].
  - unfold tail_after. intros n. destruct (has proof "tail"); [| easy]. intros ->. split; auto.
    split; [apply in_states | auto].
  - now intros ->.
Qed.

End Certificate.
