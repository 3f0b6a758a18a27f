Cell = tuple[int, "Cell | None"]


def main() -> int:
    for turn in range(300):
        cells: Cell | None = None
        for i in range(20_000):
            cells = (i, cells)
        total = turn
        while cells is not None:
            item, cells = cells
            total += item
    return total


print(main())
