"""Each piece of work runs in a new process, so that no cache helps it and it can be stopped."""

import multiprocessing
import os
import re
from pathlib import Path

LIMIT = 20
REPEATS = 3


def peak_megabytes():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def _work(pipe, task, arguments):
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Storm logs there, among our tables.
    for message in task(lambda: pipe.send("started"), *arguments):
        pipe.send(message)


def _once(task, arguments, limit):
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_work, args=(theirs, task, arguments))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return (ours.recv(), ours.recv()) if ours.poll(limit) else None
    finally:
        process.kill()
        process.join()


def apart(task, *arguments, limit=LIMIT):
    """The seconds and the findings of the best run, or None past the limit.

    `task(started, *arguments)` calls `started` as its clock starts, and yields these two.
    """
    if (first := _once(task, arguments, limit)) is None:
        return None
    others = (_once(task, arguments, limit) for _ in range(REPEATS - 1))
    return min([first, *filter(None, others)], key=lambda run: run[0])
