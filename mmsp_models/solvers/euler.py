"""From a count for each arc to a walk. Arrays are by arc. The counts balance at every node but a walk's ends."""

from collections import defaultdict

import numpy as np

from ..core.arrays import BoolArray, IntArray


def islands(sources: IntArray, targets: IntArray, counts: IntArray, start: int) -> list[BoolArray]:
    """Each piece of the arcs in use that does not hang together with the start, as a mask of the nodes."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    used, nodes = counts > 0, max(sources.max(), targets.max()) + 1
    links = coo_array((counts[used], (sources[used], targets[used])), (nodes, nodes))
    pieces = connected_components(links, directed=False)[1]
    return [pieces == piece for piece in np.unique(pieces[sources[used]]) if piece != pieces[start]]


def euler_trail(sources: IntArray, targets: IntArray, counts: IntArray, start: int) -> list[int]:
    """The arcs in order, each as often as it is counted, if there are no islands (Hierholzer's algorithm)."""
    unused, heads = defaultdict[int, list[int]](list), targets.tolist()
    for arc in np.flatnonzero(counts).tolist():
        unused[sources[arc]] += [arc] * counts[arc]
    trail, backwards = [unused[start].pop()], []
    while trail:
        if ways_on := unused[heads[trail[-1]]]:
            trail.append(ways_on.pop())
        else:
            backwards.append(trail.pop())
    return backwards[::-1]
