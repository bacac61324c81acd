import hashlib
import json
import re
import shlex
import subprocess
import sys

import pytest

import exact
from exact.report import bundle
from exact.report.bundle import write_bundle
from tests.report.certificates import AWKWARD, MAKERS, named, sample


def snapshot(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def follow_readme(folder):
    """Run the README's one command on a Python that sees no installed package."""
    [command] = re.findall(r"^```sh\n(.*)\n```$", (folder / "README.md").read_text("utf-8"), re.MULTILINE)
    bare = command.replace("python3", f"{shlex.quote(sys.executable)} -E -S", 1)
    return subprocess.run(bare, shell=True, cwd=folder, capture_output=True, text=True)


@pytest.fixture
def folder(tmp_path):
    write_bundle({"loan": sample("wealth-steps"), "bounds": sample("bounds")}, tmp_path / "artifact")
    return tmp_path / "artifact"


def test_the_readme_command_accepts_every_kind_on_a_bare_python(tmp_path):
    write_bundle({name: sample(name) for name in MAKERS}, tmp_path)
    before, done = snapshot(tmp_path), follow_readme(tmp_path)
    assert (done.returncode, done.stdout.count("ACCEPTED")) == (0, len(MAKERS))
    assert snapshot(tmp_path) == before


def test_the_readme_command_rejects_a_changed_claim(folder):
    path = folder / "certificates" / "loan.json"
    path.write_text(path.read_text().replace('"upper":"-21/2"', '"upper":"-11"'))
    done = follow_readme(folder)
    assert done.returncode == 1
    assert "REJECTED certificates/loan.json" in done.stdout


def test_the_readme_command_carries_a_raised_limit(tmp_path):
    with exact.limits(digits=200_000):
        data = json.loads(sample("uniform-curve").to_json())
        data["claim"]["area"] = "9" * 100_001
        write_bundle({"wide": exact.Certificate(data)}, tmp_path)
    assert follow_readme(tmp_path).returncode == 0


def test_the_same_certificates_give_the_same_bytes(folder, tmp_path):
    write_bundle({"/a/bounds.json.gz": sample("bounds"), "b/loan.json": sample("wealth-steps")}, tmp_path / "again")
    assert snapshot(tmp_path / "again") == snapshot(folder)


def test_the_manifest_lists_every_other_file(folder):
    found = snapshot(folder)
    manifest = json.loads(found.pop("manifest.json"))
    assert manifest["format"] == "exact-solvency-bundle/1"
    assert manifest["sha256"] == {name: hashlib.sha256(data).hexdigest() for name, data in found.items()}


def test_awkward_names_stay_text_and_make_plain_file_names(tmp_path):
    names = ["a/w.json", "b/W.json", "$(echo x) & 5%.json", "-h", "..", "状態"]
    write_bundle(dict.fromkeys(names, named(AWKWARD, notes=AWKWARD)), tmp_path)
    files = {path.stem for path in (tmp_path / "certificates").iterdir()}
    assert files == {"w", "W-2", "echo-x-5", "h", "certificate", "2"}
    assert follow_readme(tmp_path).stdout.count("ACCEPTED") == len(names)
    claims = (tmp_path / "README.md").read_text("utf-8").partition("## The claims")[2].splitlines()
    assert all(re.fullmatch(r"|    .*|### `[\w/.-]+`", line) and line.isprintable() for line in claims)


def test_a_new_bundle_replaces_an_old_one_and_keeps_what_the_user_added(folder, tmp_path):
    added = {"LICENSE": b"mine", "certificates/extra.json": b"{}"}
    for name, data in added.items():
        (folder / name).write_bytes(data)
    for target in (folder, tmp_path / "fresh"):
        write_bundle({"loan": sample("wealth-sure")}, target)
    assert snapshot(folder) == snapshot(tmp_path / "fresh") | added


@pytest.mark.parametrize("name", ["README.md", "certificates/bounds.json", "certificates/new.json", "manifest.json"])
def test_a_file_that_the_user_wrote_or_changed_stops_the_export(folder, name):
    (folder / name).write_text("mine")
    before = snapshot(folder)
    with pytest.raises(exact.InputError, match="Nothing was written"):
        write_bundle({"new": sample("mean")}, folder)
    assert snapshot(folder) == before


def test_a_folder_of_the_users_own_certificates_is_not_taken_for_a_bundle(tmp_path):
    (tmp_path / "certificates").mkdir()
    sample("mean").save(tmp_path / "certificates" / "mean.json")
    with pytest.raises(exact.InputError, match="is not a bundle"):
        write_bundle({"mean": sample("mean")}, tmp_path)
    with pytest.raises(exact.InputError, match="is not a folder"):
        write_bundle({"mean": sample("mean")}, tmp_path / "certificates" / "mean.json")
    assert list(snapshot(tmp_path)) == ["certificates/mean.json"]


def test_neither_a_manifest_nor_a_link_leads_out_of_the_folder(folder, tmp_path):
    outside = tmp_path / "thesis.tex"
    outside.write_bytes(b"mine")
    manifest = json.loads((folder / "manifest.json").read_text())
    digest = hashlib.sha256(b"mine").hexdigest()
    manifest["sha256"] |= {"../thesis.tex": digest, str(outside): digest}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    write_bundle({"loan": sample("mean")}, folder)
    assert outside.read_bytes() == b"mine"

    (folder / "certificates").rename(tmp_path / "elsewhere")
    (folder / "certificates").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(exact.InputError, match="symbolic link"):
        write_bundle({"loan": sample("bounds")}, folder)


@pytest.mark.parametrize("name", ["artifact", "new"])
def test_a_second_run_finishes_one_that_a_full_disk_stopped(folder, tmp_path, monkeypatch, name):
    certificates, write = {"loan": sample("mean"), "more": sample("game")}, bundle.write_file

    def until_full(path, data):
        if path.name == "more.json":
            raise OSError(28, "No space left on device")
        write(path, data)

    with monkeypatch.context() as patch, pytest.raises(exact.InputError, match="No space left"):
        patch.setattr(bundle, "write_file", until_full)
        write_bundle(certificates, tmp_path / name)
    assert (folder / "certificates" / "bounds.json").exists()
    for target in (name, "fresh"):
        write_bundle(certificates, tmp_path / target)
    assert snapshot(tmp_path / name) == snapshot(tmp_path / "fresh")
