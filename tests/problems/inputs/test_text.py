import codecs

import pytest

from overflight.problems.errors import InputError
from overflight.problems.inputs.text import decode, read_text

MIXED = "name,lat\nSão Paulo,23.5°S\n北京,39.9\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_read_with_and_without_a_mark(encoding, mark):
    assert decode((mark + MIXED).encode(encoding), "f") == (MIXED, ())


@pytest.mark.parametrize(
    "text",
    ["São Paulo", "Conceição", "23.5°S", "Zürich, Köln", "Évora", "L’Aquila – “old town”", "Hämeenlinna Jyväskylä"],
)
def test_windows_1252_is_not_taken_for_gbk(text):
    decoded = decode(f"{text},1\n".encode("cp1252"), "f")
    assert decoded.text == f"{text},1\n"
    assert "Windows-1252" in decoded.warnings[0]


@pytest.mark.parametrize("text", ["北京", "深圳", "乌鲁木齐 哈尔滨", "A区 上海", "23.5°S", "臺北 高雄 基隆", "港"])
def test_gbk_is_not_taken_for_windows_1252(text):
    decoded = decode(f"{text},1\n".encode("gbk"), "f")
    assert decoded.text == f"{text},1\n"
    assert "GBK" in decoded.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "Москва Казань".encode("cp1251"),
        "とうきょう おおさか".encode("cp932"),
        "서울 부산 인천 대구 대전 광주 수원 울산 창원 고양 용인 성남".encode("cp949"),
        "São Paulo, Zürich, ".encode() + "Köln".encode("cp1252"),
    ],
)
def test_other_and_mixed_encodings_are_refused(content):
    with pytest.raises(InputError, match=r"f, line 2: .*Save it as UTF-8"):
        decode(b"name\n" + content, "f")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_line_ends(end):
    assert decode(f"a{end}b{end}\x1a".encode(), "f").text == "a\nb\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx or CSV"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not plain text"),
        (codecs.BOM_UTF16_LE + b"a\0b", "cut short"),
    ],
)
def test_what_is_not_text_is_named(content, cause):
    with pytest.raises(InputError, match=cause):
        decode(content, "f")


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path)
