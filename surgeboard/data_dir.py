"""The folder that holds the embedded database and the generated secret key."""

import os
import secrets
import tempfile
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class DataDir:
    path: Path

    @classmethod
    def from_environment(cls) -> "DataDir":
        return cls(Path(os.environ.get("SURGEBOARD_DATA_DIR") or "~/.surgeboard").expanduser())

    def file(self, name: str) -> Path:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        return self.path / name

    def secret_key(self) -> str:
        target = self.file("secret_key")
        if not target.exists():
            draft = self._draft(secrets.token_urlsafe(50))
            try:
                # A link never replaces a file, so processes that start together share one key.
                os.link(draft, target)
            except FileExistsError:
                pass
            finally:
                draft.unlink()
        return target.read_text().strip()

    def last_address(self) -> str | None:
        """Return the URL at which `serve` last listened, for links that other commands print."""
        target = self.path / "address"
        return target.read_text().strip() if target.exists() else None

    def remember_address(self, url: str) -> None:
        if url != self.last_address():
            self._draft(url).replace(self.file("address"))

    def _draft(self, text: str) -> Path:
        """Write `text` to a new file that only its owner can read."""
        with tempfile.NamedTemporaryFile("w", dir=self.file("."), delete=False) as draft:
            draft.write(text)
        return Path(draft.name)
