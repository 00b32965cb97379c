"""Looks at the process in which a daemon runs its radio's driver."""
import pathlib


def driver_of(daemon):
    """The process id of the daemon's one child."""
    def parent_of(stat):
        try:
            return int(stat.read_text().rpartition(")")[2].split()[1])
        except OSError:
            return None
    child, = (int(stat.parent.name) for stat in pathlib.Path("/proc").glob("[0-9]*/stat")
              if parent_of(stat) == daemon.process.pid)
    return child


def has_ended(process_id):
    try:
        return ") Z " in pathlib.Path(f"/proc/{process_id}/stat").read_text()
    except OSError:
        return True
