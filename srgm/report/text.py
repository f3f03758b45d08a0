"""Text from a tracker is untrusted: these keep it text in every form."""

import re

from srgm.words import plain

# Markup anywhere, what begins a list, and what a renderer would turn into a link unasked.
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|~&#$@]|^[-+=]|:(?=\S)(?!\d\d)|(?<=www)\.", re.IGNORECASE)
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")
_MENTION_OR_MARKUP = re.compile(r"(@|<|\](?=\()|\{(?=\{))(?!\u200b)")
_WEB_ADDRESS = re.compile(r"https?://[^\s/\\?#]\S{0,1000}", re.IGNORECASE)


def markdown_text(text: str) -> str:
    """The text, escaped so that Markdown shows it as it is."""
    return _LIST_NUMBER.sub(r"\1\\\2", _MARKDOWN.sub(r"\\\g<0>", plain(text).strip()))


def defused(text: str) -> str:
    """For what may be shown as text or as markup: it looks the same, but cannot page, link or fill in."""
    return _MENTION_OR_MARKUP.sub("\\1\u200b", text)


def web_address(url: str | None) -> str | None:
    """The address if it may become a link: only http and https may."""
    return url if url and _WEB_ADDRESS.fullmatch(url) and plain(url, None) == url else None


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
