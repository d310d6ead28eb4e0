"""Treats the numbers inside nested dataclasses and tuples as one list."""

from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from .arrays import Real

T = TypeVar("T")


@cache
def _branches(kind: type) -> tuple[str, ...]:
    return tuple(each.name for each in fields(kind)) if is_dataclass(kind) else ()


def numbers(tree: Any) -> list[Real]:
    if names := _branches(tree.__class__):
        tree = tuple(getattr(tree, name) for name in names)
    if isinstance(tree, tuple):
        return [number for branch in tree for number in numbers(branch)]
    return [] if tree is None else [tree]


def mapped(function: Callable[..., Real], *trees: T) -> T:
    """A tree of the same form, with the function of the numbers that stand in one place in each."""
    first: Any = trees[0]
    if isinstance(first, tuple):
        first = tuple(mapped(function, *branches) for branches in zip(*trees, strict=True))
    elif names := _branches(first.__class__):
        first = first.__class__(*[mapped(function, *[getattr(tree, name) for tree in trees]) for name in names])
    elif first is not None:
        first = function(*trees)
    return first


def stacked(trees: Sequence[T]) -> T:
    """One tree of arrays, from trees whose numbers are floats or arrays of one."""
    return mapped(lambda *each: np.array([np.squeeze(number) for number in each], dtype=float), *trees)


def taken(tree: T, place: Any) -> T:
    return mapped(lambda number: number[place], tree)


def widened(tree: T, count: int) -> T:
    return mapped(lambda number: np.broadcast_to(number, count).astype(float), tree)
