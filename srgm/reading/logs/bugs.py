"""How a log marks its bugs: by type, by category, by label, or not at all because it holds nothing else."""

from collections import Counter

import numpy as np
import pandas as pd

from srgm.data.table import LIST_SEPARATOR, SEVERITIES, is_defect
from srgm.errors import InputError
from srgm.reading.classify import classify, is_marked, severity_of, title_tags, type_of
from srgm.reading.options import BUG_TYPE, SEVERITY_MAP, Rules
from srgm.reading.table import distinct, each, listed
from srgm.reading.vocabulary import key


def with_legend(rules: Rules, legend: dict[str, str]) -> Rules:
    """The rules with a heading's scale, as in "Priority (1 = blocks release, 3 = low)", under the user's."""
    scale = {value: severity_of(text) or "unknown" for value, text in legend.items()}
    placed = (value for value in scale if value.isdecimal() and scale[value] != "unknown")
    ranks = dict(sorted((int(value), SEVERITIES.index(scale[value])) for value in placed))
    # "1 = highest, 5 = lowest" leaves the steps between them unsaid.
    for step in range(min(ranks, default=0), max(ranks, default=0)):
        scale.setdefault(str(step), SEVERITIES[int(np.ceil(np.interp(step, [*ranks], [*ranks.values()])))])
    return rules.model_copy(update={"severity_map": scale | rules.severity_map})


def mark_bugs(rows: pd.DataFrame, rules: Rules, *, has_bug_ids: bool) -> tuple[pd.DataFrame, list[str]]:
    """The classified rows, and notes on the rules. `has_bug_ids` is for a heading such as "Defect ID"."""
    if not rows["type"].count() and _category_is_type(rows["category"], rules):
        rows = rows.assign(type=rows["category"])
    else:
        rows = rows.assign(component=rows["component"].fillna(rows["category"]))
    every_row = _is_bug_list(rows, has_bug_ids)
    marked = classify(rows, rules, every_row_is_bug=every_row)
    if not (is_defect(marked).any() or rows["type"].count() or rows["labels"].count()):
        # Rules shared with other projects can name types that this file has no column for.
        marked = classify(rows, rules.model_copy(update={"bug_types": None}), every_row_is_bug=every_row)
    is_bug = is_defect(marked)
    if rows.empty:
        return marked, []
    if not is_bug.any():
        raise InputError(_no_bugs(marked[marked["excluded_as"] != "pull_request"], rules))
    return marked, [_describe_bugs(marked, is_bug, rules, every_row), *_describe_severities(marked, is_bug)]


def _category_is_type(categories: pd.Series, rules: Rules) -> bool:
    """Mantis has no types, and its categories are types in some projects and components in others."""
    if rules.bug_types is not None:
        return not set(map(key, rules.bug_types)).isdisjoint(map(key, distinct(categories)))
    kinds = Counter(each(categories, type_of).value_counts().to_dict())
    return bool(kinds["bug"] and (kinds["other"] or 2 * kinds["bug"] > categories.count()))


def _is_bug_list(rows: pd.DataFrame, has_bug_ids: bool) -> bool:
    if set(map(type_of, distinct(rows["type"]))) - {"generic", "pull_request"}:
        kinds = Counter(each(rows["type"], type_of).value_counts().to_dict())
        bugs, others = kinds["bug"], kinds["other"]
        return kinds["kind"] > bugs + 2 * others or (has_bug_ids and not (bugs and others))
    if has_bug_ids or rows.empty:
        return True
    has_labels, marked = rows["labels"].count(), is_marked(rows).mean()
    if rows["rating"].notna().mean() > 0.9:
        return not (has_labels and marked > 0.1)
    if has_labels:
        # GitHub and GitLab hold all kinds of issue, and have no priorities.
        return not marked and bool(rows["severity_original"].count())
    # A few titles that begin "Bug:" do not make the other rows something else.
    return not (marked > 0.2 or (marked and "other" in map(type_of, distinct(title_tags(rows)))))


def _no_bugs(issues: pd.DataFrame, rules: Rules) -> str:
    if issues.empty:
        return "It holds pull requests only. Export the issues instead."
    labels = Counter(label for text in distinct(issues["labels"]) for label in text.split(LIST_SEPARATOR))
    seen = {"types": distinct(issues["type"]), "labels": [label for label, _ in labels.most_common()]}
    if not any(seen.values()):
        seen = {"severities": distinct(issues["severity_original"])}
    wanted = "a bug" if rules.bug_types is None else f"one of {listed(rules.bug_types)}"
    sentences = " ".join(f"The {what} seen are {listed(found, 12)}." for what, found in seen.items() if found)
    return f'No row is marked as {wanted}. {sentences} Choose with {BUG_TYPE}, where "*" takes every row.'


def _describe_bugs(rows: pd.DataFrame, is_bug: pd.Series, rules: Rules, every_row: bool) -> str:
    is_other = rows["excluded_as"] == "other_type"
    types = each(rows["type"], lambda text: None if type_of(text) == "generic" else text)
    own, others = sorted(distinct(types[is_bug])), sorted(distinct(types[is_other]))
    if not is_other.any() and (every_row or "*" in (rules.bug_types or ())):
        return "Every row is taken as a bug." if is_bug.all() else "Bugs are all rows but pull requests."
    if rules.bug_types is not None:
        return f"Bugs are the rows marked {listed(rules.bug_types)}."
    if every_row:
        rule = f"all rows but {listed(others or distinct(rows['severity_original'][is_other]))}"
    else:
        ways = [f"of type {listed(own)}"] if own else []
        if types[is_bug].hasnans:
            ways.append("marked as bugs by a label or in the title")
        rule = f"the rows {' or '.join(ways)}" + (f", not {listed(others, 5)}" if others else "")
    return f"Bugs are {rule}." + (f" To change that, use {BUG_TYPE}." if is_other.any() else "")


def _describe_severities(rows: pd.DataFrame, is_bug: pd.Series) -> list[str]:
    renamed = {}
    for level in SEVERITIES:
        names = distinct(rows["severity_original"][is_bug & (rows["severity"] == level)])
        renamed[level] = sorted(name for name in names if key(name) != level)
    parts = [f"{listed(names, 4)} as {level}" for level, names in renamed.items() if names]
    hint = f" Place the unknown ones with {SEVERITY_MAP}." if renamed["unknown"] else ""
    return [f"Severities: {'; '.join(parts)}.{hint}"] if parts else []
