#!/usr/bin/env python3
"""Compare the time of `mlc --run` with that of Poly/ML's native code.

With no FILE, the programs are the samples that have a line `val name = N (* benchmark: M *)`, with M for N.
mlc's time is that of the whole command. Poly/ML's leaves out its start-up and its compilation of the program:
each top-level declaration is compiled, and then only the running of its code is timed. Both are CPU time, user
and system, and the least of several runs. The two must print the same.
"""
import argparse
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SIZE = re.compile(rb"= \d+ \(\* benchmark: (\d+) \*\)")

# Poly/ML starts with a small heap, which slows some programs a great deal, so it is also tried with a large one.
POLY_HEAPS = [[], ["--minheap", "512"]]

POLY_DRIVER = """
local
  val source = TextIO.openIn "%s"
  fun seconds timer = let val {usr, sys} = Timer.checkCPUTimer timer in Time.toReal usr + Time.toReal sys end
  fun run total =
    if TextIO.endOfStream source then total
    else
      let
        val code = PolyML.compiler (fn () => TextIO.input1 source, [PolyML.Compiler.CPOutStream ignore])
        val timer = Timer.startCPUTimer ()
      in
        code (); run (total + seconds timer)
      end
in
  val () = TextIO.output (TextIO.stdErr, "\\n" ^ Real.fmt (StringCvt.FIX (SOME 6)) (run 0.0))
end
"""


def execute(command, folder):
    """Gives what the command printed, on each stream, and the CPU time that it took."""
    def spent():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    done = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{(done.stderr or done.stdout)[-2000:].decode(errors='replace')}")
    return done.stdout, done.stderr, spent() - before


def compare(path, options, scratch):
    program, driver = Path(scratch, path.name), Path(scratch, "poly-driver.ML")
    # The semicolon lets Poly/ML start a new top-level declaration.
    program.write_bytes(SIZE.sub(rb"= \1", path.read_bytes()) + b"\n;\n" + options.append.encode())
    driver.write_text(POLY_DRIVER % program)
    ours, theirs = [], []
    for _ in range(options.runs):
        output, _, seconds = execute([options.mlc, "--run", program], path.parent)
        ours.append(seconds)
        for heap in POLY_HEAPS:
            expected, report, _ = execute(["poly", *heap, "--script", driver], path.parent)
            if output != expected:
                sys.exit(f"{path}: mlc and Poly/ML print different things")
            theirs.append(float(report.splitlines()[-1]))
    return min(ours), min(theirs)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="each is run in its own folder")
    parser.add_argument("--mlc", type=lambda text: Path(text).resolve(), default=ROOT / "target/release/mlc")
    parser.add_argument("--append", default="", metavar="SML", help="a declaration to add to each program")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    files = options.files or [it for it in sorted(ROOT.glob("samples/*.sml")) if SIZE.search(it.read_bytes())]

    print("| Program | mlc (s) | Poly/ML (s) | Ratio |\n| --- | ---: | ---: | ---: |")
    ratios = []
    for path in files:
        with tempfile.TemporaryDirectory() as scratch:
            ours, theirs = compare(path.resolve(), options, scratch)
        ratios.append(ours / max(theirs, 1e-6))
        print(f"| {path.stem} | {ours:.3f} | {theirs:.3f} | {ratios[-1]:.1f} |", flush=True)
    print(f"| geometric mean | | | {statistics.geometric_mean(ratios):.1f} |")


main()
