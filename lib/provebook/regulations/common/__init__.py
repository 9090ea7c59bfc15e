"""This package has what all the regulations share: the evaluation, findings, rules and queries."""
