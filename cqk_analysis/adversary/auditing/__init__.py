"""Auditing a projection as it is published: proofs on symbols, and tests on floats."""

from cqk_analysis.adversary.auditing.pytest_file import write_tests
from cqk_analysis.adversary.auditing.report import AuditCheck, AuditReport, Witness
from cqk_analysis.adversary.auditing.running import audit

__all__ = ["AuditCheck", "AuditReport", "Witness", "audit", "write_tests"]
