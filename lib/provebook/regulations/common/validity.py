"""This module finds the last day on which a certificate is valid."""

import calendar
import datetime


def last_day(start: datetime.date, months: int) -> datetime.date:
    """Return the day before the same date `months` later. If that month has no such date, return its last day.

    >>> print(last_day(datetime.date(2026, 3, 12), 36), last_day(datetime.date(2026, 8, 31), 6))
    2029-03-11 2027-02-28
    """
    year, month_index = divmod(12 * start.year + start.month - 1 + months, 12)
    month = month_index + 1
    _, days_in_month = calendar.monthrange(year, month)
    if start.day > days_in_month:
        return datetime.date(year, month, days_in_month)
    return datetime.date(year, month, start.day) - datetime.timedelta(days=1)
