"""The 10-05 system on a unit sphere (Oostenveld & Praamstra 2001), whose equator meets T9."""

from collections.abc import Iterator

import numpy as np

# The rows from front to back, 5% of the way from nasion to inion apart.
_FRONT = ("AFp", "AF", "AFF", "F", "FFC", "FC", "FCC")
_ROWS = (*_FRONT, "C", "CCP", "CP", "CPP", "P", "PPO", "PO", "POO")
_FIVE_PERCENT = np.pi / 20
# Along a row's left half, from the ring through Fpz and T7 to the midline.
_LEFT = ("7", "7h", "5", "5h", "3", "3h", "1", "1h")


def sites() -> dict[str, np.ndarray]:
    """x to the right, y to the nose, z up."""
    found = {}
    for stem, number, point in _left_and_middle():
        found[stem + number] = point
        if number != "z":
            even = int(number.rstrip("h")) + 1
            found[f"{stem}{even}{'h' * number.endswith('h')}"] = point * (-1, 1, 1)
    del found["Nz"]  # A landmark, where no electrode goes.
    return found


def _left_and_middle() -> Iterator[tuple[str, str, np.ndarray]]:
    for height, (front, back, outer) in enumerate(
        [("N", "I", "9"), ("NFp", "OI", "9h"), ("Fp", "O", "7")]
    ):
        for step, number in enumerate(("z", "1h", "1")):
            yield front, number, _on_ring(height, step)
            yield back, number, _on_ring(height, 20 - step)
        for step, row in enumerate(_ROWS, 3):
            yield _temporal(row), outer, _on_ring(height, step)
    for step, row in enumerate(_ROWS, 3):
        middle = _on_ring(step, 0)
        yield row, "z", middle
        for number, point in zip(_LEFT[1:], _between(_on_ring(2, step), middle), strict=True):
            yield _temporal(row) if number == "7h" else row, number, point


def _temporal(row: str) -> str:
    return row.replace("C", "T")


def _on_ring(height: int, step: int) -> np.ndarray:
    """So many times 5% up from the equator, and round to the left from the nose."""
    up, around = height * _FIVE_PERCENT, step * _FIVE_PERCENT
    return np.array([-np.cos(up) * np.sin(around), np.cos(up) * np.cos(around), np.sin(up)])


def _between(left: np.ndarray, middle: np.ndarray) -> Iterator[np.ndarray]:
    """Even steps along the circle through `left`, `middle` and the mirror image of `left`."""
    down = left * (0, 1, 1) - middle
    depth = np.linalg.norm(down)
    radius = (left[0] ** 2 + depth**2) / (2 * depth)
    whole = np.arctan2(-left[0], radius - depth)
    for angle in whole * np.arange(len(_LEFT) - 1, 0, -1) / len(_LEFT):
        yield middle + radius * ((1 - np.cos(angle)) * down / depth - (np.sin(angle), 0, 0))
