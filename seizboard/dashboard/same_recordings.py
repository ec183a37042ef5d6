"""One object for a recording that several visitors have open, so that they can share results."""

import threading
from collections.abc import Hashable
from weakref import WeakValueDictionary

from seizboard.recording.recording import Recording

_lock = threading.Lock()
_open: WeakValueDictionary[Hashable, Recording] = WeakValueDictionary()


def already_open(recording: Recording) -> Recording:
    """An earlier reading of the same, unchanged files with the same options, or else this one."""
    try:
        stats = [(path, path.stat()) for path in recording.files]
    except OSError:
        return recording
    files = tuple((path, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for path, s in stats)
    key = (files, repr(recording.reading), recording.seizures, tuple(recording.notes))
    with _lock:
        return _open.setdefault(key, recording) if files else recording
