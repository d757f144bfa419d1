"""The app's real server, in a process of its own."""

import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Not localhost: browsers withhold the clipboard from other plain-HTTP hosts.
HOST = "tolerances.test"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(
        self, folder, *options, command=(sys.executable, "-m", "dashboard.launcher"), base=""
    ):
        self.folder, self.port, self.base = Path(folder), free_port(), base
        self.command = [*command, "--port", str(self.port), "--data-dir", "data", *options]
        self.url = f"http://{HOST}:{self.port}{base}"
        self.log = self.folder / "server.log"
        self.environment = {"PYTHONPATH": str(ROOT)}

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=os.environ | self.environment,
                stdout=log,
                stderr=log,
            )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(600):
            try:
                direct.open(
                    f"http://127.0.0.1:{self.port}{self.base}/_stcore/health", timeout=2
                ).close()
                return self
            except OSError:
                assert self.process.poll() is None, self.log.read_text()
                time.sleep(0.1)
        self.kill()
        raise TimeoutError("the server did not start")

    def kill(self, *_):
        self.process.kill()
        self.process.wait()

    def forget_all_studies(self):
        data = self.folder / "data"
        if data.is_dir():
            shutil.rmtree(data)
        data.unlink(missing_ok=True)

    __enter__, __exit__ = start, kill
