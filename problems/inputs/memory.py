"""An input that is held in memory, and is read and copied into a run as a file would be."""

from pathlib import PosixPath
from typing import Any, Self


class MemoryInput(PosixPath):
    """As a path it is only a label, for messages. It passes through any family's `load`, and `read_bytes` knows it."""

    content: bytes | None = None
    file_name = ""
    """Of its copy in a run folder."""

    @classmethod
    def of(cls, label: str, file_name: str, content: bytes) -> Self:
        own = cls(label)
        own.file_name, own.content = file_name, content
        return own

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).of, (str(self), self.file_name, self.content)


def content_in_memory(path: object) -> bytes | None:
    return path.content if isinstance(path, MemoryInput) else None
