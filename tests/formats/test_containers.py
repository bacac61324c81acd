"""Compression, archives, UMB, and the formats that are refused by name."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import struct
import tarfile

import numpy as np
import pytest

import exact
from exact import InputError, Model
from tests.formats.packing import MODEL, tar, umb
from tests.formats.test_cases import CASES
from tests.models import needs_storm

TABLE = b"state,next state,probability,reward\na,a,1,2\n"


@pytest.mark.parametrize("compress", [bytes, gzip.compress, lzma.compress])
def test_a_file_may_be_compressed_and_alone_in_an_archive(file, compress):
    for data in (TABLE, tar({"data/m.csv": TABLE, "data/._m.csv": b"\0\5"})):
        assert exact.load(file(compress(data), "m.tar.gz")) == Model([("a", 0, "a", 1, 2)])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (tar({"a.csv": TABLE, "b.csv": TABLE}), "holds 2 files"),
        (tar({"a.csv": TABLE})[:520], "damaged or cut short"),
        (tar({"a.csv": TABLE, "b.csv": TABLE})[:1100], "damaged or cut short"),
        (tar({"a.csv": b""}, type=tarfile.SYMTYPE, linkname="model.csv"), "no plain file"),
        (lzma.compress(TABLE)[:-20], "xz file is damaged"),
        (bz2.compress(TABLE), "bzip2"),
        (pickle.dumps([1, 2, 3], protocol=4), "a pickle"),
        (b"digraph model {\n 0 -> 1;\n}", "Graphviz"),
        (b'<?xml version="1.0"?><pnml/>', "XML"),
        (b"STATES 2\nTRANSITIONS 2\n1 2 1\n2 2 1\n", "MRMC"),
        (b"(define (domain d))", "PPDDL"),
        (b"domain sysadmin {\n}", "RDDL"),
    ],
    ids=range(12),
)
def test_refusals_name_the_cause(file, data, message):
    with pytest.raises(InputError, match=f"download: .*{message}"):
        exact.load(file(data, "download"))


def test_an_array_file_is_named(file):
    np.save(saved := io.BytesIO(), np.eye(2))
    with pytest.raises(InputError, match=r"NumPy file.*from_arrays"):
        exact.load(file(saved.getvalue()))


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress])
def test_the_limit_counts_what_is_unpacked(file, compress):
    packed = compress(tar({"m.csv": TABLE + b"\n" * 10**6}))
    with exact.limits(bytes=10**5), pytest.raises(InputError, match=r"once unzipped.*limit bytes"):
        exact.load(file(packed))


def test_the_limit_counts_the_holes_of_a_sparse_member(file):
    holes = {"GNU.sparse.map": "0,1", "GNU.sparse.size": str(10**12)}
    with pytest.raises(InputError, match=r"once unpacked.*limit bytes"):
        exact.load(file(tar({"m.csv": b"x"}, pax_headers=holes)))


def test_umb_keeps_a_gain_for_each_outcome(file):
    model = exact.load(file(tar(umb()), "m.umb"), strict=True)
    assert (model, model.initial) == (MODEL, "1")


def changed(**fields):
    index = json.loads(umb()["index.json"])
    index["transition-system"] |= {name.replace("n_", "#").replace("_", "-"): value for name, value in fields.items()}
    return {"index.json": json.dumps(index).encode()}


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (changed(time="stochastic"), "continuous-time"),
        (changed(n_players=2), "game"),
        (changed(n_observations=2), "partially observable"),
        (changed(branch_probability_type={"type": "double-interval"}), "interval"),
        (changed(n_states=10**15), "limit states"),
        (changed(n_branches=10**15), r"has 64 bytes, but the index implies"),
        (changed(n_choices="3"), "index.json is damaged"),
        (changed(branch_probability_type={"type": "rational", "size": 64 * 10**9}), "limit digits"),
        ({"index.json": b'{"format-version": 2}'}, "version 2 of UMB"),
        ({"index.json": b"[" * 5000}, "nest"),
        ({"branch-to-target.bin": struct.pack("<4Q", 0, 1, 2, 0)}, "holds 2, but only numbers below 2"),
        ({"choice-to-branches.bin": struct.pack("<4Q", 0, 3, 2, 4)}, "does not rise"),
        ({"branch-to-probability.bin": bytes(64)}, "denominator 0"),
        ({"annotations/rewards/r/branches/values.bin": struct.pack("<4d", 1, 2, 3, float("nan"))}, "nan"),
    ],
    ids=range(14),
)
def test_umb_refusals_name_the_cause(file, members, message):
    with pytest.raises(InputError, match=f"m.umb.*{message}"):
        exact.load(file(tar(umb() | members), "m.umb"))


@needs_storm
@pytest.mark.parametrize("name", ["mdp/two_dice.nm", "mdp/coin2-2.nm", "dtmc/die.pm", "walk.nm"])
def test_every_format_that_storm_writes_reads_back_the_same(tmp_path, name):
    import stormpy
    from stormpy import io as storm

    path = CASES / name if "/" not in name else f"{stormpy.__path__[0]}/examples/files/{name}"
    program = stormpy.parse_prism_program(path, simplify=False)
    options = stormpy.BuilderOptions()
    options.set_build_all_reward_models()
    options.set_build_choice_labels()
    options.set_build_state_valuations()
    rational, double = (stormpy.build_model[kind](program, options=options) for kind in (stormpy.Rational, float))
    ours, named = exact.load(path), exact.load(path, valuations=True)

    for suffix in ("drn", "drn.gz", "drn.xz"):
        storm.export_to_drn(rational, tmp_path / f"m.{suffix}")
        assert exact.load(tmp_path / f"m.{suffix}", strict=True) == ours
    for compression in storm.CompressionMode.__members__.values():  # It writes UMB in doubles only.
        packing = storm.UmbExportOptions()
        packing.compression = compression
        storm.export_to_umb(double, tmp_path / "m.umb", options=packing)
        for expected in (ours, named):
            back = exact.load(tmp_path / "m.umb", valuations=expected is named)
            assert back.initial == expected.initial
            for theirs, row in zip(sorted(back.rows()), sorted(expected.rows()), strict=True):
                assert theirs[:3] == row[:3]
                assert list(map(float, theirs[3:])) == pytest.approx(list(map(float, row[3:])), rel=1e-14)

    storm.export_jani_to_file(tmp_path / "m.jani", program.to_jani([])[0])
    means = [
        exact.mean(model.with_interest(2)).mean[model.initial] for model in (ours, exact.load(tmp_path / "m.jani"))
    ]
    assert means[0] == means[1]
