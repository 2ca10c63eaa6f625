"""Traces drawn in Braille characters, each of which is two dots wide and four high."""

from collections.abc import Iterable

_BLANK = 0x2800
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))  # by column, from the top


def dots(
    points: Iterable[tuple[float, float]], width: int, height: int, joined: bool = True
) -> list[list[int]]:
    """Points run from (0, 0) at the bottom left to (1, 1). Only near neighbours are joined."""
    cells = [[0] * width for _ in range(height)]
    last: tuple[int, int] | None = None
    for across, up in points:
        x = round(min(max(across, 0), 1) * (2 * width - 1))
        y = round((1 - min(max(up, 0), 1)) * (4 * height - 1))
        from_y = last[1] if joined and last and x - last[0] <= 1 else y
        for row in range(min(from_y, y), max(from_y, y) + 1):
            cells[row // 4][x // 2] |= _DOTS[x % 2][row % 4]
        last = x, y
    return cells


def character(cell: int) -> str:
    return chr(_BLANK + cell) if cell else " "
