"""Traces as JSON."""

from dataclasses import asdict
from typing import Any

from cqk_analysis.notation import lossless
from cqk_analysis.tracing import Trace


def trace_document(run: Trace) -> dict[str, Any]:
    """`run` as JSON values."""
    return {
        "format": "cqk-trace",
        "version": 1,
        "algorithm": run.algorithm,
        "arithmetic": run.arithmetic,
        "bits": run.bits,
        "reset_rule": run.reset_rule,
        "removal_order": run.removal_order,
        "counts": asdict(run.counts),
        "active_sizes": run.active_sizes,
        "tau": lossless(run.tau),
        "breakdown": run.breakdown,
        "events": [
            {
                "kind": event.kind,
                "index": event.index,
                "phase": event.phase,
                "pass_number": event.pass_number,
                "tau": lossless(event.tau),
                "size": event.size,
            }
            for event in run.events
        ],
    }
