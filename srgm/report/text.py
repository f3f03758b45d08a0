from srgm.report.as_markdown import markdown_text as markdown_text  # forward
from srgm.words import defused as defused  # forward
from srgm.words import web_address as web_address  # forward
