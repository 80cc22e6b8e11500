"""Divides a network into connected regions of about equal size with few tie lines, by recursive bisection.

A bisection grows one side from a seed, always by the bus that adds the fewest tie lines. This is the greedy graph growing of
Karypis and Kumar (SIAM Journal on Scientific Computing 20, 1998). The same network always gives the same regions.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

# The neighbours of each bus, once for each branch.
Graph = dict[int, list[int]]

# A bisection tries this many seeds, and this many sizes for each. Time grows with their product.
SEEDS = 24
SIZES = 40

# A bisection may leave the regions of one side this much larger or smaller than the mean, if that saves tie lines.
ALLOWED_IMBALANCE = 0.1


class Cut(NamedTuple):
    """The best cut is the least."""

    excess_imbalance: float
    tie_lines: int
    imbalance: float
    side: list[int]
    regions_of_side: int


def subgraph(graph: Graph, buses: set[int]) -> Graph:
    return {bus: [other for other in graph[bus] if other in buses] for bus in sorted(buses)}


def islands(graph: Graph, without: frozenset[int] = frozenset()) -> Iterator[list[int]]:
    seen = set(without)
    for first in graph:
        if first in seen:
            continue
        seen.add(first)
        island = [first]
        for bus in island:
            for other in graph[bus]:
                if other not in seen:
                    seen.add(other)
                    island.append(other)
        yield island


def growth(graph: Graph, seed: int) -> list[int]:
    """The buses in the order in which a region takes them. Among equals, it takes the one that it reached first."""
    added_ties = {bus: len(others) for bus, others in graph.items()}
    taken: dict[int, None] = {}
    frontier = [(0, 0, seed)]
    while frontier:
        bus = heapq.heappop(frontier)[-1]
        if bus in taken:
            continue
        taken[bus] = None
        for other in graph[bus]:
            added_ties[other] -= 2  # This branch no longer becomes a tie line, and stops being one.
            heapq.heappush(frontier, (added_ties[other], len(taken), other))
    return list(taken)


def cut_around(graph: Graph, grown: list[int], count: int) -> Cut:
    """The grown side takes over whatever it cuts off from the rest, so both sides are connected."""
    side = max(islands(graph, without=frozenset(grown)), key=len)
    others = len(graph) - len(side)
    mean = len(graph) / count
    regions = min(max(round(len(side) / mean), 1, count - others), count - 1, len(side))
    imbalance = max(abs(len(side) / regions - mean), abs(others / (count - regions) - mean)) / mean
    inside = set(side)
    tie_lines = sum(other not in inside for bus in side for other in graph[bus])
    return Cut(max(0, imbalance - ALLOWED_IMBALANCE), tie_lines, imbalance, side, regions)


def bisect(graph: Graph, count: int) -> list[list[int]]:
    if count == 1:
        return [sorted(graph)]
    buses = list(graph)
    orders = [growth(graph, seed) for seed in buses[::max(1, len(buses) // SEEDS)]]
    sizes = range(1, len(buses), max(1, len(buses) // SIZES))
    cut = min(cut_around(graph, order[:size], count) for order in orders for size in sizes)
    side, rest = subgraph(graph, set(cut.side)), subgraph(graph, set(buses) - set(cut.side))
    return bisect(side, cut.regions_of_side) + bisect(rest, count - cut.regions_of_side)


def divide(graph: Graph, count: int) -> list[list[int]]:
    """The buses of each region. There must be at least one region for each island, and at most one for each bus."""
    parts = [subgraph(graph, set(island)) for island in islands(graph)]
    counts = [1] * len(parts)
    while sum(counts) < count:
        coarsest = max(range(len(parts)), key=lambda i: len(parts[i]) / counts[i])
        counts[coarsest] += 1
    return sorted(region for part, share in zip(parts, counts) for region in bisect(part, share))
