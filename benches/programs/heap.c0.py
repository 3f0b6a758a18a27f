from __future__ import annotations

from dataclasses import dataclass


@dataclass(slots=True)
class Node:
    prime: int
    next: Node | None


def primes_below(n: int) -> Node | None:
    composite = [False] * n
    primes = None
    for i in range(2, n):
        if not composite[i]:
            primes = Node(i, primes)
            for j in range(i + i, n, i):
                composite[j] = True
    return primes


def main() -> int:
    total = 0
    for _ in range(100):
        p = primes_below(100_000)
        while p is not None:
            total = (total + p.prime) % 1_000_003
            p = p.next
    return total


print(main())
