"""The manual's examples print what their comments say."""

import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_examples_print_what_they_say(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    checked = 0
    for code in re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL):
        if promised := re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE):
            exec(code, names)  # noqa: S102 (running the project's own examples is the point)
            assert capsys.readouterr().out.splitlines() == promised
            checked += 1
    assert checked >= 2
