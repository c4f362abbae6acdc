import numpy as np


def damaged_copies(data, count):
    """Yield copies with bits flipped, bytes overwritten, removed or inserted, or the end cut."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        copy = bytearray(data)
        for _ in range(rng.integers(1, 4)):
            at, size = int(rng.integers(max(len(copy), 1))), int(rng.integers(1, 9))
            match rng.integers(6):
                case 0 | 1:
                    copy[at : at + 1] = bytes(b ^ 1 << size - 1 for b in copy[at : at + 1])
                case 2:
                    copy[at : at + size] = b"\xff" * size
                case 3:
                    del copy[at : at + size]
                case 4:
                    copy[at:at] = rng.bytes(size)
                case _:
                    del copy[at:]
        yield bytes(copy)
