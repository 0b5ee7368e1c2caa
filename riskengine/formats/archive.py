"""The study archive as a container: a ZIP file whose manifest gives its format version and each file's SHA-256."""

import hashlib
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO, Literal

from pydantic import BaseModel

from riskengine.documents import Document, located
from riskengine.errors import InputError

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
MAX_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 2 * 2**30
MAX_MEMBER_BYTES = 256 * 2**20
MAX_MANIFEST_BYTES = 8 * 2**20
MAX_MEMBERS = 20_000

_INPUT = re.compile(r"analyses/([1-9][0-9]{0,8})/input\.json")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError, OverflowError)


class _Stamp(BaseModel):
    format: Literal["castalia-study-archive"]
    format_version: int


class Manifest(Document):
    format: Literal["castalia-study-archive"] = "castalia-study-archive"
    format_version: Literal[1] = 1
    title: str
    is_pseudonymous: bool
    created_at: datetime
    sha256: dict[str, str] = {}


def analysis_file(number: int, document: Literal["input", "result"]) -> str:
    return f"analyses/{number}/{document}.json"


def write_archive(file: IO[bytes], manifest: Manifest, members: Iterable[tuple[str, Iterable[bytes]]]) -> None:
    """Each member is a name and its content in pieces."""
    digests = {}
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as packed:
        for name, pieces in members:
            digest = hashlib.sha256()
            with packed.open(name, "w") as member:
                for piece in pieces:
                    digest.update(piece)
                    member.write(piece)
            digests[name] = digest.hexdigest()
        packed.writestr(MANIFEST, manifest.model_copy(update={"sha256": digests}).model_dump_json(indent=2))


class Archive:
    """An archive whose files have all matched their checksums. Nothing is ever unpacked to disk."""

    def __init__(self, file: IO[bytes], *, name: str) -> None:
        self.name = name
        if file.seek(0, 2) > MAX_BYTES:
            raise InputError(f"The archive is larger than the limit of {MAX_BYTES // 2**20} MB.", name)
        try:
            self._zip = zipfile.ZipFile(file)
        except _DAMAGE as error:
            raise InputError("This is not a study archive: it is not a ZIP file, or is cut short.", name) from error
        self._members = self._find_members()
        self.manifest = self._read_manifest()
        self._check_sums()

    def __contains__(self, member: str) -> bool:
        return member in self._members

    @property
    def analyses(self) -> list[int]:
        return sorted(int(match[1]) for member in self._members if (match := _INPUT.fullmatch(member)))

    def place(self, member: str) -> str:
        return f"{self.name}, {member}"

    def read(self, member: str) -> bytes:
        with self._open(member) as content:
            return content.read(MAX_MEMBER_BYTES)

    def lines(self, member: str) -> Iterator[bytes]:
        with self._open(member) as content:
            yield from content

    @contextmanager
    def _open(self, member: str) -> Iterator[IO[bytes]]:
        if member not in self._members:
            raise InputError("This file is missing.", self.place(member))
        try:
            with self._zip.open(self._members[member]) as content:
                yield content
        except _DAMAGE as error:
            raise InputError("This file is damaged or encrypted.", self.place(member)) from error

    def _find_members(self) -> dict[str, zipfile.ZipInfo]:
        """By name. An archive that was unpacked and packed again may sit in a folder, beside a system's own files."""
        entries = [
            each
            for each in self._zip.infolist()
            if not (each.filename.endswith(("/", ".DS_Store")) or each.filename.startswith("__MACOSX/"))
        ]
        if len(entries) > MAX_MEMBERS or sum(each.file_size for each in entries) > MAX_UNPACKED_BYTES:
            limits = f"{MAX_MEMBERS:,} files or {MAX_UNPACKED_BYTES // 2**20:,} MB"
            raise InputError(f"The archive unpacks to more than the limit of {limits}.", self.name)
        manifests = [each.filename for each in entries if each.filename.rpartition("/")[2] == MANIFEST]
        if not manifests:
            raise InputError(f"This is not a study archive: it has no {MANIFEST}.", self.name)
        folder, members = min(manifests, key=len).removesuffix(MANIFEST), {}
        for entry in entries:
            member = entry.filename.removeprefix(folder)
            limit = MAX_MANIFEST_BYTES if member == MANIFEST else MAX_MEMBER_BYTES
            if entry.file_size > limit:
                raise InputError(f"This file is larger than the limit of {limit // 2**20} MB.", self.place(member))
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("This file is not packed by the usual method, deflate.", self.place(member))
            if member in members:
                raise InputError("This file is in the archive twice.", self.place(member))
            members[member] = entry
        return members

    def _read_manifest(self) -> Manifest:
        content = self.read(MANIFEST)
        with located(self.place(MANIFEST)):
            if (version := _Stamp.model_validate_json(content).format_version) > FORMAT_VERSION:
                raise InputError(f"Format version {version} needs a later release of Castalia.", self.name)
            return Manifest.model_validate_json(content)

    def _check_sums(self) -> None:
        if unlisted := self._members.keys() - self.manifest.sha256.keys() - {MANIFEST}:
            raise InputError("The manifest does not list this file.", self.place(min(unlisted)))
        for member, expected in self.manifest.sha256.items():
            with self._open(member) as content:
                digest = hashlib.file_digest(content, "sha256").hexdigest()  # type: ignore[call-overload]
            if digest != expected:
                raise InputError("This file does not match its checksum: it has been changed.", self.place(member))
