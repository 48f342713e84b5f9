"""The envelope alone. tests/servers restores a whole site from one."""

import pytest
from django.core.management import CommandError

from shomar.backups import _encryption, _passphrases
from shomar.backups._encryption import decrypted, encrypting
from shomar.backups.writing import write_backup

PHRASE = "درخت کنار چاه ۱۴۰۲"
CONTENT = b"Plantedname 0012345679\n" * 3000
HEAD, CHUNK = len(_encryption.MAGIC) + 16 + 56, 16 * 1024 + 16
# Made by the first version that encrypted, with the real costs. It must open for ever.
KEPT = bytes.fromhex(
    "53686f6d617220656e63727970746564206261636b757020310a1842d580ccc961241721d94840f3"
    "aec4ce123f77ba10a8e7daa3dff7b07cb912ff55e8c13ee985410669a849da89149bf37ea5541e57"
    "93e2db8ab1a99c791271a12b5c9d399b930f68601366373e20aeb5b43339662ebc5b2b224328"
)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(_encryption, "COSTS", {"iterations": 1, "lanes": 1, "memory_cost": 8})
    with (tmp_path / "a.shomar").open("wb") as stream, encrypting(stream, PHRASE) as sink:
        sink.write(CONTENT)
    return tmp_path / "a.shomar"


def opened(file, phrase=PHRASE):
    with decrypted(file, phrase) as stream:
        stream.seek(0)
        return stream.read()


def test_it_hides_its_content_and_opens_on_another_keyboard(file):
    assert b"Planted" not in file.read_bytes()
    assert opened(file, "درخت كنار چاه 1402") == CONTENT


def test_the_first_format_still_opens(tmp_path):
    (tmp_path / "kept").write_bytes(KEPT)
    assert opened(tmp_path / "kept") == b"kept"


def test_a_wrong_passphrase_is_not_taken_for_damage(file):
    with pytest.raises(CommandError, match="passphrase does not open"):
        opened(file, "another passphrase")


@pytest.mark.parametrize(
    "harm",
    [
        lambda whole: whole[:30],
        lambda whole: whole[: HEAD + 2 * CHUNK],
        lambda whole: whole[:HEAD] + whole[HEAD + CHUNK :],
        lambda whole: whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:],
        lambda whole: whole + b"\0",
    ],
)
def test_any_damage_is_found(file, harm):
    file.write_bytes(harm(file.read_bytes()))
    with pytest.raises(CommandError, match="damaged"):
        opened(file)


def test_a_short_or_empty_passphrase_writes_nothing(tmp_path):
    with pytest.raises(CommandError, match="at least 12"):
        write_backup(tmp_path / "a.shomar", "short")
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "empty").write_text("\n")
    with pytest.raises(CommandError, match="must hold the passphrase"):
        _passphrases.given(tmp_path / "empty")
