"""Getting the verifier at the window."""

import pytest
from huggingface_hub import constants
from PySide6.QtGui import QAction

from support import DEMO


@pytest.fixture
def lacking(sit_down, vocab, hub, tmp_path, monkeypatch):
    """Opens the window on a machine that has no verifier."""
    monkeypatch.setenv("WORDTUTOR_VERIFIER", str(tmp_path / "verifier"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(constants, "ENDPOINT", hub.url)
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", hub.url + "/{repo_id}/resolve/{revision}/{filename}")
    return lambda: sit_down(vocab)


def test_with_the_verifier_nothing_is_offered(user):
    assert not user.button("Download")


def test_the_button_fetches_it_and_what_was_done_can_still_be_undone(lacking, hub):
    user = lacking()
    user.window.session.forget("cup")
    user.settle()
    assert user.button("Download") and not hub.requests

    user.click("Download")
    user.wait(lambda: user.notice == "The verifier is in use.")

    assert user.window.session.tutor.verifier and not user.window.verifier_strip.widget.isVisible()
    user.window.session.undo()
    user.settle()
    assert user.window.session.tutor.recognize(DEMO["cup"][0]).word == "cup"


def test_a_failure_is_shown_and_the_offer_stays(lacking, hub):
    user, hub.fault = lacking(), "altered"

    user.click("Download")
    user.wait(lambda: "SHA-256" in user.notice)

    assert user.button("Download") and not user.window.session.tutor.verifier


def test_a_refusal_is_remembered_and_the_menu_offers_it_again(lacking, hub):
    first = lacking()
    assert "verifier" not in first.notice
    first.click("No, thanks")
    first.window.close()

    user = lacking()

    assert not user.button("Download")
    next(action for action in user.window.findChildren(QAction) if "verifier" in action.text()).trigger()
    assert user.button("Download") and not hub.requests
