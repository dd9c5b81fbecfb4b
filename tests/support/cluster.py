"""Daemons behind HAProxy, with the configuration that is shipped."""

import contextlib
import socket
import subprocess

from support.access import find_tool, guarded, token
from support.daemon import ROOT, Client, Wire

CONFIGURATION = (ROOT / "server/packaging/haproxy.cfg").read_text()
ADDRESSES = {"a": "10.0.0.1:8420", "b": "10.0.0.2:8420", "c": "10.0.0.3:8420"}


def replace_once(text, old, new):
    assert text.count(old) == 1, old
    return text.replace(old, new)


class Cluster(contextlib.ExitStack):
    """The proxy's socket is made here, so it takes connections from the start, and for good."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.daemons = {}
        self.listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.port = self.listener.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.proxy = self.enter_context(contextlib.ExitStack())

    def add_daemon(self, name):
        (self.folder / name).mkdir()
        daemon = guarded(self.folder / name, "--allow-host", "lab.example")
        self.daemons[name] = self.enter_context(daemon)
        return daemon

    def start_proxy(self, configuration=CONFIGURATION):
        """Ends the one that runs. Only the addresses in the configuration are changed."""
        self.proxy.close()
        descriptor = self.listener.fileno()
        text = replace_once(configuration, "bind :8420", f"bind fd@{descriptor}")
        for name, daemon in self.daemons.items():
            text = replace_once(text, ADDRESSES[name], f"127.0.0.1:{daemon.port}")
        path = self.folder / "haproxy.cfg"
        path.write_text(text)
        # Without -n it sizes its tables by the limit on open files, which may be a billion.
        command = [find_tool("haproxy"), "-db", "-dW", "-n", "100", "-f", path]
        subprocess.run([*command, "-c"], pass_fds=[descriptor], check=True)
        process = self.proxy.enter_context(subprocess.Popen(command, pass_fds=[descriptor]))
        self.proxy.callback(process.kill)

    def client(self, holder="admin"):
        return self.enter_context(contextlib.closing(Client(self.port, token=token(holder))))

    def wire(self):
        return self.enter_context(contextlib.closing(Wire(self.port)))
