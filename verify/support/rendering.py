"""The one place where a value finds its printer.

A printer knows the value that it prints, so the value cannot import it. It is named here instead,
and loaded when `str(result)` or `study.write_html` first asks for it.
"""

from pkgutil import resolve_name

_PRINTERS = {
    "term": "verify.lemmas.language.printing:show",
    "result": "verify.show.terminal.claims:result_text",
    "notebook": "verify.show.notebook:results_markdown",
    "study page": "verify.show.html.study_page:page",
}


def rendered(form: str, value: object) -> str:
    return resolve_name(_PRINTERS[form])(value)
