"""Great Expectations suites for the data and the results, and the code that runs them.

A bad row is quarantined with its reason. For a bad batch, `enforce` raises `ContractError`.
"""

from prefect_srgm.data_contracts.checks import check_data, check_results
from prefect_srgm.data_contracts.rules import ContractError, enforce

__all__ = ["ContractError", "check_data", "check_results", "enforce"]
