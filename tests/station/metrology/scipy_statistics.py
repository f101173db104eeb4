"""Answers the questions in a JSON file with SciPy, for the tests to compare with."""

import json
import sys

import numpy as np
from scipy import stats


def sample(values, low, high):
    x = np.array(values)
    n, mean, s = len(x), x.mean(), x.std(ddof=1)
    w, p = stats.shapiro(x)
    pp = (high - low) / (6 * s)
    ppk = min(mean - low, high - mean) / (3 * s)
    return {
        "w": float(w),
        "p": float(p),
        "skewness": stats.skew(x),
        "mean": stats.t.interval(0.95, n - 1, mean, stats.sem(x)),
        "pp": [pp * np.sqrt(q / (n - 1)) for q in stats.chi2.interval(0.95, n - 1)],
        "ppk": stats.norm.interval(0.95, ppk, np.sqrt(1 / (9 * n) + ppk**2 / (2 * (n - 1)))),
    }


def counts(failed, total, rest_failed, rest_total):
    table = [[failed, total - failed], [rest_failed, rest_total - rest_failed]]
    share = rest_failed / rest_total
    tail = stats.norm.sf(3)
    return {
        "interval": list(stats.binomtest(failed, total).proportion_ci(0.95, "exact")),
        "fisher": stats.fisher_exact(table, "greater")[1],
        "limits": [stats.binom.ppf(q, total, share) / total for q in (tail, 1 - tail)],
    }


with open(sys.argv[1]) as file:
    asked = json.load(file)
answer = {"sample": sample, "counts": counts}[asked["of"]]
print(json.dumps([answer(*case) for case in asked["cases"]]))
