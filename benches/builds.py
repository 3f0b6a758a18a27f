"""Times the builds that a newcomer waits for, beside those of the release."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from measure import heading, row, run, times

RELEASE = "71bfe07"


def first_build(project: Path, arguments: list[str]) -> float:
    """The seconds that a cargo command takes with the crates downloaded and nothing built."""
    run(["cargo", "fetch", "--locked", "--manifest-path", project / "Cargo.toml"])
    with tempfile.TemporaryDirectory() as target:
        started = time.perf_counter()
        environment = {**os.environ, "CARGO_TARGET_DIR": target}
        subprocess.run(["cargo", *arguments, "--locked"], cwd=project, env=environment, capture_output=True, check=True)
        return time.perf_counter() - started


def builds(project: Path, scratch: Path) -> None:
    heading("A first build, once each", "Command", "semrun", "the release")
    release = scratch / RELEASE
    run(["git", "clone", "--no-checkout", project, release])
    run(["git", "-C", release, "checkout", RELEASE])
    for arguments in [["build", "--release"], ["test"]]:
        ours, theirs = first_build(project, arguments), first_build(release, arguments)
        row(f"cargo {' '.join(arguments)}", f"{ours:.0f} s", times(theirs / ours))
