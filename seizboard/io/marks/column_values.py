"""What the cells of one column are: answers, labels, measures or a count."""

import re
from dataclasses import dataclass
from functools import cached_property

from seizboard.io.base.parse_times import is_time
from seizboard.io.base.seizure_words import is_seizure_word, names_end, names_seizure
from seizboard.io.base.text import parse_number

_YES = re.compile(
    r"y|yes|t|true|x|\+|✓|✔|j|ja|wahr|oui|vrai|s[iíì]|sim|vero|verdadero|да|是|有"
    r"|present|positive|pos|tak|ano|evet|はい|あり"
)
_NO = re.compile(
    r"n|no|f|false|nein|falsch|non|faux|n[aã]o|falso|nee|nej|нет|否|无|無"
    r"|absent|negative|neg|nie|ne|hayır|いいえ|なし"
)
# Headings of numbers that measure something, and so do not say what a row is.
_MEASURE_HEADING = re.compile(
    r"\b(onset|start|end|offset|stop|duration|length|time|latency|date|sample|age|id|no|nr|number"
    r"|index|epoch|day|amplitude|frequency|s|sec|ms|min|h|hz|[uμm]v|bpm)s?\b|^$"
)


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    heading: str
    role: str | None
    cells: list[str]

    @cached_property
    def values(self) -> set[str]:
        return set(self.cells) - {""}

    @cached_property
    def answers(self) -> dict[str, bool | None]:
        if self.values == {"-1", "1"}:
            return {"-1": False, "1": True}
        return {value: answer(value) for value in self.values}

    @cached_property
    def is_yes_or_no(self) -> bool:
        return bool(self.values) and None not in self.answers.values()

    @cached_property
    def seizures(self) -> set[str]:
        """The values that name a seizure or its end."""
        return {value for value in self.values if names_seizure(value) or names_end(value)}

    @property
    def is_measure(self) -> bool:
        """Times, or numbers under a heading that says what they measure. Others may be codes."""
        if all(parse_number(value) is not None for value in self.values):
            return bool(_MEASURE_HEADING.search(self.heading)) and not self.is_yes_or_no
        return all(map(is_time, self.values))

    @property
    def is_unexplained(self) -> bool:
        """Yes and no, to a question that was not understood."""
        return self.is_yes_or_no and not self.role

    @property
    def is_counter(self) -> bool:
        numbers = [parse_number(cell) for cell in self.cells]
        first = numbers[0] or 0
        # Under "seizure", a 0 is rather a no than the first number. So it is in two rows.
        if first == 0 and is_seizure_word(self.heading):
            return False
        return len(numbers) + (first == 1) > 2 and numbers == [
            first + i for i in range(len(numbers))
        ]


def answer(cell: str) -> bool | None:
    """A remark may follow the answer, as in "no (chewing)"."""
    number = parse_number(cell)
    text = re.split(r"\s*[,;:!(]|\s+[-–—]\s|\.$", cell.casefold())[0]
    if number in (0, 1):
        return bool(number)
    return True if _YES.fullmatch(text) else False if _NO.fullmatch(text) else None
