"""Runs a flowgraph that grcc generated, with no screen, until every block of ours has worked."""

import faulthandler
import inspect
import runpy
import sys
import time

from gnuradio import gr
from PyQt5 import Qt

faulthandler.dump_traceback_later(60, exit=True)
application = Qt.QApplication([])
(make,) = (
    value
    for value in runpy.run_path(sys.argv[1]).values()
    if inspect.isclass(value) and issubclass(value, gr.top_block)
)
graph = make()
ours = [v for v in vars(graph).values() if type(v).__module__.startswith("gnuradio.multirate._b")]
assert ours


def wait_for_output():
    goals, deadline = [block.nitems_written(0) + 10 for block in ours], time.monotonic() + 20
    while any(block.nitems_written(0) < goal for block, goal in zip(ours, goals, strict=True)):
        assert time.monotonic() < deadline, "a block gives no output"
        application.processEvents()
        time.sleep(0.005)


graph.start()
try:
    wait_for_output()
    for name in vars(make):
        if name.startswith("set_"):  # runs every callback
            getattr(graph, name)(getattr(graph, f"get_{name[4:]}")())
    wait_for_output()
finally:
    graph.stop()
    graph.wait()
