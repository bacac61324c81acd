# `make verify`, at the top of the repository, runs this. All that it writes is under build/.

BUILD := ../../build
OUT := $(BUILD)/coq
PACKAGES := coq libcoq-stdlib ocaml-findlib libzarith-ocaml-dev libzip-ocaml-dev libsha-ocaml-dev
LIBRARIES := zarith zip sha

# Each file needs only earlier ones.
THEORY := Numbers Arena Runs Chances Martingales Bounds Tables Returns Tail Payoffs
CHECKER := Results Trie Sweep Curve Sums Reading Models Coverage Equations Evidence ByTable ByCurves Shortfall Certificate
PROOFS := Statement $(THEORY:%=theory/%) $(CHECKER:%=checker/%) Soundness Examples
GLUE := bytes_in.ml parse.ml decimals.ml words.ml main.ml
COQC := coqc -q -noglob -R . Solvency

.PHONY: program coqchk tools packages
.NOTPARALLEL:

program: tools $(BUILD)/verified-check

# Coq's independent kernel checks the compiled proofs again, with the parts of the standard library that they load.
coqchk: program
	cd $(OUT) && coqchk -silent -o -R . Solvency Solvency.Soundness Solvency.Examples

tools:
	@command -v coqc >/dev/null && ocamlfind query $(LIBRARIES) >/dev/null 2>&1 || { \
		echo "The verified checker needs Coq and OCaml. On Debian 12:"; echo "  apt-get install $(PACKAGES)"; exit 1; }

packages:
	@echo $(PACKAGES)

$(OUT)/checker.ml: $(PROOFS:%=%.v) Assumptions.v Extract.v Makefile
	@! grep -nE '(^|[^[:alpha:]])Extract +(Constant|Inlined|Inductive)|Extraction +Implicit' $(filter %.v,$^) \
		|| { echo "Only Coq's own extraction directives are allowed."; exit 1; }
	@rm -rf $(OUT) $(BUILD)/verified-check && mkdir -p $(OUT) && cp -R *.v theory checker $(OUT)
	@cd $(OUT) && for name in $(PROOFS); do echo "coqc $$name.v"; $(COQC) $$name.v || exit 1; done
	@cd $(OUT) && found=$$($(COQC) Assumptions.v) && echo "Print Assumptions: $$found" \
		&& test "$$found" = "Closed under the global context"
	cd $(OUT) && $(COQC) Extract.v

$(BUILD)/verified-check: $(OUT)/checker.ml $(GLUE:%=glue/%)
	@cp $(GLUE:%=glue/%) $(OUT)
	cd $(OUT) && ocamlfind ocamlopt $(LIBRARIES:%=-package %) -w -a -inline 100 -c checker.mli checker.ml
	cd $(OUT) && ocamlfind ocamlopt $(LIBRARIES:%=-package %) -inline 100 -linkpkg checker.cmx $(GLUE) -o ../verified-check
