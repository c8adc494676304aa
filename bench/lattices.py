"""The nodes and members of tidy lattices."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay

Array = NDArray[Any]
Point = tuple[int, ...]


def unique_members(ends: Array, nodes: int) -> Array:
    ends = np.sort(ends, axis=1).astype(np.int64)
    return np.stack(np.divmod(np.unique(ends[:, 0] * nodes + ends[:, 1]), nodes), axis=1)


def integer_grid(n: int) -> Array:
    return np.stack(np.meshgrid(*[np.arange(n)] * 3, indexing="ij"), axis=-1).reshape(-1, 3)


def tile(struts: list[tuple[Point, Point]], n: int, side: int) -> tuple[Array, Array]:
    """Repeat a cell's struts, given on an integer grid of that side, n times each way."""
    points = (integer_grid(n)[:, None, None] * side + np.array(struts)).reshape(-1, 3)
    shape = (n * side + 1,) * 3
    keys, ends = np.unique(np.ravel_multi_index(points.T, shape), return_inverse=True)
    xyz = np.stack(np.unravel_index(keys, shape), axis=1) / side
    return xyz, unique_members(ends.reshape(-1, 2), len(keys))


def neighbours(points: Iterable[Point]) -> list[tuple[Point, Point]]:
    pairs = itertools.combinations(sorted(points), 2)
    return [(a, b) for a, b in pairs if np.sum(np.subtract(a, b) ** 2) == 2]


def roof(n: int) -> tuple[Array, Array]:
    top = np.arange((n + 1) ** 2).reshape(n + 1, n + 1)
    low = top.size + np.arange(n * n).reshape(n, n)
    upper = np.c_[np.c_[np.divmod(top.ravel(), n + 1)], np.full(top.size, 0.5**0.5)]
    lower = np.c_[np.c_[np.divmod(np.arange(n * n), n)] + 0.5, np.zeros(low.size)]
    chords = [(g[1:], g[:-1]) for g in (top, top.T, low, low.T)]
    webs = [(low, top[i : n + i, j : n + j]) for i in (0, 1) for j in (0, 1)]
    ends = np.concatenate([np.c_[a.ravel(), b.ravel()] for a, b in chords + webs])
    return np.r_[upper, lower], ends


def octet(n: int) -> tuple[Array, Array]:
    return tile(neighbours(p for p in itertools.product(range(3), repeat=3) if sum(p) % 2 == 0), n, 2)


def kelvin(n: int) -> tuple[Array, Array]:
    signs = list(itertools.product((1, -1), repeat=3))
    corners = {tuple(2 + np.multiply(s, p)) for p in itertools.permutations(range(3)) for s in signs}
    return tile(neighbours(corners), n, 4)


def bcc(n: int) -> tuple[Array, Array]:
    return tile([((1, 1, 1), p) for p in itertools.product((0, 2), repeat=3)], n, 2)


def foam(n: int) -> tuple[Array, Array]:
    xyz = integer_grid(n) + np.random.default_rng(0).uniform(-0.3, 0.3, (n**3, 3))
    cells = Delaunay(xyz).simplices
    ends = unique_members(
        np.concatenate([cells[:, p] for p in itertools.combinations(range(4), 2)]), len(xyz)
    )
    return xyz, ends[np.linalg.norm(xyz[ends[:, 0]] - xyz[ends[:, 1]], axis=1) < 2.5]
