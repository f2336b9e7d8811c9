"""Simulated streams of dated links, which begin and end in mid-month."""

from io import BytesIO

import numpy as np
import pandas as pd

STEADY, BURSTS, OWN_BURSTS = "steady", "bursts of activity", "bursts of single vertices"
DRIFT, ONE_BY_ONE, BREAK = "slow drift", "vertices change group one by one", "a break"
KINDS = STEADY, BURSTS, OWN_BURSTS, DRIFT, ONE_BY_ONE, BREAK


def as_csv(table):
    return BytesIO(table.to_csv(index=False).encode())


def growing(seed, with_break=False):
    """A table of links among vertices that only arrive, and whose groups change only `with_break`.

    The network grows two- to tenfold: steadily, by a fixed factor each year, or in a few cohorts.
    Either each vertex keeps its number of links, or each pair keeps its rate. In half of the
    streams pairs also have strengths of their own, which fade and are renewed at a steady pace.
    """
    rng = np.random.default_rng([seed, len(KINDS)])
    n, years, degree = rng.choice([60, 150, 300]), rng.choice([12, 14, 24, 40]), rng.choice([4, 10])
    first_share, k = rng.choice([0.1, 0.25, 0.5]), rng.choice([2, 4])
    progress = [
        np.linspace(0, 1, years),
        (np.geomspace(first_share, 1, years) - first_share) / (1 - first_share),
        np.isin(np.arange(years), rng.choice(np.arange(1, years), 3, replace=False)).cumsum() / 3,
    ][seed % 3]
    groups, activity = rng.integers(k, size=n), rng.lognormal(0, rng.choice([0, 0.5, 1]), n)
    keeps_degree, churn, tables = rng.random() < 0.5, rng.choice([0, 1.5]), []
    strengths = rng.normal(size=(n, n))
    for year, size in enumerate(np.round(n * (first_share + (1 - first_share) * progress)), 2000):
        if with_break and year == 2000 + years // 2:
            groups = (groups + (rng.random(n) < 0.5)) % k
        i, j = np.triu_indices(int(size), 1)
        chances = activity[i] * activity[j] * (0.15 + (groups[i] == groups[j]))
        strengths = 0.95 * strengths + np.sqrt(1 - 0.95**2) * rng.normal(size=(n, n))
        chances *= np.exp(churn * strengths[i, j])
        links = rng.poisson(degree * size / 2 * (1 if keeps_degree else 3 * size / n))
        pairs = rng.choice(len(i), links, p=chances / chances.sum())
        tables.append(pd.DataFrame({"source": i[pairs], "target": j[pairs], "year": year}))
    return pd.concat(tables)


def stream(kind, seed, n=None, months=None, links_per_vertex=None):
    """Its table of links, and the month from which a quarter of the vertices are elsewhere.

    Sizes that are not given are drawn, as are the groups and the spread of activity. Half of the
    streams are quiet at weekends.
    """
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    n, months = n or rng.choice([40, 100, 200]), months or rng.choice([12, 18, 24, 48])
    rate = n * (links_per_vertex or rng.choice([2, 5, 15])) / 30
    k, spread, weekend = rng.choice([2, 4]), rng.choice([0, 0.5, 1]), rng.choice([0.1, 1])
    periods = pd.period_range("2015-01", periods=months, freq="M") + rng.integers(12)
    groups, activity, (i, j) = (
        rng.integers(k, size=n),
        rng.lognormal(0, spread, n),
        np.triu_indices(n, 1),
    )
    first, last = np.eye(k)[groups], np.eye(k)[rng.integers(k, size=n)]
    broken = np.eye(k)[(groups + (rng.random(n) < 0.25)) % k]
    turns, when, tables = rng.random((n, 1)), rng.integers(3, months - 2), []
    for t, period in enumerate(periods):
        X = {
            DRIFT: first + (last - first) * t / months,
            ONE_BY_ONE: np.where(turns < t / months, last, first),
            BREAK: broken if t >= when else first,
        }.get(kind, first)
        own = activity * np.where((kind == OWN_BURSTS) & (rng.random(n) < 0.05), 5, 1)
        chances = own[i] * own[j] * (0.15 + (X[i] * X[j]).sum(axis=1))
        days = pd.date_range(period.start_time, period.end_time)
        days = days[rng.integers(1, 27) * (t == 0) : rng.integers(2, 27) if t == months - 1 else 31]
        burst = 4 if kind == BURSTS and rng.random() < 0.15 else 1
        dates = days.repeat(rng.poisson(rate * burst * np.where(days.day_of_week > 4, weekend, 1)))
        pairs = rng.choice(len(i), len(dates), p=chances / chances.sum())
        tables.append(pd.DataFrame({"source": i[pairs], "target": j[pairs], "date": dates}))
    return pd.concat(tables), str(periods[when])
