"""The review follows each bench's U, and a rig's yearly scale check and its comparison (7.6)."""

import datetime
from collections.abc import Iterator, Sequence

from provebook.regulations.common.review import Followed, InterimDuty, PastTest
from provebook.regulations.common.standing import SCALE_CHECK_MONTHS
from provebook.regulations.common.validity import last_day
from provebook.results.content import Results, StoredResult


def _judged_uncertainties(results: Results) -> Iterator[tuple[str, StoredResult]]:
    for bench, members in results.get("benches", {}).items():
        for name, member in members.items():
            if name.startswith("U_") and "limit" in member:
                yield f"{bench}.{name}", member


def _checks(history: Sequence[PastTest], certified: PastTest) -> Iterator[InterimDuty]:
    assert certified.valid_until
    since = [test for test in history if test.has_passed and test.date >= certified.date]
    # Every kind of test of a rig includes the scales of its benches. The bench that waited longest decides.
    last_checks = []
    for bench in certified.benches:
        weighed = [test for test in since if bench.partition(":")[0] in test.benches]
        last_checks.append(weighed[-1])
    checked = min(last_checks, key=lambda test: test.date, default=certified)
    next_check = last_day(checked.date, SCALE_CHECK_MONTHS)
    if next_check < certified.valid_until:
        yield InterimDuty("scale_check", next_check, checked)
    compared = [test for test in since if test.done & {"comparison", "interim_comparison"}]
    if not any(test.date > last_day(certified.date, 12) for test in compared):
        for date in {due["date"] for due in certified.due if due["what"] == "comparison"}:
            yield InterimDuty("comparison", datetime.date.fromisoformat(date), certified)


FOLLOWED = Followed(_judged_uncertainties, "each", interim_duties=_checks)
