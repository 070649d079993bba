#!/usr/bin/env python3
"""Time each phase of mlc, beside the front end of Poly/ML if `poly` is installed.

With no files, the input is the samples, each wrapped in a structure and repeated to --lines lines.
"""
import argparse
import json
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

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


def timed(command: list[str], folder: Path) -> tuple[float, bytes]:
    start: float = time.perf_counter()
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, check=True)
    return time.perf_counter() - start, done.stderr


def measure(mlc: str, source: bytes, runs: int) -> dict[str, float]:
    """The median seconds of each phase, and of each whole process."""
    times: dict[str, list[float]] = {}
    with tempfile.TemporaryDirectory() as scratch:
        folder: Path = Path(scratch)
        (folder / "input.sml").write_bytes(source)
        (folder / "peer.sml").write_bytes(source + b"\nval () = 0;")
        (folder / "driver.sml").write_text(PEER)
        for _ in range(runs):
            times.setdefault("mlc", []).append(timed([mlc, "input.sml"], folder)[0])
            whole, said = timed([mlc, "--emit-ir", "--timings", "--message-format=json", "input.sml"], folder)
            times.setdefault("mlc --emit-ir", []).append(whole)
            for record in map(json.loads, said.splitlines()):
                if "phase" in record:
                    times.setdefault(f"  {record['phase']}", []).append(record["seconds"])
            if shutil.which("poly"):
                times.setdefault("Poly/ML", []).append(timed(["poly", "--script", "driver.sml"], folder)[0])
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="programs without a top-level semicolon")
    parser.add_argument("--mlc", type=Path, default=ROOT / "target/release/mlc")
    parser.add_argument("--lines", type=int, default=10_000)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    inputs: dict[str, bytes] = {path.name: path.read_bytes() for path in options.files}
    for name, source in (inputs or {"samples": repeated_samples(options.lines)}).items():
        lines: int = source.count(b"\n")
        print(f"{name}, {lines} lines")
        for row, seconds in measure(str(options.mlc.resolve()), source, options.runs).items():
            print(f"  {row:16}{seconds * 1000:9.1f} ms")


main()
