"""The driver on real local clusters. The variable COMBO names the command to test."""

import ipaddress
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cloudpickle
import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import combo_cluster

COMBO = shutil.which(os.environ.get("COMBO", "combo"))
CENSUS = ["--basis", "SK", "--size", "7", "--weak", "--undecided"]
ENDLESS = "S (S S) S S S S"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    assert COMBO, "set COMBO to the built command"
    monkeypatch.setenv("COMBO_STORE", str(tmp_path / "store"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.fixture(scope="module")
def cluster():
    with combo_cluster.local_cluster(2) as cluster:
        yield cluster


def combo(*words):
    return json.loads(subprocess.run([COMBO, *words, "--json"], capture_output=True).stdout)


def drive(*words):
    return combo_cluster.main([f"--combo={Path(COMBO).resolve()}", "--shards=8", *words])


def findings(report):
    """All that a report says of the terms, and nothing of the work."""
    return report | {"steps": None, "new_nodes": None, "undecided": sorted(report["undecided"])}


def faulty_combo(folder, when, fault):
    """A `combo` that logs its arguments, and first runs `fault` if they hold `when`."""
    script = folder / "faulty-combo"
    script.write_text(
        f'#!/bin/sh\ncd "{folder}"\necho "$*" >> log\n'
        f'case "$*" in *{when}*) {fault};; esac\nexec "{Path(COMBO).resolve()}" "$@"\n'
    )
    script.chmod(0o755)
    return script


def tries(folder, shard):
    return (folder / "log").read_text().count(f"--shard={shard}")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
def small_worker(tmp_path):
    """The option for a cluster of one worker with 200 MB."""
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        memory_limit="200MB",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=scheduler,
        local_directory=tmp_path,
    ) as cluster:
        yield f"--scheduler={cluster.scheduler_address}"


def test_a_pack_may_be_larger_than_its_workers_memory(small_worker, tmp_path):
    large = faulty_combo(tmp_path, "export", 'for last; do :; done; truncate -s 250M "$last"; exit')
    importer = tmp_path / "importer"
    importer.write_text(f'#!/bin/sh\n[ "$1" != import ] || wc -c < "$2" > "{tmp_path}/size"\n')
    importer.chmod(0o755)
    commands = [f"--worker-combo={large}", f"--combo={importer}"]
    assert drive(*CENSUS, small_worker, *commands, "--shards=1", "--retries=0") == 0
    assert (int((tmp_path / "size").read_text()), tries(tmp_path, "1/1")) == (250 << 20, 1)
    assert not list(tmp_path.rglob("*.pack"))


def test_a_workers_memory_limit_counts_its_combo(small_worker, capsys):
    endless = ["--max-steps=1000000000", "--shards=1", "--retries=0"]
    assert drive(*CENSUS, small_worker, *endless) == 1
    assert "shard 1/1 failed: it reached the worker's memory limit" in capsys.readouterr().err


@pytest.mark.parametrize(("retries", "code"), [(0, 1), (1, 0)])
def test_retries_go_on_after_dask_gives_a_shard_up(tmp_path, retries, code):
    # The child outlives its worker, unless something kills it.
    fault = "mkdir killed && echo $$ > pid && kill -9 $PPID && exec sleep 600"
    killer = faulty_combo(tmp_path, "=1/1", fault)
    words = ["--workers=1", "--shards=1", f"--retries={retries}", f"--worker-combo={killer}"]
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}):
        assert drive(*CENSUS, *words) == code
    assert tries(tmp_path, "1/1") == retries + 1
    wait_until(lambda: has_ended(int((tmp_path / "pid").read_text())))


def test_a_pack_that_is_lost_before_it_is_fetched_is_made_again(cluster, tmp_path, monkeypatch):
    fetch, lost = combo_cluster.fetch, []

    def fetch_from_the_dead(client, worker, source, target):
        if not lost:
            lost.append(client.restart_workers([worker]))
        fetch(client, worker, source, target)

    monkeypatch.setattr(combo_cluster, "fetch", fetch_from_the_dead)
    logged = faulty_combo(tmp_path, "nothing", ":")
    where = [f"--scheduler={cluster.scheduler_address}", f"--worker-combo={logged}"]
    assert drive(*CENSUS, *where, "--shards=1", "--retries=0") == 0
    assert tries(tmp_path, "1/1") == 2


@pytest.mark.parametrize("is_local", [True, False])
def test_sigterm_leaves_no_combo_running_and_imports_what_is_done(cluster, tmp_path, is_local):
    stuck = faulty_combo(tmp_path, "=2/2", "echo $$ > new && mv new pid && exec sleep 600")
    where = "--workers=2" if is_local else f"--scheduler={cluster.scheduler_address}"
    commands = [f"--combo={Path(COMBO).resolve()}", f"--worker-combo={stuck}"]
    words = [sys.executable, combo_cluster.__file__, *CENSUS, "--shards=2", where, *commands]
    with subprocess.Popen(words, env=os.environ | {"TMPDIR": str(tmp_path)}) as driver:
        try:
            wait_until(lambda: (tmp_path / "pid").exists())
            wait_until(lambda: list(tmp_path.glob("combo-packs-*/1.pack")))
        finally:
            driver.send_signal(signal.SIGTERM)
    assert driver.returncode == 130
    wait_until(lambda: has_ended(int((tmp_path / "pid").read_text())))
    assert combo("info")["nodes"] > 2000


def test_a_killed_worker_changes_no_count_and_the_merged_store_answers(tmp_path, capsys):
    killer = faulty_combo(tmp_path, "=5/8", "mkdir killed && kill -9 $PPID && exit 1")
    assert drive(*CENSUS, "--workers=2", "--retries=0", f"--worker-combo={killer}") == 0
    assert tries(tmp_path, "5/8") == 2
    alone = combo("census", "--memory", *CENSUS)
    assert findings(json.loads(capsys.readouterr().out)) == findings(alone)
    assert (alone["terms"], alone["suspended"], alone["largest"]) == (16896, 2, 41)

    answer = combo("query", "--weak", alone["champion"])
    assert answer["result"] == combo("reduce", "--memory", "--weak", alone["champion"])["result"]
    assert combo("query", "--weak", ENDLESS)["status"] == "suspended"
    assert findings(combo("census", *CENSUS, "--max-steps=0")) == findings(alone)
    assert not list(tmp_path.glob("combo-packs-*"))


def test_a_local_cluster_has_two_processes_on_loopback_and_no_dashboard(cluster):
    with Client(cluster) as client:
        workers = set(client.run(os.getpid).values())
    assert len(workers - {os.getpid()}) == 2
    sockets = [
        each for pid in [os.getpid(), *workers] for each in psutil.Process(pid).net_connections()
    ]
    hosts = {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}
    assert hosts
    assert all(ipaddress.ip_address(host).is_loopback for host in hosts)
    assert not hasattr(cluster.scheduler, "bokeh_application")
    assert not cluster.scheduler.http_application.applications


@pytest.mark.parametrize("keep", ["verdicts", "nothing"])
def test_ties_break_as_in_one_process_and_shards_may_be_empty(cluster, capsys, tmp_path, keep):
    census = ["--size=2", "--weak", "--basis=SK", "--undecided"]
    assert drive(*census, f"--scheduler={cluster.scheduler_address}", f"--keep={keep}") == 0
    report = json.loads(capsys.readouterr().out)
    assert findings(report) == findings(combo("census", "--memory", *census))
    assert (tmp_path / "store").exists() == (keep == "verdicts")


def test_lambda_terms_are_counted_and_merged(
    cluster: LocalCluster, capsys: pytest.CaptureFixture[str]
) -> None:
    assert drive("--lambda", "--size=24", f"--scheduler={cluster.scheduler_address}") == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["terms"], report["normal"], report["largest"]) == (8574, 8549, 30)
    assert combo("query", "--beta", "--from=debruijn", report["champion"])["status"] == "normal"


def test_proofs_are_counted_and_merged(
    cluster: LocalCluster, capsys: pytest.CaptureFixture[str]
) -> None:
    where = f"--scheduler={cluster.scheduler_address}"
    assert drive(*CENSUS, "--prove", "--keep=verdicts", where) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["divergent"], report["suspended"], report["undecided"]) == (2, 0, [])
    assert combo("query", "--weak", ENDLESS)["status"] == "divergent"


def test_a_shard_that_fails_once_is_tried_again(cluster, tmp_path, capsys):
    flaky = faulty_combo(tmp_path, "=3/8", "mkdir failed && exit 1")
    where = [f"--scheduler={cluster.scheduler_address}", f"--worker-combo={flaky}"]
    assert drive(*CENSUS, *where, "--keep=verdicts") == 0
    assert (tries(tmp_path, "3/8"), json.loads(capsys.readouterr().out)["terms"]) == (2, 16896)
    assert combo("census", *CENSUS, "--max-steps=0")["normal"] == 16894


def test_a_shard_that_always_fails_is_named_and_the_others_are_kept(cluster, tmp_path, capsys):
    wait = "until ls combo-packs-*/*.pack; do sleep 0.1; done"
    broken = faulty_combo(tmp_path, "=3/8", f"{wait}; echo no disk >&2; exit 1")
    where = [f"--scheduler={cluster.scheduler_address}", f"--worker-combo={broken}"]
    assert drive(*CENSUS, *where) == 1
    said = capsys.readouterr()
    assert (said.out, tries(tmp_path, "3/8")) == ("", 3)
    assert "shard 3/8 failed: `combo census` ended with code 1: no disk" in said.err
    assert combo("info")["nodes"] > 2000


def test_the_packs_outlast_an_import_that_fails(cluster, tmp_path, capsys):
    broken = faulty_combo(tmp_path, "import", "exit 1")
    assert drive(*CENSUS, f"--scheduler={cluster.scheduler_address}", f"--combo={broken}") == 1
    [packs] = tmp_path.glob("combo-packs-*")
    assert f"kept in {packs}" in capsys.readouterr().err
    assert len(list(packs.glob("*.pack"))) == 8


def test_bad_input_is_refused_before_a_cluster_starts(tmp_path, monkeypatch, capfd):
    monkeypatch.delattr(combo_cluster, "connect")
    (tmp_path / "notes.txt").write_text("not a store")
    assert drive("--size=3", "--basis=SX") == 2
    assert drive("--size=3", f"--store={tmp_path}") == 1
    assert drive("--size=3", f"--combo={tmp_path}/absent") == 1
    said = capfd.readouterr().err
    assert all(cause in said for cause in ["not a combinator", "store", "absent"])


def test_a_worker_needs_no_copy_of_the_driver():
    task = combo_cluster.shard_task(combo_cluster.parse(CENSUS))
    with pytest.raises((AttributeError, pickle.PicklingError)):
        pickle.dumps(task)
    load = "import pickle, sys; sys.modules['combo_cluster'] = None; pickle.load(sys.stdin.buffer)"
    subprocess.run([sys.executable, "-c", load], input=cloudpickle.dumps(task), check=True)
