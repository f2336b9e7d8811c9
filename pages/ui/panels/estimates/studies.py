"""Monte Carlo studies on a page. Visitors who ask for the same study share its replicates."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import streamlit as st

from pages.ui.state import cache, stepwise
from pages.ui.widgets import show
from rdpg_core.studies.design import Study
from rdpg_core.studies.replicate import Replicate
from rdpg_core.studies.runner import extend
from rdpg_core.studies.summaries import FEWEST
from rdpg_core.studies.tally import Tally
from rdpg_core.wording import count

REPLICATES = (10, 20, 30, 50, 100, 200, 300, 500, 1000, 2000, 5000)


@dataclass(frozen=True)
class _StudyJob:
    """Several studies as one job, which `stepwise.run` advances by a replicate at a time."""

    tallies: Sequence[Tally]

    @property
    def done(self) -> int:
        return min(tally.done for tally in self.tallies)

    def advance(self, total: int) -> Generator[Replicate]:
        yield from extend(self.tallies, total)


def run(
    studies: Sequence[Study], total: int, fewest: int = FEWEST, ask: bool = False
) -> list[Tally]:
    """Run some studies up to `total` replicates each, and show their progress and failures.

    With `ask`, even a quick run waits for a button.

    Returns:
        A tally for each study, or an empty list until each has `fewest` replicates that succeeded.
    """
    job = _StudyJob(list(map(_tally_of, studies)))
    tallies = [tally.snapshot() for tally in job.tallies]
    done, seconds = min(tally.done for tally in tallies), sum(map(Study.seconds_each, studies))
    with st.container():
        stepwise.run(tuple(studies), job, done, total, seconds, "replicates", ask)
        failures = [failure for tally in tallies for failure in tally.failures.items()]
        if failures:
            st.warning(
                f"{count(len(failures), 'replicate')} failed, and the results leave them out."
            )
            show.bullets(f"Replicate {number}: {reason}" for number, reason in failures[:3])
    return tallies if all(tally.succeeded >= fewest for tally in tallies) else []


def _tally_of(study: Study) -> Tally:
    if (tally := cache.get(study)) is cache.MISSING:
        tally = Tally(study)
    cache.put(study, tally)  # each time, since it grows and must not expire while in use
    return tally
