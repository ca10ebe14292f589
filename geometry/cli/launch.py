"""Starting the app: on the loopback interface only, with no usage statistics and no prompt."""

from __future__ import annotations

import os
import socket
import subprocess
import sys
from pathlib import Path

from geometry.errors import InputError
from geometry.formats.load import read_document
from geometry.resources import APP_FOLDER

_ADDRESS = "127.0.0.1"


def launch(file: str | None, port: int | None, lessons: str | None = None) -> int:
    environment = dict(os.environ)
    if file:
        read_document(file)
        environment["CHAMBERS_OPEN"] = str(Path(file).resolve())
    if lessons:
        if not Path(lessons).is_file():
            raise InputError("there is no such file", "Copy one from the app's Lessons page", lessons)
        environment["CHAMBERS_LESSONS"] = str(Path(lessons).resolve())
    settings = {"server.address": _ADDRESS, "browser.gatherUsageStats": "false", "server.showEmailPrompt": "false"}
    if port:
        _check_free(port)
        settings["server.port"] = str(port)
    command = [sys.executable, "-m", "streamlit", "run", "app.py", *(f"--{k}={v}" for k, v in settings.items())]
    if sys.platform == "win32":
        return subprocess.call(command, cwd=APP_FOLDER, env=environment)
    # The server takes this process's place, so that a signal to it stops the server.
    os.chdir(APP_FOLDER)
    os.execve(sys.executable, command, environment)


def _check_free(port: int) -> None:
    with socket.socket() as probe:
        if sys.platform != "win32":
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((_ADDRESS, port))
        except OSError as error:
            raise InputError(f"port {port} cannot be used ({error.strerror})", "Choose another", "--port") from None
