"""The actions file, as people really write it."""

import pytest

from wordtutor import Action, Actions, TutorError

TEXT = """# For talks
wake_word = "écoute"

[[action]]
word = "next"  # forwards
keys = "Ctrl + Page-Down"

[[action]]
sentence = 'volume (up | "way down")'
run = ["mixer", "{words}"]
"""
READ = Actions(
    (
        Action(word="next", keys="Ctrl + Page-Down"),
        Action(sentence='volume (up | "way down")', run=("mixer", "{words}")),
    ),
    "écoute",
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "actions.toml"


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode(),
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r").encode("utf-16"),
        TEXT.replace("é", "e\u0301").replace("\nkeys", "\u00a0\n\u00a0keys").encode(),
        TEXT.replace('["mixer", "{words}"]', '"mixer {words}"').encode(),
    ],
)
def test_ordinary_forms_are_read_alike(path, data):
    path.write_bytes(data)

    assert Actions.read(path) == READ and READ.actions[1].words == ["volume", "up", "way down"]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('"next"', "“next”", 5, "straight quotes"),
        ('"next"', "3", 5, "text in quotes"),
        ("Page-Down", "PageDwn", 6, "did you mean 'page_down'"),
        ("keys =", "key =", 6, "did you mean 'keys'"),
        ('keys = "Ctrl + Page-Down"', "", 4, "needs one of keys, text, run, url, play"),
        ('keys = "Ctrl + Page-Down"', 'word = "again"', 6, "word"),
        ('keys = "Ctrl + Page-Down"', 'url = "file:///etc/passwd"', 6, "http://"),
        ('keys = "Ctrl + Page-Down"', 'play = "C:\\Users\\me.wav"', 6, "single quotes"),
        ('down")', 'down"', 9, "expected ')'"),
        ('"{words}"', '"-c", "echo {word}"', 10, "whole argument"),
        ('"{words}"', '"{wehre}"', 10, "{wehre} is no slot"),
        ('"{words}"', '"--said={wrods}"', 10, "did you mean {words}"),
        ('keys = "Ctrl + Page-Down"', 'url = "http://a/?b={where}"', 6, "{where} is no slot"),
        ('keys = "Ctrl + Page-Down"', 'text = "say {Word}"', 6, "did you mean {word}"),
        ("(up |", "({ways:word} |", 9, "rename the slot"),
        ("(up |", "({words} |", 9, "rename the slot"),
        ("(up |", "({ways: where} |", 9, "with no spaces"),
        ("volume (", "<turn> (", 9, "'<turn>' means nothing"),
        ('"{words}"]', '"{words}"]\nwake_seconds = 3', 11, "above the first"),
        ('"écoute"', '"écoute"\nwake_seconds = "long"', 3, "wake_seconds must be"),
        ("[[action]]\nword", "[[actions]]\nword", 4, "did you mean 'action'"),
    ],
)
def test_an_error_names_its_line_and_the_file_is_never_overwritten(path, old, new, line, cause):
    path.write_text(text := TEXT.replace(old, new), "utf-8")

    for attempt in (Actions.read, Actions().write):
        with pytest.raises(TutorError, match=f"line {line}: ") as refused:
            attempt(path)
        assert cause in str(refused.value) and path.read_text("utf-8") == text


def test_braces_that_are_no_slots_stay():
    code = ["sh", "-c", "echo ${HOME} | awk '{print}'", "{}", "{{.Names}}", "{ name }"]

    assert Action(word="a", run=code).run == tuple(code) and Action(word="a", text="if (x) {go}").text


def test_another_encoding_is_named(path):
    path.write_bytes(TEXT.encode("cp1252"))

    with pytest.raises(TutorError, match="line 2: this is not UTF-8"):
        Actions.read(path)


@pytest.mark.parametrize("text", [TEXT, ""])
def test_writing_keeps_comments_and_any_name(path, text):
    path.write_text(text, "utf-8")
    odd = Action(word='a "b" \\ = [c]', url="http://localhost:1/é", method="get", timeout=2)
    changed = Actions((READ.actions[0], odd), "hey", 8)

    changed.write(path)

    assert Actions.read(path) == changed and odd.words == ['a "b" \\ = [c]']
    assert all(comment in path.read_text("utf-8") for comment in ("# For talks", "# forwards") if text)
    Actions().write(path)
    assert Actions.read(path) == Actions()
