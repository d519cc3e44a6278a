"""Running an algorithm literally and looking at what it did."""

from cqk_analysis.tracing.compare import Divergence, bits_needed, first_divergence
from cqk_analysis.tracing.events import Event, EventLog
from cqk_analysis.tracing.run import Trace, trace

__all__ = ["Divergence", "Event", "EventLog", "Trace", "bits_needed", "first_divergence", "trace"]
