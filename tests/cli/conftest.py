import pytest

pytest.register_assert_rewrite("command")


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    assert not list(tmp_path.rglob(".minreg-*")), "a temporary file was left behind"
