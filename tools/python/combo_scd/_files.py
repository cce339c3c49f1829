"""Bytes and files, for packs and programs."""

import io
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TypeAlias

from ._errors import Error

Data: TypeAlias = bytes | os.PathLike[str] | IO[bytes]

PACK_START = b"combo\0pk"


def bytes_of(data: bytes | IO[bytes]) -> bytes:
    return bytes(memoryview(data.read() if hasattr(data, "read") else data))


def contents(data: Data) -> bytes | IO[bytes]:
    """A program's input: all of it, or the file that it is to be read from."""
    if isinstance(data, str | io.TextIOBase):
        raise TypeError("a program's input is bytes, a Path or a binary file, and not text")
    if isinstance(data, os.PathLike):
        return Path(data).expanduser().read_bytes()
    return data if hasattr(data, "read") else bytes_of(data)


def _is_pack_or_empty(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(PACK_START)) in (b"", PACK_START)


@contextmanager
def replacing_pack(path: Path, store: Path | None) -> Iterator[IO[bytes]]:
    """A file that takes the place of the pack at `path`, but only once it is whole."""
    path = path.expanduser().resolve()
    if store and path.parent == store.resolve():
        raise Error(f"cannot write {path} inside the store")
    if path.exists() and not _is_pack_or_empty(path):
        raise Error(f"will not overwrite {path}, which is not a pack")
    draft = path.with_name(f".combo-pack-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as file:
            if path.exists():
                draft.chmod(path.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
