"""The run is the one that its algorithm, options and arithmetic give, right or wrong."""

import math
from dataclasses import asdict, replace

from cqk_analysis.core.rationals import Number, exact
from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.record import Record, Value, differences, value, values
from cqk_analysis.theory.report import Check, no_exceptions
from cqk_analysis.theory.rerun import check_by_rerun
from cqk_analysis.theory.transcription import Transcript, Work, transcribed

_EXAMINED_PER_EVENT = 200
"""About how many elements can be examined in the time of one event."""


def check_listing(evidence: Evidence) -> Check:
    """Follow the paper's listing again for DTA and NDTA, and run any other algorithm again."""
    run, listing = evidence.run, evidence.algorithm.listing
    if listing is None:
        return check_by_rerun(evidence)
    seen, problem, scale = Record.of(run, evidence.events), run.problem, exact(1)
    if evidence.is_exact and evidence.scale != 1 and not evidence.failure:
        problem, scale = evidence.scaled, evidence.scale
        thresholds = [exact(tau) * scale for tau in run.thresholds]
        seen = replace(
            seen, taus=evidence.scaled_taus, thresholds=thresholds, tau=evidence.tau * scale
        )
    claimed = _effort(Work(**asdict(run.counts)))
    transcript = transcribed(
        problem,
        run.arithmetic,
        listing.resets,
        run.reset_rule,
        run.removal_order,
        lambda work: evidence.meter(_effort(work), claimed),
    )
    faults = list(differences(seen, _record(transcript, run.counts_only), scale))
    kept = "each pass and count" if run.counts_only else "each decision and count"
    claim = f"{kept} is that of an independent transcription"
    theorem = "Algorithm 1" if listing.resets else "Algorithm 2"
    return Check("listing", theorem, [], [no_exceptions(claim, faults)])


def _effort(work: Work) -> int:
    return (work.additions + work.resets + work.removals) * _EXAMINED_PER_EVENT + work.examined


def _record(transcript: Transcript[Number], counts_only: bool) -> Record:
    # Data that the arithmetic cannot hold give no threshold at all.
    taus: list[Value] = values(transcript.taus) or [value(math.nan)]
    return Record(
        0,
        [] if counts_only else transcript.steps,
        taus[:1] if counts_only else taus,
        transcript.active_sizes,
        values(transcript.thresholds),
        asdict(transcript.counts),
        sorted(transcript.S),
        taus[-1],
        transcript.breakdown,
    )
