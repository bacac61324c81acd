"""Results for people and for other programs: plots, LaTeX, SMT-LIB and bundles."""
