"""Public seizure recordings, downloaded from PhysioNet once and checked against its checksums.

CHB-MIT: Shoeb 2009, doi:10.13026/C2K01R, ODC-By 1.0.
Siena Scalp EEG: Detti 2020, doi:10.13026/5d4a-j060, CC BY 4.0.
"""

import difflib
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

import pooch

from seizboard.errors import SeizboardError
from seizboard.io.base.text import decode, read_text
from seizboard.io.saving.atomic import write_text

__all__ = ["fetch"]

PHYSIONET = "https://physionet.org/files"

# How a record's name begins -> its database, and the file of a patient's seizure times.
_DATABASES = {
    "chb": ("chbmit/1.0.0", "{patient}/{patient}-summary.txt"),
    "pn": ("siena-scalp-eeg/1.0.0", "{patient}/Seizures-list-{patient}.txt"),
}
_CHECKSUMS = "SHA256SUMS.txt"
# Only plain names in a patient's folder, so that no entry can lead out of the cache.
_ENTRY = re.compile(r"^([0-9a-f]{64})[ *]+(\w+/\w[\w.+-]*) *$", re.MULTILINE)


def fetch(record: str, cache: str | Path | None = None, base_url: str = PHYSIONET) -> Path:
    """The path of a CHB-MIT ("chb01_03") or Siena ("PN00-1") recording, for `seizboard.read`.

    The patient's seizure list is put beside it, where `read` finds it. `cache` defaults to
    SEIZBOARD_CACHE, or else the user's cache folder; what is there needs no network.
    `base_url` may name a mirror.
    """
    name = PurePosixPath(str(record).strip()).name.casefold().removesuffix(".edf")
    prefix = next((prefix for prefix in _DATABASES if name.startswith(prefix)), None)
    if prefix is None:
        raise SeizboardError(
            f"There is no record {record!r}. Name one of CHB-MIT, such as chb01_03, "
            "or of Siena, such as PN00-1."
        )
    database, seizure_list = _DATABASES[prefix]
    root = Path(cache or os.environ.get("SEIZBOARD_CACHE") or pooch.os_cache("seizboard"))
    folder, url = root.expanduser() / database, f"{base_url.rstrip('/')}/{database}/"
    with _explained(record, url, folder):
        checksums = _checksums(url, folder)
        file = _listed(name, checksums, record)
        files = pooch.create(folder, url, registry=checksums)
        marks = seizure_list.format(patient=PurePosixPath(file).parent)
        if marks in checksums:
            files.fetch(marks)
        downloader = pooch.HTTPDownloader(progressbar=True, chunk_size=2**16)
        return Path(files.fetch(file, downloader=downloader))


def _checksums(url: str, folder: Path) -> dict[str, str]:
    """A published version of a database never changes, so its list is fetched only once."""
    saved = folder / _CHECKSUMS
    entries = _ENTRY.findall(read_text(saved)) if saved.exists() else []
    if not entries:
        content = io.BytesIO()
        pooch.HTTPDownloader()(url + _CHECKSUMS, content, None)
        text = decode(content.getvalue())
        if not (entries := _ENTRY.findall(text)):
            raise SeizboardError(
                f"{url}{_CHECKSUMS} holds no checksums. Check that no login page or proxy "
                "stands in the way."
            )
        folder.mkdir(parents=True, exist_ok=True)
        write_text(saved, text)
    return {file: checksum for checksum, file in entries}


def _listed(name: str, checksums: dict[str, str], record: str) -> str:
    records = {PurePosixPath(f).stem.casefold(): f for f in checksums if f.endswith(".edf")}
    if name not in records:
        near = difflib.get_close_matches(name, records, cutoff=0)
        likely = ", ".join(PurePosixPath(records[each]).stem for each in near)
        raise SeizboardError(f"There is no record {record!r}. Try {likely}.")
    return records[name]


@contextmanager
def _explained(record: str, url: str, folder: Path) -> Iterator[None]:
    try:
        yield
    except SeizboardError:
        raise
    except OSError as error:
        # The errors of pooch's HTTP client are OSErrors that hold the response, if one came.
        if not hasattr(error, "response"):
            cause = f"Cannot write to {folder}: {error.strerror or error}. Choose another `cache`."
        elif error.response is not None:
            cause = f"{url} answered with error {error.response.status_code}. Try again later."
        else:
            cause = f"Cannot download {record} from {url}. If you are offline, connect and retry."
        raise SeizboardError(cause) from None
    except ValueError:
        raise SeizboardError(
            f"The download of {record} does not match its published checksum, and was discarded. "
            "Try again."
        ) from None
