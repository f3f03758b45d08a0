from graphlib import TopologicalSorter

import grimp


def test_no_benchmark_leads_back_to_itself():
    graph = grimp.build_graph("benchmarks", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("benchmarks.fingerprints") < order.index("benchmarks.accuracy")
