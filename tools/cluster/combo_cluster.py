"""Runs `combo census` on a Dask cluster, and merges the shards' work into one store."""

import argparse
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Any

import psutil
from distributed import Client, Future, LocalCluster, Security, Worker, as_completed, get_worker
from distributed.core import Status
from distributed.deploy.cluster import Cluster

Report = dict[str, Any]
# A shard's report, its worker, and the path of its pack there.
Done = tuple[bytes, str, str | None]

SUMMED = ("terms", "normal", "cyclic", "divergent", "suspended", "steps", "new_nodes")
EXPORT_FLAGS = {"all": [], "verdicts": ["--verdicts"], "nothing": None}
# Each import copies the store once, so it takes as many packs as a command line safely holds.
PACKS_AN_IMPORT = 500
# There are never as many terms as this, so the last of so many shards is empty.
EMPTY_SHARD = f"{2**64 - 1}/{2**64 - 1}"
PIECE_BYTES = 8 << 20
SECONDS_BETWEEN_LOOKS = 0.05
# Dask runs a lost worker's shards again by itself, and by default gives up at the fourth loss.
LOSSES_A_TRY = 4
SECONDS_BETWEEN_ROLL_CALLS = 1.0
# A cluster may be between two workers for this long before the driver mentions it.
QUIET_SECONDS = 10.0


class ShardError(Exception):
    """A shard must run again. That counts as so many losses of a worker."""

    def __init__(self, cause: str, losses: int) -> None:
        super().__init__(cause)
        self.losses = losses


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse(words: Sequence[str] | None, has_cluster: bool = False) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="combo-cluster", description=__doc__)
    add = parser.add_argument_group("the census, as in `combo census`").add_argument
    add("--basis", metavar="LETTERS")
    add("--lambda", action="store_true")
    add("--size", metavar="N", required=True)
    add("--weak", action="store_true")
    add("--beta", action="store_true")
    add("--prove", action="store_true")
    add("--learn", metavar="WHEN")
    add("--max-steps", metavar="N", help="for each term")
    add("--max-growth", metavar="SIZE", help="for each shard")
    add("--undecided", action="store_true")
    add("--store", metavar="DIR", help="where the work is merged")
    where = parser.add_mutually_exclusive_group().add_argument
    where("--scheduler", metavar="ADDRESS", help="a running cluster (default: start one here)")
    where("--workers", metavar="N", type=positive, help="local workers (default: one a core)")
    add = parser.add_argument_group(
        "for a tls:// scheduler (default: Dask's settings)"
    ).add_argument
    add("--tls-ca-file", metavar="FILE", help="the authority's certificate")
    add("--tls-cert", metavar="FILE", help="the driver's certificate")
    add("--tls-key", metavar="FILE", help="its key, unless that is in the same file")
    add = parser.add_argument
    add("--worker-timeout", metavar="SECONDS", type=positive, help="give up with no workers")
    add("--shards", metavar="N", type=positive, default=16, help="default: %(default)s")
    add("--retries", metavar="N", type=int, default=2, help="of a shard (default: %(default)s)")
    add("--keep", choices=EXPORT_FLAGS, default="all", help="what to merge (default: all)")
    add("--combo", metavar="PATH", default="combo", help="the command (default: on the PATH)")
    add("--worker-combo", metavar="PATH", help="the command on the workers, if it differs")
    parser.set_defaults(run=uuid.uuid4().hex)
    arguments = parser.parse_args(words)
    if has_cluster and (arguments.scheduler or arguments.workers):
        parser.error("--scheduler and --workers cannot go with a cluster or a client")
    if flags(arguments, "tls_ca_file", "tls_cert", "tls_key") and not is_tls(arguments.scheduler):
        parser.error("the --tls options need a --scheduler that starts with tls://")
    return arguments


def is_tls(address: str | None) -> bool:
    return (address or "").startswith("tls://")


def flags(arguments: argparse.Namespace, *names: str) -> list[str]:
    """Those of the named options that were given, as `combo` takes them."""
    given = [(f"--{name.replace('_', '-')}", getattr(arguments, name)) for name in names]
    return [flag if value is True else f"{flag}={value}" for flag, value in given if value]


def census_words(arguments: argparse.Namespace) -> list[str]:
    names = ("basis", "lambda", "size", "weak", "beta", "learn", "max_steps", "max_growth")
    return ["census", "--json", *flags(arguments, *names, "prove", "undecided")]


def shard_task(arguments: argparse.Namespace) -> Callable[[int], Done]:
    """Dask sends a closure by value, so the cluster need not have this module."""
    combo, shards = arguments.worker_combo or arguments.combo, arguments.shards
    census, export = census_words(arguments), EXPORT_FLAGS[arguments.keep]

    def watch(child: psutil.Popen) -> None:
        """Dask neither stops a task that is cancelled, nor counts the memory of its children."""
        worker = get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
        if task is None or task.state == "cancelled" or worker.status == Status.closing:
            raise RuntimeError("it was cancelled")
        if limit := worker.memory_manager.memory_limit:
            share = (limit - psutil.Process().memory_info().rss) / worker.state.nthreads
            with suppress(psutil.NoSuchProcess):
                family = [child, *child.children(recursive=True)]
                if sum(process.memory_info().rss for process in family) > share:
                    raise RuntimeError("it reached the worker's memory limit: raise --shards")

    def output(*words: str) -> bytes:
        # The guard kills its process group when its input closes, as it does if the worker dies.
        guard = ["sh", "-c", "read _; kill -KILL 0"]
        with subprocess.Popen(guard, stdin=PIPE, process_group=0) as group:
            child = psutil.Popen(
                [combo, *words], process_group=group.pid, stdin=DEVNULL, stdout=PIPE, stderr=PIPE
            )
            with child, ExitStack() as on_leaving:
                on_leaving.callback(group.communicate)
                while True:
                    try:
                        out, said = child.communicate(timeout=SECONDS_BETWEEN_LOOKS)
                        break
                    except subprocess.TimeoutExpired:
                        watch(child)
        if child.returncode == 4:
            raise RuntimeError("it reached the growth limit: raise --shards or --max-growth")
        if child.returncode in (128 + signal.SIGTERM, 128 + signal.SIGINT, -signal.SIGTERM):
            raise InterruptedError(f"`combo {words[0]}` was told to end, as at a job's wall time")
        if child.returncode != 0:
            said = said.decode(errors="replace").strip()
            raise RuntimeError(f"`combo {words[0]}` ended with code {child.returncode}: {said}")
        return bytes(out)

    def census_shard(number: int) -> Done:
        worker = get_worker()
        # In a store of its own, a shard counts the same wherever and however often it runs.
        with tempfile.TemporaryDirectory(dir=worker.local_directory) as folder:
            store, pack = f"--store={folder}/store", Path(folder, "pack")
            report = output(*census, store, f"--shard={number}/{shards}")
            if export is None:
                return report, worker.address, None
            output("export", store, *export, "-o", str(pack))
            return report, worker.address, str(pack.rename(f"{folder}-{arguments.run}.pack"))

    return census_shard


def fetch(client: Client, worker: str, source: str, target: Path) -> None:
    """Moves a pack here from a worker's disk, a piece at a time."""

    def read(offset: int) -> bytes:
        with Path(source).open("rb") as file:
            file.seek(offset)
            piece = file.read(PIECE_BYTES)
        if not piece:
            Path(source).unlink()
        return piece

    part = target.with_name("part")
    with part.open("wb") as file:
        while True:
            try:
                piece = client.run(read, file.tell(), workers=[worker])[worker]
            except (OSError, KeyError) as error:
                raise ShardError(f"its pack was lost with its worker: {error}", 1) from error
            if not file.write(piece):
                break
    # Only a whole pack gets the name that is imported.
    part.rename(target)


def discard_packs(client: Client, run: str) -> None:
    """Removes the packs that were never fetched from workers that outlive the driver."""

    def discard(dask_worker: Worker) -> None:
        for pack in Path(dask_worker.local_directory).glob(f"*-{run}.pack"):
            pack.unlink()

    with suppress(OSError):
        client.run(discard, on_error="ignore")


def add_up(reports: Sequence[Report]) -> Report:
    """The report of the whole census. Of champions that tie, the first wins, as in a shard."""
    best = min(reports, key=lambda report: (-report["largest"], report["champion_index"] or 0))
    counts = [field for field in SUMMED if field in best]
    total = best | {field: sum(report[field] for report in reports) for field in counts}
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


def credentials(arguments: argparse.Namespace) -> Security:
    """Those that the options give, and for the rest those of Dask's configuration."""
    given = {
        "tls_ca_file": arguments.tls_ca_file,
        "tls_client_cert": arguments.tls_cert,
        "tls_client_key": arguments.tls_key,
    }
    security = Security(**{name: path for name, path in given.items() if path})
    files = security.get_tls_config_for_role("client")
    if not (files["ca_file"] and files["cert"]):
        raise RuntimeError(
            f"{arguments.scheduler} needs certificates: give --tls-ca-file, --tls-cert and "
            "--tls-key, or pass the cluster itself to combo_cluster.main"
        )
    try:
        security.get_connection_args("client")
    except OSError as error:
        names = ", ".join(files[kind] for kind in ("ca_file", "cert", "key") if files[kind])
        raise RuntimeError(f"cannot load the certificates in {names}: {error}") from error
    return security


def client_of_scheduler(arguments: argparse.Namespace) -> Client:
    security = credentials(arguments) if is_tls(arguments.scheduler) else None
    try:
        return Client(arguments.scheduler, security=security)
    except (OSError, RuntimeError, ValueError) as error:
        # Dask reports a refused certificate as a time-out, and names the refusal as its cause.
        cause = f"{error}: {error.__cause__}" if error.__cause__ else str(error)
        raise RuntimeError(f"cannot join {arguments.scheduler}: {cause}") from error


@contextmanager
def connect(arguments: argparse.Namespace, cluster: Cluster | Client | None) -> Iterator[Client]:
    """Closes what it opens, and leaves the caller's cluster or client open."""
    with ExitStack() as stack:
        if isinstance(cluster, Client):
            client = cluster
        elif arguments.scheduler:
            client = stack.enter_context(client_of_scheduler(arguments))
        else:
            if cluster is None:
                cluster = stack.enter_context(local_cluster(arguments.workers))
            client = stack.enter_context(Client(cluster, set_as_default=False))
        stack.callback(discard_packs, client, arguments.run)
        yield client


class RollCall:
    """Says when the cluster has no workers, since Dask would wait for one in silence."""

    def __init__(self, client: Client, timeout: int | None) -> None:
        self.client, self.timeout = client, timeout
        self.last_taken = self.last_answered = time.monotonic()
        self.has_warned = False

    def take_if_due(self, shards_left: int) -> None:
        now = time.monotonic()
        if now - self.last_taken < SECONDS_BETWEEN_ROLL_CALLS:
            return
        self.last_taken = now
        if self.client.nthreads():
            if self.has_warned:
                print("the cluster has workers now", file=sys.stderr)
            self.last_answered, self.has_warned = now, False
        elif self.timeout and now - self.last_answered >= self.timeout:
            raise RuntimeError(f"the cluster has had no workers for {self.timeout} s")
        elif now - self.last_answered >= QUIET_SECONDS and not self.has_warned:
            self.has_warned = True
            print(
                f"warning: the cluster has no workers (shards left: {shards_left}). They may be "
                "queued, may have failed to start, or may have reached their wall time",
                file=sys.stderr,
            )


def receive(client: Client, future: "Future[Done]", target: Path) -> Report:
    """The report of a shard that has ended. Its pack goes to `target`."""
    try:
        report, worker, pack = future.result()
    except InterruptedError as error:
        raise ShardError(str(error), 1) from error
    except Exception as error:
        raise ShardError(str(error), LOSSES_A_TRY) from error
    finally:
        future.release()
    if pack:
        fetch(client, worker, pack, target)
    return dict(json.loads(report))


def gather(client: Client, arguments: argparse.Namespace, packs: Path) -> list[Report]:
    """Runs the shards and saves their packs."""
    task, numbers, finished = shard_task(arguments), {}, as_completed(loop=client.loop)
    losses: Counter[int] = Counter()
    reports: list[Report] = []

    def submit(number: int) -> None:
        future = client.submit(task, number, pure=False)
        numbers[future] = number
        finished.add(future)

    def take(future: "Future[Done]") -> None:
        number = numbers.pop(future)
        try:
            reports.append(receive(client, future, packs / f"{number}.pack"))
        except ShardError as error:
            losses[number] += error.losses
            if losses[number] // LOSSES_A_TRY > arguments.retries:
                raise RuntimeError(f"shard {number}/{arguments.shards} failed: {error}") from error
            submit(number)
        else:
            print(f"{len(reports)} of {arguments.shards} shards done", file=sys.stderr)

    try:
        for number in range(1, arguments.shards + 1):
            submit(number)
        roll_call = RollCall(client, arguments.worker_timeout)
        while numbers:
            if finished.has_ready():
                take(next(finished))
            else:
                time.sleep(SECONDS_BETWEEN_LOOKS)
                roll_call.take_if_due(len(numbers))
    finally:
        # A caller's client outlives the census, and would keep these shards running.
        for future in numbers:
            future.release()
    return reports


def merge(arguments: argparse.Namespace, packs: Path) -> None:
    paths = sorted(packs.glob("*.pack"))
    command = [arguments.combo, "import", *flags(arguments, "store")]
    for start in range(0, len(paths), PACKS_AN_IMPORT):
        batch = paths[start : start + PACKS_AN_IMPORT]
        try:
            code = subprocess.run([*command, *batch], stdout=DEVNULL, check=False).returncode
        except KeyboardInterrupt:
            print(f"the packs are kept in {packs}", file=sys.stderr)
            raise
        if code:
            raise RuntimeError(f"the import failed; the packs are kept in {packs}")
    shutil.rmtree(packs)


def run(arguments: argparse.Namespace, cluster: Cluster | Client | None) -> int:
    # An empty shard finds a bad option or store before the cluster does any work.
    store = ["--memory"] if arguments.keep == "nothing" else flags(arguments, "store")
    trial = [arguments.combo, *census_words(arguments), *store, f"--shard={EMPTY_SHARD}"]
    if code := subprocess.run(trial, stdout=DEVNULL, check=False).returncode:
        return code
    packs = Path(tempfile.mkdtemp(prefix="combo-packs-"))
    try:
        with connect(arguments, cluster) as client:
            print(json.dumps(add_up(gather(client, arguments, packs))), flush=True)
    finally:
        # The shards that came back are worth keeping even if the others never do.
        merge(arguments, packs)
    return 0


@contextmanager
def ending_as_on_ctrl_c() -> Iterator[None]:
    """SIGTERM and SIGHUP would end the driver with no word to its workers, and no import."""
    fatal = [it for it in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(it) == signal.SIG_DFL]
    with ExitStack() as stack:
        for number in fatal if threading.current_thread() is threading.main_thread() else []:
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        yield


def main(words: Sequence[str] | None = None, cluster: Cluster | Client | None = None) -> int:
    """Runs the command, on `cluster` if a cluster or a client is given. Gives the exit code."""
    sys.set_int_max_str_digits(0)
    try:
        with ending_as_on_ctrl_c():
            return run(parse(words, has_cluster=cluster is not None), cluster)
    except (OSError, RuntimeError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130


if __name__ == "__main__":
    sys.exit(main())
