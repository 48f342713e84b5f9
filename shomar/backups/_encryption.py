"""A backup under a passphrase: `MAGIC`, a salt, and then the zip file in Cobblestone-128.

Cobblestone (c2sp.org/chunked-encryption) is AES-GCM in chunks, so a backup of any size streams,
and one that is altered or cut short is refused. Its key is drawn from the passphrase by Argon2id.
"""

import io
import secrets
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from cryptography.cobblestone import Cobblestone128Decryptor, Cobblestone128Encryptor
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.kdf.argon2 import Argon2id
from django.core.management import CommandError

FAMILY = b"Shomar encrypted backup "
MAGIC = FAMILY + b"1\n"  # changing anything below needs a new number
SALT_BYTES = KEY_BYTES = 16
COSTS: dict[str, Any] = {"iterations": 3, "lanes": 4, "memory_cost": 64 * 1024}  # RFC 9106, part 4
# Cobblestone begins with its own salt and a commitment to the key.
COMMITMENT_BYTES = 56
BLOCK_BYTES = 1 << 20
# Keyboards differ in these, and a backup is often restored on another computer.
LOOK_ALIKES = str.maketrans("يىك۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩", "ییک" + "0123456789" * 2)


def key_of(passphrase: str, salt: bytes) -> bytes:
    typed = unicodedata.normalize("NFKC", passphrase).translate(LOOK_ALIKES).strip()
    return Argon2id(salt=salt, length=KEY_BYTES, **COSTS).derive(typed.encode())


class Encrypting(io.RawIOBase):
    def __init__(self, stream: IO[bytes], passphrase: str) -> None:
        salt = secrets.token_bytes(SALT_BYTES)
        self.stream = stream
        self.cipher = Cobblestone128Encryptor(key_of(passphrase, salt), MAGIC)
        stream.write(MAGIC + salt)

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self.stream.write(self.cipher.update(data))
        return len(data)


@contextmanager
def encrypting(stream: IO[bytes], passphrase: str) -> Iterator[Any]:
    """Nothing reaches the stream in clear. Without a passphrase it is the stream itself."""
    if not passphrase:
        yield stream
        return
    writer = Encrypting(stream, passphrase)
    yield writer
    stream.write(writer.cipher.finalize())


def is_encrypted(source: Path) -> bool:
    with source.open("rb") as stream:
        return stream.read(len(FAMILY)) == FAMILY


@contextmanager
def decrypted(source: Path, passphrase: str) -> Iterator[IO[bytes]]:
    """The zip file. That of an encrypted backup is a temporary file that ends with the process."""
    with source.open("rb") as stream:
        if not is_encrypted(source):
            yield stream
            return
        if stream.read(len(MAGIC)) != MAGIC:
            raise CommandError("A later version of Shomar made this backup. Upgrade first.")
        salt, commitment = stream.read(SALT_BYTES), stream.read(COMMITMENT_BYTES)
        damaged = CommandError(f"{source} is damaged. Nothing was changed.")
        if len(commitment) < COMMITMENT_BYTES:
            raise damaged
        cipher = Cobblestone128Decryptor(key_of(passphrase, salt), MAGIC)
        try:
            cipher.update(commitment)
        except InvalidTag:
            raise CommandError(
                f"The passphrase does not open {source}. Nothing was changed."
            ) from None
        with tempfile.TemporaryFile() as clear:
            try:
                while block := stream.read(BLOCK_BYTES):
                    clear.write(cipher.update(block))
                clear.write(cipher.finalize())
            except InvalidTag:
                raise damaged from None
            yield clear
