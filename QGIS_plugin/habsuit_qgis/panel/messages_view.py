# mypy: allow-subclassing-any
"""A list of messages, each with a link to the field that mends it."""

from __future__ import annotations

import html
from typing import Callable, Iterable
from urllib.parse import quote

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QTextBrowser

from ..errors import Message
from ..study.messages import for_the_panel
from ..study.settings import Description

_LEVELS = {
    "error": ("Error", "#d1342b"),
    "warning": ("Warning", "#b36b00"),
    "info": ("Note", "#6b7b85"),
}


class MessagesView(QTextBrowser):
    followed = pyqtSignal(str)  # with what the message is about

    def __init__(self) -> None:
        super().__init__()
        self.shown: list[Message] = []
        self.description: Description | None = None  # once the engine has given it
        self.name_field: Callable[[Message], str | None] | None = None  # with none, no links
        self.setOpenLinks(False)
        self.anchorClicked.connect(lambda link: self.followed.emit(link.path()))

    def display(self, messages: Iterable[Message]) -> None:
        known = self.description
        self.shown = for_the_panel(messages, known.names() if known else ())
        places = known.by_label() if known and self.name_field else {}
        self.setHtml("".join(self._paragraph(message, places) for message in self.shown))

    def _paragraph(self, message: Message, places: dict[str, str]) -> str:
        text, field = html.escape(message), self.name_field and self.name_field(message)
        for label, place in places.items():
            text = text.replace(f"“{label}”", _link(place, label))
        if message.level:
            word, colour = _LEVELS[message.level]
            text = f'<b style="color:{colour}">{word}:</b> {text}'
        if field and not (field in places and f"“{field}”" in message):
            text += " " + _link(message.about, f"Go to {field}")
        return f'<p style="margin:3px 0; white-space:pre-wrap">{text}</p>'


def _link(place: str, text: str) -> str:
    return f'<a href="{quote(place)}">{html.escape(text)}</a>'
