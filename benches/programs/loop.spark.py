def checksum(rounds: int) -> int:
    total = 0
    i = 0
    while i < rounds:
        if i % 3 == 0:
            total = (total * 31 + i) % 1000003
        else:
            total += 1
        i += 1
    return total


print(checksum(10000000))
