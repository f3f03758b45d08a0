"""The forms of an assessment: pages, the terminal, Markdown, JSON and plots. They know no topic."""

from srgm.report.as_html import project_page
from srgm.report.as_json import json_schema, json_text
from srgm.report.as_markdown import markdown
from srgm.report.as_terminal import terminal

__all__ = ["json_schema", "json_text", "markdown", "project_page", "terminal"]
