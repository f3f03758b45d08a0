"""Great Expectations suites for the data and the results, and the code that runs them.

A bad row is quarantined with its reason. For a bad batch, `enforce` raises `ContractError`.
"""

from prefect_srgm.data_contracts.checks import check_data, check_releases, check_results, outline
from prefect_srgm.data_contracts.findings import ContractError, enforce

__all__ = ["ContractError", "check_data", "check_releases", "check_results", "enforce", "outline"]
