"""Archives and workbooks for the tests and the fuzzer."""

import io
import json
import re
import struct
import tarfile
import zipfile

import openpyxl

from exact import Model

MODEL = Model([(0, "go", 0, "1/3", "1.1"), (0, "go", 1, "2/3", -1), (0, "rest", 0, 1, 1), (1, "go", 0, 1, "0.5")])


def tar(members, **fields):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            for field, value in {"size": len(data), **fields}.items():
                setattr(member, field, value)
            archive.addfile(member, io.BytesIO(data))
    return packed.getvalue()


def umb():
    """The members of MODEL, as the specification of UMB lays them out."""
    sizes = {"#players": 1, "#states": 2, "#choices": 3, "#choice-actions": 2, "#branches": 4}
    variables = [{"name": "x", "type": {"type": "int", "size": 3}, "offset": 1}, {"padding": 5}]
    index = {
        "format-version": 1,
        "transition-system": {"time": "discrete", "branch-probability-type": {"type": "rational"}, **sizes},
        "annotations": {"rewards": {"r": {"applies-to": ["states", "branches"], "type": {"type": "double"}}}},
        "valuations": {"states": {"classes": [{"variables": variables}]}},
    }
    return {
        "index.json": json.dumps(index).encode(),
        "state-is-initial.bin": struct.pack("<Q", 0b10),
        "state-to-choices.bin": struct.pack("<3Q", 0, 2, 3),
        "choice-to-branches.bin": struct.pack("<4Q", 0, 2, 3, 4),
        "branch-to-target.bin": struct.pack("<4Q", 0, 1, 0, 0),
        "branch-to-probability.bin": struct.pack("<8Q", 1, 3, 2, 3, 1, 1, 1, 1),
        "actions/choices/values.bin": struct.pack("<3I", 0, 1, 0),
        "actions/choices/strings.bin": b"gorest",
        "actions/choices/string-mapping.bin": struct.pack("<3Q", 0, 2, 6),
        "annotations/rewards/r/states/values.bin": struct.pack("<2d", 1, 0),
        "annotations/rewards/r/branches/values.bin": struct.pack("<4d", 0.1, -2, 0, 0.5),
        "valuations/states/valuations.bin": bytes([0b110, 0b001]),
    }


def workbook(**sheets):
    """Each sheet is a list of rows. A cell may be a pair of a value and its number format.

    A text in place of a row, such as ``A2:A4``, merges that range.
    """
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title.startswith("_") else "visible"
        for i, row in enumerate((row for row in rows if not isinstance(row, str)), 1):
            for j, cell in enumerate(row, 1):
                if isinstance(cell, tuple):
                    sheet.cell(i, j, cell[0]).number_format = cell[1]
                else:
                    sheet.cell(i, j, cell)
        for row in rows:
            if isinstance(row, str):
                sheet.merge_cells(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(data, old, new):
    members = unzipped(data)
    assert any(re.search(old, text) for text in members.values())
    return zipped({name: re.sub(old, new, text) for name, text in members.items()})


def zipped(members):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()
