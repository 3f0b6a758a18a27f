def main() -> int:
    total = 0
    for i in range(25_000_000):
        total = (total + i) % 1_000_003
    return total


print(main())
