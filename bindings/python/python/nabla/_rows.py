"""Tables of any kind as rows. No library of data frames is imported: each is known by its methods."""

from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, cast

from . import _native
from ._errors import DataError


def gather(table: Any, missing: object, most_bytes: int) -> _native.Rows:
    return _native.Rows(_rows_of(table), _Cells(), missing, most_bytes)


def width(table: Any) -> int | None:
    """The number of columns of a data frame or a matrix, which has them even if it has no row."""
    shape = getattr(table, "shape", None)
    return shape[1] if isinstance(shape, tuple) and len(shape) == 2 else None


def _rows_of(table: Any) -> Iterable[object]:
    if width(table) is not None:
        if hasattr(table, "iloc"):  # pandas
            return zip(*(column.tolist() for _, column in table.items()), strict=True)
        if hasattr(table, "iter_rows"):  # Polars
            return cast(Iterable[object], table.iter_rows())
        if hasattr(table, "itercolumns"):  # Arrow
            return zip(*(column.to_pylist() for column in table.itercolumns()), strict=True)
    if isinstance(table, Mapping) or not isinstance(table, Iterable):
        raise DataError(f"a table is an iterable of rows or a data frame, and not a {type(table).__name__}")
    return table


class _Cells:
    """Takes the cells out of a row that is no tuple or list. The keys of the first mapping order all the others."""

    def __init__(self) -> None:
        self._keys: dict[object, None] | None = None

    def __call__(self, row: Any, number: int) -> Sequence[object]:
        if isinstance(row, Mapping):
            if self._keys is None:
                self._keys = dict.fromkeys(row)
            if row.keys() != self._keys.keys():
                raise DataError(f"row {number} has the keys {list(row)}, and the first has {list(self._keys)}")
            return [row[key] for key in self._keys]
        if isinstance(row, (str, bytes, bytearray, AbstractSet)) or not isinstance(row, Iterable):
            raise DataError(f"row {number} is a {type(row).__name__}; a row is a tuple, such as (value,)")
        return list(row)
