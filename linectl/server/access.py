"""Where the server listens, and who may use it."""

import ipaddress
import os
import re
import socket
from collections.abc import Sequence
from typing import NamedTuple

from linectl.formats.common import encoding, files
from linectl.model import InputError
from linectl.model.errors import quoted, within
from linectl.server.limits import LEAST_TOKEN_LENGTH

TOKEN_VARIABLE = "LINECTL_TOKEN"


class Access(NamedTuple):
    address: str
    port: int
    token: str | None
    hosts: frozenset[str]  # its names, beside loopback and its own addresses


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def access(address: str, port: int, token_file: str | None, names: Sequence[str]) -> Access:
    """Check the flags. A server that others can reach, by address or by name, needs a token."""
    token = os.environ.get(TOKEN_VARIABLE) or None
    if token_file is not None:
        with within(token_file):
            token = encoding.decode(files.read_bytes(token_file), token_file).strip()
    if token is not None and not re.fullmatch(rf"[!-~]{{{LEAST_TOKEN_LENGTH},1000}}", token):
        raise InputError(
            f"{token_file or TOKEN_VARIABLE}: a token is {LEAST_TOKEN_LENGTH} to 1,000 ASCII "
            "characters, with no spaces"
        )
    for name in names:
        if not re.fullmatch(r"[\w.-]+", name, re.ASCII):
            raise InputError(f"--allow-host {quoted(name)}: give a name, with no scheme or port")
    hosts = {name.lower() for name in (address, *names)}
    if token is None and not all(map(is_loopback, hosts)):
        flag = "--allow-host" if is_loopback(address) else f"--host {quoted(address)}"
        raise InputError(
            f"{flag} opens the server to other machines, so it needs a token. "
            f"Set {TOKEN_VARIABLE}, or give --token-file"
        )
    if not is_loopback(address):
        hosts.add(socket.gethostname().lower())
    return Access(address, port, token, frozenset(hosts))


def listen(where: Access) -> socket.socket:
    family = socket.AF_INET6 if ":" in where.address else socket.AF_INET
    try:
        listener = socket.create_server((where.address, where.port), family=family, backlog=512)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise InputError(
            f"cannot listen on {where.address}, port {where.port}: {cause}. See --host and --port"
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it
    return listener


def url_of(listener: socket.socket) -> str:
    address, port = listener.getsockname()[:2]
    if ipaddress.ip_address(address).is_unspecified:
        address = socket.gethostname()
    return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
