"""The ledger of background jobs, shared by every web and worker process.

A job runs in a thread or a Celery worker. It is stopped by a mark in the ledger, which it sees at
its next progress report or cached call: nothing from a browser ever names a process.
"""

import json
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError
from engine.progress import Progress
from services import cache
from services.config import config
from services.database import Database
from services.page import UNEXPECTED

log = logging.getLogger("sunfade")

LOST_AFTER_SECONDS = 15.0
LOST = "The calculation stopped because its worker went away. Your project is unchanged."
_ABANDONED_AFTER_SECONDS = 180.0
"""A hidden browser tab may ask only once a minute."""
_WAITING_PER_USER = 10

_LEDGER = Database(
    "jobs.sqlite",
    version=1,
    durable=False,
    schema="""
    CREATE TABLE IF NOT EXISTS jobs (
        id TEXT PRIMARY KEY, owner TEXT NOT NULL, slot TEXT NOT NULL, task TEXT NOT NULL,
        arguments TEXT NOT NULL, state TEXT NOT NULL DEFAULT 'waiting',
        cancelled INTEGER NOT NULL DEFAULT 0, alive_at REAL NOT NULL, wanted_at REAL NOT NULL,
        share REAL NOT NULL DEFAULT 0, doing TEXT NOT NULL DEFAULT 'Waiting for a free worker',
        outcome TEXT)
    """,
)

Task = Callable[[str, Any, Progress], str]
"""Takes the owner, the job's arguments and a progress callback. Returns the outcome as text."""

_running_here: set[str] = set()


class Cancelled(BaseException):
    """Not an `Exception`, so that no handler for failed fits can swallow it."""


@dataclass(frozen=True)
class Status:
    """``state`` is "waiting", "running", "done" or "failed"; a failure's outcome is its message."""

    state: str
    share: float
    doing: str
    outcome: str | None


def submit(job_id: str, owner: str, slot: str, task: str, arguments: Any) -> None:
    """Enter a job. It replaces the owner's earlier job in the same slot, such as one tab's page."""
    now = time.time()
    with _LEDGER.transaction() as db:
        db.execute(
            "DELETE FROM jobs WHERE max(wanted_at, alive_at) < ?", (now - _ABANDONED_AFTER_SECONDS,)
        )
        db.execute("UPDATE jobs SET cancelled = 1 WHERE owner = ? AND slot = ?", (owner, slot))
        db.execute("DELETE FROM jobs WHERE cancelled AND state != 'running'")
        query = "SELECT count(*) FROM jobs WHERE owner = ? AND state = 'waiting'"
        crowded = db.execute(query, (owner,)).fetchone()[0] >= _WAITING_PER_USER
        db.execute(
            "INSERT INTO jobs (id, owner, slot, task, arguments, alive_at, wanted_at) "
            "VALUES (?, ?, ?, ?, ?, ?, ?)",
            (job_id, owner, slot, task, json.dumps(arguments), now, now),
        )
    if crowded:
        fail(job_id, "You have too many calculations waiting. Let some finish, or cancel them.")


def _set(job_id: str, **columns: Any) -> None:
    assignments = ", ".join(f"{name} = ?" for name in columns)
    with _LEDGER.transaction() as db:
        db.execute(f"UPDATE jobs SET {assignments} WHERE id = ?", (*columns.values(), job_id))


def fail(job_id: str, message: str) -> None:
    """End a job with a message for its owner."""
    _set(job_id, state="failed", outcome=message)


def cancel(owner: str, job_id: str) -> None:
    """Stop one of the owner's jobs, or discard its outcome."""
    with _LEDGER.transaction() as db:
        db.execute("UPDATE jobs SET cancelled = 1 WHERE id = ? AND owner = ?", (job_id, owner))
        db.execute("DELETE FROM jobs WHERE cancelled AND state != 'running'")


def status(owner: str, job_id: str) -> Status | None:
    """How one of the owner's jobs stands. None if it was cancelled or is not theirs."""
    query = "SELECT * FROM jobs WHERE id = ? AND owner = ? AND NOT cancelled"
    row = _LEDGER.connection().execute(query, (job_id, owner)).fetchone()
    if row is None:
        return None
    now = time.time()
    if now - row["wanted_at"] > 10:
        _set(job_id, wanted_at=now)
    silent = now - row["alive_at"] > LOST_AFTER_SECONDS and job_id not in _running_here
    if row["state"] == "running" and silent:
        return Status("failed", 0, "", LOST)
    return Status(row["state"], row["share"], row["doing"], row["outcome"])


def run(job_id: str, find_task: Callable[[str], Task], *, capped: bool = True) -> bool:
    """Do a waiting job here. False means that its owner has no free turn: try again shortly."""
    now = time.time()
    with _LEDGER.transaction() as db:
        query = "SELECT * FROM jobs WHERE id = ? AND state = 'waiting' AND NOT cancelled"
        job = db.execute(query, (job_id,)).fetchone()
        if job is None:
            return True
        busy = db.execute(
            "SELECT count(*) FROM jobs WHERE owner = ? AND state = 'running' AND alive_at > ?",
            (job["owner"], now - LOST_AFTER_SECONDS),
        ).fetchone()[0]
        if capped and busy >= config().jobs_per_user:
            return False
        query = "UPDATE jobs SET state = 'running', doing = 'Working', alive_at = ? WHERE id = ?"
        db.execute(query, (now, job_id))
    try:
        with _watched(job_id) as progress:
            outcome = find_task(job["task"])(job["owner"], json.loads(job["arguments"]), progress)
        _set(job_id, state="done", outcome=outcome)
    except Cancelled:
        fail(job_id, "The calculation was cancelled.")
    except InputError as error:
        fail(job_id, str(error))
    except Exception:
        log.exception("A background job failed.")
        fail(job_id, UNEXPECTED)
    return True


@contextmanager
def _watched(job_id: str) -> Iterator[Progress]:
    """A progress callback that costs nothing: a second thread does the talking to the ledger."""
    latest = {"share": 0.0, "doing": "Working"}
    finished, unwanted = threading.Event(), threading.Event()

    def check() -> None:
        if unwanted.is_set():
            raise Cancelled

    def progress(share: float, doing: str) -> None:
        check()
        latest.update(share=float(share) if 0 <= share <= 1 else 1.0, doing=doing)

    def beat() -> None:
        query = "SELECT 1 FROM jobs WHERE id = ? AND NOT cancelled AND wanted_at > ?"
        while not finished.wait(0.15):
            now = time.time()
            _set(job_id, alive_at=now, **latest)
            wanted = _LEDGER.connection().execute(query, (job_id, now - _ABANDONED_AFTER_SECONDS))
            if wanted.fetchone() is None:
                unwanted.set()

    threading.Thread(target=beat, daemon=True).start()
    _running_here.add(job_id)
    token = cache.checkpoint.set(check)
    try:
        yield progress
    finally:
        cache.checkpoint.reset(token)
        _running_here.discard(job_id)
        finished.set()
