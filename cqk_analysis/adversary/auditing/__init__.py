"""Auditing a projection as it is published: proofs on symbols, and tests on floats."""

from cqk_analysis.adversary.auditing.auditor import audit
from cqk_analysis.adversary.auditing.findings import AuditCheck, AuditReport, Witness
from cqk_analysis.adversary.auditing.pytest_file import write_tests

__all__ = ["AuditCheck", "AuditReport", "Witness", "audit", "write_tests"]
