"""import-linter holds the layers, but misses a circle that runs through a package's own __init__."""

from graphlib import TopologicalSorter

import grimp


def test_no_module_of_the_library_leads_back_to_itself():
    graph = grimp.build_graph("srgm", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("srgm.data") < order.index("srgm.assessment") < order.index("srgm.gate")
