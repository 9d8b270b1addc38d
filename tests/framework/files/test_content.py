"""Files are unpacked and decoded by their content, and absurd ones are refused."""

import bz2
import gzip
import io
import lzma
import os
import pickle
import subprocess
import sys
import tarfile
import threading
import zipfile

import py7zr
import pytest

from skyopt.errors import InputError
from skyopt.files import archives, read_bytes, read_json, read_text

TEXT = "name,size\nZürich – €,2\n"


def zipped(data, names=("a.csv",)):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data)
    return packed.getvalue()


def seven_zipped(data):
    packed = io.BytesIO()
    with py7zr.SevenZipFile(packed, "w") as archive:
        archive.writestr(data, "folder/a.csv")
    return packed.getvalue()


def tarred(data):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in (("README.txt", b"Notes"), ("a.csv.gz", gzip.compress(data))):
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return packed.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped, seven_zipped, tarred]


@pytest.fixture
def file(tmp_path):
    def write(data):
        (tmp_path / "input").write_bytes(data)
        return tmp_path / "input"

    return write


@pytest.mark.parametrize("pack", PACKERS)
def test_compression_is_recognised_without_a_name(file, pack):
    assert read_text(file(pack(TEXT.encode()))) == TEXT


@pytest.mark.parametrize("pack", PACKERS[:-1])
def test_a_download_that_was_cut_short_is_refused(file, pack):
    with pytest.raises(InputError, match="cannot be unpacked"):
        read_bytes(file(pack(TEXT.encode())[:-12]))


@pytest.mark.parametrize("pack", PACKERS)
def test_the_size_limit_counts_unpacked_bytes(file, pack, monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_BYTES", "20,000")
    with pytest.raises(InputError, match="SKYOPT_MAX_BYTES"):
        read_bytes(file(pack(b"a" * 30_000)))


@pytest.mark.parametrize("pack", [bytes, *PACKERS])
def test_a_large_file_has_its_lines_counted_before_it_is_kept(file, pack, monkeypatch):
    monkeypatch.setattr(archives, "_ONE_PASS", 50)
    path = file(pack(b"a,b\n" * 101))
    monkeypatch.setenv("SKYOPT_MAX_ROWS", "100")
    assert read_bytes(path) == b"a,b\n" * 101
    monkeypatch.setenv("SKYOPT_MAX_ROWS", "99")
    with pytest.raises(InputError, match="SKYOPT_MAX_ROWS"):
        read_bytes(path)


def test_an_archive_must_hold_one_file_apart_from_clutter(file):
    assert read_bytes(file(zipped(b"x", ["__MACOSX/._a.csv", "a.csv", ".DS_Store"]))) == b"x"
    with pytest.raises(InputError, match=r"2 files \(a.csv, b.csv\)"):
        read_bytes(file(zipped(b"x", ["a.csv", "b.csv"])))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(file, encoding, newline):
    assert read_text(file(TEXT.replace("\n", newline).encode(encoding))) == TEXT


def test_one_legacy_byte_does_not_spoil_the_utf8_around_it(file):
    assert read_text(file("Zürich ".encode() + "Genève".encode("cp1252"))) == "Zürich Genève"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (gzip.compress(b""), "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01\x08\x02", "is not text"),
        (b'{"a": 1,\n "b": }', "line 2, column 7"),
        (b"[" * 100_000, "SKYOPT_MAX_NESTING"),
        (gzip.compress(pickle.dumps([1])), "is a pickle"),
        (zipped(b"x", ["mimetype", "content.xml"]), "OpenDocument"),
        (gzip.compress(zipped(zipped(zipped(b"1")))), "more than 3 times"),
    ],
    ids=range(9),
)
def test_unusable_content_is_named(file, data, message):
    with pytest.raises(InputError, match=message):
        read_json(file(data))


@pytest.mark.parametrize(
    ("word", "encoding"),
    [("Москва", "cp1251"), ("Αθήνα", "cp1253"), ("北京", "gbk"), ("Wrocław", "cp1250")],
)
def test_json_in_another_code_page_is_refused_until_it_is_named(file, word, encoding):
    path = file(f'{{"a": 1,\n"name": "{word}"}}'.encode(encoding))
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        read_json(path)
    assert read_json(path, encoding)["name"] == word


def test_a_guessed_code_page_is_shown_with_a_word_that_rests_on_it(file, caplog):
    path = file('["Přerov"]'.encode("cp1250"))
    assert read_json(path, "cp1250") == ["Přerov"]
    assert not caplog.text
    read_json(path)
    assert "line 1: 'Pøerov' was read as Windows-1252" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_named_code_page_leaves_unicode_alone(file, encoding):
    assert read_json(file('"Москва"'.encode(encoding)), "cp1251") == "Москва"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="the system has no named pipes")
def test_a_pipe_can_be_looked_at_and_then_read(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=[gzip.compress(TEXT.encode())])
    writer.start()
    assert read_bytes(pipe).startswith(b"name")
    writer.join()
    assert read_text(pipe) == TEXT


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_bytes(tmp_path / "none")
    with pytest.raises(InputError, match="is a folder"):
        read_bytes(tmp_path)


def test_options_and_plain_files_need_no_table_library():
    code = (
        "import sys; from skyopt.files import TableOptions, read_text, write_atomic;"
        "print({'pandas', 'pyarrow', 'py7zr', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
