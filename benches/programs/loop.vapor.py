def main() -> int:
    total = 0
    for _ in range(20_000_000):
        total += 7919
        if total >= 1_000_003:
            total -= 1_000_003
    return total


print(main())
