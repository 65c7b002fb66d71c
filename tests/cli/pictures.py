"""What the tests of `view` and `render` share: placed agents, and finding them among pixels."""

import time

import numpy as np
from PIL import Image

# One Mesa thread and no glow keep the software renderer cheap and the colors plain.
QUIET = {"LP_NUM_THREADS": "1"}
PLAIN = ("--backend", "cpu", "--threads", 1, "--glow", 0, "--agent-size", 3)

RED, CYAN, YELLOW = (255, 61, 66), (31, 216, 255), (255, 212, 38)


def place(folder, *rows, header="channel,x,y,vx,vy"):
    """Writes a state, and returns the words that start from it."""
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (folder / "start.csv").write_text("\n".join(lines) + "\n")
    return "--state", "start.csv"


def pixels(source):
    image = source if isinstance(source, Image.Image) else Image.open(source)
    return np.asarray(image.convert("RGB")).astype(int)


def near(picture, color, slack=45):
    return np.abs(picture - color).max(axis=2) <= slack


def spot(picture, color):
    """The middle of the pixels of this color, as (x, y) from the top left, or None."""
    rows, columns = np.nonzero(near(picture, color))
    return (columns.mean() + 0.5, rows.mean() + 0.5) if len(rows) else None


def is_at(picture, color, x, y, slack=1.5):
    found = spot(picture, color)
    return found is not None and np.hypot(found[0] - x, found[1] - y) <= slack


def until(condition, what):
    """Polls. The deadline only ends a test that has already failed."""
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return result
