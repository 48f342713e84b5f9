"""Being asked to stop."""

import signal

# A service manager's request, a closed terminal, and Ctrl-Break on Windows.
REQUESTS_TO_STOP = ("SIGTERM", "SIGHUP", "SIGBREAK")


def stop_like_ctrl_c() -> None:
    """Left alone, these end the process on the spot, with its temporary files still there."""
    for name in REQUESTS_TO_STOP:
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as under `nohup`
            signal.signal(number, signal.default_int_handler)
