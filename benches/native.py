"""The benchmarks of C0's native code."""

import json
import os
import re
import shlex
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from measure import Command, Meter, Result, agree, heading, peer, ratio, row, run, times

PROGRAMS = Path(__file__).resolve().parent / "programs"
CORPUS = Path(__file__).resolve().parents[2] / "shared/corpus"

# That of `semrun test`.
TEST_SECONDS = 10


def timed(command: Command, folder: Path, stdin: str = "") -> tuple[float, subprocess.CompletedProcess[str]]:
    started = time.perf_counter()
    done = subprocess.run(command, cwd=folder, input=stdin, capture_output=True, text=True, check=False)
    return time.perf_counter() - started, done


@dataclass
class Native:
    semrun: Path
    meter: Meter
    scratch: Path

    def gcc(self, source: Path, level: str) -> Command | None:
        program = self.scratch / f"{source.name}{level}"
        if (compiler := peer("gcc", level, "-o", str(program), source)) is None:
            return None
        run(compiler)
        return [program]

    def cc0(self, source: Path) -> Command | None:
        if "CC0" not in os.environ:
            return None
        # It writes files beside its source.
        copy = shutil.copy(source, self.scratch)
        program = self.scratch / source.stem
        _, compiled = timed([*shlex.split(os.environ["CC0"]), "-o", program, copy], self.scratch)
        return [program] if compiled.returncode == 0 else None

    def engines(self) -> None:
        peers = ["--engine rules", "CPython", "Lua", "LuaJIT", "gcc -O0", "gcc -O2"]
        heading("C0 as native code", "Work", "semrun", *peers, "--engine rules against CPython")
        for work in ["loop", "calls", "heap"]:
            program = PROGRAMS / f"{work}.c0"
            commands: dict[str, Command | None] = {
                "semrun": [self.semrun, program],
                "--engine rules": [self.semrun, "--engine", "rules", program],
                "CPython": peer("/usr/bin/python3", Path(f"{program}.py")),
                "Lua": peer("lua5.4", Path(f"{program}.lua")),
                "LuaJIT": peer("luajit", Path(f"{program}.lua")),
                "gcc -O0": self.gcc(Path(f"{program}.c"), "-O0"),
                "gcc -O2": self.gcc(Path(f"{program}.c"), "-O2"),
            }
            results = self.meter.race(commands)
            agree(program.name, results)
            stepper = ratio({**results, "semrun": results["--engine rules"]}, "CPython")
            row(program.name, self.meter.cost(results["semrun"]), *(ratio(results, each) for each in peers), stepper)

    def counting(self) -> None:
        options: list[Command] = [["--stats"], ["--profile"], ["--lcov", self.meter.output]]
        heading("A run that counts, in times the cost of a plain run", "Work", *(str(each[0]) for each in options))
        for work in ["loop", "calls", "heap"]:
            program = PROGRAMS / f"{work}.c0"
            counted = {str(each[0]): [self.semrun, *each, program] for each in options}
            results = self.meter.race({"semrun": [self.semrun, program], **counted})
            agree(program.name, results)
            row(program.name, *(ratio(results, each) for each in counted))

    def course(self) -> None:
        heading("The benchmarks of 15-411, once each", "Work", "semrun", "cc0")
        factors: list[float] = []
        for program in sorted(CORPUS.glob("course-bench/*.l4")):
            results = {"semrun": self.meter.once([self.semrun, program])}
            if (executable := self.cc0(program)) is not None:
                seconds, done = timed(executable, self.scratch)
                # With the usual limit on the stack, cc0's program can die of deep recursion.
                if done.returncode == 0:
                    results["cc0"] = Result(seconds, done.stdout)
            agree(program.name, results)
            if "cc0" in results:
                factors.append(results["cc0"].cost / results["semrun"].cost)
            row(program.stem, self.meter.cost(results["semrun"]), ratio(results, "cc0"))
        row("geometric mean", "", times(geometric_mean(factors)) if factors else "missing")

    def slow(self) -> None:
        heading(f"The corpus's slow tests, with {TEST_SECONDS} s each", "Set", "Right in time", "In all", "The others")
        for cases in sorted(CORPUS.glob("*/cases.jsonl")):
            slow = [case for case in map(json.loads, cases.read_text().splitlines()) if case.get("slow")]
            if not slow or not re.fullmatch(r"l[1-4]|c[01]|course-bench", cases.parent.name):
                continue
            total = 0.0
            failed = []
            for case in slow:
                command = [self.semrun, *case["args"], "--timeout", str(TEST_SECONDS)]
                seconds, done = timed(command, cases.parent / case.get("dir", "."))
                total += seconds
                if done.returncode != case["exit"] or done.stdout != case.get("stdout", done.stdout):
                    failed.append(case["args"][-1])
            row(cases.parent.name, f"{len(slow) - len(failed)} of {len(slow)}", f"{total:.0f} s", ", ".join(failed))

    def short(self) -> None:
        heading("Short runs, and a long one in the debugger", "Work", "semrun")
        empty = self.scratch / "empty.c0"
        empty.write_text("int main() { return 0; }")
        tests = self.scratch / "tests"
        run([self.semrun, "gen", "--lang", "l4", "--seed", "1", "--count", "1000", "-o", tests])
        failing = self.scratch / "failing"
        failing.mkdir()
        for n in range(4000):
            (failing / f"{n}.l2").write_text(f"//test div-by-zero\nint main() {{ int x = 0; return {n} / x; }}\n")
        works: list[tuple[str, Command, int]] = [
            ("start-up", [empty], 501),
            ("1,000 generated tests", ["test", tests], 9),
            ("4,000 one-line tests that expect an error", ["test", failing], 9),
        ]
        for name, arguments, rounds in works:
            row(name, self.meter.cost(self.meter.median([self.semrun, *arguments], rounds)))

        # 24 steps a round.
        long = self.scratch / "long.c0"
        long.write_text(
            "int main() { int s = 0; int i = 0; while (i < 420000000) { s = s + i; i = i + 1; } return s; }"
        )
        seconds, done = timed([self.semrun, "debug", long], self.scratch, "continue\nback\n")
        if "10,080,000,023" not in done.stdout and "10080000023" not in done.stdout:
            raise SystemExit(f"the debugger did not reach the step before the last:\n{done.stdout[-2000:]}")
        row("to the end of 10¹⁰ steps, and one back", f"{seconds:.1f} s")
