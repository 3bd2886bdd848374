"""The command that starts the dashboard's server."""

import ipaddress
import os
import socket
import sys

import ifaddr

from kdecop_app.paths import APP_ROOT
from kdecop_engine import InputError

LOOPBACK = "127.0.0.1"
_ALL_INTERFACES = ("0.0.0.0", "::", "")


def server_command(host: str, port: int | None, *, opens_browser: bool) -> list[str]:
    """Without a port, the server takes 8501 or the next free one."""
    # -P keeps the working folder, which may hold an app.py of its own, off the import path.
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(APP_ROOT / "app.py")]
    command += [f"--server.address={host}", "--browser.gatherUsageStats=false"]
    command += [f"--server.port={port}"] if port else []
    return command if opens_browser else [*command, "--server.headless=true"]


def server_environment(host: str) -> dict[str, str]:
    """This process's, with defaults for a server."""
    return {
        # Each visitor has a thread already, and the matrices are too small to gain from more.
        "OMP_NUM_THREADS": "1",
        "STREAMLIT_BROWSER_SERVER_ADDRESS": own_address() if host in _ALL_INTERFACES else host,
        **os.environ,
    }


def free_port(host: str, port: int | None, remedy: str) -> int:
    """`port` if the server can listen there; without one, any where it can."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, port or 0), family=family) as probe:
            return probe.getsockname()[1]
    except (OSError, TypeError) as error:
        place = f"{host}, port {port}" if port else host
        raise InputError(f"The dashboard cannot listen on {place} ({error}). {remedy}") from error


def own_address() -> str:
    """The first under which the local network can reach this computer. Nobody is asked."""
    listed = (ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if ip.is_IPv4)
    addresses = map(ipaddress.IPv4Address, listed)
    return next((str(a) for a in addresses if not (a.is_loopback or a.is_link_local)), LOOPBACK)
