"""Where a replanned case stands, in words for the page and the terminal."""

from gms_moo.case import Case
from gms_moo.case.log import counted

UNAVOIDABLE = "Broken in every plan, by the begun, fixed and locked outages alone"


def today_sentence(case: Case) -> str:
    """As of when, which days count, and how many outages have begun."""
    windows = case.windows
    begun = int((windows.fixed & (windows.first < case.today)).sum())
    movable = int((~windows.fixed).sum())
    return (
        f"As of {case.settings.as_of}, {begun:,} of {counted(len(windows.fixed), 'outage')}"
        f" {'has' if begun == 1 else 'have'} begun, and {movable:,} may still move."
        f" Metrics and rules count the {counted(case.n_days - case.today, 'day')} left."
    )


def from_today(case: Case) -> str:
    """What a title ends with if its figure leaves out the past."""
    return f", from {case.settings.as_of}" if case.today else ""
