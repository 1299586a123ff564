"""Table I of Segman, Amar and Talmon: the area under the probability of finding the right order.

python benchmarks/detection_table.py [--trials 500] [--jobs 1]
"""

import argparse
import time

import numpy as np
from joblib import parallel_config

from samplib.book.detection import COLUMNS, RULES, Setting, area, area_table, over_snr, sweep


def main() -> None:
    parser = argparse.ArgumentParser(description="Print Table I, ours beside the paper's.")
    parser.add_argument("--trials", type=int, default=500, help="trials at each SNR")
    parser.add_argument("--jobs", type=int, default=1, help="worker processes")
    arguments = parser.parse_args()
    if arguments.trials < 2 or arguments.jobs == 0:
        parser.error("give at least 2 trials, and at least 1 job (or -1 for every core)")

    start = time.process_time()
    with parallel_config(n_jobs=arguments.jobs):
        table = {
            column: sweep(over_snr(setting), arguments.trials, f"Table I, {column}")
            for column, setting in COLUMNS.items()
        }
        noise = sweep([Setting(snr_db=-10, silent=True)], arguments.trials, "noise alone")
    print(area_table(table))
    areas = [area(outcome.right) for column in table.values() for outcome in column.values()]
    print(f"\nThe widest 95% interval is ± {max(a.high - a.value for a in areas):.3f}.\n")
    print("| rule, on noise alone | says 0 | says 2 |\n|---|---|---|")
    for name in RULES:
        orders = noise[name].orders
        print(f"| {name} | {np.mean(orders == 0):.0%} | {np.mean(orders == 2):.0%} |")
    print(f"\n{time.process_time() - start:.0f} s of CPU in this process.")


if __name__ == "__main__":
    main()
