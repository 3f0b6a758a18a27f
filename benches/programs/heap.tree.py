def main() -> int:
    limit = 6_000_000
    sieve: list[bool | None] = [None] * limit
    for index in range(limit):
        sieve[index] = False
    primes = 0
    for index in range(2, limit):
        if not sieve[index]:
            for multiple in range(index, limit, index):
                sieve[multiple] = True
            primes += 1
    return primes


print(main())
