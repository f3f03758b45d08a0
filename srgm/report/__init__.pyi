from .as_html import project_page as project_page
from .as_json import json_schema as json_schema
from .as_json import json_text as json_text
from .as_markdown import markdown as markdown
from .as_terminal import terminal as terminal
from .as_workbook import workbook as workbook
