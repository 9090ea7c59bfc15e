"""How long a certificate lasts."""

import calendar
import datetime


def last_day(start: datetime.date, months: int) -> datetime.date:
    """The day before the same date `months` later or, if that month has no such date, its last day.

    >>> print(last_day(datetime.date(2026, 3, 12), 36), last_day(datetime.date(2026, 8, 31), 6))
    2029-03-11 2027-02-28
    """
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    length = calendar.monthrange(year, month + 1)[1]
    if start.day > length:
        return datetime.date(year, month + 1, length)
    return datetime.date(year, month + 1, start.day) - datetime.timedelta(days=1)
