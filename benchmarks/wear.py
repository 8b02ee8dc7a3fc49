"""The shipped worm's wear, in blocks and turn by turn."""

import time

import numpy as np

from osculant.studies.kinds.case_file import read_case
from osculant.studies.kinds.worm.flank import WormFlank


def main() -> None:
    case, found = read_case("worm-flank"), []
    assert isinstance(case, WormFlank) and case.wear
    for block in (case.wear.block, 1):
        start = time.perf_counter()
        found.append(worn := case.wear_in_blocks(case.wear, block))
        print(f"blocks of {block}: {worn.turns:,.0f} turns in {time.perf_counter() - start:.3f} s")
    blocks, turns = found
    print(f"they differ by {blocks.turns / turns.turns - 1:.1e} in life")
    print(f"and by at most {np.abs(blocks.depth / turns.depth - 1).max():.1e} in depth")


if __name__ == "__main__":
    main()
