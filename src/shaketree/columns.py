"""Long sequences of records, kept by field. A map's rows are a million objects, which its files do not need."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest
from operator import attrgetter
from typing import Any, TypeVar, overload

T = TypeVar("T")

_AT_ONCE = 1024


class ByColumn(Sequence[T]):
    """Dataclasses or tuples that are made only when they are read. A column may itself be a ``ByColumn``."""

    def __init__(self, kind: type[T], count: int, columns: Mapping[str, Sequence[Any]]) -> None:
        self._kind, self._count, self.columns = kind, count, columns

    @staticmethod
    def tuples(count: int, columns: Sequence[Sequence[Any]]) -> "ByColumn[tuple[Any, ...]]":
        return ByColumn(tuple, count, {str(place): column for place, column in enumerate(columns)})

    def __len__(self) -> int:
        return self._count

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> "ByColumn[T]": ...

    def __getitem__(self, index: int | slice) -> "T | ByColumn[T]":
        chosen = range(self._count)[index]
        if isinstance(chosen, int):
            return next(iter(self[chosen : chosen + 1]))
        return ByColumn(
            self._kind, len(chosen), {name: column[index] for name, column in self.columns.items()}
        )

    def __iter__(self) -> Iterator[T]:
        if self._count <= _AT_ONCE:
            return iter(self._made())
        return (
            record for first in range(0, self._count, _AT_ONCE) for record in self[first : first + _AT_ONCE]
        )

    def _made(self) -> list[Any]:
        if self._kind is tuple:
            return list(zip(*self.columns.values(), strict=True)) or [()] * self._count
        # A frozen dataclass's own constructor takes longer.
        records = [object.__new__(self._kind) for _ in range(self._count)]
        for name, column in self.columns.items():
            list(map(object.__setattr__, records, [name] * self._count, column))
        return records


def field_of(records: Sequence[Any], name: str) -> Sequence[Any]:
    """Return one field of each record, and None where the record is None."""
    if isinstance(records, ByColumn):
        return records.columns[name]
    try:
        return list(map(attrgetter(name), records))
    except AttributeError:
        return [record and getattr(record, name) for record in records]


def by_place(tuples: Sequence[Sequence[Any] | None]) -> list[Sequence[Any]]:
    """Return the first item of each tuple, then the second, and so on, with None where a tuple is too short."""
    if isinstance(tuples, ByColumn):
        return list(tuples.columns.values())
    return list(zip_longest(*(own or () for own in tuples)))
