"""The largest differences from the reference cases, at the default tolerance."""

import sys
from itertools import groupby

from reference_cases import LIMITS, references

from osculant.studies import run


def main() -> int:
    print("| reference | cases | largest differences |\n|---|---|---|")
    passed = True
    for group, members in groupby(references(), key=lambda reference: reference.group):
        worst: dict[str, float] = {}
        labels = []
        for reference in members:
            fem = run(reference.case, overrides=reference.overrides).fem
            labels.append(reference.label)
            for name, expected in reference.expected.items():
                worst[name] = max(worst.get(name, 0), abs(getattr(fem, name).value / expected - 1))
        passed &= all(difference <= LIMITS[name] for name, difference in worst.items())
        figures = ", ".join(f"`{name}` {100 * difference:.3f} %" for name, difference in worst.items())
        print(f"| {group} | {', '.join(labels)} | {figures} |")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
