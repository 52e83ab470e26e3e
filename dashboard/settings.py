"""How the server was started. The launcher sets this once; the pages read it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from stylobate.core.language.catalogues import languages, preferred


@dataclass(frozen=True)
class Settings:
    """``editors`` are e-mail addresses and ``sign_in`` the ``[auth]`` table; empty without a sign-in."""

    workspace: Path | None = None
    host: str = "127.0.0.1"
    port: int = 8501
    read_only: bool = False
    allowed_hosts: tuple[str, ...] = ()
    tiles: bool = True
    editors: frozenset[str] = frozenset()
    sign_in: dict[str, Any] = field(default_factory=dict, repr=False)
    trust_provider: bool = False
    """Whether an address counts as verified where the provider says nothing about that."""
    language: str = ""
    """The code of that in which pages open, whatever the browser's."""

    def language_for(self, asked: str, accepted: str) -> str:
        """A code. The address goes before the operator's choice, and that before the browser's."""
        return asked if asked in languages() else self.language or preferred(accepted)

    def may_edit(self, claims: dict[str, Any]) -> bool:
        """``claims`` are those of the visitor's identity token."""
        if self.read_only or not self.sign_in:
            return not self.read_only
        verified = str(claims.get("email_verified", self.trust_provider)).lower() == "true"
        return (
            bool(claims.get("is_logged_in"))
            and verified
            and str(claims.get("email", "")).lower() in self.editors
        )


current = Settings()
