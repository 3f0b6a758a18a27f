"""Runs commands side by side, and prints tables of what they cost."""

import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass
class Result:
    cost: float
    """Seconds on the clock, or instructions."""
    stdout: str


@dataclass
class Meter:
    rounds: int
    counts_instructions: bool
    output: Path
    """The file that a command may write. It is removed first, or a run would pay for freeing the last one's."""

    def once(self, command: Command) -> Result:
        self.output.unlink(missing_ok=True)
        if self.counts_instructions:
            counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null"]
            done = run([*counter, *command])
            return Result(float(re.findall(r"I\s+refs:\s+([\d,]+)", done.stderr)[-1].replace(",", "")), done.stdout)
        started = time.perf_counter()
        done = run(command)
        return Result(time.perf_counter() - started, done.stdout)

    def ranked(self, commands: dict[str, Command | None], rounds: int) -> dict[str, list[Result]]:
        """The runs of each command that is there, best first. They are interleaved, so that noise hits all alike."""
        runs: dict[str, list[Result]] = {}
        for _ in range(1 if self.counts_instructions else rounds):
            for name, command in commands.items():
                if command is not None:
                    runs.setdefault(name, []).append(self.once(command))
        return {name: sorted(results, key=lambda each: each.cost) for name, results in runs.items()}

    def race(self, commands: dict[str, Command | None], rounds: int | None = None) -> dict[str, Result]:
        """The best run of each command."""
        return {name: runs[0] for name, runs in self.ranked(commands, rounds or self.rounds).items()}

    def median(self, command: Command, rounds: int) -> Result:
        """Among very short runs the best is a matter of luck."""
        runs = self.ranked({"only": command}, rounds)["only"]
        return runs[len(runs) // 2]

    def cost(self, result: Result) -> str:
        if self.counts_instructions:
            return f"{result.cost / 1e6:,.0f} M instr."
        return f"{result.cost:.2f} s" if result.cost >= 0.1 else f"{result.cost * 1000:.1f} ms"


def peer(name: str, *arguments: str | Path) -> Command | None:
    found = shutil.which(name)
    is_there = all(each.exists() for each in arguments if isinstance(each, Path))
    return [found, *arguments] if found and is_there else None


def run(command: Command) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(map(str, command))} exited with {done.returncode}:\n{done.stderr[-2000:]}")
    return done


def peak_mebibytes(command: Command) -> float | None:
    """By GNU time: a child of this process would inherit its peak."""
    gnu_time = shutil.which("time")
    if gnu_time is None:
        return None
    with tempfile.NamedTemporaryFile("r") as report:
        run([gnu_time, "-f", "%M", "-o", report.name, *command])
        return int(report.read()) / 1024


def agree(work: str, results: dict[str, Result]) -> None:
    outputs = {name: result.stdout.split() for name, result in results.items()}
    if not outputs["semrun"] or any(output != outputs["semrun"] for output in outputs.values()):
        raise SystemExit(f"the results of {work} differ: {outputs}")


def ratio(results: dict[str, Result], peer: str) -> str:
    """How many times as fast semrun is."""
    return times(results[peer].cost / results["semrun"].cost) if peer in results else "missing"


def times(factor: float) -> str:
    return f"{factor:.2f}×" if factor < 3 else f"{factor:.1f}×" if factor < 20 else f"{factor:,.0f}×"


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)
