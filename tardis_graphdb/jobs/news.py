"""What a job's run changed: a sentence for people, and a notice if the minimum rose."""

from ..db.pages import Tx
from ..db.queue import notices
from ..db.queue.stored import Job
from ..db.runs import Case, News
from ..errors import counted
from ..questions.result import Result, shown


def in_words(news: News | None) -> str | None:
    """What changed since the last run under the label, if there was one."""
    if news is None or news.previous_size is None:
        return None
    before, now = news.previous_size, news.size
    moved = "rose" if now > before else "fell"
    parts = [
        f"The size stays at {now:,}." if now == before else f"The size {moved} from {before:,} to {now:,}."
    ]
    if news.introductions:
        parts.append(
            f"{counted(len(news.introductions), 'new introduction')}: {_listed(news.introductions)}."
        )
    if news.unexplained:
        cases = counted(len(news.unexplained), "new case")
        parts.append(f"{cases} that no earlier source explains: {_listed(news.unexplained)}.")
    return " ".join(parts)


def _listed(cases: list[Case]) -> str:
    return shown([f"{case.id}" if case.strain is None else f"{case.id} ({case.strain})" for case in cases])


def post_if_risen(tx: Tx, job: Job, run: str, label: str, result: Result, news: News) -> None:
    if news.previous_size is None or news.size <= news.previous_size:
        return
    facts = {
        "label": label,
        "run": run,
        "size": news.size,
        "previous_size": news.previous_size,
        **{name: getattr(result, name, None) for name in ("optimal", "lower_bound")},
        "new_introductions": len(news.introductions),
        "unexplained_cases": len(news.unexplained),
        "text": f"The number of introductions under {label} rose from {news.previous_size:,} to {news.size:,}"
        + ("." if getattr(result, "optimal", False) else ", but that is not proven to be the minimum."),
    }
    personal = {
        "introductions": [case._asdict() for case in news.introductions],
        "unexplained": [case._asdict() for case in news.unexplained],
        "own": job.own,
    }
    notices.post(tx, "minimum_rose", job.identity() | facts, personal)
