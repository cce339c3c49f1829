"""A stand-in for `sbatch` and `scancel` that runs jobs on this machine, for the tests.

As Slurm does, it ends a job at its wall time: with SIGTERM to each process, and then SIGKILL.
"""

import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

SECONDS_BEFORE_KILL = 2


def submit(folder: Path, script: Path) -> None:
    number = len(list(folder.glob("*.job"))) + 1
    job = folder / f"{number}.job"
    job.write_text(script.read_text())
    with job.with_suffix(".log").open("w") as log:
        words = [sys.executable, __file__, str(folder), "supervise", str(number)]
        subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    print(f"Submitted batch job {number}")


def wall_seconds(script: str) -> int:
    found = re.search(r"#SBATCH -t (\d+):(\d+):(\d+)", script)
    assert found, "the job has no wall time"
    hours, minutes, seconds = map(int, found.groups())
    return 3600 * hours + 60 * minutes + seconds


def supervise(job: Path) -> None:
    """The wall time counts from when a file `NUMBER.clock` appears, so a test can choose when."""
    shell = psutil.Popen(["bash", str(job)], start_new_session=True)
    seconds_left = float(wall_seconds(job.read_text()))
    while seconds_left > 0 and shell.poll() is None and not job.with_suffix(".cancel").exists():
        time.sleep(0.1)
        seconds_left -= 0.1 * job.with_suffix(".clock").exists()
    family = [shell, *shell.children(recursive=True)] if shell.poll() is None else []
    for end in (psutil.Process.terminate, psutil.Process.kill):
        for process in family:
            with suppress(psutil.NoSuchProcess):
                end(process)
        family = psutil.wait_procs(family, timeout=SECONDS_BEFORE_KILL)[1]
    job.with_suffix(".ended").touch()


if __name__ == "__main__":
    folder, command, argument = Path(sys.argv[1]), sys.argv[2], sys.argv[3]
    if command == "sbatch":
        submit(folder, Path(argument))
    elif command == "scancel":
        (folder / f"{argument}.cancel").touch()
    else:
        supervise(folder / f"{argument}.job")
