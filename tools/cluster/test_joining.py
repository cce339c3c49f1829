"""Clusters that the driver does not start: given ones, secure ones, empty ones and Slurm's."""

import json
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask
import dask_jobqueue  # noqa: F401 (Its settings must exist before a test changes them.)
import pytest
from distributed import Client, LocalCluster, Security

import combo_cluster
import mock_slurm
from test_combo_cluster import CENSUS, COMBO, drive, faulty_combo, scratch, tries, wait_until

__all__ = ["scratch"]

Capture = pytest.CaptureFixture[str]
LOOPBACK = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


def loopback_cluster(workers: int, **options: Any) -> LocalCluster:
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=LOOPBACK,
        **options,
    )


@pytest.fixture(scope="module")
def secure_cluster() -> Iterator[LocalCluster]:
    with loopback_cluster(1, security=True) as cluster:
        yield cluster


def drive_on(cluster: LocalCluster | Client, *words: str) -> int:
    return combo_cluster.main([f"--combo={COMBO}", "--shards=2", *CENSUS, *words], cluster)


def tls_options(security: Security, folder: Path) -> list[str]:
    options = []
    for kind in ("ca_file", "cert", "key"):
        (folder / kind).write_text(security.get_tls_config_for_role("client")[kind])
        options.append(f"--tls-{kind.replace('_', '-')}={folder / kind}")
    return options


def test_a_given_cluster_or_client_is_used_and_left_open(
    secure_cluster: LocalCluster, capsys: Capture
) -> None:
    with Client(secure_cluster, set_as_default=False) as client:
        for given in (secure_cluster, client):
            assert drive_on(given) == 0
            assert json.loads(capsys.readouterr().out)["normal"] == 16894
        assert client.submit(abs, -1).result() == 1
    with pytest.raises(SystemExit):
        drive_on(secure_cluster, "--workers=1")


def test_a_tls_address_needs_the_right_certificates(
    secure_cluster: LocalCluster, capsys: Capture, tmp_path: Path
) -> None:
    words = [*CENSUS, "--shards=2", f"--scheduler={secure_cluster.scheduler_address}"]
    assert drive(*words) == 1
    assert "needs certificates: give --tls-ca-file" in capsys.readouterr().err
    assert drive(*words, f"--tls-ca-file={tmp_path}/absent", f"--tls-cert={tmp_path}/absent") == 1
    assert f"cannot load the certificates in {tmp_path}/absent" in capsys.readouterr().err
    with dask.config.set({"distributed.comm.timeouts.connect": "2s"}):
        assert drive(*words, *tls_options(Security.temporary(), tmp_path)) == 1
    assert "certificate" in capsys.readouterr().err
    assert drive(*words, *tls_options(secure_cluster.security, tmp_path)) == 0
    assert json.loads(capsys.readouterr().out)["normal"] == 16894


def test_a_malformed_address_is_an_error(capsys: Capture) -> None:
    assert drive(*CENSUS, "--scheduler=tpc://127.0.0.1:0") == 1
    assert "error: cannot join tpc://127.0.0.1:0" in capsys.readouterr().err


def test_a_cluster_without_workers_is_reported(
    capsys: Capture, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(combo_cluster, "QUIET_SECONDS", 0)
    with loopback_cluster(0) as cluster, Client(cluster) as client:
        assert drive_on(client, "--worker-timeout=4") == 1
        wait_until(lambda: not cluster.scheduler.tasks)
    said = capsys.readouterr().err
    assert said.count("warning: the cluster has no workers (shards left: 2)") == 1
    assert "error: the cluster has had no workers for 4 s" in said


@pytest.fixture
def slurm(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    """The folder of a mock Slurm, whose clusters listen on loopback alone."""
    folder = tmp_path / "slurm"
    folder.mkdir()
    for command in ("sbatch", "scancel"):
        words = f'"{sys.executable}" "{mock_slurm.__file__}" "{folder}" {command}'
        (folder / command).write_text(f'#!/bin/sh\nexec {words} "$@"\n')
        (folder / command).chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("HOME", str(tmp_path))
    settings = {
        "jobqueue.slurm.scheduler-options": LOOPBACK | {"host": "127.0.0.1"},
        "jobqueue.slurm.worker-extra-args": ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"],
        "distributed.deploy.lost-worker-timeout": "1s",
    }
    with dask.config.set(settings):
        yield folder
    for job in folder.glob("*.job"):
        job.with_suffix(".cancel").touch()
        wait_until(job.with_suffix(".ended").exists)


def run_recipe(folder: Path, *words: str) -> int:
    """Runs the manual's recipe with one short job at a time, and these arguments."""
    page = (Path(__file__).parents[2] / "docs/census.md").read_text()
    [recipe] = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    for old, new in {
        "04:00:00": "00:00:01",
        "cores=8": "cores=2",
        '"/tmp"': repr(str(folder)),
        "_jobs=10": "_jobs=1",
        '["--basis=SK", "--size=12", "--shards=400"]': repr([f"--combo={COMBO}", *CENSUS, *words]),
    }.items():
        assert old in recipe
        recipe = recipe.replace(old, new)
    names: dict[str, Any] = {}
    exec(recipe, names)
    return int(names["code"])


def test_the_slurm_recipe_replaces_a_job_that_reaches_its_wall_time(
    slurm: Path, tmp_path: Path, capsys: Capture
) -> None:
    fault = "mkdir stuck && touch slurm/1.clock && exec sleep 600"
    stuck = faulty_combo(tmp_path, "=3/4", fault)
    assert run_recipe(tmp_path, "--shards=4", "--retries=0", f"--worker-combo={stuck}") == 0
    assert json.loads(capsys.readouterr().out)["normal"] == 16894
    assert (len(list(slurm.glob("*.job"))), tries(tmp_path, "3/4") >= 2) == (2, True)
    assert "tls://127.0.0.1" in (slurm / "2.job").read_text()


def test_a_shard_that_outlasts_every_job_is_given_up(
    slurm: Path, tmp_path: Path, capsys: Capture, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(combo_cluster, "LOSSES_A_TRY", 2)
    fault = 'for job in slurm/*.job; do touch "${job%.job}.clock"; done; exec sleep 600'
    stuck = faulty_combo(tmp_path, "=1/1", fault)
    with dask.config.set({"distributed.scheduler.allowed-failures": 1}):
        assert run_recipe(tmp_path, "--shards=1", "--retries=0", f"--worker-combo={stuck}") == 1
    assert "error: shard 1/1 failed" in capsys.readouterr().err
