"""The packer, through `packscore package`: packed decoders build, and do what their sources do."""

import json
import zipfile
from pathlib import Path

import pytest
from runs import data_file, manifest
from support import BIN, ROOT, call, packscore

GOLDEN = ROOT / "tests/golden"


def source_in(spec, name="package"):
    packscore("package", spec, "--out", f"{name}.zip")
    with zipfile.ZipFile(f"{name}.zip") as package:
        package.extractall(name)
    return Path(name, "decode.cpp").read_text()


def built_from(spec, name="package"):
    source_in(spec, name)
    call("sh", "build", cwd=name)
    return Path(name, "decode").absolute()


def unoptimised(name):
    """The shipped manifest, with a decoder that is quick to build."""
    shipped = ROOT / "manifests/compressors"
    keys = json.loads((shipped / f"{name}.json").read_text())
    decoder = keys["decoder"]
    decoder["source"] = str(shipped / decoder["source"])
    decoder["include"] = [str(ROOT)]
    decoder["flags"] = [flag for flag in decoder["flags"] if flag != "-O3"]
    return data_file(f"{name}.json", json.dumps(keys).replace("{bin}", str(BIN)).encode())


def test_awkward_source_prints_the_same_when_packed():
    decoder = {"source": str(ROOT / "tests/helpers/awkward.cpp"), "flags": ["-std=c++20"]}
    packed = built_from(manifest(decoder={**decoder, "pack": {}}))
    call("c++", "-std=c++20", decoder["source"], "-o", "plain")
    assert call(packed).stdout == call("./plain").stdout
    assert "Registrar" not in Path("package/decode.cpp").read_text()


def test_a_source_is_renamed_only_if_the_manifest_asks():
    data_file("main.cpp", b"int helper() { return 0; } int main() { return helper(); }")
    assert "helper" in source_in(manifest(decoder={"source": "main.cpp"}))
    assert "helper" not in source_in(manifest(decoder={"source": "main.cpp", "pack": {}}))


def test_source_that_the_packer_cannot_follow_is_only_stripped():
    data_file("main.cpp", b"#define F(x) f_##x\nint f_a() { return 0; } int main() { F(a)(); }")
    mine = manifest(decoder={"source": "main.cpp", "pack": {}})
    assert "the macro F pastes names" in packscore("package", mine, "--out", "p.zip")
    assert b"int f_a(){" in zipfile.ZipFile("p.zip").read("decode.cpp")


def test_a_constant_to_omit_that_the_source_lacks_is_named():
    data_file("main.cpp", b"int main() {}")
    mine = manifest(decoder={"source": "main.cpp", "pack": {"omit": {"default": ["with_typo"]}}})
    assert "with_typo" in packscore("package", f"{mine}:default", "--out", "p.zip", status=2)


@pytest.mark.parametrize("name", ["x3", "stc"])
def test_the_paper_package_decodes_its_own_preset_and_refuses_another(name):
    decoder = built_from(f"{unoptimised(name)}:paper")
    call(decoder, GOLDEN / f"archives/paper-mixed-v1.{name}", "restored")
    assert Path("restored").read_bytes() == (GOLDEN / "originals/mixed").read_bytes()
    refused = call(decoder, GOLDEN / f"archives/default-mixed-v1.{name}", "other", status=1)
    assert b"for another preset" in refused.stderr
    assert not Path("other").exists()


def test_the_same_source_gives_the_same_zip_in_any_folder_and_locale(monkeypatch):
    source = (ROOT / "docs/example/decode.cpp").read_bytes()
    for copy, locale in (("one", "C"), ("two", "C.UTF-8")):
        monkeypatch.setenv("PACKSCORE_CACHE", f"cache-{copy}")
        monkeypatch.setenv("LC_ALL", locale)
        data_file(f"{copy}/main.cpp", source)
        mine = manifest(f"{copy}/mine.json", decoder={"source": "main.cpp", "pack": {}})
        packscore("package", mine, "--out", f"{copy}.zip")
    assert Path("one.zip").read_bytes() == Path("two.zip").read_bytes()
