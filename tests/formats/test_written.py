"""Seeded tables, written as pandas and openpyxl usually write them, read back as the model that they were made from."""

import io
import random

import openpyxl
import pandas
import pytest
from gmpy2 import mpq

import exact
from exact import InputError, Model

KEYS = ["state", "action", "next state"]
NAMES = [["s0", "s1", "s2"], [0, 1, 2], ["café", "x y", "a,b"], ["Ω", 'the "end"', "two\nlines"]]


def seeded(seed):
    """A frame of floats with few digits, and its model, made from the rationals that those floats print as."""
    dice = random.Random(seed)
    states, rows = NAMES[seed % len(NAMES)], []
    for state in states:
        for action in ["hold", "buy"][: dice.randint(1, 2)]:
            cut = dice.randint(1, 999)
            for target, share in zip(dice.sample(states, 2), (cut, 1000 - cut), strict=True):
                gain, rate = mpq(dice.randint(-(10**7), 10**7), 10 ** dice.randint(0, 3)), mpq(dice.randint(1, 36), 4)
                rows.append((state, action, target, mpq(share, 1000), gain, 1 + rate / 100))
    floats = [(*row[:3], *map(float, row[3:])) for row in rows]
    return pandas.DataFrame(floats, columns=[*KEYS, "probability", "reward", "interest"]), Model(rows)


def excel(frame, change=None, **options):
    with pandas.ExcelWriter(saved := io.BytesIO(), engine="openpyxl") as writer:
        frame.to_excel(writer, sheet_name="Model", **options)
        if change:
            change(writer.sheets["Model"])
    return saved.getvalue()


def in_percent(frame, header="Interest (%)"):
    return frame.assign(interest=((frame["interest"] - 1) * 100).round(2)).rename(columns={"interest": header})


def formatted(**formats):
    def change(sheet):
        for column, code in formats.items():
            for cell in sheet[column][1:]:
                cell.number_format = code

    return change


def with_title_and_notes(sheet):
    sheet["A1"] = "The plan for 2027"
    sheet.merge_cells("A1:H1")
    sheet.parent.create_sheet("Notes", 0).append(["Made by", "me"])


def streamed(frame):
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [list(frame.columns), *frame.to_numpy().tolist()]:
        sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def setting(cell, value):
    return lambda sheet: sheet.__setitem__(cell, value)


READ = {
    "csv": lambda frame: frame.to_csv(),
    "csv with an index": lambda frame: frame.set_index(KEYS).to_csv(lineterminator="\r\n").encode("utf-8-sig"),
    "csv, all quoted": lambda frame: frame.to_csv(index=False, quoting=1),
    "German csv": lambda frame: in_percent(frame).to_csv(sep=";", decimal=",", index=False),
    "tabs": lambda frame: frame.to_csv(sep="\t", float_format="%.6e").encode("utf-16"),
    "money": lambda frame: frame.assign(reward=frame["reward"].map("CHF {:,.3f}".format)).to_csv(),
    "excel": excel,
    "merged index": lambda frame: excel(frame.set_index(KEYS)),
    "unmerged index": lambda frame: excel(frame.set_index(KEYS), merge_cells=False),
    "title and notes": lambda frame: excel(frame.set_index(KEYS[:2]), with_title_and_notes, startrow=2, startcol=1),
    "wrapped header": lambda frame: excel(in_percent(frame, "Interest\n(%)").rename(columns={KEYS[2]: "Next\nstate"})),
    "formats": lambda frame: excel(in_percent(frame, "interest"), formatted(E="0%", F='#,##0 "€"', G='0.0"%"')),
    "streamed": streamed,
}
REFUSED = {
    "the formula has no stored value": lambda frame: excel(frame, setting("F3", "=F2*2")),
    "cell A3 is '#REF!'": lambda frame: excel(frame, setting("A3", "#REF!"), index=False),
    "the state is '#N/A'": lambda frame: frame.assign(state=None).to_csv(index=False, na_rep="#N/A"),
    "the reward is empty": lambda frame: excel(frame.assign(reward=frame["reward"].shift())),
    "found no header": lambda frame: excel(frame, header=False),
}


@pytest.mark.parametrize("way", READ)
def test_a_table_reads_back_with_the_same_hash(file, way):
    for seed in range(20):
        frame, model = seeded(seed)
        assert exact.load(file(READ[way](frame), "table"), strict=True).sha256 == model.sha256, seed


@pytest.mark.parametrize("cause", REFUSED)
def test_a_table_that_lacks_something_is_refused_with_its_cause(file, cause):
    for seed in range(8):
        with pytest.raises(InputError, match=cause):
            exact.load(file(REFUSED[cause](seeded(seed)[0]), "table"))
