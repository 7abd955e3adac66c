"""The worker process: SWI-Prolog, embedded by pyswip, answering on the two pipes that it is given.

pyswip takes over signals and `sys.exit` and can crash its process, so it is imported nowhere else.
Run as a script, this imports nothing of Hornbeam.
"""

import locale
import os
import sys
import threading
import time

NO_SWI_PROLOG = 3


def die_with(parent: int) -> None:
    """A busy process would not notice that its pipes are closed."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(0)


def use_unicode_locale() -> None:
    """SWI-Prolog asks the locale what a letter is. The machine always answers as a UTF-8 locale does."""
    for name in ("C.UTF-8", "en_US.UTF-8", "UTF-8"):
        try:
            locale.setlocale(locale.LC_CTYPE, name)
        except locale.Error:
            continue
        if overall := os.environ.pop("LC_ALL", None):
            os.environ["LANG"] = overall
        os.environ["LC_CTYPE"] = name
        return


def main(requests: int, replies: int, parent: int) -> None:
    threading.Thread(target=die_with, args=(parent,), daemon=True).start()
    use_unicode_locale()
    try:
        # The parent imports this module too, and must not load pyswip.
        from pyswip import Prolog
    except Exception:
        os._exit(NO_SWI_PROLOG)
    # Names go by the environment, as pyswip escapes nothing in a query.
    os.environ["HORNBEAM_SERVE"] = os.path.join(os.path.dirname(__file__), "serve.pl")
    goal = (
        f"getenv('HORNBEAM_SERVE', File), use_module(File), serve('/dev/fd/{requests}', '/dev/fd/{replies}')"
    )
    list(Prolog.query(goal))
    os._exit(0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
