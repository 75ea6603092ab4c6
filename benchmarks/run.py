"""Time everything beside its baseline: `python -m benchmarks.run [TOPIC …]`.

It prints a Markdown table, and exits with 1 if a target is missed or two answers disagree.
"""

import importlib
import os
import sys

TOPICS = ("fitting", "outdoors", "dashboard", "ageing", "reading")


def main(topics: list[str]) -> int:
    # Before NumPy loads, and inherited by R: one thread on each side of every comparison.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")
    if unknown := set(topics) - set(TOPICS):
        sys.exit(f"There is no benchmark {min(unknown)}. There are: {', '.join(TOPICS)}.")
    print("| Work | Sunfade | Baseline | Speed-up | Must reach | Checks | |\n" + "|---" * 7 + "|")
    passed = True
    for topic in topics or TOPICS:
        for row in importlib.import_module(f"benchmarks.{topic}").rows():
            print(row, flush=True)
            passed &= bool(row.passed)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
