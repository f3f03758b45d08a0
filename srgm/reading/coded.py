"""A column of text with few distinct values, so that a million rows cost little more than ten."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from srgm.data import Floats

Mask = NDArray[np.bool_]

_TEXT = pd.StringDtype("pyarrow", np.nan)
# Comparing every row with a code is about ten times as fast as looking every row up.
_FEW = 8


@dataclass(frozen=True, eq=False)
class Coded:
    codes: NDArray[np.int32]
    """Each row's place in `texts`, or -1 where it has no value."""
    texts: Sequence[str]

    @classmethod
    def of(cls, values: pd.Series | pa.Array) -> Coded:
        codes, texts = encode(arrow_texts(values) if isinstance(values, pd.Series) else values)
        return cls(codes, texts.to_pylist())

    @classmethod
    def empty(cls, rows: int) -> Coded:
        return cls(np.full(rows, -1, np.int32), [])

    @classmethod
    def stacked(cls, parts: Sequence[Coded]) -> Coded:
        """The rows of each part in turn."""
        texts = list(dict.fromkeys(text for part in parts for text in part.texts))
        return cls(np.concatenate([part._recoded(part.texts, texts) for part in parts]), texts)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Mask) -> Coded:
        return Coded(self.codes[rows], self.texts)

    @property
    def filled(self) -> Mask:
        return self.codes >= 0

    def map(self, answer: Callable[[str], str | None]) -> Coded:
        answers = list(map(answer, self.texts))
        texts = [text for text in dict.fromkeys(answers) if text is not None]
        return self if answers == self.texts else Coded(self._recoded(answers, texts), texts)

    def numbers(self, answer: Callable[[str], float]) -> Floats:
        return np.array([*map(answer, self.texts), np.nan]).take(self.codes)

    def test(self, holds: Callable[[str], object]) -> Mask:
        answers = np.array([*(bool(holds(text)) for text in self.texts), False])
        if answers.sum() > _FEW:
            return answers.take(self.codes)
        rows = np.zeros(len(self), dtype=bool)
        for code in np.flatnonzero(answers).tolist():
            rows |= self.codes == code
        return rows

    def among(self, *texts: str) -> Mask:
        return self.test(texts.__contains__)

    def where(self, keep: Mask) -> Coded:
        """These values in the rows to keep, and none in the others."""
        return Coded(np.where(keep, self.codes, -1), self.texts) if self.texts else self

    def otherwise(self, other: Coded | str, rows: Mask | None = None) -> Coded:
        """These values, and the other's where there is none: in all rows, or only in these."""
        others = [other] if isinstance(other, str) else other.texts
        gaps = self.codes < 0 if rows is None else (self.codes < 0) & rows
        if not others or not gaps.any():
            return self
        texts = list(dict.fromkeys([*self.texts, *others]))
        codes = np.int32(texts.index(other)) if isinstance(other, str) else other._recoded(others, texts)
        return Coded(np.where(gaps, codes, self.codes), texts)

    def joined(self, other: Coded, separator: str) -> Coded:
        """Both values of each row as one text."""
        width = len(other.texts) + 1
        codes, pairs = pd.factorize((self.codes + 1).astype(np.int64) * width + other.codes + 1)
        firsts, seconds = ["", *self.texts], ["", *other.texts]
        texts = [
            separator.join(filter(None, (firsts[pair // width], seconds[pair % width]))) for pair in pairs
        ]
        return Coded(codes.astype(np.int32), texts).map(lambda text: text or None)

    def commonest(self) -> list[str]:
        """The values that occur, the commonest first."""
        counts = np.bincount(self.codes + 1, minlength=1)[1:]
        return [self.texts[code] for code in np.argsort(-counts, kind="stable") if counts[code]]

    def series(self, index: pd.Index | None = None) -> pd.Series:
        if not self.texts:
            return text_series(pa.nulls(len(self), pa.large_string()), index)
        return text_series(pa.array([None, *self.texts], pa.large_string()).take(self.codes + 1), index)

    def _recoded(self, own: Sequence[str | None], texts: list[str]) -> NDArray[np.int32]:
        places: dict[str | None, int] = {text: place for place, text in enumerate(texts)}
        return np.array([*(places.get(text, -1) for text in own), -1], np.int32).take(self.codes)


def arrow_texts(values: pd.Series) -> pa.ChunkedArray:
    texts = pa.array(values.astype(_TEXT).array, pa.large_string())
    return texts if isinstance(texts, pa.ChunkedArray) else pa.chunked_array([texts])


def encode(texts: pa.Array | pa.ChunkedArray) -> tuple[NDArray[np.int32], pa.Array]:
    """Each row's place among the distinct texts, or -1, and those texts."""
    encoded = texts.unify_dictionaries() if pa.types.is_dictionary(texts.type) else texts.dictionary_encode()
    # The chunks of an encoded column share one dictionary.
    chunks = encoded.chunks if isinstance(encoded, pa.ChunkedArray) else [encoded]
    if not chunks:
        return np.empty(0, np.int32), pa.array([], pa.large_string())
    codes = [chunk.indices.fill_null(-1).to_numpy() for chunk in chunks]
    return np.concatenate(codes), chunks[-1].dictionary


def text_series(texts: pa.Array, index: pd.Index | None = None) -> pd.Series:
    return pd.Series(pd.array(texts, dtype=_TEXT), index=index, copy=False)
