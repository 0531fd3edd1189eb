"""`python -m studies.fuzz` damages the project's own samples at random, and reads each damaged copy.

A copy may be read or refused. A traceback or a hang is a fault, and its file is kept in `build/fuzz/`.
"""

import argparse
import faulthandler
import random
import re
import sys
import tempfile
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import lifelaw
from lifelaw.ingest import read
from lifelaw.ingest.terms.own_terms import read_terms
from lifelaw.options import Options
from lifelaw_flows.project.config import load_project

_ROOT = Path(__file__).parent.parent
_KEPT = _ROOT / "build" / "fuzz"
_HUNG_SECONDS = 120
_LINES = 60
_ODD_CELLS = (
    *("", " ", "0", "-1", "1e308", "1e-320", "nan", "inf", "99999999999999999999", "1,5", "1.2.3", "5+", ">", "0-0"),
    *("2024-02-30", "31.12.9999", "1900-01-01", "25:61", "00:00", "1 h 5", "1700000000", "45000", "n/a", "#REF!"),
    *('"', "'", "=1+1", "(", "[", "{x}", "\\", "a+b", "Total", "отказ", "\u00a0", "\x00", "\u202e", "²", "true"),
)
_TOKEN = re.compile(r"[^,;\t\n=\[\]{}]+")
_TERMS = "word,kind,name\ncyl,part,cylinder\nweeping,problem,leak\nswap,action,replace\n"

Reader = Callable[[Path], object]


def _table(**options: object) -> Reader:
    return lambda path: read(str(path), Options.parse(options))


def samples() -> Iterator[tuple[str, bytes, Reader]]:
    """Each sample's name and contents, with what reads it."""
    special: dict[str, Reader] = {
        "replacements.csv": _table(layout="replacements"),
        "snapshots.csv": _table(layout="snapshots"),
        "filter_drift.toml": lifelaw.drift,
        "simulated_wear.csv": lambda path: lifelaw.wear(path, limit=0.3),
        "lifelaw.toml": load_project,
    }
    tables = [*(_ROOT / "tests/data/cases").glob("*.*"), *(_ROOT / "data/raw").rglob("*.csv")]
    others = [*(_ROOT / "examples").glob("*.toml"), _ROOT / "examples/simulated_wear.csv", _ROOT / "lifelaw.toml"]
    for path in sorted(path for path in (*tables, *others) if path.suffix != ".md"):
        contents = path.read_bytes()
        if path.suffix == ".csv":
            contents = b"".join(contents.splitlines(keepends=True)[:_LINES])
        yield path.name, contents, special.get(path.name, lifelaw.system if path.suffix == ".toml" else _table())
    yield "terms.csv", _TERMS.encode(), lambda path: read_terms(path, "en")


def damaged(contents: bytes, rng: random.Random) -> bytes:
    """One to three changes: of a cell, of a line, or of the bytes themselves."""
    for _ in range(rng.randint(1, 3)):
        contents = rng.choices([_with_odd_cell, _with_moved_line, _with_bad_bytes], [6, 2, 1])[0](contents, rng)
    return contents


def _with_odd_cell(contents: bytes, rng: random.Random) -> bytes:
    text = contents.decode("latin-1")
    tokens = list(_TOKEN.finditer(text))
    if not tokens:
        return contents
    # Headers decide the most, so a third of the changes fall near the top.
    token = rng.choice(tokens[:12] if rng.random() < 1 / 3 else tokens)
    other = rng.choice(tokens)[0].encode("latin-1") if rng.random() < 0.25 else rng.choice(_ODD_CELLS).encode()
    return contents[: token.start()] + other + contents[token.end() :]


def _with_moved_line(contents: bytes, rng: random.Random) -> bytes:
    lines = contents.splitlines(keepends=True) or [b""]
    at = rng.randrange(len(lines))
    changes = [lines[:at], lines[at:], [*lines[:at], *lines[at + 1 :]], [*lines[:at], rng.choice(lines), *lines[at:]]]
    return b"".join(rng.choice(changes))


def _with_bad_bytes(contents: bytes, rng: random.Random) -> bytes:
    at = rng.randint(0, len(contents))
    return contents[:at] + rng.choice([b"", rng.randbytes(3) + contents[at + 3 :]])


def outcomes(copies: int, seed: int, folder: Path) -> Iterator[tuple[str, Path]]:
    """For each damaged copy: "read", "refused" or its traceback, and its file, which the next copy may overwrite."""
    rng, originals = random.Random(seed), list(samples())
    for _ in range(copies):
        name, contents, reader = rng.choice(originals)
        path = folder / name
        path.write_bytes(damaged(contents, rng))
        try:
            reader(path)
        except lifelaw.InputError:
            yield "refused", path
        except Exception:
            yield traceback.format_exc(), path
        else:
            yield "read", path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--copies", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=0)
    arguments, counts = parser.parse_args(), Counter[str]()
    _KEPT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        faulthandler.dump_traceback_later(_HUNG_SECONDS, exit=True)
        for number, (outcome, path) in enumerate(outcomes(arguments.copies, arguments.seed, Path(folder))):
            faulthandler.dump_traceback_later(_HUNG_SECONDS, exit=True)
            if outcome not in ("read", "refused"):
                kept = _KEPT / f"{arguments.seed}-{number}-{path.name}"
                kept.write_bytes(path.read_bytes())
                print(kept, outcome, sep="\n", flush=True)
                outcome = "faults"
            counts[outcome] += 1
    print(dict(counts))
    sys.exit(bool(counts["faults"]))


if __name__ == "__main__":
    main()
