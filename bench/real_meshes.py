"""Models as users' own tools leave them. Each takes its size and a source of random numbers."""

from dataclasses import dataclass

import numpy as np
from lattices import Array, bcc, octet, unique_members
from numpy.random import Generator
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Voronoi, cKDTree


@dataclass
class Mesh:
    xyz: Array
    ends: Array
    held: Array  # by node
    sections: dict[str, Array]  # the columns of the table
    section: Array | None = None  # by member; by default they take the sections in turn
    beams: bool = True


def rods(radius: float | Array) -> dict[str, Array]:
    return {"radius": np.atleast_1d(radius)}


def base(xyz: Array, depth: float = 1e-9) -> Array:
    return np.asarray(xyz[:, 2] < xyz[:, 2].min() + depth)


def split(xyz: Array, ends: Array, parts: int) -> tuple[Array, Array]:
    t = np.arange(1, parts)[None, :, None] / parts
    inner = (xyz[ends[:, 0], None] * (1 - t) + xyz[ends[:, 1], None] * t).reshape(-1, 3)
    chain = np.c_[ends[:, 0], len(xyz) + np.arange(len(inner)).reshape(len(ends), -1), ends[:, 1]]
    return np.r_[xyz, inner], np.stack([chain[:, :-1], chain[:, 1:]], axis=-1).reshape(-1, 2)


def largest_part(xyz: Array, ends: Array) -> tuple[Array, Array]:
    graph = coo_matrix((np.ones(len(ends)), ends.T), shape=(len(xyz),) * 2)
    _, label = connected_components(graph, directed=False)
    keep = label == np.bincount(label).argmax()
    return xyz[keep], (np.cumsum(keep) - 1)[ends[keep[ends[:, 0]]]]


def box_grid(nx: int, ny: int, nz: int) -> tuple[Array, list[Array]]:
    """The nodes, and the members along each axis."""
    n = np.arange((nx + 1) * (ny + 1) * (nz + 1)).reshape(nx + 1, ny + 1, nz + 1)
    xyz = np.stack(np.unravel_index(n.ravel(), n.shape), axis=1).astype(float)
    pairs = (n[:-1], n[1:]), (n[:, :-1], n[:, 1:]), (n[..., :-1], n[..., 1:])
    return xyz, [np.c_[a.ravel(), b.ravel()] for a, b in pairs]


def meshed(n: int, _: Generator) -> Mesh:
    xyz, ends = split(*bcc(n), 5)
    return Mesh(xyz, ends, base(xyz), rods(0.04))


def voronoi(n: int, random: Generator) -> Mesh:
    cells = Voronoi(random.uniform(-1, n + 1, ((n + 2) ** 3, 3)))
    faces = (face for face in cells.ridge_vertices if -1 not in face)
    ends = np.array([pair for face in faces for pair in zip(face, face[1:] + face[:1], strict=True)])
    ends = unique_members(ends, len(cells.vertices))
    inside = ((cells.vertices > 0) & (cells.vertices < n)).all(axis=1)
    xyz, ends = largest_part(cells.vertices, ends[inside[ends].all(axis=1)])
    return Mesh(xyz, ends, base(xyz, 0.4), rods(0.03))


def building(n: int, _: Generator) -> Mesh:
    xyz, (x, y, columns) = box_grid(n, n, round(2.5 * n))
    girders = np.concatenate([ends[xyz[ends[:, 0], 2] > 0] for ends in (x, y)])
    section = np.repeat([0, 1], [2 * len(girders), 2 * len(columns)])
    xyz, ends = split(xyz * (8, 6, 3.5), np.r_[girders, columns], 2)
    table = {
        "A": [8.45e-3, 2.39e-2],
        "Iy": [2.31e-4, 1.07e-3],
        "Iz": [1.32e-5, 1.26e-4],
        "J": [5.1e-7, 5.4e-6],
    }
    return Mesh(xyz, ends, base(xyz), {key: np.array(column) for key, column in table.items()}, section)


def gridshell(n: int, _: Generator) -> Mesh:
    xyz, members = box_grid(n, n, 0)
    held = np.isin(xyz[:, 0], (0, n)) | np.isin(xyz[:, 1], (0, n))
    xyz[:, 2] = 0.15 * n * np.sin(np.pi * xyz[:, 0] / n) * np.sin(np.pi * xyz[:, 1] / n)
    return Mesh(xyz, np.concatenate(members), held, rods(0.05))


def optimised(n: int, random: Generator) -> Mesh:
    xyz, ends = octet(n)
    middle = xyz[ends].mean(axis=1) / xyz.max()
    waves = sum(np.sin(middle @ random.normal(size=3) * 9 + random.uniform(0, 6)) for _ in range(6))
    area = np.clip(10 ** (3 * (waves + random.normal(size=len(ends)) - 1)), 1e-6, 1)
    return Mesh(xyz, ends, base(xyz), rods(0.05 * np.sqrt(area)), beams=False)


def fibres(n: int, random: Generator) -> Mesh:
    count = int(1.35 * n**3)
    start, way = random.uniform(0, n, (count, 1, 3)), random.normal(size=(count, 1, 3)) * (1, 1, 0.4)
    way /= np.linalg.norm(way, axis=2, keepdims=True)
    xyz = (start + way * np.linspace(-2.5, 2.5, 11)[:, None]).reshape(-1, 3)
    index = np.arange(len(xyz)).reshape(count, 11)
    ties = cKDTree(xyz).query_pairs(0.27, output_type="ndarray")
    xyz, ends = largest_part(xyz, np.r_[np.c_[index[:, :-1].ravel(), index[:, 1:].ravel()], ties])
    return Mesh(xyz, ends, xyz[:, 2] < 0.5, rods(0.015))


def slender(n: int, _: Generator) -> Mesh:
    xyz, ends = bcc(n)
    return Mesh(xyz, ends, base(xyz), rods(0.00866))
