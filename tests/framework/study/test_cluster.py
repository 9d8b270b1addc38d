"""A study on a real scheduler with two workers, on loopback, of which one is killed midway."""

import json
import socket

import psutil
import pytest

pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def test_a_study_outlives_a_worker_and_needs_no_shared_disk(lab):
    elsewhere, contact = lab.folder / "elsewhere", lab.folder / "scheduler.json"
    elsewhere.mkdir()
    lab.environment["DASK_LOGGING__DISTRIBUTED"] = "critical"
    dask = "-m", "dask"
    lab.spawn(*dask, "scheduler", "--port", "0", "--scheduler-file", str(contact), *LOOPBACK)
    lab.wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
    address = json.loads(contact.read_text())["address"]
    lab.write('options = { mood = "gated" }', 'method = "exit"', top="seeds = [0, 1, 2, 3, 4, 5]")
    study = lab.start(f"--scheduler {address}")
    assert "0 of 12" in study.stdout.readline()
    assert "no workers yet" in study.stdout.readline()

    # Once the tasks are with the scheduler, only they have the input.
    from distributed import Client

    with Client(address, set_as_default=False) as client:
        lab.wait_until(
            lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) == 13
        )
    (lab.folder / "items.csv").unlink()
    flags = address, "--nthreads", "1", "--no-nanny", *LOOPBACK
    workers = [lab.spawn(*dask, "worker", *flags, cwd=elsewhere) for _ in range(2)]

    def held():
        return [x for x in lab.diary("solve") if "seed=0" not in x and "seed=1" not in x]

    lab.wait_until(held)
    holders = {each.pid for each in psutil.Process(int(held()[0].split()[-1])).parents()}
    survivor, victim = sorted(workers, key=lambda worker: worker.pid in holders)
    victim.kill()
    lab.open_gate()
    lab.finish(study)
    table = lab.results()
    assert list(table.outcome) == ["ok"] * 6 + ["crashed"] * 6
    assert list(table.objective[:6]) == [1] * 6
    assert len(lab.diary("solve")) > 6  # The run that died with the worker was repeated.
    assert survivor.poll() is None
    lab.wait_until(lambda: len(lab.processes()) == 2)


@pytest.mark.parametrize(
    "address", ["tcp://127.0.0.1:{port}", "tpc://127.0.0.1:{port}", "127.0.0.1"]
)
def test_a_scheduler_that_cannot_be_reached_is_bad_input(lab, address):
    lab.environment["DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT"] = "0.3s"
    lab.write("")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        printed = lab.run(f"--scheduler {address.format(port=deaf.getsockname()[1])}", status=2)
    assert "Cannot reach a Dask scheduler" in printed
