"""Where an embedded ledger lives, and who may reach it."""

import grp
import os
import pwd
import stat
from functools import cache
from pathlib import Path

from events.errors import Unavailable
from events.messages import msg

_ROOT_DATA = Path("/var/lib/gas-ledger")


def data_folder() -> Path:
    """Root's home is closed to the unprivileged server, so root's ledgers live elsewhere."""
    if server_id() is not None:
        return _ROOT_DATA
    from platformdirs import user_data_path

    return user_data_path("gas-ledger")


@cache
def server_id() -> int | None:
    """PostgreSQL will not run as root. It then gets a uid and gid that no account has.

    `nobody` would not do, since any other process running as `nobody` could read the ledger.
    """
    if os.geteuid() != 0:
        return None
    for candidate in range(65531, 65000, -1):
        if not _is_known(candidate):
            return candidate
    raise Unavailable(
        msg(
            "No uid from 65001 to 65531 is free for the embedded server to run as.",
            code="no-free-uid",
        )
    )


def _is_known(number: int) -> bool:
    for look_up in (pwd.getpwuid, grp.getgrgid):
        try:
            look_up(number)
        except KeyError:
            continue
        return True
    return False


def first_closed(path: Path) -> Path | None:
    """The outermost existing folder on a path that other users cannot pass through."""
    for folder in [*reversed(path.parents), path]:
        if folder.is_dir() and not folder.stat().st_mode & stat.S_IXOTH:
            return folder
    return None


def prepare(folder: Path, home: Path) -> None:
    """Make `home`, inside `folder`, for its owner and the server alone."""
    server = server_id()
    if home.exists() and home.stat().st_uid != os.geteuid():
        raise Unavailable(
            msg(
                "The ledger in {folder} belongs to uid {uid}. Run as that user.",
                code="ledger-of-other-user",
                folder=folder,
                uid=home.stat().st_uid,
            )
        )
    if server is not None and (closed := first_closed(folder)):
        is_ours = closed == folder and set(folder.iterdir()) <= {home}
        if not is_ours or folder.stat().st_uid != 0:
            raise Unavailable(
                msg(
                    "Under root the database server runs unprivileged, and it cannot reach "
                    "{folder} because {closed} is closed to other users. "
                    "Choose a folder such as {root_data}, or run as an ordinary user.",
                    code="folder-closed-to-server",
                    folder=folder,
                    closed=closed,
                    root_data=_ROOT_DATA / "ledger",
                )
            )
        folder.chmod(0o711)
    for missing in [*reversed(folder.parents), folder]:
        if not missing.is_dir():
            missing.mkdir(mode=0o700, exist_ok=True)
            if server is not None:
                missing.chmod(0o711)
    home.mkdir(mode=0o700, exist_ok=True)
    if server is not None:
        os.chown(home, 0, server)
    home.chmod(0o700 if server is None else 0o710)


def hand_over(folder: Path, owner: int) -> None:
    """Give a tree to a uid, in the server's group. The top goes last: it marks the job done."""
    group = server_id()
    assert group is not None
    for path in [*folder.rglob("*"), folder]:
        os.chown(path, owner, group, follow_symlinks=False)
