"""Finished images on disk, one file each, in a folder named by the digest of their problem.

A file is a line with the SHA-256 of the problem, the image's number and the rest, and then JSON. So a file that is cut
short, altered, or copied from another problem is noticed. What is lifted from images is checked exactly in any case.
"""

import hashlib
import json
import os
import tempfile
from pathlib import Path
from typing import Any

from orealg.errors import InvalidInput
from orealg.runtime.progress import log

_WORD = 2**64
_KINDS: dict[str, Any] = {"bytes": bytes.fromhex, "tuple": tuple, "dict": dict, "int": lambda digits: int(digits, 16)}


def prepared(folder: object) -> Path:
    if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
        raise InvalidInput(f"checkpoint must be the path of a folder, not {folder!r}")
    path = Path(folder).expanduser().absolute()
    try:
        path.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError as error:
        raise InvalidInput(f"cannot keep checkpoints in {folder}: {error.strerror}") from None
    return path


def write_atomically(path: Path, data: bytes) -> None:
    """The file has its old contents or the new ones, whenever the process is killed."""
    path = path.resolve()
    partial = path.with_name(f".{path.name[:100]}.{os.urandom(6).hex()}.partial")
    try:
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            partial.chmod(path.stat().st_mode & 0o777)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


class Store:
    """The images of one problem."""

    def __init__(self, root: Path, digest: str) -> None:
        self._folder, self._digest = root / digest[:32], digest

    def get(self, number: int) -> Any:
        """Raises KeyError if there is no sound file."""
        path = self._path(number)
        try:
            seal, _, body = path.read_bytes().partition(b"\n")
            if seal == self._seal(number, body):
                return json.loads(body, object_hook=_restored)
        except FileNotFoundError:
            raise KeyError(number) from None
        except (OSError, ValueError):
            pass
        log.warning("the checkpoint %s is damaged or belongs to another problem; its image is computed again", path)
        raise KeyError(number)

    def put(self, number: int, image: Any) -> None:
        body = json.dumps(_plain(image), separators=(",", ":")).encode()
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(number), self._seal(number, body) + b"\n" + body)
        except OSError as error:
            log.warning("cannot write a checkpoint in %s: %s", self._folder, error.strerror)

    def _path(self, number: int) -> Path:
        return self._folder / f"{hashlib.sha256(hex(number).encode()).hexdigest()[:16]}.image"

    def _seal(self, number: int, body: bytes) -> bytes:
        return hashlib.sha256(f"{self._digest} {number:x} ".encode() + body).hexdigest().encode()


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return {"bytes": value.hex()}
    if isinstance(value, tuple | dict):
        return (
            {"tuple": _plain(list(value))}
            if isinstance(value, tuple)
            else {"dict": _plain(list(map(list, value.items())))}
        )
    if isinstance(value, list):
        return [v if type(v) is int and -_WORD < v < _WORD else _plain(v) for v in value]
    return {"int": hex(value)} if type(value) is int else value


def _restored(item: dict[str, Any]) -> Any:
    ((kind, value),) = item.items()
    return _KINDS[kind](value)
