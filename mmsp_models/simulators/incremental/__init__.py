"""Incremental evaluation: what a move changes, without simulating the whole sequence again.

A kernel is a C function `(data, commit, sequence, trial, move) -> change in ticks`.

- `sequence` holds model indices. Before position 0 come the previous units, and beyond them and past the end the
  index `len(models)`, which stands for no unit.
- `move` lists the pieces of the old sequence that make up the new one from the first change on (see move.py).
  The last piece is always the unchanged rest, and may be empty.
- `trial` is the sequence after the move. It is only filled in for kernels that ask for it, and for commits.
- A kernel that sees the change pass `tolerated(move)` by more than it expects to win back may stop, and return that.
- With `commit`, a kernel that keeps state takes the move on. A first commit with one reversed piece loads it.
"""
