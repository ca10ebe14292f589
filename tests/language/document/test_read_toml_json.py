import pytest

from geometry.errors import InputError
from geometry.formats.load import parse_document
from geometry.language.document.write_toml_json import to_json
from tests.formats.helpers import FILES, data, uploaded

TEXT = (FILES / "format-1.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("twin", [False, True])
def test_encodings_and_line_ends(encoding, twin):
    text = TEXT.replace("A kiosk", "Café – 5 €")
    text = to_json(parse_document(text)) if twin else text
    instance = uploaded({"upload": text.replace("\n", "\r\n").encode(encoding)})
    assert data(instance) == data(uploaded({"a.toml": TEXT}))
    assert instance.title == "Café – 5 €"


@pytest.mark.parametrize("title", ["Киоск".encode("cp1251"), "Café".encode() + b"\xe9"])
def test_another_code_page_is_not_taken_for_windows_1252(title):
    with pytest.raises(InputError, match="UTF-8"):
        uploaded({"a.toml": TEXT.encode().replace(b"A kiosk", title)})


def test_a_word_processors_signs_are_read_as_meant():
    text = TEXT.replace(" = ", "\u00a0= ").replace('"max"', "“max”").replace("-1", "−1").replace("uniform", "Uniform")
    assert data(uploaded({"a.toml": text})) == data(uploaded({"a.toml": TEXT}))


@pytest.mark.parametrize("title", ["在庫", "新聞売り子の問題", "モデル", "農家 1"])
def test_shift_jis_is_named(title):
    with pytest.raises(InputError, match="Shift JIS"):
        uploaded({"a.toml": TEXT.encode().replace(b"A kiosk", title.encode("cp932"))})


@pytest.mark.parametrize("title", ["rock’n’roll", "l’été répété", "a–b–c"])
def test_western_punctuation_is_not_taken_for_shift_jis(title):
    assert uploaded({"a.toml": TEXT.encode().replace(b"A kiosk", title.encode("cp1252"))}).title == title
