"""What every method's advice shares: reference-point rules, status, decision tables and colours."""
