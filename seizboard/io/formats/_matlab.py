"""Loading a MATLAB file, once its sizes are known to be honest.

SciPy allocates whatever a file claims or crashes on it, and HDF5 follows links into other files.
"""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from seizboard.errors import SeizboardError
from seizboard.io.base.file_access import DataFile
from seizboard.io.base.limits import MAX_LOADED_BYTES, check_limit, damaged

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _LAST_NUMERIC = 1, 2, 3, 5, 15
_COMPLEX = 0x800


def load_matlab(path: Path, variables: list[str]) -> dict[str, Any]:
    import pymatreader

    file = DataFile(path)
    start = file.at(0, 128)
    if not start.startswith(b"MATLAB"):
        raise SeizboardError(f"{path.name} is not a MATLAB file. Save it again from EEGLAB.")
    check_limit(path.name, "bytes outside a .fdt file", file.size, MAX_LOADED_BYTES)
    try:
        if start.startswith(b"MATLAB 7.3") or start[124:128] in (b"\0\2IM", b"\2\0MI"):
            _check_hdf5(path)
        else:
            order = "<" if start[126:] == b"IM" else ">"
            _check_variables(memoryview(file.at(128, file.size)), order, path.name)
        with warnings.catch_warnings(action="ignore"):
            return dict(pymatreader.read_mat(path, variable_names=variables))
    except SeizboardError:
        raise
    except Exception:  # The parsers raise all sorts, with texts that may quote the file.
        raise damaged(path.name, "it is truncated, or its MATLAB variables are broken") from None


def _check_hdf5(path: Path) -> None:
    import h5py

    with h5py.File(path, "r") as file:
        links: list[tuple[str, Any]] = []
        file.visititems_links(lambda name, link: links.append((name, link)))
        if all(isinstance(link, h5py.HardLink) for _, link in links):
            arrays = [item for name, _ in links if isinstance(item := file[name], h5py.Dataset)]
            if not any(array.external or array.is_virtual for array in arrays):
                size = sum(array.nbytes for array in arrays)
                return check_limit(path.name, "bytes outside a .fdt file", size, MAX_LOADED_BYTES)
    raise SeizboardError(f"{path.name} refers to other files. Save it again from EEGLAB.")


def _check_variables(content: memoryview, order: str, name: str) -> None:
    total = 0
    for kind, body in _elements(content, order):
        if kind == _COMPRESSED:
            (size,) = struct.unpack(order + "4xI", zlib.decompressobj().decompress(body, 8))
            check_limit(name, "bytes outside a .fdt file", total := total + size, MAX_LOADED_BYTES)
            whole = memoryview(zlib.decompressobj().decompress(body, size + 8))
            kind, body = next(_elements(whole, order))
        _check_matrix(kind, body, order)


def _elements(content: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(content):
        kind, size = struct.unpack_from(order + "II", content, at)
        # Up to four bytes are packed into the tag itself.
        kind, size, start = (
            (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, size, at + 8)
        )
        if start + size > len(content) or (start == at + 4 and size > 4):
            raise ValueError("an element runs past its end")
        yield kind, content[start : start + size]
        at = start + size + (0 if kind == _COMPRESSED else -(start + size - at) % 8)


def _check_matrix(kind: int, body: memoryview, order: str) -> None:
    if kind != _MATRIX:
        raise ValueError("not a matrix")
    if not body:
        return
    (_, flags), *parts = _elements(body, order)
    (bits, _) = struct.unpack(order + "II", flags)
    category = bits & 0xFF
    plain = [part for part in parts if part[0] in _PLAIN_TYPES]
    for inner in parts[len(plain) :]:
        _check_matrix(*inner, order)
    if category > _LAST_NUMERIC:
        return
    shape = struct.unpack(f"{order}{len(plain[0][1]) // 4}I", plain[0][1])
    if len(shape) < 2:
        raise ValueError("a matrix has no shape")
    count = math.prod(shape)
    # Dimensions and a name, then field names or the values themselves.
    values = (3 if category == _SPARSE else 1) + bool(bits & _COMPLEX)
    expected = 2 + {_CELL: 0, _STRUCT: 2, _OBJECT: 3}.get(category, values)
    if len(plain) != expected or (count > max(len(body), 1000) and category != _SPARSE):
        raise ValueError("a matrix claims more than it holds")
