"""What `calstation score` computes, in vectorised NumPy and SciPy: REFERENCE RUN..."""
import json
import sys
import time

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import correlate


def timing(times, reference, run_times, runs):
    """Lags by correlation on an early and a late stretch; then Gauss-Newton on all lags and one ratio."""
    curve = CubicSpline(times, reference)
    step = run_times[1] - run_times[0]
    found = []
    for start in (0, times[-1] - 40):
        pattern = curve(np.arange(start, start + 40, step))[None, :]
        first = max(0, round((start - 5) / step))
        part = runs[:, first:first + round(50 / step)]
        total, squares = (correlate(each, np.ones_like(pattern), "valid", "fft") for each in (part, part**2))
        match = correlate(part, pattern - pattern.mean(), "valid", "fft") / np.sqrt(squares - total**2 / pattern.size)
        found.append((first + match.argmax(axis=1)) * step - start)
    ratio = 1 + np.median(found[1] - found[0]) / (times[-1] - 40)
    lags = found[0] - 20 * (ratio - 1)
    for _ in range(30):
        at = (run_times - lags[:, None]) / ratio
        inside = (at >= 0) & (at <= times[-1])
        slope = -curve(at, 1) / ratio
        columns = np.stack([np.ones_like(at), curve(at), slope, slope * at, runs], axis=1) * inside[:, None, :]
        gram = columns @ columns.transpose(0, 2, 1)
        fitted = np.linalg.solve(gram[:, :2, :2], gram[:, :2, 2:])
        left = gram[:, 2:, 2:] - gram[:, 2:, :2] @ fitted
        gain = fitted[:, 1, 2]
        share = left[:, 0, 1] / left[:, 0, 0]
        stretch = np.sum(gain * (left[:, 1, 2] - share * left[:, 0, 2])) / np.sum(gain**2 * (left[:, 1, 1] - share * left[:, 0, 1]))
        shifts = left[:, 0, 2] / left[:, 0, 0] / gain - share * stretch
        lags, ratio = lags + shifts, ratio + stretch
        if np.abs(shifts).max() < 2e-6:
            break
    return lags, ratio


def interpolate(run_times, run, times):
    """The nearest sample, moved along the spline through the midpoints, so that its noise is kept."""
    step = (run_times[-1] - run_times[0]) / (len(run_times) - 1)
    middles = run_times[:-1] + step / 2
    shape = CubicSpline(middles, CubicSpline(run_times, run)(middles))
    nearest = np.rint((times - run_times[0]) / step).astype(int)
    return run[nearest] + shape(times) - shape(run_times[nearest])


def score(times, reference, run_times, runs):
    lags, ratio = timing(times, reference, run_times, runs)
    shared = (times >= -lags.min() / ratio) & (times <= (run_times[-1] - lags.max()) / ratio)
    aligned = np.stack([interpolate(run_times, run, lag + ratio * times[shared]) for run, lag in zip(runs, lags)])
    gain, offset = np.polyfit(reference[shared], aligned.mean(axis=0), 1)
    aligned = (aligned - offset) / gain
    apart = np.abs(aligned - aligned.mean(axis=0))
    return {"e_ref": np.abs(aligned - reference[shared]).mean(), "e_mean": apart.mean(), "std_mean": apart.std(axis=1, ddof=1).mean()}


began = time.perf_counter()
played, *others = (np.loadtxt(path, delimiter=",", skiprows=1).T for path in sys.argv[1:])
charts = np.stack(others)
names = ("thoracic", "abdominal", "cardio", "gsr")
result = {name: score(played[0], played[i], charts[0, 0], charts[:, i]) for i, name in enumerate(names, 1)}
print(json.dumps(result | {"seconds": time.perf_counter() - began}))
