"""The days on which an episode may start."""

from collections.abc import Iterable
from datetime import date, timedelta

Day = date | str
Period = tuple[Day, Day]


def days_of(period: Period) -> tuple[date, date]:
    """Returns a period's first and last day."""
    try:
        first, last = (date.fromisoformat(day) if isinstance(day, str) else date(day.year, day.month, day.day) for day in period)
    except (AttributeError, TypeError, ValueError):
        raise ValueError(f'{period!r} is no period; give its first and last day, as in ("2016-06-01", "2016-08-31")') from None
    if last < first:
        raise ValueError(f"the period {first} to {last} ends before it begins")
    return first, last


def all_days_of(periods: Iterable[Period]) -> list[tuple[date, date]]:
    listed = list(periods)
    if any(isinstance(period, (str, date)) for period in listed):
        raise ValueError(f'{periods!r} is no list of periods, such as [("2016-07-01", "2016-07-31")]')
    return [days_of(period) for period in listed]


def starts(period: Period, held_out: Iterable[tuple[date, date]], days: int) -> list[date]:
    """Returns each day from which so many days lie in the period, and none of them is held out."""
    first, last = days_of(period)
    rest, kept = timedelta(days - 1), list(held_out)
    every = (first + timedelta(offset) for offset in range((last - rest - first).days + 1))
    free = [day for day in every if all(day + rest < begin or day > end for begin, end in kept)]
    if not free:
        raise ValueError(f"no episode of {days} days with its warm-up fits in {first} to {last} beside held_out; widen period=, or lower run.days")
    return free
