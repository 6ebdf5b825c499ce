import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

import auctiondsl as ad
from auctiondsl.studies.executors import executor


def test_a_crashed_process_fails_only_its_own_task():
    with executor(2, None) as pool:
        before, crashes = pool.submit(abs, -1), [pool.submit(os._exit, 7) for _ in range(2)]
        raised, after = pool.submit(int, "x"), pool.map(abs, [-2, -3])
        assert [before.result(), *after] == [1, 2, 3]
        assert all("died (exit status 7)" in str(crash.exception()) for crash in crashes)
        assert isinstance(raised.exception(), ValueError)


def test_leaving_the_pool_ends_its_processes():
    with executor(2, None) as pool:
        worker = pool.submit(os.getpid).result()
        pool.submit(time.sleep, 3_600)
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


@pytest.mark.parametrize(("jobs", "scheduler"), [(0, None), (1.5, None), (2, "127.0.0.1:1")])
def test_nonsense_is_refused(jobs, scheduler):
    with pytest.raises(ad.InputError), executor(jobs, scheduler):
        pass


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("auctiondsl.studies.cluster._PATIENCE", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with (
            pytest.raises(ad.SolverError, match=f"cannot reach a Dask scheduler at {address}"),
            executor(None, address),
        ):
            pass


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and two workers, which run in a folder without the client's files."""
    from distributed import Client

    folder = tmp_path / "cluster"
    folder.mkdir()
    with ExitStack() as stack:

        def start(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        contact = folder / "scheduler.json"
        shared = "--scheduler-file", contact
        scheduler = start("scheduler", "--port", "0", *shared)
        alone = "--no-nanny", "--nthreads", "1", "--local-directory", folder
        workers = [start("worker", *shared, *alone) for _ in range(2)]
        while not (contact.exists() and contact.read_text().rstrip().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.05)
        address = json.loads(contact.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, workers


def test_a_cluster_agrees_with_a_local_sweep_and_losing_parts_of_it_never_hangs(
    cluster, tmp_path, monkeypatch
):
    address, scheduler, workers = cluster
    monkeypatch.chdir(tmp_path)
    (tmp_path / "v.csv").write_text("a,b\n1,2\n2,2\n3,1\n5,4\n")
    (tmp_path / "t.auc").write_text(
        'param k = 1\nbidders 2\nprior data("v.csv", profile=(k * a, b))'
    )

    def sweep(**options):
        measures = ["optimum", "optimum(bayesian)"]
        return ad.sweep("t.auc", {"k": "-1/4..6 by 1/4"}, measures=measures, **options)

    def kill_halfway(done, count):
        if done == count // 2:
            workers[0].kill()

    local = sweep(jobs=1)
    assert [point.status for point in local.points] == ["failed"] + ["exact"] * 25
    assert sweep(scheduler=address, progress=kill_halfway).records() == local.records()
    assert workers[0].wait(60) != 0

    with executor(None, address) as pool:
        assert isinstance(pool.submit(int, "x").exception(), ValueError)
        waiting = pool.submit(time.sleep, 3_600)
        scheduler.kill()
        assert "lost the Dask scheduler" in str(waiting.exception(60))
        assert "lost the Dask scheduler" in str(pool.submit(abs, 1).exception(60))
