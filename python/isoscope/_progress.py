"""One line of progress, for a terminal or a notebook."""

import sys

_WIDTH = 44


def show(state: tuple[str, float] | None) -> None:
    """Write an activity and its finished share over the last line, or clear that."""
    if sys.stderr is None or not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        return
    text = f"{state[0]} {state[1]:.0%}" if state else ""
    print(text.ljust(_WIDTH), end="\r", file=sys.stderr, flush=True)
