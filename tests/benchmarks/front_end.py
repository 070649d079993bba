#!/usr/bin/env python3
"""Time each phase of mlc, beside the front end of Poly/ML if `poly` is installed.

With no files, the input is the samples, each wrapped in a structure and repeated to --lines lines. A project (.mlb or
.cm) is timed where it stands, and has no peer.
"""
import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT: Path = Path(__file__).resolve().parents[2]

# PolyML.compiler stops before generating code if there is a type error, so the peer's input ends with one.
PEER: str = """
val input = TextIO.openIn "peer.sml";
val _ = PolyML.compiler (fn () => TextIO.input1 input, [PolyML.Compiler.CPOutStream ignore])
        handle Fail _ => OS.Process.terminate (if TextIO.endOfStream input then OS.Process.success else OS.Process.failure);
val _ = OS.Process.terminate OS.Process.failure : unit;
"""


def repeated_samples(lines: int) -> bytes:
    samples: list[bytes] = [path.read_bytes() for path in sorted((ROOT / "samples").glob("*.sml"))]
    copies: int = max(1, lines // sum(sample.count(b"\n") for sample in samples))
    return b"".join(b"structure S%d = struct\n%s\nend\n" % (index, sample) for index, sample in enumerate(samples * copies))


class Run(NamedTuple):
    seconds: float
    megabytes: float
    said: bytes


def timed(command: list[str], folder: Path) -> Run:
    start: float = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE) as process:
        said: bytes = process.stderr.read() if process.stderr else b""
        _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode != 0:
        sys.exit(f"failed: {' '.join(command)}\n{said.decode(errors='replace')}")
    unit: int = 1 << 20 if sys.platform == "darwin" else 1 << 10
    return Run(time.perf_counter() - start, usage.ru_maxrss / unit, said)


def report(mlc: str, folder: Path, file: str, peer: list[str], count: int) -> None:
    """Print the median time of each phase, and the median time and peak memory of each whole process."""
    runs: dict[str, list[Run]] = {}
    for _ in range(count):
        runs.setdefault("mlc", []).append(timed([mlc, file], folder))
        emitted: Run = timed([mlc, "--emit-ir", "--timings", "--message-format=json", file], folder)
        runs.setdefault("mlc --emit-ir", []).append(emitted)
        for record in map(json.loads, emitted.said.splitlines()):
            if "phase" in record:
                runs.setdefault(f"  {record['phase']}", []).append(Run(record["seconds"], 0, b""))
        if peer:
            runs.setdefault("Poly/ML", []).append(timed(peer, folder))
    for row, each in runs.items():
        megabytes: float = statistics.median(run.megabytes for run in each)
        memory: str = f"{megabytes:7.0f} MB" if megabytes else ""
        print(f"  {row:16}{statistics.median(run.seconds for run in each) * 1000:9.1f} ms{memory}")


def report_source(mlc: str, name: str, source: bytes, count: int) -> None:
    lines: int = source.count(b"\n")
    print(f"{name}, {lines} lines")
    with tempfile.TemporaryDirectory() as scratch:
        folder: Path = Path(scratch)
        (folder / "input.sml").write_bytes(source)
        (folder / "peer.sml").write_bytes(source + b"\nval () = 0;")
        (folder / "driver.sml").write_text(PEER)
        report(mlc, folder, "input.sml", ["poly", "--script", "driver.sml"] if shutil.which("poly") else [], count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="projects, or programs without a top-level semicolon")
    parser.add_argument("--mlc", type=Path, default=ROOT / "target/release/mlc")
    parser.add_argument("--lines", type=int, default=10_000)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    mlc: str = str(options.mlc.resolve())
    if not options.files:
        report_source(mlc, "samples", repeated_samples(options.lines), options.runs)
    for path in options.files:
        if path.suffix in (".mlb", ".cm"):
            print(path.name)
            report(mlc, path.parent, path.name, [], options.runs)
        else:
            report_source(mlc, path.name, path.read_bytes(), options.runs)


main()
