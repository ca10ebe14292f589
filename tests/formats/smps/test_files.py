import pytest

from geometry.errors import InputError, LimitError
from geometry.formats.load import load_instance
from geometry.formats.storage.zip_archive import zipped
from tests.formats.helpers import FAULTS, FILES, data, optimum, uploaded
from tests.formats.smps.examples import KIOSK, VALUE, kiosk


@pytest.mark.parametrize("name", KIOSK)
def test_any_of_the_three_files_finds_the_others(name):
    assert optimum(load_instance(FILES / name)) == VALUE


def test_an_mps_file_is_the_core_only_if_there_is_no_other(tmp_path):
    for name, text in (KIOSK | {"kiosk.mps": KIOSK["kiosk.cor"]}).items():
        (tmp_path / name).write_text(text)
    assert len(load_instance(tmp_path / "kiosk.mps").stages) == 1
    (tmp_path / "kiosk.cor").unlink()
    assert len(load_instance(tmp_path / "kiosk.mps").stages) == 2


def test_a_zip_and_its_limits():
    files = {f"folder/{name}": text for name, text in KIOSK.items()} | {"README": "hi", "__MACOSX/._kiosk.cor": "\0"}
    assert data(uploaded({"a.zip": zipped(files)})) == data(kiosk())
    with pytest.raises(LimitError, match="unpacked"):
        uploaded({"a.zip": zipped({"a.cor": b" " * 34_000_000})})
    with pytest.raises(InputError, match="damaged"):
        uploaded({"a.zip": zipped(files)[:200]})
    with pytest.raises(InputError, match="lacks the time file"):
        uploaded({"kiosk.cor": KIOSK["kiosk.cor"]})


CORE, TIME, STOCH = KIOSK.values()
# With a demand of 2 or 6, buy 6 and sell 5 of them on average.
OTHER_STOCH, OTHER_VALUE = STOCH.replace("4.0", "6.0"), 6 - 3 * 5
OTHER_CORE = CORE.replace("-3.0", "-0.5")


def folder_of(path, files):
    for name, text in files.items():
        (path / name).parent.mkdir(exist_ok=True)
        (path / name).write_text(text)
    return path


@pytest.mark.parametrize("name", ["shared-core.smps", "shared-core-2.sto", "shared-core.cor", "shared-core.tim"])
def test_a_core_that_is_shared(name):
    assert optimum(load_instance(FAULTS / name)) == -6


@pytest.mark.parametrize(
    ("given", "files"),
    [
        ("ab-8.sto", {"a.cor": OTHER_CORE, "ab.cor": CORE, "ab.tim": TIME, "ab.sto": STOCH, "ab-8.sto": OTHER_STOCH}),
        ("high.sto", {"a.cor": CORE, "b.tim": TIME, "low.sto": STOCH, "high.sto": OTHER_STOCH, "lp.mps": OTHER_CORE}),
        ("a.sto.16", {"a.cor": CORE, "a.tim": TIME, "a.sto.8": STOCH, "a.sto.16": OTHER_STOCH}),
        ("a.cor", {"a.cor": CORE, "a.tim": TIME, "a.sto": OTHER_STOCH, "a.sto.bak": STOCH, "a2.sto": STOCH}),
        ("a.cor", {"a.cor": CORE, "a.tim": TIME, "a-2.sto": OTHER_STOCH, "ab.cor": CORE, "ab.sto": STOCH}),
        ("A.SCE", {"a.MPS": CORE, "a.TIME": TIME, "A.SCE": OTHER_STOCH}),
        ("a.smps", {"a.smps": "* a list\nd/x\n\nd/y\nd/z", "d/x": OTHER_STOCH, "d/y": CORE, "d/z": TIME}),
        ("a.smps", {"a.smps": "/old/x.cor ../y.tim z.sto", "x.cor": CORE, "y.tim": TIME, "z.sto": OTHER_STOCH}),
        ("a.mps", {"a.mps": (CORE + TIME).replace("ENDATA", "*") + OTHER_STOCH}),
        ("a.smps", {"a.smps": CORE + TIME + OTHER_STOCH}),
    ],
)
def test_the_files_that_are_meant_are_found(tmp_path, given, files):
    assert optimum(load_instance(folder_of(tmp_path, files) / given)) == OTHER_VALUE


@pytest.mark.parametrize(
    ("given", "files", "words"),
    [
        ("a.cor", {"a.cor": CORE, "a.tim": TIME, "a1.sto": STOCH, "a2.sto": STOCH}, "2 stoch files: “a1.sto”, “a2"),
        ("c.sto", {"a.cor": CORE, "b.cor": CORE, "a.tim": TIME, "c.sto": STOCH}, "2 core files"),
        ("a.cor", {"a.cor": CORE, "a.tim": TIME, "b.cor": CORE, "b.sto": STOCH}, "lacks the stoch file"),
        ("d/a.smps", {"d/a.smps": "../kiosk.cor\nb.tim\nb.sto"} | KIOSK, "“../kiosk.cor” is missing"),
        ("a.smps", {"a.smps": "kiosk.cor\nkiosk.tim"} | KIOSK, "not a list of three"),
    ],
)
def test_a_choice_of_files_is_never_guessed(tmp_path, given, files, words):
    with pytest.raises(InputError, match=words):
        load_instance(folder_of(tmp_path, files) / given)


def test_three_paths_in_any_order_and_any_folder(tmp_path):
    files = {"c/data": OTHER_STOCH, "a/data": CORE, "b/data": TIME}
    assert optimum(load_instance([folder_of(tmp_path, files) / name for name in files])) == OTHER_VALUE


def test_uploads_and_zips_choose_as_a_folder_does():
    files = KIOSK | {"kiosk.sto.6": OTHER_STOCH}
    listed = files | {"a.smps": "kiosk.cor\nkiosk.tim\nkiosk.sto.6"}
    for upload in (uploaded, lambda files: uploaded({"a.zip": zipped({f"d/{name}": files[name] for name in files})})):
        assert optimum(upload(listed)) == OTHER_VALUE
        with pytest.raises(InputError, match="2 stoch files"):
            upload(files)
        instance = upload(KIOSK | {"k.cor": OTHER_CORE})
        assert (optimum(instance), "and not from" in instance.warnings[0]) == (VALUE, True)
