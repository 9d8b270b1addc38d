"""A folder with a stranger's plugin installed, in which the real command is run."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

ROOT = Path(__file__).parents[3]


class Lab:
    def __init__(self, folder):
        self.folder, self._started = folder, []
        self._diary = folder / "diary"
        self._diary.touch()
        (folder / "items.csv").write_text("item,shelf\na,0\nb,0\nc,2\n")
        (folder / "tmp").mkdir()
        self.environment = os.environ | {
            "PYTHONPATH": os.pathsep.join([str(folder / "site"), str(ROOT)]),
            "STRANGERS_DIARY": str(self._diary),
            "TMPDIR": str(folder / "tmp"),
        }
        self.install("1.0")

    def install(self, version):
        home = self.folder / "site" / "strangers-1.dist-info"
        home.mkdir(parents=True, exist_ok=True)
        (home / "METADATA").write_text(
            f"Metadata-Version: 2.1\nName: strangers\nVersion: {version}\n"
        )
        (home / "entry_points.txt").write_text(
            "[skyopt]\nstrangers = tests.framework.study.strangers\n"
        )

    def write(self, *solvers, top="", instance='inputs = "items.csv"'):
        tables = "".join(f'[[solvers]]\nbackend = "moody"\n{each}\n' for each in solvers)
        text = f'{top}\n[[instances]]\nproblem = "racks"\n{instance}\n{tables}'
        (self.folder / "study.toml").write_text(text)

    def spawn(self, *words, cwd=None):
        process = subprocess.Popen(
            [sys.executable, *words],
            cwd=cwd or self.folder,
            env=self.environment,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # A shell's background job, as CI may be, hands on that Ctrl-C is ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self._started.append(process)
        return process

    def start(self, flags=""):
        return self.spawn("-m", "skyopt", "study", "study.toml", "--out", "out", *flags.split())

    def run(self, flags="", status=0):
        return self.finish(self.start(flags), status)

    def finish(self, process, status=0):
        printed = process.communicate(timeout=240)[0]
        assert (process.returncode, "Traceback" in printed) == (status, False), printed
        return printed

    def results(self):
        return pd.read_csv(self.folder / "out" / "results.csv")

    def diary(self, opening):
        return [x for x in self._diary.read_text().splitlines() if x.startswith(opening)]

    def stored(self):
        return len(list((self.folder / "out").glob("runs/*.json")))

    def open_gate(self):
        Path(f"{self._diary}.open").touch()

    def processes(self):
        """Whatever runs that was started from this folder."""
        found = psutil.process_iter(["environ", "status"])
        living = (x for x in found if x.info["environ"] and x.info["status"] != "zombie")
        return [x for x in living if x.info["environ"].get("STRANGERS_DIARY") == str(self._diary)]

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    def close(self):
        for process in self._started:
            process.kill()
            process.wait()
            process.stdout.close()


@pytest.fixture
def lab(tmp_path):
    made = Lab(tmp_path)
    yield made
    made.close()
