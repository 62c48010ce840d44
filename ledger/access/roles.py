"""What each role may do."""

from dataclasses import dataclass
from typing import Literal, get_args

from events.errors import Refused
from events.messages import msg, word
from ledger.commands import Command

Role = Literal["auditor", "operator", "administrator"]
ROLES: tuple[Role, ...] = get_args(Role)
"""Each may do all that those before it may."""


class Forbidden(Refused):
    pass


@dataclass(frozen=True, slots=True)
class User:
    name: str
    role: Role
    disabled: bool = False

    def may(self, needed: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(needed)

    def require(self, needed: Role) -> None:
        if not self.may(needed):
            raise Forbidden(
                msg(
                    "This needs the role {needed}, and {name} has {role}.",
                    code="role-needed",
                    needed=word(needed),
                    name=self.name,
                    role=word(self.role),
                )
            )

    def require_for(self, command: Command) -> None:
        overrides = getattr(command, "override", None)
        self.require("administrator" if overrides else command.ROLE)
