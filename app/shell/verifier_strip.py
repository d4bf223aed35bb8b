"""The strip that offers the verifier, and shows it arriving."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtWidgets import QProgressBar

from ..core.download import Download
from ..kit.parts import label, small_button, strip

_OFFER = "I hear far better with the verifier, a second speech model. It is 290 MB from huggingface.co, fetched once."


class VerifierStrip:
    def __init__(self, download: Download, remember_refusal: Callable[[], None]) -> None:
        def decline() -> None:
            download.decline()
            remember_refusal()

        self._download, self.text, self.bar = download, label(), QProgressBar()
        self.bar.setAccessibleName("Downloaded so far")
        self.bar.setTextVisible(False)
        self.bar.setFixedWidth(220)
        self.get = small_button("Download", "Download the verifier", download.start)
        self.decline = small_button("No, thanks", "Do without the verifier", decline)
        self.cancel = small_button("Cancel", "Cancel the download", download.cancel)
        self.widget = strip(self.text, "notice", self.bar, self.get, self.decline, self.cancel)
        download.changed.subscribe(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        share = self._download.share
        self.text.setText(_OFFER if share is None else "Downloading the verifier. You can go on teaching.")
        self.bar.setValue(round(100 * (share or 0)))
        for part in (self.bar, self.cancel, self.get, self.decline):
            part.setVisible((share is None) == (part in (self.get, self.decline)))
        self.widget.setVisible(self._download.offered or share is not None)
