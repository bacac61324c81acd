"""What is fuzzed: for each reader, a function of a file's path, the errors that it may raise, and some good inputs."""

import gzip
import json
import lzma
import re
from contextlib import suppress

import exact
import exact.games
import proofs_check
from exact import formats
from exact.batch.table import QueryTable
from exact.crosscheck.table import read_results
from exact.formats.policy import read_policy
from exact.formats.programs import exact_prism
from exact.formats.source import read_source
from exact.formats.start import read_start
from exact.formats.terminal import with_terminal_from
from exact.model import Chain
from exact.model.chain import under_policy
from proofs_check.reading import read
from tests.checker.building import ROOT, STORED
from tests.checker.truth import refuted
from tests.formats.packing import tar, umb, unzipped, workbook, zipped

MARKER = b"\n==\n"
RUNNING = exact.load("example:running")
ENDED = RUNNING.with_ends(["s2"]).with_terminal({"s2": 3}).with_final(1)
PARTS = ".tra", ".srew", ".trew", ".lab", ".sta"


def certificate(path):
    """Beyond not crashing: what is accepted must be true, where the model is small enough for the oracle."""
    claim = proofs_check.check(path)
    data = read(path)
    if len(json.dumps(data["model"])) < 300 and claim.get("horizon", 1) < 6 and refuted(data):
        raise AssertionError("a false claim was accepted")


def model(format):
    def load(path):
        """Beyond not crashing: what is read must come back the same from every format that can hold it."""
        formats._recognise(read_source(path))
        loaded = exact.load(path, "2", format=format)
        for kind in formats.WRITERS:
            try:
                text, _ = formats.spell(loaded, path, kind)
            except exact.InputError:
                continue
            path.write_bytes(text.encode())
            try:
                back = exact.load(path, "2", format=kind)
                same = set(back.rows()) == set(loaded.rows()) if kind == "csv" else back == loaded  # CSV has only rows.
            except exact.InputError as error:
                same = "exceeds the limit" in str(error)
            if not same:
                raise AssertionError(f"the model does not come back from {kind}")

    return load


def explicit(path):
    """A .tra file and its companions, separated by null bytes."""
    parts = dict(zip(PARTS, path.read_bytes().split(b"\0"), strict=False))
    for suffix in PARTS:
        path.with_suffix(suffix).unlink(missing_ok=True)
        if suffix in parts:
            path.with_suffix(suffix).write_bytes(parts[suffix])
    exact.load(path.with_suffix(".tra"), "2", valuations=".sta" in parts)


def members(pack):
    """An archive's files as name, line break, content, with a marker between them. Checksums would stop the fuzzer."""

    def load(path):
        parts = (part.partition(b"\n") for part in path.read_bytes().split(MARKER))
        path.write_bytes(pack({re.sub(rb"[^!-~]", b"_", name[:99]).decode() or "_": data for name, _, data in parts}))
        with suppress(exact.InputError):
            exact.load(path, "2", valuations=True)
        exact.load(path, "2")

    return load


def spread(files):
    return MARKER.join(name.encode() + b"\n" + data for name, data in files.items())


def program(path):
    """What we do to a program as Storm prints it. Storm itself is not fuzzed."""
    exact_prism(read_source(path).text(), {"given": "7/100"})


def queries(path):
    """Rows that name a file are not followed, so the fuzzer opens nothing but its own input."""
    table = QueryTable(path, None, {})
    for record in table:
        with suppress(exact.InputError):
            if record["model"] == "example:running" and not record["policy"]:
                table.question(record)


def written(kind, model=RUNNING):
    return formats.spell(model, "", kind)[0]


DRN = """@type: DTMC
@parameters

@reward_models
cost
@nr_states
2
@model
state 0 [1] init
//[x=0]
\taction 0 [2]
\t\t0 : 0.5
\t\t1 : 1/2
state 1 [0] done
\taction 0 [0]
\t\t1 : 1
"""
TRA = [
    '2 3 4\n0 0 0 0.5 a\n0 0 1 0.5 a\n0 1 1 1 b\n1 0 1 1\n\0# Reward structure: "r"\n2 1\n0 3\n\0'
    '2 3 1\n0 0 1 -2\n\x000="init" 1="deadlock"\n0: 0\n\0(x,b)\n0:(0,true)\n1:(1,false)\n',
    "dtmc\n0 0 0.5\n0 1 0.5\n1 1 1\n\x000 1\n\x000 1 2\n\0#DECLARATION\ninit\n#END\n0 init\n",
    "2 3\n0 0 1/2\n0 1 1/2\n1 1 1\n\x002 1\n0 1\n",
]
SHEET = 'sep=;\r\nA title\r\nstate;action;next state;probability;reward\r\n"s 1";a;s 1;0,5;1\r\ns 1;a;t;50%;-1e2\r\n'
GAME = {"a": {"player": "1", "moves": {"a": 1, "b": "5/2"}}, "b": {"player": 2, "moves": {"a": 0.5}}}
RESULTS = "query,state,at,value,horizon\nW1,s0,,-2,\nwealth,s0,0.7,-2.0,\nvar,s0,30%,4,3\n"
QUERIES = "model,query,state,at,tol,interest,discount_first\nexample:running,var,s0,0.3,1e-3,5%,yes\n"

MONEY = 'state,next,p,reward\ns,s,0.5,"$1,200.50"\ns,s,50%,($3)\n'
UNITS = 'state,"next\nstate",p (%),gain in CHF,Interest (bp)\ns,s,50,"CHF 1,23,456.5",25\ns,s,50,3-,2%\n'
CASES = ROOT / "tests" / "formats" / "cases"
TABLE = tar({"m.csv": written("csv").encode()})[:2048]
BOOK = workbook(Data=[["state", "next", "p", "reward"], ["s", "s", (0.5, "0%"), 1.5], [None, "s", "1/2", -2], "A2:A3"])
BOOK_FILES = {name: data for name, data in unzipped(BOOK).items() if not name.startswith(("docProps", "xl/theme"))}
PROGRAM = """mdp
const double given;
const double r = 23/20;
module m
\tx: [-3..200] init 100;
\t[go] ((x * 1/10) <= (r ^ 2)) -> 1 : (x' = floor((min(x, 7) * given)));
\t[] !((x > 0) & true) -> 1 : (x' = ((x >= 0) ? (x % 2) : ceil((3 / x))));
endmodule
"""
CASSANDRA = [
    (CASES / "lamp.mdp").read_text(),
    "values: cost states: 2 actions: L R start: 0.5 0.5 T: L uniform T: R 0 1 1 0 T: R : 1 reset R: L 1 2 3 4\n",
    "discount: 1 values: reward states: a b actions: 1 observations: x y z start exclude: a\n"
    "T: * : * : b 1\nO: 0\n1 0 0\n0 0.5 0.5\nR: * : a : * : y -2e1 # pay\nR: 0 : b : b 1 2 3\n",
]

READERS = {
    "certificate": (certificate, proofs_check.Rejected, [json.dumps(read(path)) for path in STORED]),
    "csv": (model("csv"), exact.InputError, [written("csv"), written("csv").replace(",", "\t"), SHEET, MONEY, UNITS]),
    "json": (
        model("json"),
        exact.InputError,
        [written("json"), written("json", ENDED), json.dumps(read(STORED[0])), '[["s",1,"s",1.0,2e1]]'],
    ),
    "drn": (model("drn"), exact.InputError, [written("drn"), written("drn", ENDED), DRN]),
    "tra": (explicit, exact.InputError, TRA),
    "pexp": (model("tra"), exact.InputError, [(CASES / name).read_bytes() for name in ("walk.pexp", "combined.pexp")]),
    "cassandra": (model("cassandra"), exact.InputError, CASSANDRA),
    "umb": (members(tar), exact.InputError, [spread(umb())]),
    "archive": (model(None), exact.InputError, [TABLE, gzip.compress(TABLE), lzma.compress(TABLE), BOOK]),
    "workbook": (members(zipped), exact.InputError, [spread(BOOK_FILES)]),
    "program": (program, exact.InputError, [PROGRAM]),
    "game": (exact.games.load, exact.InputError, [json.dumps({"discount": "sqrt(1/2)", "states": GAME}, indent=1)]),
    "policy": (
        lambda path: under_policy(RUNNING, read_policy(path, RUNNING)).policy_hash,
        exact.InputError,
        [
            "state,action,probability\ns0,work,1/2\ns0,invest,0.5\n",
            "step,state,action\n0,s0,work\n2,s0,invest\n",
            "state,memory,action,next_state,gain,next_memory\ns0,a,invest,s1,-10,b\ns0,b,work,,,\n",
        ],
    ),
    "start": (lambda path: read_start(path, RUNNING), exact.InputError, ["state,probability\ns0,1/4\ns1,75%\n"]),
    "terminal": (
        lambda path: with_terminal_from(RUNNING, path, False, None),
        exact.InputError,
        ["state,gain\ns0,1/4\ns1,-2\n", "state;cost\ns2;0,5\n"],
    ),
    "results": (lambda path: read_results(path, RUNNING, Chain(RUNNING), False, None), exact.InputError, [RESULTS]),
    "queries": (queries, exact.InputError, [QUERIES]),
}
