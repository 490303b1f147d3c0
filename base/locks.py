"""File locks, on drives that have them and on network shares that do not."""

import errno
import secrets
from contextlib import AbstractContextManager
from pathlib import Path
from typing import BinaryIO

from .messages import PinkcastError
from .storage import discard, unwritable


def held(folder: Path, name: str, busy: str) -> AbstractContextManager[object]:
    """Take a folder's lock until the block ends. If another process has it, the error is `busy`.

    The system drops a lock when its process dies, so a killed command blocks no other. A drive
    without locks gets a marker file instead, which a killed command may leave behind.
    """
    import filelock

    lock = folder / f".{name}.lock"
    try:
        return filelock.FileLock(lock, timeout=0, fallback_to_soft=False).acquire()
    except OSError as error:
        if _has_locks(folder, name):
            is_busy = isinstance(error, filelock.Timeout)
            raise PinkcastError(busy) if is_busy else unwritable(lock, error) from error
    marker = folder / f".{name}.running"
    try:
        return filelock.SoftFileLock(marker, timeout=0).acquire()
    except filelock.Timeout as error:
        if not marker.exists():  # On Windows, a folder that refuses the file looks locked.
            raise unwritable(marker, PermissionError()) from error
        raise PinkcastError(
            f"{busy} If none is running on any computer, delete {marker}. This drive has no file "
            "locks, so a command that was killed can leave that file behind."
        ) from error
    except OSError as error:
        raise unwritable(marker, error) from error


def _has_locks(folder: Path, name: str) -> bool:
    """Try a file that nobody else can hold, since some shares refuse every lock as if it were."""
    import filelock

    probe = folder / f".{name}.{secrets.token_hex(4)}"
    try:
        with filelock.FileLock(probe, timeout=0, fallback_to_soft=False):
            return True
    except OSError:
        return False
    finally:
        discard(probe)


def lacks_locks(file: BinaryIO) -> bool:
    """Whether the drive of an open file says that it has no locks. Nothing is written."""
    import filelock

    try:
        if filelock.lock_descriptor(file.fileno(), blocking=False):
            filelock.unlock_descriptor(file.fileno())
    except OSError as error:
        return error.errno != errno.EBADF  # NFS has locks, but only for a file open for writing.
    return False
