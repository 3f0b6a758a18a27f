from collections.abc import Callable
from typing import Any


def make_counter(start: int) -> Callable[[int], int]:
    count = start

    def add(step: int) -> int:
        nonlocal count
        count += step
        return count

    return add


def churn(rounds: int, size: int) -> int:
    total = 0
    for start in range(rounds):
        pairs: list[list[Any]] = []
        for i in range(size):
            pairs.append([i, make_counter(start)])
        for pair in pairs:
            pair[0] = pair[1](pair[0])
            total = (total + pair[0]) % 1000003
    return total


print(churn(1000, 1000))
