"""Runs `combo census` on a Dask cluster, and merges the shards' work into one store."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster, as_completed, get_worker

Report = dict[str, Any]

SUMMED = ("terms", "normal", "cyclic", "suspended", "steps", "new_nodes")
EXPORT_FLAGS = {"all": [], "verdicts": ["--verdicts"], "nothing": None}
# Each import copies the store once, so it takes as many packs as a command line safely holds.
PACKS_AN_IMPORT = 500
# There are never as many terms as this, so the last of so many shards is empty.
EMPTY_SHARD = f"{2**64 - 1}/{2**64 - 1}"


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse(words: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="combo-cluster", description=__doc__)
    add = parser.add_argument_group("the census, as in `combo census`").add_argument
    add("--basis", metavar="LETTERS")
    add("--size", metavar="N", required=True)
    add("--weak", action="store_true")
    add("--learn", metavar="WHEN")
    add("--max-steps", metavar="N", help="for each term")
    add("--max-growth", metavar="SIZE", help="for each shard")
    add("--undecided", action="store_true")
    add("--store", metavar="DIR", help="where the work is merged")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--scheduler", metavar="ADDRESS", help="a running cluster (default: start one here)")
    where("--workers", metavar="N", type=positive, help="local workers (default: one a core)")
    add = parser.add_argument
    add("--shards", metavar="N", type=positive, default=16, help="default: %(default)s")
    add("--retries", metavar="N", type=int, default=2, help="of a shard (default: %(default)s)")
    add("--keep", choices=EXPORT_FLAGS, default="all", help="what to merge (default: all)")
    add("--combo", metavar="PATH", default="combo", help="the command (default: on the PATH)")
    add("--worker-combo", metavar="PATH", help="the command on the workers, if it differs")
    return parser.parse_args(words)


def flags(arguments: argparse.Namespace, *names: str) -> list[str]:
    """Those of the named options that were given, as `combo` takes them."""
    given = [(f"--{name.replace('_', '-')}", getattr(arguments, name)) for name in names]
    return [flag if value is True else f"{flag}={value}" for flag, value in given if value]


def census_words(arguments: argparse.Namespace) -> list[str]:
    names = ("basis", "size", "weak", "learn", "max_steps", "max_growth", "undecided")
    return ["census", "--json", *flags(arguments, *names)]


def shard_task(arguments: argparse.Namespace) -> Callable[[int], tuple[bytes, bytes]]:
    """Dask sends a closure by value, so the cluster need not have this module."""
    combo, shards = arguments.worker_combo or arguments.combo, arguments.shards
    census, export = census_words(arguments), EXPORT_FLAGS[arguments.keep]

    def output(*words: str) -> bytes:
        ran = subprocess.run([combo, *words], capture_output=True, check=False)
        if ran.returncode == 4:
            raise RuntimeError("it reached the growth limit: raise --shards or --max-growth")
        if ran.returncode != 0:
            said = ran.stderr.decode(errors="replace").strip()
            raise RuntimeError(f"`combo {words[0]}` ended with code {ran.returncode}: {said}")
        return ran.stdout

    def census_shard(number: int) -> tuple[bytes, bytes]:
        # In a store of its own, a shard counts the same wherever and however often it runs.
        with tempfile.TemporaryDirectory(dir=get_worker().local_directory) as folder:
            store = f"--store={folder}/store"
            report = output(*census, store, f"--shard={number}/{shards}")
            return report, b"" if export is None else output("export", store, *export, "-o", "-")

    return census_shard


def add_up(reports: Sequence[Report]) -> Report:
    """The report of the whole census. Of champions that tie, the first wins, as in a shard."""
    best = min(reports, key=lambda report: (-report["largest"], report["champion_index"] or 0))
    total = best | {field: sum(report[field] for report in reports) for field in SUMMED}
    if "undecided" in total:
        total["undecided"] = sorted(term for report in reports for term in report["undecided"])
    return total


def local_cluster(workers: int | None) -> LocalCluster:
    """Whoever reaches a Dask port can run code there, so this listens on loopback alone."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        # On Ctrl-C the driver closes the workers, which would else each print a traceback.
        preload=["import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"],
    )


@contextmanager
def connect(arguments: argparse.Namespace) -> Iterator[Client]:
    with ExitStack() as stack:
        cluster = arguments.scheduler or stack.enter_context(local_cluster(arguments.workers))
        yield stack.enter_context(Client(cluster))


def gather(client: Client, arguments: argparse.Namespace, packs: Path) -> list[Report]:
    """Runs the shards and saves their packs. Dask runs a lost worker's shards again by itself."""
    numbers = range(1, arguments.shards + 1)
    futures = client.map(shard_task(arguments), numbers, retries=arguments.retries, pure=False)
    waiting = dict(zip(futures, numbers, strict=True))
    reports: list[Report] = []
    for future in as_completed(futures):
        number = waiting[future]
        try:
            report, pack = future.result()
        except Exception as error:
            raise RuntimeError(f"shard {number}/{arguments.shards} failed: {error}") from error
        if pack:
            # Only a whole pack gets the name that is imported.
            (packs / "part").write_bytes(pack)
            (packs / "part").rename(packs / f"{number}.pack")
        future.release()
        reports.append(json.loads(report))
        print(f"{len(reports)} of {arguments.shards} shards done", file=sys.stderr)
    return reports


def merge(arguments: argparse.Namespace, packs: Path) -> None:
    paths = sorted(packs.glob("*.pack"))
    command = [arguments.combo, "import", *flags(arguments, "store")]
    for start in range(0, len(paths), PACKS_AN_IMPORT):
        batch = paths[start : start + PACKS_AN_IMPORT]
        if subprocess.run([*command, *batch], stdout=subprocess.DEVNULL, check=False).returncode:
            raise RuntimeError(f"the import failed; the packs are kept in {packs}")
    shutil.rmtree(packs)


def run(arguments: argparse.Namespace) -> int:
    # An empty shard finds a bad option or store before the cluster does any work.
    store = ["--memory"] if arguments.keep == "nothing" else flags(arguments, "store")
    trial = [arguments.combo, *census_words(arguments), *store, f"--shard={EMPTY_SHARD}"]
    if code := subprocess.run(trial, stdout=subprocess.DEVNULL, check=False).returncode:
        return code
    packs = Path(tempfile.mkdtemp(prefix="combo-packs-"))
    try:
        with connect(arguments) as client:
            print(json.dumps(add_up(gather(client, arguments, packs))), flush=True)
    finally:
        # The shards that came back are worth keeping even if the others never do.
        merge(arguments, packs)
    return 0


def main(words: Sequence[str] | None = None) -> int:
    sys.set_int_max_str_digits(0)
    try:
        return run(parse(words))
    except (OSError, RuntimeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
