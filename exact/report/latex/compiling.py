"""From a whole document to a PDF, with the pdflatex that the user has."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from ...errors import InputError
from .tables import TOO_LONG

HARMLESS = 6  # In points: half of the gap between two columns. What sticks out by less touches nothing.


def compiled(document: str) -> bytes:
    if (program := shutil.which("pdflatex")) is None:
        raise InputError("A PDF needs pdflatex, which is not installed. Write a .tex file with --standalone instead.")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table.tex").write_text(document, "utf-8")
        for _ in range(2):  # A long table learns its widths in the first run.
            command = [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "table.tex"]
            run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
            if run.returncode:
                causes = [line for line in run.stdout.decode(errors="replace").splitlines() if line.startswith("!")]
                raise InputError(f"pdflatex failed: {' '.join(causes[:1]).lstrip('! ') or 'it names no cause.'}")
        excesses = re.findall(r"^Overfull \\hbox \(([0-9.]+)pt", run.stdout.decode(errors="replace"), re.MULTILINE)
        if any(float(excess) > HARMLESS for excess in excesses):
            raise InputError(TOO_LONG)
        return Path(folder, "table.pdf").read_bytes()
