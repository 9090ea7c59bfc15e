"""This module tells the periodic review to follow each bench's U, and a rig's scale checks and comparison (7.6)."""

import datetime
from collections.abc import Iterator, Sequence

from provebook.regulations.common.review import Followed, InterimDuty, PastTest
from provebook.regulations.common.standing import SCALE_CHECK_MONTHS
from provebook.regulations.common.validity import last_day
from provebook.results.content import Results, StoredResult


def _judged_uncertainties(results: Results) -> Iterator[tuple[str, StoredResult]]:
    """Yield the expanded uncertainty by which each bench got its class."""
    for bench, bench_results in results.get("benches", {}).items():
        for name, result in bench_results.items():
            if name.startswith("U_") and "limit" in result:
                yield f"{bench}.{name}", result


def _interim_duties(history: Sequence[PastTest], certified: PastTest) -> Iterator[InterimDuty]:
    """Yield the next yearly scale check, and the comparison if the certificate asks for one that is not yet made."""
    assert certified.valid_until
    passed_tests = [test for test in history if test.has_passed and test.date >= certified.date]
    # Every kind of test of a rig includes the scales of its benches. The bench that has waited longest decides.
    last_checks = []
    for part_name in certified.benches:
        bench_name, _, _ = part_name.partition(":")
        tests_of_bench = [test for test in passed_tests if bench_name in test.benches]
        last_checks.append(tests_of_bench[-1])
    oldest_check = min(last_checks, key=lambda test: test.date, default=certified)
    next_check = last_day(oldest_check.date, SCALE_CHECK_MONTHS)
    if next_check < certified.valid_until:
        yield InterimDuty("scale_check", next_check, oldest_check)

    # A comparison counts only if it was made after the certificate's first year.
    comparisons = [test for test in passed_tests if test.done & {"comparison", "interim_comparison"}]
    if not any(test.date > last_day(certified.date, 12) for test in comparisons):
        due_dates = {duty["date"] for duty in certified.due if duty["what"] == "comparison"}
        for date in due_dates:
            yield InterimDuty("comparison", datetime.date.fromisoformat(date), certified)


FOLLOWED = Followed(_judged_uncertainties, "each", interim_duties=_interim_duties)
