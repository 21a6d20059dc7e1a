"""The layout of a move: the number of pieces, the change that can be tolerated, then the five numbers of each piece.

Laid end to end, the pieces make up the new sequence from the first change on. The last one is the unchanged rest.
In an order bank, one piece of a single unit may be *from the bank*: a left-out unit takes that one's place.
"""

from typing import NamedTuple

from ..native.compiling import inline
from ..native.pointers import Pointer

Move = Pointer[int]

_COUNT, _TOLERATED, _PIECES = range(3)
_NEW, _OLD, _LENGTH, _DIRECTION, _ORIGIN, _PIECE_WORDS = range(6)
MOST_PIECES = 4  # two blocks, what lies between them, and the rest
MOVE_WORDS = _PIECES + MOST_PIECES * _PIECE_WORDS

FORWARD, BACKWARD = 1, -1
ANY_CHANGE = 2**61  # as the tolerated change


class Piece(NamedTuple):
    """Its unit x goes from position `old + x * direction` to `new + x`."""

    new: int
    old: int
    length: int
    direction: int
    origin: int  # where its first unit is read: `old`, or a place in the bank, which lies beyond the sequence's margin


@inline
def piece_count(move: Move) -> int:
    return move[_COUNT]


@inline
def set_piece_count(move: Move, count: int) -> None:
    move[_COUNT] = count


@inline
def tolerated(move: Move) -> int:
    """In the ticks of the kernel that is asked."""
    return move[_TOLERATED]


@inline
def set_tolerated(move: Move, ticks: int) -> None:
    move[_TOLERATED] = ticks


@inline
def piece_at(move: Move, index: int) -> Piece:
    at = _PIECES + index * _PIECE_WORDS
    return Piece(move[at + _NEW], move[at + _OLD], move[at + _LENGTH], move[at + _DIRECTION], move[at + _ORIGIN])


@inline
def set_piece(move: Move, index: int, new: int, old: int, length: int, direction: int) -> None:
    at = _PIECES + index * _PIECE_WORDS
    move[at + _NEW] = new
    move[at + _OLD] = old
    move[at + _LENGTH] = length
    move[at + _DIRECTION] = direction
    move[at + _ORIGIN] = old


@inline
def take_from_bank(move: Move, index: int, origin: int) -> None:
    """For a piece of one unit. It counts as reversed, so that no kernel takes it for unchanged."""
    at = _PIECES + index * _PIECE_WORDS
    move[at + _DIRECTION] = BACKWARD
    move[at + _ORIGIN] = origin


@inline
def is_from_bank(piece: Piece) -> bool:
    return piece.origin != piece.old


@inline
def span(move: Move) -> tuple[int, int]:
    """The first position that may change, and the one after the last."""
    rest = _PIECES + (move[_COUNT] - 1) * _PIECE_WORDS
    return move[_PIECES + _NEW], move[rest + _NEW]


@inline
def first_change(move: Move) -> int:
    return move[_PIECES + _NEW]


@inline
def is_moved(piece: Piece) -> bool:
    return piece.new != piece.old or piece.direction < 0


@inline
def old_cut(piece: Piece) -> int:
    """The lowest position that the piece held before the move."""
    return piece.old if piece.direction > 0 else piece.old - piece.length + 1


@inline
def source_of(piece: Piece, x: int) -> int:
    """The position that the piece's unit x comes from."""
    return piece.old + x * piece.direction


@inline
def origin_of(piece: Piece, x: int) -> int:
    """Where the model of the piece's unit x is read."""
    return piece.origin + x * piece.direction


@inline
def uses_bank(move: Move) -> bool:
    """The piece from the bank is the first, or the one before the rest."""
    return is_from_bank(piece_at(move, 0)) or is_from_bank(piece_at(move, piece_count(move) - 2))
